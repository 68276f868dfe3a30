//! Passes, and the interleaving of settings, as the programs themselves see them.

use std::collections::HashSet;

use serde_json::Value;

use super::{logged, with_programs};
use crate::support::column;

/// The runs of calls in a row that went to one process.
fn turns(calls: &[Value]) -> Vec<&[Value]> {
    calls.chunk_by(|a, b| a["process"] == b["process"]).collect()
}

#[test]
fn a_strategy_answers_batches_of_different_queries_and_repeats_are_passes() {
    let sandbox = with_programs(&["first", "second"], "", "repeats: 3");
    sandbox.run("run e.yaml --out run --set p_n=10").exits(0);
    assert_eq!(sandbox.manifest("run")["method"], "passes");
    let calls = logged(&sandbox, "query");
    let turns = turns(&calls);
    assert!(turns.len() > 4 && turns.iter().all(|turn| turn.len() >= 5));
    for turn in turns {
        assert!(
            turn.windows(2).all(|two| two[0]["message"]["query"] != two[1]["message"]["query"])
        );
    }
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "first", "repeat"), [["0"; 10], ["1"; 10], ["2"; 10]].concat());
}

#[test]
fn every_pass_and_every_round_of_builds_covers_all_settings_of_a_sweep() {
    let sweeps = "repeats: 3\nsweeps:\n  - { granularity: [df1, df2], k: [1, 5] }\n  \
                  - { measure: builds, frame_share: [40, 60, 80] }";
    let sandbox = with_programs(&["honest"], "", sweeps);
    sandbox.run("run e.yaml --out run").exits(0);
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "honest", "repeat"), [["0"; 16], ["1"; 16], ["2"; 16]].concat());
    let mut builds = sandbox.table("run/builds.csv");
    builds.retain(|row| row["frame_share"] != "100");
    assert_eq!(column(&builds, "honest", "repeat"), [["0"; 3], ["1"; 3], ["2"; 3]].concat());
}

#[test]
fn indexes_that_do_not_fit_together_are_measured_in_waves_and_the_report_says_so() {
    let rest = "repeats: 1\nmemory_limit: 400MB\nsweeps: [{ granularity: [df1, df2] }]";
    let sandbox = with_programs(&["large-index"], "", rest);
    sandbox.run("run e.yaml --out run --set p_n=20").exits(0);
    assert_eq!(column(&sandbox.measurements("run"), "large-index", "status"), ["ok"; 40]);
    assert_eq!(sandbox.table("run/builds.csv").len(), 2);
    // No process is called again once another has been, and the first setting is also the last.
    let calls = logged(&sandbox, "query");
    let processes: HashSet<_> = calls.iter().map(|call| call["process"].as_u64()).collect();
    assert_eq!((turns(&calls).len(), processes.len()), (3, 3));
    assert!(sandbox.read("run/report.md").contains("Not all settings fitted in memory"));
}
