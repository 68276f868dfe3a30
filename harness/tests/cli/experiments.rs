//! What `run` measures and stores.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Sandbox, column, test_data, word};

/// The stored queries of the points at which `parameter` has `value`.
fn queries<'a>(manifest: &'a Value, parameter: &str, value: &str) -> Vec<&'a Value> {
    let points = manifest["points"].as_array().unwrap().iter();
    let points = points.filter(|point| point["values"][parameter] == value);
    points.flat_map(|point| point["queries"].as_array().unwrap()).collect()
}

#[test]
fn a_run_fills_its_directory_and_all_strategies_agree() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment(
        "repeats: 2\nsweeps:\n- { k: [1, 10] }\n- { granularity: [df1, df2] }\n- { sample_rate: [50, 100] }\n\
         - { measure: builds, frame_share: [50, 100] }",
    );
    sandbox.run("run e.yaml --out run").exits(0).says("report.html").says("synthetic");
    for file in ["report.html", "report.md", "figures", "tables"] {
        assert!(sandbox.path("run").join(file).exists(), "{file}");
    }
    // Rows are stored in the order of the calls, which differs between strategies.
    let mut rows = sandbox.measurements("run");
    rows.sort_by_key(|row| (row["point"].clone(), row["query"].clone()));
    assert_eq!(column(&rows, "prop", "status"), ["ok"; 4 * 4 * 2], "shared settings run once");
    for strategy in rows.iter().map(|row| &row["strategy"]).collect::<BTreeSet<_>>() {
        assert_eq!(column(&rows, strategy, "answer"), column(&rows, "prop", "answer"));
    }
    for name in ["seconds", "edges_retrieved", "phase_match_seconds", "selectivity"] {
        assert!(
            column(&rows, "prop", name).iter().all(|v| v.parse::<f64>().unwrap() > 0.0),
            "{name}"
        );
    }
    let builds = sandbox.table("run/builds.csv");
    let mut frames = column(&builds, "prop", "frames");
    frames.sort_unstable();
    assert_eq!(frames, ["120", "120", "120", "60", "60", "60"]);
}

#[test]
fn queries_nest_and_do_not_depend_on_the_rest_of_the_experiment() {
    let sandbox = Sandbox::new();
    let rest = "strategies: [prop]\nrepeats: 1\nsweeps:\n- { k: 7 }\n";
    sandbox.small_experiment(rest);
    sandbox.run("run e.yaml --out alone").exits(0);
    sandbox.small_experiment(&format!("{rest}- {{ p_o: [2, 4] }}\n- {{ p_d: [3, 8] }}"));
    sandbox.run("run e.yaml --out more").exits(0);
    let more = sandbox.manifest("more");
    assert_eq!(queries(&sandbox.manifest("alone"), "k", "7"), queries(&more, "k", "7"));

    let is_prefix = |short: &Value, long: &Value| {
        long.as_array().unwrap().starts_with(short.as_array().unwrap())
    };
    for (parameter, small, large, [outer, inner]) in
        [("p_o", "2", "4", ["source", "objects"]), ("p_d", "3", "8", ["query", "frames"])]
    {
        let (small, large) = (queries(&more, parameter, small), queries(&more, parameter, large));
        assert_eq!((small.len(), large.len()), (4, 4));
        assert!(
            small.iter().zip(large).all(|(s, l)| is_prefix(&s[outer][inner], &l[outer][inner]))
        );
    }
}

#[test]
fn a_stored_workload_replays_under_another_seed() {
    let sandbox = Sandbox::new();
    let rows = (1..=30)
        .flat_map(|f| (1..=5).map(move |id| format!("{f},{id},{},{},9,9\n", id * 90, f * id)));
    sandbox.write("tracks.txt", rows.collect::<String>());
    let experiment = |seed: u32| {
        let data = "datasets: { d: { path: tracks.txt, frame_size: 640x480 } }";
        sandbox.write("e.yaml", format!("{data}\nstrategies: [prop]\nrepeats: 1\nseed: {seed}"));
    };
    experiment(1);
    sandbox.run("run e.yaml --out first").exits(0);
    experiment(2);
    sandbox.run("run e.yaml --out drawn").exits(0);
    sandbox.run("run e.yaml --out replayed --workload first").exits(0);
    assert_ne!(sandbox.manifest("drawn")["points"], sandbox.manifest("first")["points"]);
    assert_eq!(sandbox.manifest("replayed")["points"], sandbox.manifest("first")["points"]);
    sandbox.small_experiment("");
    sandbox.run("run e.yaml --workload first").exits(2).says("same data");
}

#[test]
fn noise_costs_recall() {
    let sandbox = Sandbox::new();
    sandbox
        .small_experiment("strategies: [prop]\nrepeats: 1\nsweeps: [{ jitter: [0, 10], k: 1000 }]");
    sandbox.run("run e.yaml --out run").exits(0);
    let mut rows = sandbox.measurements("run");
    rows.sort_by_key(|row| row["jitter"].clone());
    let recall = column(&rows, "prop", "recall");
    assert_eq!(recall[..4], ["1"; 4]);
    assert!(recall[4..].contains(&"0"));
}

#[test]
fn a_spent_budget_ends_the_repeats() {
    let sandbox = Sandbox::of_example("faulty");
    sandbox.small_experiment("strategies: [faulty]\nrepeats: 5\nrepeat_budget: 10ms");
    sandbox.run_with_fault("slow", "run e.yaml --out run").exits(0);
    assert_eq!(column(&sandbox.measurements("run"), "faulty", "repeat"), ["0"; 4]);
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn an_experiment_runs_on_the_real_zips() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "e.yaml",
        "datasets:\n  bdd: { path: bdd100k-val.zip }\n  detrac: { path: detrac-test-tracked.zip }\n\
         defaults: { p_n: 3 }\nrepeats: 1\nwarmup: 0\n",
    );
    sandbox.run(&format!("run e.yaml --out run --data {}", word(&test_data("data")))).exits(0);
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "prop", "status"), ["ok"; 6]);
    assert!(rows.iter().all(|row| row["synthetic"] == "false"));
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn the_paper_runs_on_the_downloads_that_are_there_and_says_so() {
    let ran =
        Sandbox::new().run(&format!("run paper --dry-run --data {}", word(&test_data("data"))));
    let ran = ran.exits(0).says("bdd100k-val").says("drtest-tracked").says("Not found");
    assert!(!ran.stdout.contains("synthetic"));
}

#[test]
fn yaml_text_stays_as_typed_and_a_code_page_is_warned_of() {
    let sandbox = Sandbox::new();
    let rows = "frame,id,left,top,width,height\n1,1,0,0,9,9\n1,2,50,0,9,9\n";
    sandbox.write("2024.10/road.csv", rows);
    let experiment = b"name: 1.10\ntitle: Caf\xe9\nstrategies: [prop]\n\
        datasets: { a: &a { path: 2024.10, frame_size: 99x99 }, b: { <<: *a } }\n\
        defaults: { p_n: 1, p_d: 1, p_o: 2 }";
    sandbox.write("e.yaml", experiment);
    sandbox.run("run e.yaml --out out").exits(0).says("line 2").says("Windows-1252");
    let manifest = sandbox.manifest("out");
    assert_eq!([&manifest["name"], &manifest["title"]], ["1.10", "Café"]);
}

#[test]
fn reading_options_for_built_in_data_are_not_dropped_in_silence() {
    let dry_run = Sandbox::new().run("run trial --frame-size 640x480 --dry-run");
    dry_run.exits(0).says("do not apply to built-in data");
}
