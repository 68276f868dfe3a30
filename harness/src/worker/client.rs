//! The harness's side of the protocol. Whatever a worker does, a call here ends in time.

use std::path::Path;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use starbench_reports::manifest::Status;

use super::process::Process;
use super::protocol::{self, Answer, Ask, Build, Built, Declined, Hello, Limit, Message};
use super::{Launch, installed_bytes, memory};
use crate::error::Result;

const MEMORY_POLL: Duration = Duration::from_millis(20);
const LONGEST_START: Duration = Duration::from_secs(30);
/// The limit is on the strategy's own time, so sending a query and its answer comes on top.
const TRANSPORT_ALLOWANCE: Duration = Duration::from_millis(100);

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
    /// The time that it is known to have taken: the limit of a time-out, or a wrong answer's own.
    pub(crate) seconds: Option<f64>,
}

impl Failure {
    pub(crate) fn new(status: Status, note: impl ToString) -> Self {
        Self { status, note: note.to_string(), seconds: None }
    }

    pub(crate) fn crash(note: impl ToString) -> Self {
        Self::new(Status::Crash, note)
    }

    fn timeout(limit: Duration) -> Self {
        Self {
            status: Status::Timeout,
            note: format!("no reply within {limit:?}"),
            seconds: Some(limit.as_secs_f64()),
        }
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
        let process = launch.spawn()?;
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
        if let Some((phase, _)) = reply.message.phases.iter().find(|(_, s)| !reply.could_take(**s))
        {
            return Err(Failure::crash(format!(
                "the time of phase {phase} does not fit in the call"
            )));
        }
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
        Failure::new(if out_of_memory { Status::Memory } else { Status::Crash }, note)
    }

    fn peak_within_limit(&self) -> Result<Option<u64>, Failure> {
        match (memory::peak_bytes(self.process.id()), self.limits.memory_bytes) {
            (Some(peak), Some(limit)) if peak > limit => {
                let [peak, limit] = [peak, limit].map(|bytes| bytes / 1_000_000);
                Err(Failure::new(
                    Status::Memory,
                    format!("used {peak} MB; the limit is {limit} MB"),
                ))
            }
            (peak, _) => Ok(peak),
        }
    }
}

impl<M> Timed<M> {
    /// Two clocks may differ a little.
    fn could_take(&self, seconds: f64) -> bool {
        (0.0..=self.round_trip_seconds * 1.05 + 0.02).contains(&seconds)
    }

    /// Takes the worker's own time, which leaves out transport, if it can be true.
    fn with_own_time(self, claimed: Option<f64>) -> Result<Self, Failure> {
        match claimed {
            None | Some(0.0) => Ok(self),
            Some(seconds) if self.could_take(seconds) => Ok(Self { seconds, ..self }),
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
            "expected the message `{}` but read `{start}` ({error}); \
             follow the protocol, and log to standard error",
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
    Err(Failure::new(status, note.map_err(rubbish)?))
}
