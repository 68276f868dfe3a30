//! A benchmark of the measuring method: how often identical code gets a verdict, and how often code
//! that is a quarter slower is found.
//!
//! It runs one of the experiments in this folder many times, and counts what the reports say:
//!
//! ```sh
//! cargo bench --bench verdicts -- benches/verdicts/built-in.yaml --runs 60 --load
//! ```

mod slower;
mod spread;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, hint, thread};

use clap::Parser;
use starbench::star::Star;
use starbench::{Entry, Harness};

use self::slower::Slower;

/// It is set for the processes that this program starts, which are to act as starbench.
const AS_STARBENCH: &str = "VERDICTS_AS_STARBENCH";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Parser)]
struct Options {
    /// The experiment, relative to the folder `harness`. Its identical strategies are `a` and `b`
    #[arg(default_value = "benches/verdicts/built-in.yaml")]
    experiment: PathBuf,
    /// How many times to run it
    #[arg(long, default_value_t = 60)]
    runs: usize,
    /// Keep every core busy with other work
    #[arg(long)]
    load: bool,
    /// Keep the run directories in this folder
    #[arg(long)]
    out: Option<PathBuf>,
    /// A flag for `starbench run`, such as --flag=--set=p_n=60
    #[arg(long = "flag", allow_hyphen_values = true)]
    flags: Vec<String>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<ExitCode> {
    if env::var_os(AS_STARBENCH).is_some() {
        let slower = Entry::<Star>::new::<Slower>("sieve_slower", "sieve, and a quarter more");
        return Ok(Harness::new().register(slower).main());
    }
    let options = Options::parse();
    if options.load {
        for _ in 0..thread::available_parallelism()?.get() {
            thread::spawn(|| {
                loop {
                    hint::black_box(0);
                }
            });
        }
    }
    let scratch = tempfile::tempdir()?;
    let folder = options.out.as_deref().unwrap_or(scratch.path());
    let runs: Vec<PathBuf> = (0..options.runs).map(|run| folder.join(run.to_string())).collect();

    let mut counts = BTreeMap::<String, usize>::new();
    for (seed, run) in runs.iter().enumerate() {
        for event in measure(&options, seed / 2, run)? {
            *counts.entry(event).or_default() += 1;
        }
    }
    println!("Of {} runs:", runs.len());
    counts.iter().for_each(|(event, count)| println!("{count:5}  {event}"));

    let (pairs, _) = runs.as_chunks::<2>();
    let mut failures = 0;
    for [old, new] in pairs {
        let gate = starbench()?.arg("compare").args([old, new]).arg("--max-slowdown=5").output()?;
        failures += usize::from(!gate.status.success());
    }
    println!("`compare --max-slowdown 5` failed {failures} of {} pairs of like runs.", pairs.len());
    spread::print(pairs)?;
    Ok(ExitCode::SUCCESS)
}

fn starbench() -> Result<Command> {
    let mut command = Command::new(env::current_exe()?);
    command.env(AS_STARBENCH, "1");
    Ok(command)
}

/// Runs the experiment into `run`, and returns what its report concluded.
fn measure(options: &Options, seed: usize, run: &Path) -> Result<Vec<String>> {
    let mut command = starbench()?;
    command.arg("run").arg(&options.experiment).arg("--out").arg(run).arg("--overwrite");
    let ran = command.arg(format!("--set=seed={seed}")).args(&options.flags).output()?;
    if !ran.status.success() {
        return Err(String::from_utf8_lossy(&ran.stderr).into());
    }
    let summary = String::from_utf8(ran.stdout)?;
    let said = ["a is fastest", "b is fastest", "busy"].into_iter();
    let said = said.filter(|words| summary.contains(words));
    let mut events: Vec<String> = said.map(|words| format!("The findings say: {words}")).collect();
    for claim in csv::Reader::from_path(run.join("tables/claims.csv"))?.records() {
        let claim = claim?;
        events.push(format!("{}: {}", &claim[0], &claim[1]));
    }
    Ok(events)
}
