//! Rounds, and the interleaving of settings, as the programs themselves see them.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::{logged, with_programs};
use crate::support::{Row, Sandbox, column};

/// The runs of calls in a row that went to one process.
fn turns(calls: &[Value]) -> Vec<&[Value]> {
    calls.chunk_by(|a, b| a["process"] == b["process"]).collect()
}

fn distinct(rows: &[Row], strategy: &str, name: &str) -> usize {
    HashSet::<&str>::from_iter(column(rows, strategy, name)).len()
}

/// The logged calls of the run's own queries, and those of any others.
fn timed_and_spare_calls(sandbox: &Sandbox) -> (Vec<Value>, Vec<Value>) {
    let manifest = sandbox.manifest("run");
    let stored = manifest["points"][0]["queries"].as_array().unwrap();
    let is_timed = |call: &Value| stored.iter().any(|q| q["query"] == call["message"]["query"]);
    logged(sandbox, "query").into_iter().partition(is_timed)
}

#[test]
fn rivals_share_rounds_of_fresh_processes_that_warm_up_on_other_queries() {
    let sandbox = with_programs(&["first", "second"], "", "repeats: 3");
    sandbox.run("run e.yaml --out run --set p_n=10").exits(0);
    assert_eq!(sandbox.manifest("run")["method"], "rounds");
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "first", "repeat"), [["0"; 10], ["1"; 10], ["2"; 10]].concat());
    assert_eq!(column(&rows, "first", "round"), column(&rows, "second", "round"));
    assert_eq!([distinct(&rows, "first", "round"), distinct(&rows, "first", "process")], [6, 6]);

    let (timed, spare) = timed_and_spare_calls(&sandbox);
    let processes =
        |calls: &[Value]| HashSet::<_>::from_iter(calls.iter().map(|c| c["process"].as_u64()));
    let requests = timed.iter().map(|call| (&call["process"], &call["message"]["query"]));
    assert_eq!((timed.len(), HashSet::<_>::from_iter(requests).len()), (60, 60));
    assert_eq!((processes(&timed).len(), processes(&spare)), (12, processes(&timed)));
    if cfg!(target_os = "linux") {
        let is_one_core = |call: &Value| call["cores"].as_str().unwrap().parse::<u32>().is_ok();
        assert!(timed.iter().chain(&spare).all(is_one_core));
    }
}

#[test]
fn without_warming_up_only_the_timed_queries_are_asked() {
    let sandbox = with_programs(&["honest"], "", "repeats: 2\nwarmup: 0");
    sandbox.run("run e.yaml --out run").exits(0);
    let (timed, spare) = timed_and_spare_calls(&sandbox);
    assert_eq!((timed.len(), spare.len()), (8, 0));
}

#[test]
fn a_process_whose_build_is_too_slow_to_repeat_is_kept_and_the_report_says_so() {
    let sandbox = with_programs(&["first", "second"], "", "rebuild_limit: 0.01ms");
    sandbox.run("run e.yaml --out run --set p_n=10").exits(0).says("rebuild_limit");
    let rows = sandbox.measurements("run");
    assert_eq!([distinct(&rows, "first", "round"), distinct(&rows, "first", "process")], [6, 1]);
    assert_eq!(logged(&sandbox, "build").len(), 2);
}

#[test]
fn precision_adds_rounds_until_it_is_reached_or_its_budget_is_spent() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [sieve, { name: b, strategy: sieve }]\nrepeats: 2");
    let run = "run e.yaml --out run --set precision=0.0001% --set precision_budget=1s";
    sandbox.run(run).exits(0).says("Adding rounds").says("precision_budget");
    let rows = sandbox.measurements("run");
    assert!(distinct(&rows, "b", "process") > 2);
    assert_eq!(column(&rows, "sieve", "round"), column(&rows, "b", "round"));
    // The budget is the run's, and not each attempt's.
    sandbox.run(run).exits(0);
    assert_eq!(sandbox.measurements("run").len(), rows.len());

    let loose = "run e.yaml --out loose --set precision=100% --set repeats=8";
    sandbox.run(loose).exits(0).says("The precision of 100% was reached");
    sandbox.run("run e.yaml --set precision=3").exits(2).says("write 3%");
}

/// Each query's rows, by whether the call was the first of its process.
fn first_calls_by_query(sandbox: &Sandbox) -> HashMap<String, Vec<bool>> {
    let mut processes = HashSet::new();
    let mut by_query = HashMap::<String, Vec<bool>>::new();
    let manifest = sandbox.manifest("run");
    let stored = manifest["points"][0]["queries"].as_array().unwrap();
    for call in logged(sandbox, "query") {
        let is_first = processes.insert(call["process"].as_u64());
        let timed = stored.iter().find(|query| query["query"] == call["message"]["query"]);
        timed
            .into_iter()
            .for_each(|q| by_query.entry(q["id"].to_string()).or_default().push(is_first));
    }
    by_query
}

#[test]
fn a_call_that_compiles_never_decides_a_querys_time() {
    for warmup in [0, 1] {
        let rest = format!("repeat_budget: 290ms\nwarmup: {warmup}");
        let sandbox = with_programs(&["compiles"], "", &rest);
        sandbox.run("run e.yaml --out run").exits(0);
        for (query, calls) in first_calls_by_query(&sandbox) {
            let first_calls = calls.iter().filter(|&&is_first| is_first).count();
            assert!(2 * first_calls < calls.len(), "{query}: {calls:?}");
        }
    }
}

/// Each video is a query of the mining suite, so a run on all of them has no spare queries.
fn mining_of(videos: usize) -> Sandbox {
    let (sandbox, command) = (Sandbox::new(), Value::from(Sandbox::outside("compiles")));
    let rows: String = (0..videos).map(|video| format!("v{video},1,1,0,0,9,9,99,99\n")).collect();
    sandbox.write(
        "t.csv",
        format!("video,frame,id,left,top,width,height,frame_width,frame_height\n{rows}"),
    );
    let strategies = format!("strategies: [{{ name: compiles, command: {command} }}]");
    sandbox.write(
        "e.yaml",
        format!("suite: mining\ndatasets: {{ d: {{ path: t.csv }} }}\n{strategies}"),
    );
    sandbox
}

#[test]
fn without_spare_queries_two_warm_each_other_up_and_a_lone_one_is_flagged() {
    let two = mining_of(2);
    two.run("run e.yaml --out run").exits(0);
    let rows = two.measurements("run");
    assert_eq!(
        (distinct(&rows, "compiles", "process"), column(&rows, "compiles", "flags")),
        (6, vec![""; 6])
    );

    let lone = mining_of(1);
    lone.run("run e.yaml --out run")
        .exits(0)
        .says("no other query to warm up on")
        .says("Not ranked");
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
    // No process is called again once another has been.
    let calls = logged(&sandbox, "query");
    let processes: HashSet<_> = calls.iter().map(|call| call["process"].as_u64()).collect();
    assert_eq!((turns(&calls).len(), processes.len()), (4, 4));
    assert!(sandbox.read("run/report.md").contains("Not all settings fitted in memory"));
}
