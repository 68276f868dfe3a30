//! Interruptions, second runs and shards: each row is stored once, and nothing is mixed or lost.

use std::collections::BTreeSet;
use std::fs;
use std::process::{Child, Stdio};

use crate::support::{Row, Sandbox, wait_until};

const RUN: &str = "run e.yaml --out run";

fn keys(rows: &[Row]) -> Vec<[&str; 4]> {
    let key = |row| {
        ["point", "query", "strategy", "repeat"]
            .map(|column| Row::get(row, column).unwrap().as_str())
    };
    let mut keys: Vec<_> = rows.iter().map(key).collect();
    keys.sort_unstable();
    keys
}

#[track_caller]
fn assert_whole(sandbox: &Sandbox, count: usize) {
    let rows = sandbox.measurements("run");
    assert_eq!((rows.len(), BTreeSet::from_iter(keys(&rows)).len()), (count, count));
    assert!(rows.iter().all(|row| row["status"] == "ok"));
}

/// A slow run that has stored its first rows.
fn run_in_progress() -> (Sandbox, Child) {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [prop, faulty]\nrepeats: 100\nrebuild_limit: 0.01ms");
    let mut command = sandbox.command("run e.yaml --overwrite --out run");
    let child = command.env("FAULT", "slow").stderr(Stdio::piped()).spawn().unwrap();
    let rows = || fs::read_to_string(sandbox.path("run/measurements.csv")).unwrap_or_default();
    wait_until(|| rows().lines().count() > 4);
    (sandbox, child)
}

#[test]
#[cfg(unix)]
fn the_same_command_resumes_after_a_signal() {
    use rustix::process::{Pid, Signal, kill_process};
    for signal in [Signal::INT, Signal::KILL] {
        let (sandbox, child) = run_in_progress();
        kill_process(Pid::from_child(&child), signal).unwrap();
        let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        let hint = said.contains("To resume") && said.trim_end().ends_with(RUN);
        assert_eq!(hint, signal == Signal::INT, "{said}");
        let before = sandbox.read("run/measurements.csv");
        sandbox.write("run/measurements.csv", format!("{before}half,a,\"row"));
        sandbox.run(RUN).exits(0);
        assert!(sandbox.read("run/measurements.csv").starts_with(&before));
        assert_whole(&sandbox, 800);
    }
}

#[test]
#[cfg(unix)]
fn the_same_command_resumes_after_the_disk_was_full() {
    let sandbox = Sandbox::new();
    let rows =
        (1..=9).flat_map(|f| (1..=3).map(move |id| format!("{f},{id},{},50,9,9\n", id * 90)));
    sandbox.write("tracks.txt", rows.collect::<String>());
    sandbox.write(
        "e.yaml",
        "datasets: { d: { path: tracks.txt, frame_size: 640x480 } }\nstrategies: [prop]\n\
         defaults: { p_n: 2, p_d: 2, p_o: 2 }\nrepeats: 300\nrebuild_limit: 0.01ms\n",
    );
    // A limit on file size fails a write part of the way through, as a full disk does.
    let starbench = sandbox.command(RUN);
    let mut limited = std::process::Command::new("sh");
    limited
        .args(["-c", r#"trap "" XFSZ; ulimit -f 60; exec "$0" "$@""#])
        .current_dir(sandbox.path("."));
    limited.arg(starbench.get_program()).args(starbench.get_args());
    crate::support::Ran::of(&mut limited).exits(2).says("measurements.csv").says("free some space");
    sandbox.run(RUN).exits(0).says("Resuming");
    assert_whole(&sandbox, 600);
}

#[test]
fn two_runs_cannot_share_a_directory() {
    let (sandbox, mut child) = run_in_progress();
    let second = sandbox.run(RUN);
    child.kill().unwrap();
    child.wait().unwrap();
    second.exits(2).says("another run is using");
}

#[test]
fn other_settings_data_or_code_are_refused_and_change_nothing() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop]");
    sandbox.run(RUN).exits(0);
    let before = sandbox.read("run/measurements.csv");

    let other_code = Sandbox::of_example("faulty");
    crate::support::Ran::of(other_code.command(RUN).current_dir(sandbox.path(".")))
        .exits(2)
        .says("another build");
    sandbox.small_experiment("strategies: [prop]\nseed: 1");
    sandbox.run(RUN).exits(2).says("other data");
    sandbox.small_experiment("strategies: [prop]\nrepeats: 1");
    sandbox.run(RUN).exits(2).says("other settings").says("--overwrite");
    assert_eq!(sandbox.read("run/measurements.csv"), before);

    sandbox.run("run e.yaml --out run --overwrite").exits(0);
    assert_whole(&sandbox, 4);
}

#[test]
fn new_words_need_no_new_measurements_and_new_settings_get_a_new_default_directory() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop]");
    sandbox.run("run e.yaml").exits(0);
    let before = sandbox.read("runs/e/measurements.csv");
    sandbox.small_experiment("strategies: [prop]\ntitle: A better title");
    sandbox.run("run e.yaml").exits(0).says("is complete");
    assert!(sandbox.read("runs/e/report.md").contains("A better title"));
    sandbox.small_experiment("strategies: [prop_s]");
    sandbox.run("run e.yaml").exits(0).says("e-2").says("holds a run of other strategies");
    assert_eq!(sandbox.read("runs/e/measurements.csv"), before);
}

#[test]
fn shards_add_up_to_the_whole_run_and_keep_a_query_together() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop, prop_s]\nrepeats: 1\nsweeps: [{ k: [1, 5] }]");
    sandbox.run(RUN).exits(0);
    let queries = |shard: u32| {
        sandbox.run(&format!("run e.yaml --shard {shard}/2 --out s{shard}")).exits(0);
        let rows = sandbox.measurements(&format!("s{shard}"));
        rows.iter().map(|row| row["query"].clone()).collect::<BTreeSet<_>>()
    };
    let (first, second) = (queries(1), queries(2));
    assert!(first.is_disjoint(&second) && first.len() == second.len());

    sandbox.run("report s1 --out partial").exits(0).says("2/2");
    sandbox.run("report s1 s2 --out merged").exits(0);
    assert_eq!(keys(&sandbox.measurements("merged")), keys(&sandbox.measurements("run")));
    sandbox.run("compare run merged").exits(0);
    sandbox.run("report s1 s2 --out run").exits(2).says("results of its own");
    sandbox.run("run e.yaml --shard 2/2 --out s1").exits(2).says("another shard");
}

#[test]
fn a_late_shard_joins_an_earlier_merge_and_no_shard_is_written_to() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop]\nrepeats: 2");
    sandbox.run(RUN).exits(0);
    for shard in 1..=3 {
        sandbox.run(&format!("run e.yaml --shard {shard}/3 --out s{shard}")).exits(0);
    }
    let report = sandbox.read("s1/report.html");
    sandbox.run("report s1 s2").exits(0).says("e-merged").says("3/3");
    assert_eq!(sandbox.read("s1/report.html"), report);
    fs::remove_dir_all(sandbox.path("s1")).unwrap();

    let merged = "runs/e-merged";
    for (inputs, out) in
        [("runs/e-merged s3", "other"), ("s3", merged), ("runs/e-merged s2 s3", merged)]
    {
        let ran = sandbox.run(&format!("report {inputs} --out {out}")).exits(0);
        assert!(!(ran.stderr + &sandbox.read(&format!("{out}/report.md"))).contains("missing"));
        assert_eq!(keys(&sandbox.measurements(out)), keys(&sandbox.measurements("run")));
        assert_eq!(sandbox.table(&format!("{out}/builds.csv")).len(), 3);
    }
}

#[test]
fn two_whole_runs_go_into_one_report_and_only_where_asked() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop]\nrepeats: 1");
    sandbox.run("run e.yaml --out old").exits(0);
    sandbox.run("run e.yaml --out new").exits(0);
    let report = sandbox.read("old/report.html");
    sandbox.run("report old new").exits(2).says("--out");
    sandbox.run("report old new --out old").exits(2).says("results of its own");
    assert_eq!(sandbox.read("old/report.html"), report);
    for _ in 0..2 {
        sandbox.run("report old new --out both").exits(0).says("prop (old)").says("prop (new)");
    }
}

#[test]
#[cfg(unix)]
fn rows_of_older_code_never_pass_as_the_new_codes() {
    // The first is listed as code. The second is not, and shows only in the replies.
    for (module, obstacle) in
        [("lib/helper.sh", "other strategies or code"), ("choice", "is now `wrong`")]
    {
        let sandbox = Sandbox::new();
        sandbox.write("mine.sh", format!(". ./{module}\nexec {}\n", Sandbox::outside("$HOW")));
        sandbox.write(module, "HOW=honest");
        sandbox.write("lib/other.sh", "");
        let entry = "{ name: mine, command: sh mine.sh, code: [mine.sh, lib] }";
        sandbox.small_experiment(&format!("strategies: [{entry}]\nrepeats: 1"));
        sandbox.run("run e.yaml").exits(0);
        sandbox.write("plot.sh", "echo unrelated");
        sandbox.run("run e.yaml").exits(0).says("is complete");
        let before = sandbox.read("runs/e/measurements.csv");

        sandbox.write(module, "HOW=false-score");
        sandbox.run("run e.yaml --out runs/e").exits(2).says(obstacle);
        sandbox.run("run e.yaml").exits(1).says("e-2");
        assert_eq!(sandbox.read("runs/e/measurements.csv"), before);

        // Nor do the rows of a fault outlive its cure.
        sandbox.write(module, "HOW=honest");
        sandbox.run("run e.yaml --out runs/e-2").exits(2);
    }
}

#[test]
fn overwriting_spares_other_runs_and_the_users_files() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop]\nrepeats: 1");
    sandbox.run("run e.yaml").exits(0);
    let first = sandbox.read("runs/e/measurements.csv");
    sandbox.small_experiment("strategies: [prop_s]\nrepeats: 1\nsweeps: [{ name: old }]");
    sandbox.run("run e.yaml").exits(0);
    sandbox.write("runs/e-2/figures/mine.svg", "mine");
    assert!(sandbox.path("runs/e-2/figures/old-seconds.svg").exists());

    sandbox.small_experiment("strategies: [prop_s]\nrepeats: 1\nsweeps: [{ name: new }]");
    sandbox.run("run e.yaml --overwrite").exits(0).says("Measuring into");
    assert_eq!(sandbox.read("runs/e/measurements.csv"), first);
    assert_eq!(sandbox.read("runs/e-2/figures/mine.svg"), "mine");
    assert!(!sandbox.path("runs/e-2/figures/old-seconds.svg").exists());

    sandbox.write("notes/report.md", "mine");
    sandbox.run("report runs/e --out notes").exits(2);
    assert_eq!(sandbox.read("notes/report.md"), "mine");
}
