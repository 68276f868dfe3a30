//! Runs and reports in folders that also hold a user's files.

use std::fs;

use super::names_in;
use crate::released::{FIRST, SECOND, released};

const RELEVANCE: &str = "run experiments/relevance.yaml";
const POINT: &str = "trec/demo-29350f34df2f";

#[test]
fn overwriting_and_merging_leave_a_users_files() {
    let sandbox = released(SECOND);
    let own_ranking = format!("{POINT}/mine.run");
    let mine = [
        "trec/qrels.txt",
        &own_ranking,
        "tables/mine.csv",
        "figures/mine.svg",
        "references.bib",
        ".scratch/notes",
        ".lock",
        ".merged",
    ];
    for folder in [".", "runs/relevance", "copy"] {
        mine.iter()
            .for_each(|name| sandbox.write(&format!("{folder}/{name}"), format!("{folder}\n")));
    }
    sandbox.run(&format!("{RELEVANCE} --out . --overwrite")).exits(0);
    sandbox.run("report runs/relevance --out copy").exits(0);
    assert!(sandbox.path(&format!("copy/{POINT}/motion.run")).exists());
    sandbox.run("report runs/star --out copy").exits(0);
    sandbox.run("run experiments/star.yaml --out runs/relevance --overwrite").exits(0);
    for folder in ["runs/relevance", "copy"] {
        assert_eq!(names_in(&sandbox, &format!("{folder}/{POINT}")), ["mine.run"]);
    }
    for folder in [".", "runs/relevance", "copy"] {
        for name in mine {
            assert_eq!(sandbox.read(&format!("{folder}/{name}")), format!("{folder}\n"), "{name}");
        }
    }
}

#[test]
fn a_users_file_with_the_name_of_a_runs_is_refused_before_any_change() {
    let sandbox = released(SECOND);
    for name in ["report.md", "report.html", "manifest.json", "measurements.csv", "builds.csv"] {
        let path = format!("{name}-folder/{name}");
        sandbox.write(&path, "{}\n");
        for line in ["run experiments/star.yaml --overwrite", "report runs/star"] {
            let ran = sandbox.run(&format!("{line} --out {name}-folder")).exits(2);
            ran.says(&format!("{name} that starbench did not write"));
            assert_eq!(names_in(&sandbox, &format!("{name}-folder")), [name]);
            assert_eq!(sandbox.read(&path), "{}\n");
        }
    }
}

#[test]
fn a_report_refuses_a_users_page_figure_or_table_of_the_same_name() {
    let sandbox = released(SECOND);
    sandbox.run("report runs/star --out model").exits(0);
    let first_in =
        |folder| format!("{folder}/{}", names_in(&sandbox, &format!("model/{folder}"))[0]);
    for name in [first_in("figures"), first_in("tables"), "report.md".to_owned()] {
        let path = format!("runs/star/{name}");
        sandbox.write(&path, "mine");
        let ran = sandbox.run("report runs/star").exits(2);
        // To repeat a `run --overwrite` would discard the rows.
        ran.says("did not write it; use `starbench report`");
        assert_eq!(sandbox.read(&path), "mine");
        assert!(!sandbox.path("runs/star/report.html").exists());
        fs::remove_file(sandbox.path(&path)).unwrap();
    }
}

#[test]
fn a_report_that_lost_its_hidden_files_is_still_replaced() {
    let sandbox = released(FIRST);
    sandbox.run("report runs/star").exits(0);
    fs::remove_file(sandbox.path("runs/star/.report-files")).unwrap();
    sandbox.run("report runs/star --label prop=Theirs --column-width 3in").exits(0);
    assert!(sandbox.read("runs/star/report.md").contains("Theirs"));
}

#[test]
fn a_released_run_is_overwritten_even_if_one_file_is_damaged() {
    for (release, damaged) in [(FIRST, "manifest.json"), (SECOND, "measurements.csv")] {
        let sandbox = released(release);
        sandbox.write(&format!("runs/events/{damaged}"), "damaged\n");
        sandbox.run("run experiments/events.yaml --out runs/events --overwrite").exits(0);
    }
}
