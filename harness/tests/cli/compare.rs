//! `compare` as a gate in CI.

use crate::support::Sandbox;

fn old_and_new(fault: &str) -> Sandbox {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [prop, faulty]");
    sandbox.run("run e.yaml --out old").exits(0);
    sandbox.run_with_fault(fault, "run e.yaml --out new");
    sandbox
}

#[test]
fn a_run_passes_against_its_own_repeat_whatever_the_order_of_ties() {
    for fault in ["none", "other-ties"] {
        old_and_new(fault).run("compare old new").exits(0).says("| faulty");
    }
}

#[test]
fn more_work_fails_past_the_threshold() {
    let sandbox = old_and_new("more-work");
    sandbox.run("compare old new").exits(1);
    sandbox.run("compare old new --max-work-growth 150").exits(0);
}

#[test]
fn a_changed_answer_fails() {
    old_and_new("skip-best").run("compare old new").exits(1);
}

/// Copies the run `from` to `to`, with every time of a strategy set to its entry in `seconds`.
fn copy_with_times(sandbox: &Sandbox, from: &str, to: &str, seconds: &[(&str, f64)]) {
    for file in ["manifest.json", "builds.csv"] {
        sandbox.write(&format!("{to}/{file}"), sandbox.read(&format!("{from}/{file}")));
    }
    let mut rows = sandbox.measurements(from);
    let mut table = csv::Writer::from_path(sandbox.path(to).join("measurements.csv")).unwrap();
    table.write_record(rows[0].keys()).unwrap();
    for row in &mut rows {
        let (_, seconds) = seconds.iter().find(|(name, _)| *name == row["strategy"]).unwrap();
        row.insert("seconds".into(), seconds.to_string());
        row.insert("waited_seconds".into(), "0".into());
        table.write_record(row.values()).unwrap();
    }
    table.flush().unwrap();
}

#[test]
fn time_fails_only_when_asked_and_only_beyond_the_drift_of_an_unchanged_strategy() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [prop, sieve]");
    sandbox.run("run e.yaml --out run").exits(0);
    copy_with_times(&sandbox, "run", "old", &[("prop", 1.0), ("sieve", 1.0)]);
    copy_with_times(&sandbox, "run", "slow-machine", &[("prop", 1.3), ("sieve", 1.3)]);
    copy_with_times(&sandbox, "run", "slow-sieve", &[("prop", 1.0), ("sieve", 1.3)]);

    sandbox.run("compare old slow-sieve").exits(0);
    sandbox.run("compare old slow-sieve --max-slowdown 10").exits(1).says("by prop");
    sandbox.run("compare old slow-sieve --max-slowdown 50").exits(0);
    sandbox.run("compare old slow-machine --max-slowdown 10").exits(0).says("1.30× by prop");
    sandbox.run("compare old slow-sieve --unchanged absent").exits(2).says("absent");
}

#[test]
fn a_lone_strategy_needs_several_pairs_of_runs_for_a_time_gate() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [sieve]");
    sandbox.run("run e.yaml --out run").exits(0);
    for (pair, seconds) in [(1, 1.29), (2, 1.3), (3, 1.31)] {
        copy_with_times(&sandbox, "run", &format!("old-{pair}"), &[("sieve", seconds / 1.3)]);
        copy_with_times(&sandbox, "run", &format!("new-{pair}"), &[("sieve", seconds)]);
    }
    let gate = |runs: &str| sandbox.run(&format!("compare {runs} --max-slowdown 10"));
    gate("old-1 new-1").exits(0).says("cannot tell");
    gate("old-1 new-1 old-2 new-2 old-3 new-3").exits(1).says("over 3 pairs of runs");
    gate("old-1 new-1 old-2").exits(2).says("in pairs");
    copy_with_times(&sandbox, "run", "copy", &[("sieve", 1.29)]);
    gate("old-1 new-1 old-2 copy").exits(2).says("given twice");

    let both = sandbox.run("report old-1 new-1 --out both").exits(0).stdout;
    assert!(!both.contains("is fastest"), "{both}");
}

#[test]
fn a_quick_query_that_now_hangs_or_replies_limit_fails() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [faulty]\ntimeout: 2s\nrepeats: 1");
    sandbox.run_with_fault("slow", "run e.yaml --out old").exits(0);
    for fault in ["hang", "limit"] {
        sandbox.run_with_fault(fault, &format!("run e.yaml --out {fault}")).exits(0);
        sandbox.run(&format!("compare old {fault}")).exits(1).says("now stops at a limit");
        sandbox.run(&format!("compare old {fault} --allow-stops")).exits(0);
    }
}

#[test]
fn a_strategy_that_is_gone_fails_unless_allowed() {
    let sandbox = Sandbox::new();
    for (run, strategies) in [("old", "[prop, sieve]"), ("new", "[prop]")] {
        sandbox.small_experiment(&format!("strategies: {strategies}"));
        sandbox.run(&format!("run e.yaml --out {run}")).exits(0);
    }
    sandbox.run("compare old new").exits(1).says("- sieve").says("--allow-removed");
    sandbox.run("compare old new --allow-removed").exits(0);
}

#[test]
fn a_time_gate_is_refused_across_measuring_methods() {
    let sandbox = old_and_new("none");
    // Runs of the first release name no method.
    let mut manifest = sandbox.manifest("old");
    manifest.as_object_mut().unwrap().remove("method").unwrap();
    sandbox.write("old/manifest.json", manifest.to_string());
    sandbox.run("compare old new --max-slowdown 20").exits(2).says("measuring method");
    sandbox.run("compare old new").exits(0).says("measuring method");
    // Those of the second get a stated margin.
    manifest["method"] = "passes".into();
    sandbox.write("old/manifest.json", manifest.to_string());
    let gate = "compare old new --max-slowdown 10000 --unchanged prop";
    sandbox.run(gate).exits(0).says("stated factor").says("prop cannot be a control");
}

#[test]
fn less_recall_fails_past_the_threshold() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [faulty]");
    for (run, fault) in [("old", "none"), ("new", "skip-best")] {
        let line = format!("run e.yaml --approximate faulty --out {run}");
        sandbox.run_with_fault(fault, &line).exits(0);
    }
    sandbox.run("compare old new").exits(1).says("recall fell from 1 to");
    sandbox.run("compare old new --max-recall-drop 1").exits(0);
    sandbox.run("compare new new --min-recall 0.99").exits(1);
    sandbox.run("compare new old --min-recall 1").exits(0);
    sandbox.run("compare old new --min-recall 90").exits(2).says("from 0 to 1");
}

#[test]
fn a_shard_that_does_not_own_the_timed_builds_is_complete_without_them() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [sieve]\nsweeps: [{ k: [5] }, { measure: builds }]");
    for run in ["old", "new"] {
        sandbox.run(&format!("run e.yaml --shard 2/2 --out {run}")).exits(0);
    }
    sandbox.run("compare old new").exits(0);
}
