//! Two runs in one report.

use serde_json::json;
use starbench_reports::{ReportError, Run};

use crate::fixture::{Fixture, With, assert_has, built, ok};
use crate::render::{read_all, text};

fn version(factor: f64, strategies: &[&str]) -> Fixture {
    let fixture = Fixture::new(&["road"], strategies).at_default();
    let time = |strategy: &str| if strategy == "mine" { factor } else { 0.1 };
    fixture
        .measure(|at| ok(at.hardness() * time(at.strategy)).with("edges", 5))
        .build(|_| built(factor))
}

fn open(old: &Fixture, new: &Fixture) -> Result<Run, ReportError> {
    Run::open_versions(old.write().path(), new.write().path())
}

#[test]
fn both_versions_share_the_figures_and_are_paired_by_query() {
    let mut old = version(0.03, &["gone", "mine"]);
    // Pairs are found by their ids, and values by the names of their columns.
    old.manifest["points"][0]["queries"].as_array_mut().unwrap().reverse();
    old.manifest["metrics"].as_array_mut().unwrap().reverse();
    old.manifest["machine"]["cpu"] = json!("an older chip");
    let run = open(&old, &version(0.01, &["mine", "added"])).unwrap();
    assert_has(&run.summary(), "over the old, with its 95% interval: mine 3.00× (2.00× to 4.50×).");
    let out = tempfile::tempdir().unwrap();
    run.render(out.path()).unwrap();
    let files = read_all(out.path());
    for name in ["mine (old)", "mine (new)", "gone (old)", "added (new)", "unlike machines"] {
        assert_has(text(&files, "figures/default-seconds.svg"), name);
    }
    assert_has(
        text(&files, "tables/versions.md"),
        "| 3.00× (2.00× to 4.50×) | 20 | 0 | 0 | unknown |",
    );
    assert_has(text(&files, "tables/indexes.md"), "| road | mine (old) | 30.0 ms |");
    assert_has(text(&files, "tables/work.md"), "| road | mine (old) | 5 |");
}

#[test]
fn runs_on_other_data_or_queries_are_refused() {
    let old = version(1.0, &["mine"]);
    for (pointer, difference) in [
        ("/datasets/0/hash", "their data differ"),
        ("/points/0/queries/3/query", "their queries differ"),
        ("/suite", "different suites"),
    ] {
        let mut new = old.clone();
        *new.manifest.pointer_mut(pointer).unwrap() = json!("other");
        assert_has(&open(&old, &new).unwrap_err().to_string(), difference);
    }
}

#[test]
fn shards_are_not_versions() {
    let whole = version(1.0, &["mine"]);
    let [a, b, first, second] =
        [&whole, &whole, &whole.shard(1, 2), &whole.shard(2, 2)].map(Fixture::write);
    let are_versions =
        |pair: [&tempfile::TempDir; 2]| Run::are_versions(&pair.map(|one| one.path().to_owned()));
    assert!(are_versions([&a, &b]));
    assert!(!are_versions([&a, &a]) && !are_versions([&first, &second]));
}
