//! Times across two runs, between which the machine changed its speed.

use serde_json::json;
use starbench_reports::{CompareOptions, ReportError, Run, compare_pairs};

use crate::fixture::{At, Fixture, With, assert_has, ok};

/// A run in which each strategy takes its factor times the usual time.
fn run(factors: &[(&str, f64)]) -> Fixture {
    let names = Vec::from_iter(factors.iter().map(|&(name, _)| name));
    let factor = |at: &At| factors.iter().find(|(name, _)| *name == at.strategy).unwrap().1;
    let fixture = Fixture::new(&["road"], &names).at_default();
    fixture.measure(|at| ok(1e-3 * at.hardness() * factor(at)).with("edges", 100))
}

/// The old and the new run of these strategies, of which the first has a new version.
fn versions(factors: &[(&str, f64)]) -> [Fixture; 2] {
    let mut new = run(factors);
    new.manifest["strategies"][0]["version"] = json!("2");
    [run(&Vec::from_iter(factors.iter().map(|&(name, _)| (name, 1.0)))), new]
}

/// The comparison with a time gate of 10%.
fn gate(pairs: &[[Fixture; 2]], unchanged: &[&str]) -> Result<String, ReportError> {
    let mut options = CompareOptions::default();
    options.gates.max_slowdown = Some(0.1);
    let runs = Vec::from_iter(pairs.iter().map(|pair| pair.each_ref().map(Fixture::open)));
    let pairs = Vec::from_iter(runs.iter().map(|[old, new]| (old, new)));
    options.unchanged = Vec::from_iter(unchanged.iter().map(|&name| name.to_owned()));
    Ok(compare_pairs(&pairs, &options)?.markdown())
}

fn gated(factors: &[(&str, f64)]) -> String {
    gate(&[versions(factors)], &[]).unwrap()
}

const CANNOT_TELL: &str = "passed, but cannot tell";
const SLOWER: &str = "failed: slower";

#[test]
fn without_a_control_only_a_gross_slowdown_fails() {
    let slight = gated(&[("mine", 1.4)]);
    for words in [CANNOT_TELL, "1.40× (0.933× to 2.10×)", "stated factor of 1.5", "--unchanged"]
    {
        assert_has(&slight, words);
    }
    assert_has(&gated(&[("mine", 2.0)]), SLOWER);
}

#[test]
fn a_control_tells_a_slow_machine_from_a_slow_strategy() {
    let machine = gated(&[("mine", 1.4), ("ours", 1.4)]);
    assert_has(&machine, "| 1.00× (0.952× to 1.05×) | 1.40× by ours |");
    assert_has(&machine, "## Comparison passed\n");
    assert_has(&machine, "| it is the control |");
    assert!(!machine.contains("--unchanged"), "{machine}");
    let strategy = gated(&[("mine", 1.0), ("ours", 0.8)]);
    assert_has(&strategy, "Slower (1)\n\n- mine on road: 1.25×");
}

#[test]
fn a_control_that_changed_unseen_decides_nothing() {
    let outvoted = gated(&[("mine", 1.0), ("a", 1.0), ("b", 1.0), ("c", 0.7)]);
    assert_has(&outvoted, "## Comparison passed");
    assert!(!outvoted.contains("- mine"), "{outvoted}");
    assert_has(&gated(&[("mine", 1.0), ("a", 1.0), ("b", 0.7)]), "whether slower (2)\n\n- mine");
    // No machine is taken to become three times slower, so both may have slowed.
    assert_has(&gated(&[("mine", 3.0), ("ours", 3.0)]), "- mine on road: 1.00× (0.952× to 2.10×)");
}

#[test]
fn other_code_work_or_a_variant_of_its_own_is_no_control() {
    let changes: [fn(&mut Fixture); 4] = [
        |new| new.manifest["harness"]["code"] = json!("c2"),
        |new| new.manifest["strategies"][1]["search"] = json!({ "keep": 2 }),
        |new| new.manifest["strategies"][1]["code"] = json!("another"),
        |new| new.rows.iter_mut().for_each(|row| drop(row.insert("edges", "50".into()))),
    ];
    for change in changes {
        let [old, mut new] = versions(&[("mine", 1.0), ("ours", 0.8)]);
        change(&mut new);
        assert_has(&gate(&[[old, new]], &[]).unwrap(), CANNOT_TELL);
    }
    let mut variants = versions(&[("mine", 1.0), ("mine[keep=2]", 0.8)]);
    variants.iter_mut().for_each(|run| run.manifest["strategies"][1]["family"] = json!("mine"));
    assert_has(&gate(&[variants], &[]).unwrap(), CANNOT_TELL);
}

#[test]
fn a_program_with_the_same_files_or_with_unlisted_ones_is_no_control() {
    let with_code = |codes: [&str; 2], unlisted: &[&str]| {
        [1.0, 1.35].map(|factor| {
            let mut fixture = run(&[("x", factor), ("y", factor)]);
            (0..2).for_each(|at| fixture.manifest["strategies"][at]["code"] = json!(codes[at]));
            fixture.manifest["unlisted_code"] = json!(unlisted);
            fixture
        })
    };
    assert_has(&gate(&[with_code(["a", "b"], &[])], &[]).unwrap(), "## Comparison passed\n");
    assert_has(&gate(&[with_code(["a", "a"], &[])], &[]).unwrap(), CANNOT_TELL);
    assert_has(&gate(&[with_code(["a", "b"], &["x", "y"])], &[]).unwrap(), CANNOT_TELL);
}

#[test]
fn an_unchanged_strategy_that_took_no_longer_does_not_fail_for_its_controls_gain() {
    let pair = [run(&[("a", 1.0), ("b", 1.0)]), run(&[("a", 1.0), ("b", 0.75)])];
    assert_has(&gate(&[pair], &[]).unwrap(), CANNOT_TELL);
}

#[test]
fn a_control_can_be_named() {
    let [old, mut new] = versions(&[("mine", 1.0), ("ours", 0.8)]);
    new.manifest["harness"]["code"] = json!("c2");
    let pair = [[old, new]];
    assert_has(&gate(&pair, &["ours"]).unwrap(), SLOWER);
    assert!(matches!(gate(&pair, &["theirs"]), Err(ReportError::NoSuchControl { .. })));
}

#[test]
fn several_pairs_give_an_interval_over_the_pairs() {
    let pairs = |factors: [f64; 3]| factors.map(|factor| versions(&[("mine", factor)]));
    let steady = gate(&pairs([1.28, 1.3, 1.32]), &[]).unwrap();
    assert_has(&steady, SLOWER);
    assert_has(&steady, "| 1.30× (1.25× to 1.35×) | over 3 pairs of runs |");
    assert_has(&gate(&pairs([1.0, 1.3, 1.7]), &[]).unwrap(), CANNOT_TELL);
    assert_has(&gate(&pairs([0.99, 1.0, 1.01]), &[]).unwrap(), "## Comparison passed\n");

    let mut swapped = pairs([1.0; 3]);
    swapped[1].reverse();
    assert!(matches!(gate(&swapped, &[]), Err(ReportError::UnlikePairs { pair: 2, .. })));
}

/// Five pairs on a machine that drifts, which `mine` feels twice as much as `ours`.
fn drifting_pairs(mine: f64, ours: f64) -> [[Fixture; 2]; 5] {
    let pair = |drift: f64| versions(&[("mine", mine * drift * drift), ("ours", ours * drift)]);
    [0.7, 1.3, 1.0, 0.9, 1.4].map(pair)
}

#[test]
fn a_control_takes_the_drift_out_of_several_pairs() {
    let slower = gate(&drifting_pairs(1.3, 1.0), &[]).unwrap();
    assert_has(&slower, SLOWER);
    assert_has(&slower, "| 1.30× | over 5 pairs of runs, and by ours |");
    assert_has(&slower, "it is the control");
    assert_has(&gate(&drifting_pairs(1.0, 1.0), &[]).unwrap(), "## Comparison passed\n");
}

#[test]
fn a_controls_waiting_is_no_drift() {
    let pair = |drift: f64| {
        let mut new = Fixture::new(&["road"], &["mine", "ours"]).at_default().measure(|at| {
            let running = 1e-3 * at.hardness() * drift;
            let waited = if at.strategy == "ours" { 0.3 * running } else { 0.0 };
            ok(1.3 * running).with("waited_seconds", waited).with("edges", 100)
        });
        new.manifest["strategies"][0]["version"] = json!("2");
        [run(&[("mine", 1.0), ("ours", 1.0)]), new]
    };
    assert_has(&gate(&[0.7, 1.3, 1.0, 0.9, 1.4].map(pair), &[]).unwrap(), SLOWER);
}

#[test]
fn over_several_pairs_a_program_is_a_control_only_if_it_is_named() {
    let mut pairs = drifting_pairs(1.3, 1.0);
    for run in pairs.as_flattened_mut() {
        run.manifest["strategies"][1]["code"] = json!("files");
    }
    assert_has(&gate(&pairs, &[]).unwrap(), CANNOT_TELL);
    assert_has(&gate(&pairs, &["ours"]).unwrap(), SLOWER);
}

#[test]
fn a_report_of_two_runs_names_a_winner_only_beyond_the_drift() {
    let summary = |factors: &[(&str, f64)]| {
        let [old, new] = versions(factors).map(|fixture| fixture.write());
        Run::open_versions(old.path(), new.path()).unwrap().summary()
    };
    let unknown = summary(&[("mine", 0.8)]);
    assert_has(&unknown, "No strategy is clearly fastest");
    assert_has(&unknown, "cannot tell a change from the machine's drift");
    assert_has(&summary(&[("mine", 0.5)]), "mine (new) is fastest");
    assert_has(&summary(&[("mine", 1.0), ("ours", 1.25)]), "mine 1.25× (1.19× to 1.31×)");
}
