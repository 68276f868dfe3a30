//! Who is called fastest, and what can never make a strategy look faster.

use crate::fixture::{At, Fixture, Row, With, assert_has, ended, ok};

/// The summary of a run in which `slow` takes 4 ms on every query.
fn summary(other: impl Fn(&At) -> Row) -> String {
    let fixture = Fixture::new(&["road"], &["slow", "other"]).at_default();
    let row = |at: &At| if at.strategy == "slow" { ok(0.004) } else { other(at) };
    fixture.measure(row).open().summary()
}

#[test]
fn the_summary_opens_with_the_fastest_and_whether_answers_were_right() {
    let summary = summary(|at| ok(if at.repeat == 0 && at.query < 4 { 9.0 } else { 0.001 }));
    assert!(summary.starts_with("other is fastest on road: 4.00× as fast as slow"), "{summary}");
    assert_has(&summary, "Every answer was right (40 answers checked).");
    assert_has(&summary, "road     4.00 ms  1.00 ms");
}

#[test]
fn noise_makes_no_winner() {
    assert_has(&summary(|at| ok(0.004 * at.noise(0.3))), "No strategy is clearly fastest");
}

#[test]
fn a_strategy_with_a_wrong_answer_is_never_fastest() {
    let summary = summary(|at| if at.query < 15 { ended("wrong") } else { ok(0.001) });
    assert!(summary.starts_with("slow takes a median of 4.00 ms"), "{summary}");
    assert_has(&summary, "Wrong answers, left out of the speed figures: other on 15 queries.");
    assert_has(&summary, "1.00 ms (15 wrong)");
}

#[test]
fn a_time_out_counts_at_the_time_limit() {
    let summary = summary(|at| if at.query < 11 { ended("timeout") } else { ok(0.001) });
    assert!(summary.starts_with("slow is fastest on road: at least 39.6×"), "{summary}");
    assert_has(&summary, "≥10.0 s (11 timeout)");
}

#[test]
fn other_stops_make_neither_a_strategy_nor_its_rival_look_fast() {
    let unasked = ended("timeout").with("seconds", "");
    for (stop, words) in
        [(ended("memory"), "memory"), (ended("limit"), "limit"), (unasked, "build timeout")]
    {
        let stopping =
            |count| summary(|at| if at.query < count { stop.clone() } else { ok(0.001) });
        for summary in [stopping(3), stopping(11)] {
            assert!(summary.starts_with("slow takes a median of 4.00 ms"), "{summary}");
            assert_has(&summary, "Not ranked: other (stopped without a time).");
            assert!(!summary.contains('≥'), "{summary}");
        }
        assert_has(&stopping(3), &format!("≤1.00 ms (3 {words})"));
        assert!(!stopping(11).contains("1.00 ms"));
    }
}

#[test]
fn a_lead_that_rests_on_the_leaders_own_time_outs_is_not_clear() {
    let summary = summary(|at| if at.query < 3 { ended("timeout") } else { ok(0.000_15) });
    assert!(summary.starts_with("No strategy is clearly fastest"), "{summary}");
}

#[test]
fn flags_are_told_and_a_suspect_time_is_not_ranked() {
    let flagged = |column, value| summary(|_| ok(0.001).with(column, value));
    let corrected = flagged("flags", "time");
    assert!(corrected.starts_with("other is fastest"), "{corrected}");
    assert_has(&corrected, "the harness's own is used: other on 20 queries.");
    for flag in ["cache", "threads"] {
        assert_has(&flagged("flags", flag), &format!("Not ranked: other ({flag} suspected)."));
        assert_has(&flagged("flags", flag), &format!("1.00 ms (20 {flag} suspected)"));
    }
    for (checked, words) in
        [("hits", "20 completeness not checked"), ("none", "20 answer not checked")]
    {
        let summary = flagged("checked", checked);
        assert_has(&summary, "20 of 40 answers could not be checked in full");
        assert_has(&summary, words);
        assert!(!summary.contains("Every answer was right"), "{summary}");
    }
}

#[test]
fn declining_the_hard_queries_wins_nothing() {
    let fixture = Fixture::new(&["road"], &["picky", "whole"]).at_default();
    let fixture = fixture.measure(|at| match (at.strategy, at.query < 5) {
        ("picky", true) => ok(0.002),
        ("picky", false) => ended("declined"),
        (_, is_easy) => ok(if is_easy { 0.001 } else { 1.0 }),
    });
    let summary = fixture.open().summary();
    assert_has(&summary, "whole is fastest on road: 2.00× as fast as picky (on 5 of 20 queries)");
    assert_has(&summary, "2.00 ms (15 declined)");
}

#[test]
fn the_findings_are_those_of_the_default_setting() {
    let fixture =
        Fixture::new(&["toy"], &["a"]).sweep("k", &[("k", &["1", "2"])], &[]).at_default();
    let summary = fixture.measure(|at| ok(at.number("k"))).open().summary();
    assert_has(&summary, "a median of 100 s a query on toy (synthetic), at the default setting.");
}
