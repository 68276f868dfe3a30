//! A strategy that is wrong or breaks costs its own rows, and nothing else.

use crate::support::{Sandbox, column};

/// One process then gets the timed calls and no others, so a fault can be set for the nth call.
const KEPT_AND_COLD: &str = "warmup: 0\nrebuild_limit: 0.01ms";

/// Runs `faulty` beside `prop`, and returns the statuses and first note of `faulty`.
fn outcome(fault: &str, settings: &str, exit: i32) -> (Vec<String>, String) {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment(&format!("strategies: [prop, faulty]\nrepeats: 2\n{settings}"));
    sandbox.run_with_fault(fault, "run e.yaml --out run").exits(exit);
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "prop", "status"), ["ok"; 8]);
    assert!(sandbox.path("run/report.html").exists());
    let note = column(&rows, "faulty", "note").into_iter().find(|note| !note.is_empty());
    let statuses = column(&rows, "faulty", "status").into_iter().map(str::to_owned).collect();
    (statuses, note.unwrap_or_default().to_owned())
}

#[test]
fn wrong_answers_are_wrong_rows_with_a_reason() {
    for fault in ["inflate", "skip-best", "scramble", "out-of-range"] {
        let (statuses, note) = outcome(fault, "", 1);
        assert_eq!(statuses, ["wrong"; 4], "{fault}");
        assert!(note.len() > 20, "{fault}: {note}");
    }
}

#[test]
fn every_repeat_is_checked_not_only_the_first() {
    let (statuses, _) = outcome("wrong-later", KEPT_AND_COLD, 1);
    assert_eq!(statuses, [["ok"; 4], ["wrong"; 4]].concat());
}

#[test]
fn any_order_of_ties_is_right() {
    assert_eq!(outcome("other-ties", "", 0).0, ["ok"; 8]);
}

#[test]
fn a_panic_is_a_crash_row_with_its_message() {
    for fault in ["panic", "panic-in-build"] {
        let (statuses, note) = outcome(fault, "", 1);
        assert_eq!(statuses, ["crash"; 4]);
        assert!(note.contains("on purpose"), "{note}");
    }
}

#[test]
fn a_new_worker_takes_over_after_a_crash() {
    let (statuses, _) = outcome("panic-later", KEPT_AND_COLD, 1);
    assert_eq!(statuses, ["ok", "ok", "ok", "ok", "ok", "crash", "ok", "ok"]);
}

#[test]
fn rubbish_on_standard_output_is_a_crash_row() {
    let (statuses, note) = outcome("rubbish", "", 1);
    assert_eq!(statuses, ["crash"; 4]);
    assert!(note.contains("debugging, \"quoted\""), "{note}");
}

#[test]
fn declining_is_a_result() {
    assert_eq!(outcome("decline", "", 0), (vec!["declined".to_owned(); 4], "not today".to_owned()));
}

#[test]
fn a_hang_is_a_timeout_row_at_the_limit() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [faulty]\ntimeout: 100ms");
    sandbox.run_with_fault("hang", "run e.yaml --out run").exits(0);
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "faulty", "status"), ["timeout"; 4]);
    assert_eq!(column(&rows, "faulty", "seconds"), ["0.1"; 4]);
}

#[test]
fn no_other_stop_stores_a_time() {
    for (fault, status) in [("hang-in-build", "timeout"), ("limit", "limit")] {
        let sandbox = Sandbox::of_example("faulty");
        let limit = if fault == "limit" { "" } else { "build_timeout: 1s" };
        sandbox.small_experiment(&format!("strategies: [faulty]\n{limit}"));
        let ran = sandbox.run_with_fault(fault, "run e.yaml --out run").exits(0);
        assert!(!ran.stdout.contains('≥'), "{}", ran.stdout);
        let (rows, builds) = (sandbox.measurements("run"), sandbox.table("run/builds.csv"));
        assert_eq!(column(&rows, "faulty", "status"), [status; 4]);
        assert_eq!(column(&rows, "faulty", "seconds"), [""; 4]);
        assert_eq!(builds[0]["build_seconds"].is_empty(), fault == "hang-in-build");
    }
}

#[test]
fn passing_the_memory_limit_is_a_memory_row() {
    assert_eq!(outcome("hog", "memory_limit: 200MB", 0).0, ["memory"; 4]);
}

#[cfg(target_os = "linux")]
mod outside_programs {
    use std::fs;
    use std::process::Stdio;

    use crate::support::{Sandbox, column, wait_until};

    /// A program that greets and builds, and then runs `on_query` for each query.
    fn sandbox_with(on_query: &str, settings: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        let script = format!(
            "read _; echo '{{\"type\":\"hello\",\"protocol\":1}}'\n\
             read _; echo '{{\"type\":\"built\"}}'\n\
             while read _; do {on_query}; done\n"
        );
        sandbox.write("mine.sh", script);
        sandbox.small_experiment(&format!(
            "strategies: [{{ name: mine, command: sh mine.sh }}]\n{settings}"
        ));
        sandbox
    }

    const SPAWN_AND_HANG: &str = "sleep 600 & echo $$ $! >> pids; wait";

    fn all_ended(sandbox: &Sandbox) -> bool {
        let is_running = |pid| {
            fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z"))
        };
        !sandbox.read("pids").split_whitespace().any(is_running)
    }

    #[test]
    fn a_timeout_ends_the_program_and_its_children() {
        let sandbox = sandbox_with(SPAWN_AND_HANG, "timeout: 300ms");
        sandbox.run("run e.yaml --out run").exits(0);
        assert_eq!(column(&sandbox.measurements("run"), "mine", "status"), ["timeout"; 4]);
        wait_until(|| all_ended(&sandbox));
    }

    #[test]
    fn killing_the_harness_ends_the_program_and_its_children() {
        let sandbox = sandbox_with(SPAWN_AND_HANG, "");
        let mut harness = sandbox.command("run e.yaml").stderr(Stdio::null()).spawn().unwrap();
        wait_until(|| fs::read(sandbox.path("pids")).is_ok_and(|pids| pids.ends_with(b"\n")));
        assert!(!all_ended(&sandbox));
        harness.kill().unwrap();
        harness.wait().unwrap();
        wait_until(|| all_ended(&sandbox));
    }

    #[test]
    fn a_script_that_changes_during_the_run_stops_it() {
        let sandbox = sandbox_with("echo '# edited' >> mine.sh; exit", "warmup: 0");
        sandbox.run("run e.yaml --out run").exits(2).says("mine.sh changed");
        assert_eq!(sandbox.measurements("run").len(), 1);
    }

    #[test]
    fn a_command_given_with_the_run_starts_here_and_replaces_its_namesake() {
        let sandbox = sandbox_with(r#"echo '{"type":"declined"}'"#, "");
        let missing = sandbox.read("e.yaml").replace("sh mine.sh", "./missing");
        sandbox.write("elsewhere/e.yaml", missing);
        sandbox.run("run elsewhere/e.yaml --out run --with 'mine=sh mine.sh'").exits(0);
        assert_eq!(column(&sandbox.measurements("run"), "mine", "status"), ["declined"; 4]);
    }

    #[test]
    fn a_broken_reply_is_a_crash_row_that_says_why() {
        for (on_query, reason) in [
            ("yes", "expected the message `answer`"),
            ("kill -9 $$", "SIGKILL"),
            ("echo oops >&2; exit 3", "oops"),
            (r#"echo '{"type":"answer","id":99,"answer":[]}'"#, "id 99"),
            (r#"echo '{"type":"answer","id":1,"answer":"soon"}'"#, "malformed"),
            (r#"echo '{"type":"answer","id":1,"answer":[],"seconds":-1}'"#, "claims -1"),
        ] {
            let sandbox = sandbox_with(on_query, "warmup: 0");
            sandbox.run("run e.yaml --out run").exits(1);
            let rows = sandbox.measurements("run");
            assert_eq!(column(&rows, "mine", "status"), ["crash"; 4]);
            assert!(rows[0]["note"].contains(reason), "{}", rows[0]["note"]);
        }
    }
}
