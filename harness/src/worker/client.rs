//! The harness's side of the protocol. Whatever a worker does, a call here ends in time.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use starbench_experiments::StrategySpec;
use starbench_reports::manifest::Status;

use super::process::Process;
use super::protocol::{self, Answer, Ask, Build, Built, Declined, Hello, Limit, Message};
use super::{installed_bytes, memory};
use crate::digest;
use crate::error::{Error, Result};

const MEMORY_POLL: Duration = Duration::from_millis(20);
const LONGEST_START: Duration = Duration::from_secs(30);
/// The limit is on the strategy's own time, so sending a query and its answer comes on top.
const TRANSPORT_ALLOWANCE: Duration = Duration::from_millis(100);

/// How to start the worker of one strategy.
pub(crate) struct Launch {
    suite: &'static str,
    program: PathBuf,
    arguments: Vec<String>,
    /// Where an outside program runs.
    folder: Option<PathBuf>,
}

impl Launch {
    pub(crate) fn new(suite: &'static str, strategy: &StrategySpec, folder: &Path) -> Result<Self> {
        let Some([program, arguments @ ..]) = strategy.command.as_deref() else {
            let program =
                std::env::current_exe().map_err(Error::io("find", Path::new("starbench")))?;
            let arguments = ["worker", suite, &strategy.name].map(str::to_owned).to_vec();
            return Ok(Self { suite, program, arguments, folder: None });
        };
        let folder = std::path::absolute(folder).map_err(Error::io("find", folder))?;
        let is_path = Path::new(program).components().count() > 1;
        let program = if is_path { folder.join(program) } else { program.into() };
        Ok(Self { suite, program, arguments: arguments.to_vec(), folder: Some(folder) })
    }

    pub(crate) fn is_outside(&self) -> bool {
        self.folder.is_some()
    }

    /// For an outside program, a hash of the files that its command names.
    pub(crate) fn code_hash(&self) -> Result<Option<String>> {
        let Some(folder) = &self.folder else { return Ok(None) };
        let words = self.arguments.iter().map(Path::new).chain([self.program.as_path()]);
        let files = words.map(|word| folder.join(word)).filter(|path| path.is_file());
        digest::of_value(&files.map(|path| digest::of_file(&path)).collect::<Result<Vec<_>>>()?)
            .map(Some)
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        self.folder.iter().for_each(|folder| _ = command.current_dir(folder));
        command
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) query: Duration,
    pub(crate) build: Duration,
    pub(crate) memory_bytes: Option<u64>,
}

/// A call that gave no result.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) status: Status,
    pub(crate) note: String,
}

impl Failure {
    pub(crate) fn crash(note: impl ToString) -> Self {
        Self { status: Status::Crash, note: note.to_string() }
    }

    fn timeout(limit: Duration) -> Self {
        Self { status: Status::Timeout, note: format!("no reply within {limit:?}") }
    }

    /// Whether the worker can go on to the next call.
    pub(crate) fn spares_worker(&self) -> bool {
        matches!(self.status, Status::Wrong | Status::Declined | Status::Limit)
    }
}

/// A worker's reply, with what the harness saw from outside.
pub(crate) struct Timed<M> {
    pub(crate) message: M,
    pub(crate) seconds: f64,
    pub(crate) round_trip_seconds: f64,
    pub(crate) peak_memory_bytes: Option<u64>,
}

pub(crate) struct Worker {
    process: Process,
    suite: &'static str,
    limits: Limits,
    asked: u64,
}

impl Worker {
    /// A program that cannot be started at all is the user's error, not a result.
    pub(crate) fn spawn(launch: &Launch, mut limits: Limits) -> Result<Self> {
        let process =
            Process::spawn(launch.command()).map_err(Error::io("start", &launch.program))?;
        // Without a limit, a runaway worker would take the harness down with it.
        limits.memory_bytes = limits.memory_bytes.or(installed_bytes().map(|all| all / 4 * 3));
        Ok(Self { process, suite: launch.suite, limits, asked: 0 })
    }

    /// Agrees on the protocol, and returns the strategy's version.
    pub(crate) fn greet(&mut self) -> Result<String, Failure> {
        let (suite, version) = (self.suite.to_owned(), env!("CARGO_PKG_VERSION").to_owned());
        let hello = Hello { protocol: protocol::VERSION, suite, version };
        let reply: Hello = self.call(&hello, self.limits.build.min(LONGEST_START))?.message;
        if reply.protocol != hello.protocol {
            let (theirs, ours) = (reply.protocol, hello.protocol);
            return Err(Failure::crash(format!("the worker speaks protocol {theirs}, not {ours}")));
        }
        Ok(reply.version)
    }

    pub(crate) fn build(
        &mut self,
        data: &Path,
        config: &RawValue,
    ) -> Result<Timed<Built>, Failure> {
        let request = Build { data: data.to_owned(), config: config.to_owned() };
        let reply: Timed<Built> = self.call(&request, self.limits.build)?;
        let claimed = reply.message.seconds;
        reply.with_own_time(claimed)
    }

    pub(crate) fn ask(&mut self, query: &RawValue) -> Result<Timed<Answer>, Failure> {
        self.asked += 1;
        memory::reset_peak(self.process.id());
        let request = Ask { id: self.asked, query: query.to_owned() };
        let limit = self.limits.query;
        let reply: Timed<Answer> = match self.call(&request, limit + TRANSPORT_ALLOWANCE) {
            Err(failure) if failure.status == Status::Timeout => {
                return Err(Failure::timeout(limit));
            }
            reply => reply?,
        };
        if reply.message.id != request.id {
            let (theirs, ours) = (reply.message.id, request.id);
            return Err(Failure::crash(format!("the answer has id {theirs}, the query {ours}")));
        }
        let claimed = reply.message.seconds;
        let reply = reply.with_own_time(claimed)?;
        if reply.seconds > limit.as_secs_f64() { Err(Failure::timeout(limit)) } else { Ok(reply) }
    }

    fn call<R>(&mut self, request: &impl Message, limit: Duration) -> Result<Timed<R>, Failure>
    where
        R: Message + DeserializeOwned,
    {
        let line = request.to_line().map_err(Failure::crash)?;
        let start = Instant::now();
        self.process.send(line);
        let line = self.await_line(start, limit)?;
        let seconds = start.elapsed().as_secs_f64();
        let peak_memory_bytes = self.peak_within_limit()?;
        Ok(Timed {
            message: parse(&line)?,
            seconds,
            round_trip_seconds: seconds,
            peak_memory_bytes,
        })
    }

    fn await_line(&mut self, start: Instant, limit: Duration) -> Result<String, Failure> {
        loop {
            // Asked first, so that a last line is still collected.
            let ended = self.process.has_ended();
            match self.process.receive(MEMORY_POLL) {
                Ok(line) => return Ok(line),
                Err(RecvTimeoutError::Timeout) if !ended => self.peak_within_limit()?,
                Err(_) => return Err(self.death()),
            };
            if start.elapsed() > limit {
                return Err(Failure::timeout(limit));
            }
        }
    }

    fn death(&mut self) -> Failure {
        let note = self.process.obituary();
        let out_of_memory =
            ["memory allocation of", "MemoryError"].iter().any(|s| note.contains(s));
        Failure { status: if out_of_memory { Status::Memory } else { Status::Crash }, note }
    }

    fn peak_within_limit(&self) -> Result<Option<u64>, Failure> {
        match (memory::peak_bytes(self.process.id()), self.limits.memory_bytes) {
            (Some(peak), Some(limit)) if peak > limit => Err(Failure {
                status: Status::Memory,
                note: format!(
                    "used {} MB; the limit is {} MB",
                    peak / 1_000_000,
                    limit / 1_000_000
                ),
            }),
            (peak, _) => Ok(peak),
        }
    }
}

impl<M> Timed<M> {
    /// Takes the worker's own time, which leaves out transport, if it can be true.
    fn with_own_time(self, claimed: Option<f64>) -> Result<Self, Failure> {
        // Two clocks may differ a little.
        let possible = 0.0..=self.round_trip_seconds * 1.05 + 0.02;
        match claimed {
            None | Some(0.0) => Ok(self),
            Some(seconds) if possible.contains(&seconds) => Ok(Self { seconds, ..self }),
            Some(seconds) => Err(Failure::crash(format!(
                "the worker claims {seconds} seconds for a call that took {}; report seconds",
                self.round_trip_seconds
            ))),
        }
    }
}

fn parse<R: Message + DeserializeOwned>(line: &str) -> Result<R, Failure> {
    let rubbish = |error: serde_json::Error| {
        let start: String = line.trim().chars().take(120).collect();
        Failure::crash(format!(
            "expected a `{}` message but read `{start}` ({error}); log to standard error",
            R::TYPE
        ))
    };
    let (status, note) = match protocol::type_of(line).map_err(rubbish)?.as_str() {
        kind if kind == R::TYPE => return serde_json::from_str(line).map_err(rubbish),
        Declined::TYPE => {
            (Status::Declined, serde_json::from_str(line).map(|m: Declined| m.reason))
        }
        Limit::TYPE => (Status::Limit, serde_json::from_str(line).map(|m: Limit| m.reason)),
        _ => return Err(rubbish(serde::de::Error::custom("another type"))),
    };
    Err(Failure { status, note: note.map_err(rubbish)? })
}
