//! Properties of verdicts: mirrored claims agree, and false claims rarely hold.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::fixture::{At, Fixture, Row, TIMEOUT, With, ended, ok};

/// The verdict on each of the fixture's claims.
fn verdicts(fixture: &Fixture) -> Vec<String> {
    let summary = fixture.open().summary();
    let lines = summary.split_once("Claims.\n").unwrap().1.lines();
    lines.map(|line| line.trim().split("  ").next().unwrap().to_owned()).collect()
}

fn claim(metric: &str, [strategy, against]: [&str; 2], expect: &str, value: f64) -> Value {
    json!({ "metric": metric, "strategy": strategy, "against": against, "expect": expect, "value": value })
}

/// How one strategy behaves: its typical cost, and what goes amiss on how many queries.
fn behaviour() -> impl Strategy<Value = (f64, &'static str, usize)> {
    let statuses = ["ok", "ok", "ok", "timeout", "timeout", "limit", "wrong", "declined", "cache"];
    (1.0..3.0, proptest::sample::select(statuses.to_vec()), 1..=8_usize)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn mirrored_claims_agree(a in behaviour(), b in behaviour(), bound in 0.3..3.0) {
        let row = |at: &At| {
            let (cost, status, queries) = if at.strategy == "a" { a } else { b };
            let value = cost * at.hardness() * at.noise(0.6);
            // Some counts are zero, which makes their claims about arithmetic means.
            let row = ok(value / 100.0).with("edges", if at.query == 7 { 0.0 } else { value });
            match status {
                _ if at.query >= queries => row,
                "ok" => row,
                "cache" => row.with("flags", "cache"),
                status => ended(status),
            }
        };
        let mut fixture = Fixture::new(&["road"], &["a", "b"]).queries(8).at_default().measure(row);
        for metric in ["seconds", "edges"] {
            let (ab, ba) = (["a", "b"], ["b", "a"]);
            fixture = fixture
                .claim(claim(metric, ab, "lower", 0.0))
                .claim(claim(metric, ba, "higher", 0.0))
                .claim(claim(metric, ba, "lower", 0.0))
                .claim(claim(metric, ab, "at_least", bound))
                .claim(claim(metric, ba, "at_most", 1.0 / bound))
                .claim(claim(metric, ab, "at_most", bound));
        }
        let opposite = |verdict: &str| match verdict {
            "holds" => "does not hold",
            "does not hold" => "holds",
            _ => "unclear",
        };
        for group in verdicts(&fixture).chunks(3) {
            prop_assert_eq!(&group[0], &group[1]);
            prop_assert_eq!(opposite(&group[0]), &group[2]);
        }
    }
}

const SIMULATIONS: usize = 200;
/// A 95% interval errs on one side 5 times in 200. More than 12 has a chance below 0.2%.
const MOST_ERRORS: usize = 12;

/// How often `claim` holds among independent simulated runs, each of which is one sweep.
fn times_held(queries: usize, claim: &Value, row: impl Fn(&At) -> Row) -> usize {
    let mut fixture = Fixture::new(&["road"], &["a", "b"]).queries(queries);
    let steps: &[&str] = if claim["over"].is_null() { &["1"] } else { &["1", "2"] };
    for run in (0..SIMULATIONS).map(|run| run.to_string()) {
        let mut claim = claim.clone();
        claim["sweep"] = json!(run);
        fixture = fixture.sweep(&run, &[("k", steps), ("size", &[&run])], &[]).claim(claim);
    }
    verdicts(&fixture.measure(row)).iter().filter(|verdict| *verdict == "holds").count()
}

/// A time that is as likely to be any factor above `typical` as below it.
fn time(at: &At, typical: f64) -> f64 {
    typical * at.hardness() * 20.0_f64.powf(at.noise(1.0) - 1.0)
}

#[test]
fn a_false_claim_holds_no_more_often_than_the_interval_allows() {
    let lower = claim("seconds", ["a", "b"], "lower", 0.0);
    for queries in [3, 10] {
        let held = times_held(queries, &lower, |at| ok(time(at, 1e-3)));
        assert!(held <= MOST_ERRORS, "{held} times on {queries} queries");
    }
    let rises = json!({ "strategy": "a", "over": "k", "expect": "rises" });
    let held = times_held(5, &rises, |at| ok(time(at, 1e-3)));
    assert!(held <= MOST_ERRORS, "a trend {held} times");
}

#[test]
fn stops_do_not_make_a_false_claim_hold() {
    let lower = claim("seconds", ["a", "b"], "lower", 0.0);
    for status in ["timeout", "limit"] {
        // Both strategies are equally fast, but only `a` stops, and on its slowest queries.
        let row = |at: &At| match time(at, 0.3) {
            seconds if seconds > TIMEOUT && at.strategy == "a" => ended(status),
            seconds => ok(seconds),
        };
        let held = times_held(10, &lower, row);
        assert!(held <= MOST_ERRORS, "{held} times with {status}");
    }
}

#[test]
fn a_true_claim_mostly_holds() {
    let row = |at: &At| ok(time(at, if at.strategy == "a" { 1e-3 } else { 1e-2 }));
    let held = times_held(15, &claim("seconds", ["a", "b"], "lower", 0.0), row);
    assert!(held > SIMULATIONS * 3 / 4, "{held} times");
}
