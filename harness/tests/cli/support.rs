//! An empty folder to run the binary in, and ways to read what it left there.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use tempfile::TempDir;

pub(crate) type Row = BTreeMap<String, String>;

pub(crate) struct Sandbox {
    folder: TempDir,
    program: PathBuf,
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ran {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that either output holds `text`.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        let said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(said, "no `{text}` in:\n{}\n{}", self.stdout, self.stderr);
        self
    }
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            program: assert_cmd::cargo::cargo_bin!("starbench").into(),
        }
    }

    /// A sandbox that runs one of the crate's example programs in place of `starbench`.
    pub(crate) fn of_example(name: &str) -> Self {
        let sandbox = Self::new();
        let program = sandbox
            .program
            .with_file_name("examples")
            .join(format!("{name}{}", env::consts::EXE_SUFFIX));
        assert!(program.exists(), "build the examples too: cargo test --workspace");
        Self { program, ..sandbox }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program with the arguments in `line`, split as a shell would.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(&self.program);
        // As many CI machines set it, and it changes what a panic prints.
        command.env("RUST_BACKTRACE", "1");
        command.args(shlex::split(line).unwrap()).current_dir(self.folder.path());
        command
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line))
    }

    /// Runs the `faulty` example with one fault switched on.
    pub(crate) fn run_with_fault(&self, fault: &str, line: &str) -> Ran {
        Ran::of(self.command(line).env("FAULT", fault))
    }

    /// The `command` of a strategy that is the `faulty` example acting as an outside program.
    pub(crate) fn outside(behaviour: &str) -> String {
        format!("{} outside {behaviour}", word(&Self::of_example("faulty").program))
    }

    pub(crate) fn table(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    pub(crate) fn measurements(&self, run: &str) -> Vec<Row> {
        self.table(&format!("{run}/measurements.csv"))
    }

    pub(crate) fn manifest(&self, run: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(&format!("{run}/manifest.json"))).unwrap()
    }

    /// Writes `e.yaml`: four queries on a small synthetic scene, and then `rest`.
    pub(crate) fn small_experiment(&self, rest: &str) {
        let head = "datasets: { demo: { synthetic: drtrain, frames: 120 } }\n\
                    defaults: { p_n: 4, p_d: 5, p_o: 3, k: 10 }\n";
        self.write("e.yaml", format!("{head}{rest}\n"));
    }
}

/// The values of `column` in the rows of one strategy.
pub(crate) fn column<'a>(rows: &'a [Row], strategy: &str, column: &str) -> Vec<&'a str> {
    rows.iter().filter(|row| row["strategy"] == strategy).map(|row| row[column].as_str()).collect()
}

/// Waits for something that another process does. The limit only keeps a failure from hanging.
#[track_caller]
pub(crate) fn wait_until(mut happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !happened() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        thread::sleep(Duration::from_millis(5));
    }
}

/// A path under the folder that `STARBENCH_TEST_DATA` names.
pub(crate) fn test_data(name: &str) -> PathBuf {
    let folder = env::var_os("STARBENCH_TEST_DATA").expect("set STARBENCH_TEST_DATA");
    std::path::absolute(Path::new(&folder).join(name)).unwrap()
}

/// A path as one word of a command line.
pub(crate) fn word(path: &Path) -> String {
    shlex::try_quote(path.to_str().unwrap()).unwrap().into_owned()
}
