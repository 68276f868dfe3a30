//! What passes and fails a comparison of two runs.

use serde_json::json;
use starbench_reports::{Gates, ReportError, compare};

use crate::fixture::{At, Fixture, Row, With, assert_has, built, ended, ok};

fn usual(at: &At) -> Row {
    ok(0.01 * at.hardness()).with("edges", 100).with("other_counters", r#"{"visits":0}"#)
}

fn baseline() -> Fixture {
    Fixture::new(&["road"], &["a", "b"]).at_default().measure(usual)
}

/// The baseline with one query of `b` changed.
fn changed(change: impl Fn(Row) -> Row) -> Fixture {
    baseline().measure(|at| {
        if (at.strategy, at.query) == ("b", 3) { change(usual(at)) } else { usual(at) }
    })
}

#[track_caller]
fn check(new: &Fixture, gates: Gates, passes: bool, says: &str) {
    let comparison = compare(&baseline().open(), &new.open(), &gates).unwrap();
    let markdown = comparison.markdown();
    assert_eq!(comparison.passed(), passes, "{markdown}");
    assert_has(&markdown, if passes { "## Comparison passed" } else { "## Comparison failed" });
    assert_has(&markdown, says);
}

fn timed(share: f64) -> Gates {
    let mut gates = Gates::default();
    gates.max_slowdown = Some(share);
    gates
}

#[test]
fn a_noisy_repeat_passes_even_with_a_time_gate() {
    let repeat =
        baseline().measure(|at| usual(at).with("seconds", 0.01 * at.hardness() * at.noise(0.4)));
    check(&repeat, timed(0.05), true, "40 pairs compared");
}

#[test]
fn one_bad_query_fails_and_is_named() {
    let gates = Gates::default();
    check(
        &changed(|row| row.with("answer", "b")),
        gates,
        false,
        "answers (1)\n\n- b on road, query q3",
    );
    check(&changed(|_| ended("wrong")), gates, false, "query q3: the wrong note");
    check(&changed(|_| ended("crash")), gates, false, "query q3: the crash note");
    check(&changed(|_| ended("declined")), gates, false, "Newly declined (1)");
    check(
        &baseline().build(|_| built(1.0).with("status", "crash")),
        gates,
        false,
        "building its index",
    );
}

#[test]
fn work_may_grow_up_to_the_threshold() {
    let mut gates = Gates::default();
    check(&changed(|row| row.with("edges", 105)), gates, true, "Work may grow by 5%");
    check(&changed(|row| row.with("edges", 106)), gates, false, "edges grew from 100 to 106");
    let visits = changed(|row| row.with("other_counters", r#"{"visits":1}"#));
    check(&visits, gates, false, "visits grew from 0 to 1");
    check(&changed(|row| row.with("edges", "")), gates, true, "Counters no longer reported (1)");
    gates.max_work_growth = 0.5;
    check(&changed(|row| row.with("edges", 150)), gates, true, "50%");
}

#[test]
fn time_is_gated_only_on_request_and_by_its_interval() {
    let doubled = baseline().measure(|at| usual(at).with("seconds", 0.02 * at.hardness()));
    check(&doubled, Gates::default(), true, "2.00×");
    check(&doubled, timed(0.5), false, "a on road: 2.00× the old time");
    check(&doubled, timed(0.5), false, "| slower |");
    check(&doubled, timed(1.5), true, "time by 150%");
    // One outlier lifts the mean past the gate, but not the interval.
    check(&changed(|row| row.with("seconds", 9)), timed(0.05), true, "time by 5%");
}

#[test]
fn a_new_time_out_fails_only_if_noise_cannot_explain_it() {
    let stopped = changed(|_| ended("timeout"));
    check(&stopped, Gates::default(), false, "query q3: ok, now timeout");
    let was_slow = changed(|row| row.with("seconds", 1));
    let comparison = compare(&was_slow.open(), &stopped.open(), &Gates::default()).unwrap();
    assert!(comparison.passed());
    assert_has(&comparison.markdown(), "query q3: ok, now timeout");
    check(&baseline().measure(|_| ended("memory")), timed(1.0), false, "≥10.0 s");
}

#[test]
fn rows_of_one_side_are_shown() {
    let other = Fixture::new(&["road"], &["a", "c"]).at_default().measure(usual);
    check(&other, Gates::default(), true, "Only in the old run (20)");
    check(&other, Gates::default(), true, "Only in the new run (20)");
}

#[test]
fn an_unfinished_run_fails() {
    let mut unfinished = baseline();
    unfinished.rows.retain(|row| row["query"] != "q3" || row["strategy"] != "a");
    check(&unfinished, Gates::default(), false, "Planned but not measured (1)");
}

#[test]
fn runs_that_cannot_be_compared_fail() {
    let (mut data, mut query) = (baseline(), baseline());
    data.manifest["datasets"][0]["hash"] = json!("d2");
    check(&data, Gates::default(), false, "road has another hash");
    query.manifest["points"][0]["queries"][0]["query"] = json!("another");
    check(&query, Gates::default(), false, "Different queries (2)");
    let elsewhere = Fixture::new(&["town"], &["a"]).at_default().measure(usual);
    check(&elsewhere, Gates::default(), false, "Nothing in common");
    check(
        &Fixture { rows: Vec::new(), ..baseline() },
        Gates::default(),
        false,
        "Nothing in common",
    );
}

#[test]
fn a_threshold_that_could_never_trip_is_refused() {
    let run = baseline().open();
    assert!(matches!(compare(&run, &run, &timed(f64::NAN)), Err(ReportError::BadGate { .. })));
}
