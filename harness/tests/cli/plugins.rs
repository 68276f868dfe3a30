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

#[test]
fn check_reports_a_time_out_apart_and_goes_on() {
    let sandbox = Sandbox::of_example("faulty");
    // Only the last edge case is that long, so the random cases come after the time-out.
    let ran = sandbox
        .run_with_fault("hang-on-long-queries", "check faulty --cases 50 --timeout 2s")
        .exits(0)
        .says("The case `a query of 300 frames` ran out of time")
        .says("raise it with --timeout");
    let right = ran.stdout.split(' ').find_map(|word| word.parse::<usize>().ok()).unwrap();
    assert!(right > 50, "{}", ran.stdout);
    assert!(!sandbox.path("counter-example.json").exists());

    sandbox
        .run_with_fault("hang", "check faulty --timeout 10ms")
        .exits(1)
        .says("nothing was checked")
        .says("timed out on 10 cases");
}

#[test]
fn check_lets_an_approximate_strategy_miss_hits_but_not_invent_them() {
    let sandbox = Sandbox::of_example("faulty");
    let line = "check faulty --cases 20 --approximate";
    sandbox.run_with_fault("skip-best", "check faulty").exits(1).says("with --approximate");
    sandbox.run_with_fault("skip-best", line).exits(0).says("It is approximate");
    sandbox
        .run_with_fault("inflate", line)
        .exits(1)
        .says("claims score")
        .says("--approximate --replay");
}

#[test]
fn check_tries_each_setting_and_refuses_an_unknown_parameter() {
    let sandbox = Sandbox::new();
    let said = sandbox.run("check prop_budget --cases 5 --search windows=1,1000").exits(0).stdout;
    let hits = |variant: &str| {
        let (_, rest) = said.split_once(variant).unwrap().1.split_once("so its ").unwrap();
        rest.split(' ').next().unwrap().parse::<usize>().unwrap()
    };
    assert!(hits("prop_budget[windows=1]") < hits("prop_budget[windows=1000]"), "{said}");
    sandbox.run("check prop_budget --search window=1").exits(2).says("did you mean `windows`");
    sandbox.run("check prop --build tables=2").exits(2).says("has no parameters");
    sandbox.run("check prop_budget --search windows").exits(2).says("KEY=VALUE");
}

#[test]
fn check_takes_the_strategies_of_an_experiment() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [prop, { name: faulty, exact: false }]");
    let ran = sandbox.run_with_fault("skip-best", "check e.yaml --cases 5").exits(0);
    assert!(ran.stdout.starts_with("faulty is right on") && !ran.stdout.contains("prop"));
    sandbox.run_with_fault("inflate", "check e.yaml").exits(1).says("check e.yaml --replay");
    sandbox.run("check e.yaml --approximate").exits(2).says("for one strategy");
    sandbox.run("check missing.yaml").exits(2).says("missing.yaml");
    sandbox.write("other.yaml", sandbox.run("list --show similarity").stdout);
    sandbox.run("check other.yaml").exits(2).says("only for the suite star");
}

#[test]
fn check_keeps_no_case_for_a_program_that_does_not_start() {
    let sandbox = Sandbox::new();
    let program = word(assert_cmd::cargo::cargo_bin!("starbench"));
    let command = word(Path::new(&format!("{program} --no-such-flag")));
    let ran = sandbox.run(&format!("check {command}"));
    ran.exits(1).says("before its first case").says("unexpected argument");
    assert!(!sandbox.path("counter-example.json").exists());
}

/// Checks a Python program, and runs it with and without absent objects.
fn assert_right_in_python(code: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("mine.py", code);
    sandbox.run("check 'python3 mine.py' --cases 40").exits(0).says("is right on");
    sandbox.small_experiment(
        "strategies: [{ name: mine, command: [python3, mine.py] }]\n\
         repeats: 1\nsweeps: [{ dropout: [0, 0.3] }]",
    );
    sandbox.run("run e.yaml --out run").exits(0);
    assert_eq!(column(&sandbox.measurements("run"), "mine", "status"), ["ok"; 8]);
}

const BARE_EXAMPLE: &str = include_str!("../../examples/python/minimal.py");

#[test]
#[ignore = "needs python3"]
fn the_example_of_the_bare_protocol_is_right() {
    assert_right_in_python(BARE_EXAMPLE);
}

#[test]
#[ignore = "needs python3"]
fn a_whole_number_may_be_written_with_a_decimal_point() {
    let all_floats = "json.dumps(json.loads(json.dumps(reply), parse_int=float))";
    let code = BARE_EXAMPLE.replace("json.dumps(reply)", all_floats);
    assert_ne!(code, BARE_EXAMPLE);
    assert_right_in_python(&code);
}
