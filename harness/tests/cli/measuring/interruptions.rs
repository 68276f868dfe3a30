//! Accidents during a run are not held against the strategy.

use super::with_programs;
use crate::support::{Sandbox, column};

#[test]
#[cfg(unix)]
fn a_suspension_longer_than_the_time_limit_is_no_timeout() {
    use std::process::Stdio;
    use std::time::Duration;
    use std::{fs, thread};

    use rustix::process::{Pid, Signal, kill_process};

    let sandbox = with_programs(&["waits"], "", "repeats: 1\nwarmup: 0\ntimeout: 2s");
    sandbox.write("hold", "");
    let mut command = sandbox.command("run e.yaml --out run");
    let mut harness = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    crate::support::wait_until(|| sandbox.path("asked").exists());
    kill_process(Pid::from_child(&harness), Signal::STOP).unwrap();
    thread::sleep(Duration::from_millis(2500));
    fs::remove_file(sandbox.path("hold")).unwrap();
    kill_process(Pid::from_child(&harness), Signal::CONT).unwrap();
    assert!(harness.wait().unwrap().success());
    assert_eq!(column(&sandbox.measurements("run"), "waits", "status"), ["ok"; 4]);
}

#[test]
fn a_passing_crash_is_measured_again_on_resuming_and_the_report_keeps_a_note() {
    let sandbox = with_programs(&["crashes-once"], "", "repeats: 2\nwarmup: 0");
    sandbox.run("run e.yaml --out run").exits(1);
    for _ in 0..2 {
        sandbox.run("run e.yaml --out run").exits(0).says("1 row of crashes-once");
        assert_eq!(column(&sandbox.measurements("run"), "crashes-once", "status"), ["ok"; 8]);
    }
}

#[test]
fn a_passing_crash_while_stored_rows_are_rechecked_is_no_sign_of_other_code() {
    let sandbox = with_programs(&["crashes-once"], "", "repeats: 1");
    sandbox.write("crashed/before", "");
    sandbox.run("run e.yaml --out run").exits(0);
    std::fs::remove_dir_all(sandbox.path("crashed")).unwrap();
    sandbox.run("run e.yaml --out run").exits(0).says("is complete");
    assert!(sandbox.path("crashed").exists());
}

#[test]
fn a_crash_on_a_spare_query_costs_no_row_but_is_told() {
    let sandbox = with_programs(&["crashes-at-first"], "", "repeats: 1");
    sandbox.run("run e.yaml --out run").exits(0).says("warm-up query crashed");
    assert_eq!(column(&sandbox.measurements("run"), "crashes-at-first", "status"), ["ok"; 4]);
}

#[test]
fn a_crashed_build_that_was_made_again_leaves_an_earlier_merge() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [faulty]\nrepeats: 1");
    sandbox.run_with_fault("panic-in-build", "run e.yaml --shard 1/2 --out one").exits(1);
    sandbox.run("run e.yaml --shard 2/2 --out two").exits(0);
    sandbox.run("report one two --out merged").exits(1);
    sandbox.run("run e.yaml --shard 1/2 --out one").exits(0);
    sandbox.run("report merged one --out whole").exits(0);
    sandbox.run("report one --out merged").exits(0);
}
