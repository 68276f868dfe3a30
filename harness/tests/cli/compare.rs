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
