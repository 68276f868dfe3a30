//! What a signal, a limit or a full disk leaves behind.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use super::names_in;
use crate::limits::in_shell;
use crate::query::road;
use crate::support::{Sandbox, wait_until};

/// Its draft exists for seconds.
const LONG_CONVERSION: &str = "convert synthetic:drtest:50000 --out out/t.csv";

fn signal_when(mut command: Command, signal: Signal, is_ready: impl FnMut() -> bool) {
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    wait_until(is_ready);
    kill_process(Pid::from_child(&child), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

#[test]
fn a_signal_removes_the_draft_and_leaves_the_earlier_table() {
    let sandbox = road();
    sandbox.run("convert t.csv --out out/t.csv").exits(0);
    let earlier = sandbox.read("out/t.csv");
    let is_filled = |name: &String| {
        let found = sandbox.path("out").join(name).metadata();
        name != "t.csv" && found.is_ok_and(|found| found.len() > 0)
    };
    for signal in [Signal::INT, Signal::TERM] {
        let is_writing = || names_in(&sandbox, "out").iter().any(is_filled);
        signal_when(sandbox.command(LONG_CONVERSION), signal, is_writing);
        assert_eq!(names_in(&sandbox, "out"), ["t.csv"]);
        assert_eq!(sandbox.read("out/t.csv"), earlier);
    }
}

#[test]
fn a_time_limit_removes_the_draft() {
    let sandbox = Sandbox::new();
    // The test holds the process still until the limit has passed, so no speed matters.
    let mut command = sandbox.command(&format!("{LONG_CONVERSION} --timeout 4s"));
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| !names_in(&sandbox, "out").is_empty() || child.try_wait().unwrap().is_some());
    if child.try_wait().unwrap().is_none() {
        kill_process(Pid::from_child(&child), Signal::STOP).unwrap();
        std::thread::sleep(std::time::Duration::from_secs(4));
        kill_process(Pid::from_child(&child), Signal::CONT).unwrap();
    }
    assert_eq!(child.wait().unwrap().code(), Some(2));
    assert_eq!(names_in(&sandbox, "out"), [""; 0]);
}

#[test]
fn a_signal_removes_the_working_folders_of_run_and_check() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop]\nrepeats: 10000");
    let rows = || std::fs::read_to_string(sandbox.path("run/measurements.csv")).unwrap_or_default();
    signal_when(sandbox.command("run e.yaml --out run"), Signal::TERM, || {
        rows().lines().count() > 2
    });
    assert_eq!(names_in(&sandbox, "run"), ["builds.csv", "manifest.json", "measurements.csv"]);

    std::fs::create_dir(sandbox.path("tmp")).unwrap();
    let mut check = sandbox.command("check prop --cases 100000000");
    check.env("TMPDIR", sandbox.path("tmp"));
    signal_when(check, Signal::INT, || !names_in(&sandbox, "tmp").is_empty());
    assert_eq!(names_in(&sandbox, "tmp"), [""; 0]);
}

/// A limit on the size of files fails a write as a full disk does.
#[test]
fn a_full_disk_leaves_no_file() {
    let sandbox = road();
    sandbox.small_experiment("strategies: [prop]");
    std::fs::create_dir(sandbox.path("out")).unwrap();
    for line in [
        "convert t.csv --out out/t.csv",
        "query t.csv --example road:11-12:3,7 --html out/hits.html",
        "mine synthetic:drtest:20 --min-support 15 --max-faces 1 --svg out/top.svg",
        "init t.csv --out out/e.yaml",
        "new out",
        "export-tracks t.csv --out out",
        "run e.yaml --out out",
    ] {
        in_shell(&sandbox, "ulimit -f 0", line).exits(2).says("free some space");
        assert_eq!(names_in(&sandbox, "out"), [""; 0], "{line}");
    }
}
