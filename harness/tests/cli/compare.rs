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

#[test]
fn time_fails_only_when_asked() {
    let sandbox = old_and_new("none");
    let mut rows = sandbox.measurements("old");
    let mut slower = csv::Writer::from_path(sandbox.path("new/measurements.csv")).unwrap();
    slower.write_record(rows[0].keys()).unwrap();
    for row in &mut rows {
        row.insert("seconds".into(), (row["seconds"].parse::<f64>().unwrap() * 2.0).to_string());
        slower.write_record(row.values()).unwrap();
    }
    slower.flush().unwrap();
    sandbox.run("compare old new").exits(0);
    sandbox.run("compare old new --max-slowdown 50").exits(1);
    sandbox.run("compare old new --max-slowdown 150").exits(0);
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
