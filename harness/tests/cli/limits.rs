//! Progress, time limits and memory limits of the verbs.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::query::{hits, road, with_tracks};
use crate::support::Sandbox;

/// `frames` frames, each with `count` objects that are in no other.
fn crowd(frames: u32, count: u32) -> Sandbox {
    let ids: Vec<String> = (0..frames * count).map(|id| id.to_string()).collect();
    let boxes = (0..).zip(&ids).map(|(at, id): (u32, _)| {
        ("crowd", at / count, id.as_str(), "person", at * 37 % 797, at * 101 % 599)
    });
    with_tracks(boxes)
}

/// A search that does not end: with one bucket, `prop` tries every order of the 32 objects before
/// it finds that the other frame has too few.
fn endless() -> (Sandbox, String) {
    let ids: Vec<String> = (0..32).map(|id| id.to_string()).collect();
    let frame = |number: u32, count| {
        (0..count).zip(&ids).map(move |(at, id)| ("v", number, id.as_str(), "car", at, at))
    };
    let line = format!("query t.csv --example v:1-1:{} --granularity 1x1", ids.join(","));
    (with_tracks(frame(1, 32).chain(frame(2, 31))), line + " --strategy prop")
}

/// Runs `line` after the shell commands in `setup`.
#[cfg(unix)]
pub(crate) fn in_shell(sandbox: &Sandbox, setup: &str, line: &str) -> crate::support::Ran {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &format!("{setup}; exec \"$0\" {line}")]);
    shell.arg(sandbox.command("").get_program()).current_dir(sandbox.path(""));
    crate::support::Ran::of(shell.env("RAYON_NUM_THREADS", "2"))
}

#[test]
fn a_query_ends_at_its_time_limit_and_prints_no_hits() {
    let (sandbox, line) = endless();
    let ran = sandbox.run(&format!("{line} --timeout 300ms --json")).exits(2);
    assert_eq!(ran.says("timed out after 300ms while").says("--timeout").stdout, "");
    let in_time = road().run("query t.csv --example road:13-16:7,3 -k 2 --json --timeout 1h");
    assert_eq!(hits(in_time).len(), 2);
}

#[test]
fn a_long_search_says_that_it_is_under_way() {
    let (sandbox, line) = endless();
    let mut command = sandbox.command(&format!("{line} --timeout 2m"));
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    let said = lines.any(|line| line.unwrap().starts_with("Still searching with prop: "));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(said);
}

const HUNGRY: [&str; 2] = ["query t.csv --example crowd:0-0:0,1", "index t.csv --out t.sbi"];

#[test]
fn an_index_that_passes_the_memory_limit_is_refused() {
    let sandbox = crowd(30, 2_000);
    for line in HUNGRY {
        let ran = sandbox.run(&format!("{line} --memory-limit 150MB")).exits(2);
        ran.says("out of memory while building sieve's index").says("--memory-limit");
    }
    assert!(!sandbox.path("t.sbi").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn an_index_that_does_not_fit_under_ulimit_is_refused() {
    let sandbox = crowd(30, 2_000);
    let program = std::fs::metadata(sandbox.command("").get_program()).unwrap().len();
    for line in HUNGRY {
        let ran = in_shell(&sandbox, &format!("ulimit -v {}", program / 1024 + 300_000), line);
        let ran = ran.exits(2).says("out of memory while building sieve's index").says("ulimit -v");
        assert!(!ran.stderr.contains("allocation"), "{}", ran.stderr);
    }
}

/// Each verb that works in its own process, on data that takes gigabytes and minutes to make.
fn verbs_on_vast_data() -> (Sandbox, [String; 7]) {
    let sandbox = Sandbox::new();
    sandbox.write("t.yaml", "objects: [{ name: a, class: car }]");
    let verbs = [
        "convert DATA --out t.csv",
        "similar DATA --example v:1",
        "graphlets DATA --template t.yaml",
        "mine DATA --min-support 5",
        "events DATA",
        "init DATA",
        "export-tracks DATA --out .",
    ];
    (sandbox, verbs.map(|line| line.replace("DATA", "synthetic:drtest:5000000")))
}

#[test]
fn every_verb_ends_at_its_time_limit_and_at_its_memory_limit() {
    let (sandbox, lines) = verbs_on_vast_data();
    for line in lines {
        let ran = sandbox.run(&format!("{line} --timeout 50ms")).exits(2);
        assert_eq!(ran.says("timed out after 50ms while reading synthetic").stdout, "");
        let ran = sandbox.run(&format!("{line} --memory-limit 1MB")).exits(2);
        ran.says("out of memory while reading synthetic");
    }
    assert_eq!(crate::files::names_in(&sandbox, ""), ["t.yaml"]);
}

/// The command that leaves the program about `megabytes` of address space beyond its own size.
#[cfg(target_os = "linux")]
fn ulimit_of(sandbox: &Sandbox, megabytes: u64) -> String {
    let program = std::fs::metadata(sandbox.command("").get_program()).unwrap().len();
    format!("ulimit -v {}", program / 1024 + megabytes * 1024)
}

#[test]
#[cfg(target_os = "linux")]
fn no_verb_aborts_under_ulimit() {
    let (sandbox, lines) = verbs_on_vast_data();
    sandbox.write("e.yaml", "datasets: { d: { synthetic: drtest, frames: 5000000 } }");
    for line in lines.iter().map(String::as_str).chain(["run e.yaml"]) {
        let ran = in_shell(&sandbox, &ulimit_of(&sandbox, 20), line);
        ran.exits(2).says("out of memory while").says("ulimit -v");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_thread_that_cannot_start_is_no_panic() {
    let sandbox = crate::released::released(crate::released::SECOND);
    let setup = format!("{}; export POLARS_MAX_THREADS=900", ulimit_of(&sandbox, 500));
    for line in ["report runs/star", "compare runs/star runs/star"] {
        let ran = in_shell(&sandbox, &setup, line).exits(2).says("ulimit -v");
        assert!(!ran.stderr.contains("panicked"), "{}", ran.stderr);
    }
    // The first thread of `check` is one that talks to its worker.
    let setup = format!("{}; export RUST_MIN_STACK=2000000000", ulimit_of(&sandbox, 500));
    in_shell(&sandbox, &setup, "check prop").exits(2).says("ulimit -v");
}

#[test]
#[cfg(target_os = "linux")]
fn threads_for_reading_start_only_in_a_verb_that_uses_them() {
    let sandbox = crate::released::released(crate::released::SECOND);
    let threads = "export RAYON_NUM_THREADS=900 POLARS_MAX_THREADS=1";
    let setup = format!("{}; {threads}", ulimit_of(&sandbox, 800));
    in_shell(&sandbox, &setup, "compare runs/star runs/star").exits(0);
    let ran = in_shell(&sandbox, &setup, "index synthetic:drtest:20 --out t.sbi").exits(2);
    assert!(!ran.says("ulimit -v").stderr.contains("panicked"));
}

/// The test makes no real cgroup. In a mount namespace of its own, it shows the program the files
/// that a container with 170 MB would have.
#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs `unshare` and unprivileged user namespaces"]
fn an_index_that_does_not_fit_in_the_cgroup_is_refused() {
    let sandbox = crowd(30, 2_000);
    sandbox.write("cgroup/memory.max", "170000000\n");
    sandbox.write("cgroup/memory.current", "0\n");
    sandbox.write("cgroup/memory.stat", "anon 0\n");
    for line in HUNGRY {
        let script = format!("mount --bind cgroup /sys/fs/cgroup && exec \"$0\" {line}");
        let mut unshare = std::process::Command::new("unshare");
        unshare.args(["--user", "--map-root-user", "--mount", "sh", "-c", &script]);
        unshare.arg(sandbox.command("").get_program()).current_dir(sandbox.path(""));
        let ran = crate::support::Ran::of(&mut unshare).exits(2);
        ran.says("it needs more than 153.00 MB").says("container");
    }
}
