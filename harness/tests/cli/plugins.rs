//! The shipped ways to add a strategy, and `check`.

use std::path::Path;

use crate::support::{Sandbox, column, word};

#[test]
fn the_rust_example_gets_the_whole_command_line() {
    let sandbox = Sandbox::of_example("plugin");
    sandbox.run("list").exits(0).says("direct");
    sandbox.run("check direct --cases 40").exits(0).says("is right on");
    sandbox.small_experiment("strategies: [prop]\nrepeats: 1");
    sandbox.run("run e.yaml --with direct --out run").exits(0);
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "direct", "answer"), column(&rows, "prop", "answer"));
}

#[test]
fn check_writes_a_small_counter_example_that_replays() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox
        .run_with_fault("skip-best", "check faulty")
        .exits(1)
        .says("--replay counter-example.json");
    let stored: serde_json::Value =
        serde_json::from_str(&sandbox.read("counter-example.json")).unwrap();
    assert_eq!(stored["format_version"], 1);
    assert_eq!(stored["case"]["query"]["frames"].as_array().unwrap().len(), 1);
    let replay = "check faulty --replay counter-example.json";
    sandbox.run_with_fault("skip-best", replay).exits(1).says("wrong");
    sandbox.run(replay).exits(0);
}

#[test]
fn check_does_not_pass_a_strategy_that_answers_nothing() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox
        .run_with_fault("decline", "check faulty --cases 3")
        .exits(1)
        .says("declined every case");
    sandbox.run("check porp").exits(2).says("did you mean `prop`");
}

/// Checks a Python example, runs it with and without absent objects, and returns the statuses.
fn python_statuses(script: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/python").join(script);
    let command = format!("python3 {}", word(&script));
    sandbox.run(&format!("check {} --cases 40", word(Path::new(&command)))).exits(0);
    sandbox.small_experiment(&format!(
        "strategies: [{{ name: mine, command: {} }}]\nrepeats: 1\nsweeps: [{{ dropout: [0, 0.3] }}]",
        serde_json::json!(command)
    ));
    sandbox.run("run e.yaml --out run").exits(0);
    column(&sandbox.measurements("run"), "mine", "status").into_iter().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs python3"]
fn the_minimal_python_example_is_right() {
    assert_eq!(python_statuses("minimal.py"), ["ok"; 8]);
}

#[test]
#[ignore = "needs python3 with duckdb"]
fn the_duckdb_example_is_right_and_declines_absent_objects() {
    let statuses = python_statuses("duckdb_sql.py");
    assert_eq!(statuses[..4], ["ok"; 4]);
    assert!(statuses[4..].contains(&"declined".to_owned()));
}
