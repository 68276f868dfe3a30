//! What passes and fails a comparison of two runs.

use serde_json::json;
use starbench_reports::{Gates, ReportError, Run, compare};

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
    let cost = |at: &At| if at.strategy == "a" { 0.02 } else { 0.01 };
    let doubled = baseline().measure(|at| usual(at).with("seconds", cost(at) * at.hardness()));
    check(&doubled, Gates::default(), true, "2.00×");
    check(&doubled, timed(0.5), false, "a on road: 2.00× (1.90× to 2.10×) the old time");
    check(&doubled, timed(0.5), false, "| slower |");
    check(&doubled, timed(1.5), true, "time by 150%");
    // One outlier lifts the mean past the gate, but not the interval.
    check(&changed(|row| row.with("seconds", 9)), timed(0.05), true, "time by 5%");
}

#[test]
fn a_query_that_took_under_half_the_limit_must_not_stop() {
    let mut lenient = Gates::default();
    lenient.allow_stops = true;
    for status in ["timeout", "limit", "memory"] {
        let stopped = changed(|_| ended(status)).open();
        for (seconds, gates, passes) in
            [(4.9, Gates::default(), false), (5.1, Gates::default(), true), (4.9, lenient, true)]
        {
            let old = changed(|row| row.with("seconds", seconds)).open();
            let comparison = compare(&old, &stopped, &gates).unwrap();
            assert_eq!(comparison.passed(), passes, "{status} after {seconds} s");
            assert_has(&comparison.markdown(), &format!("query q3: ok, now {status}"));
        }
    }
}

#[test]
fn a_quick_build_must_not_stop() {
    let run = |row: Row| baseline().build(|_| row.clone()).open();
    let stopped = run(built(10.0).with("status", "timeout"));
    let passes =
        |seconds| compare(&run(built(seconds)), &stopped, &Gates::default()).unwrap().passed();
    assert_eq!([passes(1.0), passes(9.0)], [false, true]);
}

#[test]
fn a_strategy_that_is_gone_fails_unless_allowed() {
    let (other, mut gates) =
        (Fixture::new(&["road"], &["a", "c"]).at_default().measure(usual), Gates::default());
    check(&other, gates, false, "Strategies that are gone (1)\n\n- b\n\nIf this is intended");
    gates.allow_removed = true;
    check(&other, gates, true, "Only in the old run (20)");
    check(&other, gates, true, "Only in the new run (20)");
}

#[test]
fn a_time_gate_needs_one_method_and_one_simd_level() {
    let run = |method: &str, simd: &str| {
        let mut fixture = baseline();
        (fixture.manifest["method"], fixture.manifest["machine"]["simd"]) =
            (json!(method), json!(simd));
        fixture.open()
    };
    let old = run("passes", "avx2");
    assert!(compare(&old, &old, &timed(0.1)).unwrap().passed());
    for (new, difference) in
        [(run("turns", "avx2"), "measuring method"), (run("passes", "portable"), "SIMD level")]
    {
        assert_has(&compare(&old, &new, &timed(0.1)).unwrap_err().to_string(), difference);
        let ungated = compare(&old, &new, &Gates::default()).unwrap();
        assert!(ungated.passed());
        assert_has(&ungated.markdown(), difference);
    }
}

#[test]
fn processors_without_a_name_do_not_pass_for_the_same() {
    let mut unnamed = baseline();
    unnamed.manifest["machine"]["cpu"] = json!(null);
    let comparison = compare(&unnamed.open(), &unnamed.open(), &timed(0.1)).unwrap();
    assert_has(&comparison.markdown(), "name is unknown");
    let shards = [1, 2].map(|index| unnamed.shard(index, 2).write());
    let merged = Run::open(&shards.each_ref().map(|shard| shard.path().to_owned())).unwrap();
    assert_has(&merged.warnings().concat(), "name is unknown");
}

#[test]
fn an_unfinished_run_fails() {
    let mut unfinished = baseline();
    unfinished.rows.retain(|row| row["query"] != "q3" || row["strategy"] != "a");
    check(&unfinished, Gates::default(), false, "Planned but not measured (1)");
}

#[test]
fn a_run_cut_after_its_first_repeat_is_unfinished_unless_the_budget_was_spent() {
    let mut cut = baseline().sweep("builds", &[("k", &["1"])], &[]).build(|_| built(1.0));
    cut.manifest["points"][1]["queries"] = json!([]);
    cut.manifest["experiment"]["sweeps"] = json!([
        { "name": "default", "repeats": 3, "builds_only": false },
        { "name": "builds", "repeats": 3, "builds_only": true },
    ]);
    assert_eq!(cut.open().warnings(), [""; 0]);
    cut.rows.retain(|row| row["repeat"] == "0");
    cut.builds.retain(|row| row["repeat"] == "0");
    assert_has(
        &cut.open().warnings()[0],
        "incomplete: too few repeats for 40 queries and 2 builds",
    );
    check(
        &cut,
        Gates::default(),
        false,
        "not measured (42)\n\n- a on road, k = 100, query q0: 1 of 3",
    );
    cut.manifest["experiment"]["repeat_budget"] = json!(0.01);
    assert_eq!(cut.open().warnings(), [""; 0]);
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
