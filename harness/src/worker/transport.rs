//! Measures what a message costs that no strategy has worked on.

use std::io::{self, BufRead, Write};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use starbench_reports::manifest::Transport;

use super::launch::own_executable;
use super::process::Process;
use crate::error::{Error, Result};

const ROUND_TRIPS: usize = 15;
const LONG_LINE_BYTES: usize = 128 << 10;
const PATIENCE: Duration = Duration::from_secs(60);

/// Times short and long lines to a process that only sends them back.
pub(crate) fn calibrate() -> Result<Transport> {
    let program = own_executable()?;
    let mut command = Command::new(&program);
    command.args(["worker", "--echo"]);
    let process = Process::spawn(command).map_err(Error::io("start", &program))?;
    let median_round_trip = |bytes: usize| {
        let round_trip = |_| {
            process.send("x".repeat(bytes) + "\n");
            let reply = process.receive(PATIENCE).map_err(Error::internal)?;
            Ok(process.round_trip(&reply))
        };
        let mut times = (0..ROUND_TRIPS).map(round_trip).collect::<Result<Vec<_>>>()?;
        Ok::<_, Error>(times.select_nth_unstable(ROUND_TRIPS / 2).1.as_secs_f64())
    };
    let (short, long) = (median_round_trip(1)?, median_round_trip(LONG_LINE_BYTES)?);
    let seconds_per_byte = (long - short).max(0.0) / (2 * LONG_LINE_BYTES) as f64;
    Ok(Transport { seconds: short, seconds_per_byte })
}

/// The other end of [`calibrate`].
pub(crate) fn echo() -> Result<()> {
    let mut lines = io::stdin().lock().lines();
    lines
        .try_for_each(|line| io::stdout().write_all((line? + "\n").as_bytes()))
        .map_err(Error::io("write", Path::new("standard output")))
}
