//! Verdicts on runs whose truth is known.

use serde_json::{Value, json};

use crate::fixture::{At, Fixture, With, assert_has, built, ended, ok};

/// The claim's line in the summary.
fn judged(fixture: &Fixture, claim: Value) -> String {
    let summary = fixture.clone().claim(claim).open().summary();
    summary.lines().last().unwrap().trim().to_owned()
}

/// The verdict on `claim` with each of `expectations`.
fn verdicts(fixture: &Fixture, claim: Value, expectations: &[&str]) -> Vec<String> {
    let verdict = |expect: &&str| {
        let mut claim = claim.clone();
        claim["expect"] = json!(expect);
        judged(fixture, claim).split("  ").next().unwrap().to_owned()
    };
    expectations.iter().map(verdict).collect()
}

const YES: &str = "holds";
const NO: &str = "does not hold";
const OPEN: &str = "unclear";
const TRENDS: &[&str] = &["rises", "falls", "flat"];

fn pair() -> Fixture {
    Fixture::new(&["road", "town"], &["new", "old"]).at_default()
}

fn swept(parameter: &str, values: &[&str]) -> Fixture {
    Fixture::new(&["road", "town"], &["new", "old"]).sweep("s", &[(parameter, values)], &[])
}

fn versus() -> Value {
    json!({ "strategy": "new", "against": "old" })
}

/// A time that varies a hundredfold between queries, and by `factor` from the other strategy's.
fn time(at: &At, factor: f64) -> f64 {
    1e-3 * at.hardness() * at.noise(0.1) * if at.strategy == "old" { factor } else { 1.0 }
}

#[test]
fn pairing_finds_a_small_gap_among_very_different_queries() {
    let fixture = pair().measure(|at| ok(time(at, 1.15)));
    assert_eq!(verdicts(&fixture, versus(), &["lower", "higher"]), [YES, NO]);
    let even = pair().measure(|at| ok(time(at, 1.0)));
    assert_eq!(verdicts(&even, versus(), &["lower", "higher"]), [OPEN, OPEN]);
}

#[test]
fn bounds_apply_to_the_speed_up() {
    let fixture = pair().measure(|at| ok(time(at, 10.0)));
    for (value, expected) in [(9, [YES, NO]), (10, [OPEN, OPEN]), (11, [NO, YES])] {
        let claim = json!({ "strategy": "new", "against": "old", "value": value });
        assert_eq!(verdicts(&fixture, claim, &["at_least", "at_most"]), expected, "{value}");
    }
}

#[test]
fn quality_is_judged_by_its_mean_with_zeros_in_it() {
    let found = |at: &At| u8::from(at.strategy == "new" || at.query.is_multiple_of(2));
    let fixture = pair().measure(|at| ok(1.0).with("recall", found(at)));
    let higher =
        json!({ "metric": "recall", "strategy": "new", "against": "old", "expect": "higher" });
    assert_has(&judged(&fixture, higher), "holds  So: 0.5 (");
    for (strategy, verdict) in [("new", YES), ("old", NO)] {
        let claim = json!({ "metric": "recall", "strategy": strategy, "value": 1 });
        assert_eq!(verdicts(&fixture, claim, &["at_least"]), [verdict]);
    }
}

#[test]
fn numbers_run_in_ascending_order_and_words_in_the_sweeps() {
    let by_k = swept("k", &["100", "1", "10"]).measure(|at| ok(time(at, 1.0) * at.number("k")));
    assert_eq!(verdicts(&by_k, json!({ "over": "k" }), TRENDS), [YES, NO, NO]);
    let factor = |at: &At| if at.value("grid") == "z" { 2.0 } else { 1.0 };
    let by_grid = swept("grid", &["z", "a"]).measure(|at| ok(at.hardness() * factor(at)));
    assert_eq!(judged(&by_grid, json!({ "over": "grid", "expect": "falls" })), "holds  So: 0.500×");
}

#[test]
fn a_level_line_is_flat_and_a_hump_is_not() {
    let level = swept("k", &["1", "2", "3"]).measure(|at| ok(time(at, 5.0)));
    assert_eq!(verdicts(&level, json!({ "over": "k" }), TRENDS), [OPEN, OPEN, YES]);
    let hump = level.measure(|at| ok(time(at, 5.0) * if at.value("k") == "2" { 3.0 } else { 1.0 }));
    assert_eq!(verdicts(&hump, json!({ "over": "k" }), &["flat"]), [NO]);
}

#[test]
fn steps_with_queries_of_their_own_need_a_larger_change() {
    let mut fixture = swept("k", &["10", "11", "100"]);
    for point in fixture.manifest["points"].as_array_mut().unwrap() {
        let k = point["values"]["k"].as_str().unwrap().to_owned();
        for query in point["queries"].as_array_mut().unwrap() {
            query["id"] = json!(format!("{}-{k}", query["id"].as_str().unwrap()));
        }
    }
    for (exponent, verdict) in [(0.05, OPEN), (1.0, YES)] {
        let run = fixture.clone().measure(|at| ok(time(at, 1.0) * at.number("k").powf(exponent)));
        assert_eq!(verdicts(&run, json!({ "over": "k" }), &["rises"]), [verdict]);
    }
}

#[test]
fn a_gap_can_grow_along_a_metric_of_the_queries() {
    let row = |at: &At, factor| ok(time(at, factor)).with("selectivity", at.hardness() - 1.0);
    let claim = json!({ "strategy": "new", "against": "old", "over": "selectivity" });
    let growing = pair().measure(|at| row(at, at.hardness()));
    assert_eq!(verdicts(&growing, claim.clone(), TRENDS), [YES, NO, NO]);

    // The gap and the selectivity are both greater in one dataset, which is no trend.
    let confounded = pair().measure(|at| match at.dataset {
        "road" => row(at, 2.0),
        _ => row(at, 50.0).with("selectivity", 1000.0 + at.hardness()),
    });
    assert_eq!(verdicts(&confounded, claim, &["flat"]), [YES]);
}

#[test]
fn build_time_is_linear_only_if_it_is_proportional() {
    for (exponent, verdict) in [(1.0, YES), (2.0, NO), (0.0, NO)] {
        let fixture = swept("size", &["25", "50", "75", "100"]).queries(0).build(|at| {
            let frames = at.number("size") * at.dataset.len() as f64;
            built(frames.powf(exponent) * at.hardness() * at.noise(0.1)).with("frames", frames)
        });
        for over in ["size", "frames"] {
            let claim = json!({ "metric": "build_seconds", "over": over });
            assert_eq!(verdicts(&fixture, claim, &["linear"]), [verdict], "{over}^{exponent}");
        }
    }
}

#[test]
fn a_size_has_no_noise_but_a_lone_time_has_no_interval() {
    let fixture = Fixture::new(&["road"], &["new"]).sweep("s", &[("k", &["1", "2"])], &[]);
    let mut fixture =
        fixture.build(|at| built(at.number("k")).with("index_bytes", 1000.0 + at.number("k")));
    fixture.builds.retain(|row| row["repeat"] == "0");
    let claim = |metric| json!({ "metric": metric, "over": "k" });
    assert_eq!(verdicts(&fixture, claim("index_bytes"), TRENDS), [YES, NO, YES]);
    assert_eq!(verdicts(&fixture, claim("build_seconds"), TRENDS), [OPEN; 3]);
}

#[test]
fn a_size_is_uncertain_across_replicates() {
    let fixture = Fixture::new(&["road"], &["new", "old"]).queries(0);
    let mut fixture = fixture.sweep("s", &[("k", &["8", "9", "11", "13"])], &[]).build(|at| {
        built(1.0).with("index_bytes", if at.strategy == "old" { at.number("k") } else { 10.0 })
    });
    let claim = json!({ "metric": "index_bytes", "strategy": "new", "against": "old" });
    assert_eq!(verdicts(&fixture, claim.clone(), &["lower"]), [YES]);
    fixture.manifest["sweeps"][0]["varies"] = json!([]);
    assert_eq!(verdicts(&fixture, claim, &["lower"]), [OPEN]);
}

#[test]
fn a_lone_query_is_judged_by_its_repeats() {
    let fixture = Fixture::new(&["road"], &["new", "old"]).queries(1).at_default();
    assert_eq!(verdicts(&fixture.measure(|at| ok(time(at, 3.0))), versus(), &["lower"]), [YES]);
}

#[test]
fn time_outs_can_refute_a_claim_but_never_prove_one() {
    let stopping = |names: &'static [&str]| {
        let row = |at: &At| if names.contains(&at.strategy) { ended("timeout") } else { ok(0.1) };
        swept("k", &["1", "2"]).measure(row)
    };
    assert_eq!(verdicts(&stopping(&["old"]), versus(), &["lower"]), [YES]);
    assert_eq!(verdicts(&stopping(&["new"]), versus(), &["lower"]), [NO]);
    assert_eq!(verdicts(&stopping(&["new", "old"]), versus(), &["lower"]), [OPEN]);
    let alone = json!({ "strategy": "new", "over": "k" });
    assert_eq!(verdicts(&stopping(&["new"]), alone, TRENDS), [OPEN; 3]);
    let modest = json!({ "strategy": "new", "against": "old", "value": 200 });
    assert_eq!(verdicts(&stopping(&["old"]), modest, &["at_least", "at_most"]), [OPEN; 2]);
}

#[test]
fn a_failure_or_a_stop_without_a_time_on_either_side_leaves_no_verdict() {
    let unasked = ended("timeout").with("seconds", "");
    let cached = ok(0.001).with("flags", "cache");
    for fault in [ended("wrong"), ended("limit"), ended("memory"), unasked, cached] {
        for side in ["new", "old"] {
            let is_faulty = |at: &At| at.strategy == side && at.query == 0;
            let row = |at: &At| if is_faulty(at) { fault.clone() } else { ok(time(at, 9.0)) };
            let verdicts = verdicts(&pair().measure(row), versus(), &["lower", "higher"]);
            assert_eq!(verdicts, [OPEN; 2], "{side}: {fault:?}");
        }
    }
}

#[test]
fn an_unclear_claim_says_how_many_queries_would_settle_it() {
    let line = |queries: usize| {
        // The speed-up is exactly 1.1, and swings by a factor of 1.5 from query to query.
        let factor = |at: &At| 1.1 * 1.5_f64.powi(if at.query.is_multiple_of(2) { 1 } else { -1 });
        let fixture = Fixture::new(&["road"], &["new", "old"]).queries(queries).at_default();
        let fixture = fixture.measure(|at| ok(if at.strategy == "old" { factor(at) } else { 1.0 }));
        judged(&fixture, json!({ "strategy": "new", "against": "old", "expect": "lower" }))
    };
    let advice = line(20);
    let needed = advice.split_once("About ").unwrap().1.split_once(" queries, in place of 20");
    let needed: usize = needed.unwrap().0.parse().unwrap();
    // A t-test with a power of 80% needs 144.
    assert!((100..=200).contains(&needed), "{advice}");
    assert!(line(needed).starts_with(YES));
}

#[test]
fn few_queries_or_a_very_wide_interval_give_no_number_of_queries() {
    for (queries, swing, advice) in [(3, 1.5, "takes at least 20"), (12, 50.0_f64, "too wide")] {
        let factor = |at: &At| 1.1 * swing.powi(if at.query.is_multiple_of(2) { 1 } else { -1 });
        let fixture = Fixture::new(&["road"], &["new", "old"]).queries(queries).at_default();
        let fixture = fixture.measure(|at| ok(if at.strategy == "old" { factor(at) } else { 1.0 }));
        let claim = json!({ "strategy": "new", "against": "old", "expect": "lower" });
        assert_has(&judged(&fixture, claim), advice);
    }
}

#[test]
fn a_dataset_that_disagrees_with_the_verdict_is_named() {
    let factor = |at: &At| if at.dataset == "road" { 100.0 } else { 0.5 };
    let claim = json!({ "strategy": "new", "against": "old", "expect": "lower" });
    let run = pair().measure(|at| ok(time(at, factor(at)))).claim(claim).open();
    let out = tempfile::tempdir().unwrap();
    run.render(out.path()).unwrap();
    let table = std::fs::read_to_string(out.path().join("tables/claims.md")).unwrap();
    assert_has(&table, "**holds**");
    assert_has(&table, "It does not hold on town.");
}

#[test]
fn missing_evidence_is_unclear_with_its_reason() {
    let fixture = pair().measure(|_| ok(1.0));
    for (claim, reason) in [
        (json!({ "expect": "lower", "strategy": "new", "against": "gone" }), "gone did not run"),
        (json!({ "expect": "rises", "over": "k" }), "fewer than two values of k"),
        (json!({ "expect": "at_most", "value": 1, "metric": "edges" }), "no measurement of edges"),
        (json!({ "expect": "flat", "sweep": "gone" }), "no sweep gone"),
    ] {
        let line = judged(&fixture, claim);
        assert!(line.starts_with(OPEN) && line.contains(reason), "{line}");
    }
}
