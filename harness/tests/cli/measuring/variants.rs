//! Strategies with parameters of their own, and approximate ones.

use serde_json::json;

use super::{logged, with_programs};
use crate::support::{Sandbox, column};

const GRID: &str = "exact: false, build: { tables: [2, 4] }, search: { keep: [5, 10] }";

#[test]
fn each_build_serves_all_search_settings_and_short_lists_get_their_recall() {
    let sandbox = with_programs(&["mine"], GRID, "repeats: 1");
    sandbox.run("run e.yaml --out run").exits(0);
    let builds = logged(&sandbox, "build");
    let mut params: Vec<_> = builds.iter().map(|build| &build["message"]["params"]).collect();
    params.sort_by_key(|params| params["tables"].as_u64());
    assert_eq!(params, [&json!({"tables": 2}), &json!({"tables": 4})]);
    let builds = sandbox.table("run/builds.csv");
    let mut names: Vec<_> = builds.iter().map(|row| &row["strategy"]).collect();
    names.sort();
    assert_eq!(names, ["mine[tables=2]", "mine[tables=4]"]);

    let rows = sandbox.measurements("run");
    let (half, whole) = ("mine[tables=2,keep=5]", "mine[tables=4,keep=10]");
    assert_eq!(column(&rows, half, "recall_at_k"), ["0.5"; 4]);
    assert!(column(&rows, half, "score_ratio").iter().all(|ratio| ratio.starts_with("0.")));
    assert_eq!(column(&rows, whole, "recall_at_k"), ["1"; 4]);
    assert_eq!(column(&rows, whole, "score_ratio"), ["1"; 4]);
}

#[test]
fn an_approximate_list_must_still_be_true_and_an_exact_one_complete() {
    for (behaviour, keys) in [
        ("false-score", "exact: false"),
        ("repeated-window", "exact: false"),
        ("short", "search: { keep: 5 }"),
    ] {
        let sandbox = with_programs(&[behaviour], keys, "repeats: 1");
        sandbox.run("run e.yaml --out run").exits(1);
        let rows = sandbox.measurements("run");
        assert!(rows.len() == 4 && rows.iter().all(|row| row["status"] == "wrong"), "{behaviour}");
    }
}

#[test]
fn flags_express_what_a_file_can() {
    let in_file = with_programs(&["mine"], GRID, "repeats: 1");
    in_file.run("run e.yaml --out run").exits(0);
    let by_flags = with_programs(&["mine"], "", "");
    let flags =
        "--approximate mine --build mine.tables=2,4 --search mine.keep=5,10 --set repeats=1";
    by_flags.run(&format!("run e.yaml --out run {flags}")).exits(0);
    assert_eq!(by_flags.manifest("run")["fingerprint"], in_file.manifest("run")["fingerprint"]);

    by_flags.run("run trial --dry-run --search sieve.keep=1").exits(2).says("keep");
    by_flags.run("run trial --dry-run --search keep=1").exits(2).says("NAME.KEY");
    by_flags.run("run trial --dry-run --approximate mine").exits(2).says("--approximate");
    by_flags.run("run trial --dry-run --set pn=1").exits(2).says("p_n");
    by_flags
        .run("run events --dry-run --with x=x --approximate x")
        .exits(2)
        .says("not judged by recall");
}

#[test]
fn a_larger_budget_raises_the_recall_of_a_registered_strategy() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [{ name: prop_budget, search: { windows: [1, 1000] } }]");
    sandbox.run("run e.yaml --out run --set repeats=1").exits(0);
    let rows = sandbox.measurements("run");
    assert!(!column(&rows, "prop_budget[windows=1]", "recall_at_k").contains(&"1"));
    assert_eq!(column(&rows, "prop_budget[windows=1000]", "recall_at_k"), ["1"; 4]);
}
