//! Nothing in a run is unbounded, and the machine's own limits are respected.

use super::with_programs;
use crate::support::{Ran, Sandbox, column};

#[test]
fn past_the_oracles_limit_the_hits_are_still_verified_and_the_rows_say_so() {
    let sandbox = with_programs(&["honest", "false-score"], "", "repeats: 1");
    sandbox.run("run e.yaml --out run --set check_timeout=0.001ms").exits(1).says("complete");
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "honest", "status"), ["ok"; 4]);
    assert_eq!(column(&rows, "honest", "checked"), ["hits"; 4]);
    assert_eq!(column(&rows, "honest", "recall_at_k"), [""; 4]);
    assert_eq!(column(&rows, "false-score", "status"), ["wrong"; 4]);

    sandbox.run("run e.yaml --out whole").exits(1);
    assert_eq!(column(&sandbox.measurements("whole"), "honest", "checked"), ["complete"; 4]);
}

#[test]
fn a_draw_that_takes_too_long_ends_the_run_before_anything_is_written() {
    let sandbox = Sandbox::new();
    let run = "run trial --set p_n=100000 --draw-timeout 1ms --out run";
    sandbox.run(run).exits(2).says("drawing the queries").says("--draw-timeout");
    assert!(!sandbox.path("run").exists());
}

#[test]
fn the_vector_level_is_recorded_and_a_bad_one_is_bad_usage() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [sieve]\nrepeats: 1");
    let run = |level| Ran::of(sandbox.command("run e.yaml --out run").env("STARBENCH_SIMD", level));
    run("mmx").exits(2).says("STARBENCH_SIMD");
    run("portable").exits(0);
    assert_eq!(sandbox.manifest("run")["machine"]["simd"], "portable");
}

/// Runs `e.yaml` where only it sees a control group of 400 MB, and the file `vmstat` as the
/// kernel's counters.
#[cfg(target_os = "linux")]
fn run_in_mock_container(sandbox: &Sandbox, fault: &str) -> Ran {
    sandbox.write("cgroup/memory.max", "400000000\n");
    sandbox.write("cgroup/memory.current", "0\n");
    sandbox.write("cgroup/memory.stat", "anon 0\n");
    sandbox.write("vmstat", "oom_kill 0\n");
    let starbench = sandbox.command("run e.yaml --out run");
    let script = r#"mount --bind cgroup /sys/fs/cgroup && mount --bind vmstat /proc/vmstat && exec "$0" "$@""#;
    let mut command = std::process::Command::new("unshare");
    command.args(["--map-root-user", "--mount", "sh", "-c", script]);
    command.arg(starbench.get_program()).args(starbench.get_args());
    Ran::of(command.current_dir(sandbox.path(".")).env("FAULT", fault))
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs unshare and user namespaces"]
fn the_default_memory_limit_follows_the_control_group() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [prop, faulty]\nrepeats: 1");
    run_in_mock_container(&sandbox, "hog").exits(0);
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "prop", "status"), ["ok"; 4]);
    assert_eq!(column(&rows, "faulty", "status"), ["memory"; 4]);
    // The limit is the whole share of the workers, since the others make way before it counts.
    assert!(column(&rows, "faulty", "note").iter().all(|note| note.ends_with("is 300 MB")));
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs unshare and user namespaces"]
fn a_kill_that_the_kernel_counts_is_a_memory_row() {
    let sandbox = Sandbox::new();
    let script = "read _; echo '{\"type\":\"hello\",\"protocol\":1}'\n\
                  read _; echo '{\"type\":\"built\"}'\n\
                  read _; read name kills < vmstat; echo $name $((kills + 1)) > vmstat; kill -9 $$\n";
    sandbox.write("mine.sh", script);
    sandbox.small_experiment("strategies: [{ name: mine, command: sh mine.sh }]");
    run_in_mock_container(&sandbox, "").exits(0);
    assert_eq!(column(&sandbox.measurements("run"), "mine", "status"), ["memory"; 4]);
}
