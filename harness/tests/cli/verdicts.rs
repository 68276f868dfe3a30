//! What reports conclude from runs that went wrong.

use std::fs;

use crate::support::{Ran, Sandbox};

const CLAIMS: &str = "claims:
  - { text: prop is lower, strategy: prop, against: faulty, expect: lower }
  - { text: faulty is higher, strategy: faulty, against: prop, expect: higher }
  - { text: faulty is lower, strategy: faulty, against: prop, expect: lower }
  - { text: prop is far faster, strategy: prop, against: faulty, expect: at_least, value: 1000 }";

fn run_with(fault: &str, settings: &str) -> (Sandbox, Ran) {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment(&format!("strategies: [prop, faulty]\n{settings}\n{CLAIMS}"));
    let ran = sandbox.run_with_fault(fault, "run e.yaml --out run");
    (sandbox, ran)
}

#[track_caller]
fn assert_no_verdict_and_no_bound(sandbox: &Sandbox, ran: Ran) {
    let ran = ran.says("Of 4 claims, 4 are unclear");
    for text in [ran.stdout, sandbox.read("run/report.md")] {
        assert!(!text.contains('≥') && !text.contains("is fastest"), "{text}");
    }
}

#[test]
fn a_build_that_timed_out_bounds_no_query_time() {
    let (sandbox, ran) = run_with("hang-in-build", "build_timeout: 3s");
    assert_no_verdict_and_no_bound(&sandbox, ran.exits(0).says("4 build timeout"));
}

#[test]
fn a_reply_of_limit_bounds_no_query_time() {
    let (sandbox, ran) = run_with("limit", "");
    assert_no_verdict_and_no_bound(&sandbox, ran.exits(0).says("4 limit"));
}

#[test]
fn a_query_that_ran_into_the_time_limit_is_bounded_by_it() {
    let (_, ran) = run_with("hang", "timeout: 500ms");
    ran.exits(0).says("≥500 ms (4 timeout)");
}

#[test]
fn wrong_answers_on_either_side_leave_no_verdict() {
    // The first four calls of the one process are right, so the claims have measurements to go by.
    let settings = "repeats: 1\nwarmup: 0\nrebuild_limit: 0.01ms\nsweeps: [{ p_n: [8] }]";
    let (sandbox, ran) = run_with("wrong-later", settings);
    assert_no_verdict_and_no_bound(&sandbox, ran.exits(1).says("faulty gave wrong answers"));
}

#[test]
fn every_table_and_figure_says_that_a_shard_is_missing() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop, sieve]");
    sandbox.run("run e.yaml --shard 1/2 --out shard").exits(0);
    sandbox.run("report shard --out merged").exits(0);
    sandbox.run("report merged").exits(0);
    for folder in ["shard/tables", "shard/figures", "merged/tables", "merged/figures"] {
        let files = fs::read_dir(sandbox.path(folder)).unwrap().map(|entry| entry.unwrap().path());
        // Each PDF is made from the SVG beside it.
        let texts: Vec<_> = files.filter(|path| path.extension().unwrap() != "pdf").collect();
        assert!(!texts.is_empty(), "{folder}");
        for path in texts {
            let text = fs::read_to_string(&path).unwrap();
            assert!(text.contains("The run is incomplete"), "{}", path.display());
        }
    }
}

#[test]
fn two_runs_give_one_report_of_both_versions() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop]");
    sandbox.run("run e.yaml --out old").exits(0);
    sandbox.run("run e.yaml --out new").exits(0);
    sandbox.run("report old new --out both").exits(0).says("prop (old)").says("prop (new)");
    assert!(sandbox.read("both/tables/versions.md").contains("| prop |"));
}

#[test]
fn a_time_that_is_not_credible_is_marked_in_the_summary_and_the_tables() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop]\nrepeats: 1");
    let liar = format!("liar={}", Sandbox::outside("liar"));
    let ran = Ran::of(sandbox.command("run e.yaml --out run --with").arg(liar));
    let ran = ran.exits(0).says("4 time not credible");
    assert!(!ran.stdout.contains("liar is fastest"), "{}", ran.stdout);
    for file in ["tables/median-times.tex", "tables/speed-ups.csv"] {
        assert!(sandbox.read(&format!("run/{file}")).contains("not credible"), "{file}");
    }
}
