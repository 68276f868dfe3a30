//! Runs of the `relevance` suite.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::write_scenes;
use crate::support::{Ran, Sandbox, column, test_data, word};

const SCENES: &str = "suite: relevance\nrepeats: 2\ndatasets: { scenes: { path: tracks } }\n";

fn trec_folder(sandbox: &Sandbox) -> PathBuf {
    fs::read_dir(sandbox.path("run/trec")).unwrap().next().unwrap().unwrap().path()
}

fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

#[test]
fn a_table_beside_the_tracks_gives_measures_a_report_and_trec_files() {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    sandbox.write("e.yaml", SCENES);
    sandbox.run("run e.yaml --out run").exits(0).says("8 labelled events from 4 videos");
    let rows = sandbox.measurements("run");
    assert!(rows.iter().all(|row| row["status"] == "ok" && row["relevant_events"] == "3"));
    let numbers =
        |name| column(&rows, "motion", name).into_iter().map(|it| it.parse::<f64>().unwrap());
    // The two queries from `v2` miss `v3`, which is four times as fast. Each is asked twice.
    let count = |name, wanted: f64| numbers(name).filter(|it| (it - wanted).abs() < 1e-9).count();
    assert_eq!([count("precision_at_10", 0.3), count("precision_at_10", 0.2)], [12, 4]);
    assert_eq!([count("average_precision", 1.0), count("average_precision", 2.0 / 3.0)], [12, 4]);
    assert!(numbers("chance_ndcg").all(|value| value < 0.9));

    let report = sandbox.read("run/report.html");
    assert!(
        report.contains("(chance)")
            && report.contains("&lt;i&gt;part")
            && !report.contains("<i>part")
    );
    let read = |name| fs::read_to_string(trec_folder(&sandbox).join(name)).unwrap();
    let (qrels, ranked) = (read("qrels.txt"), read("motion.run"));
    assert_eq!(qrels.lines().count(), 8 * 3);
    assert_eq!(ranked.matches(" Q0 event-").count(), 8 * 3 - 2);
    sandbox.run("run e.yaml --out run").exits(0);
    assert_eq!(read("motion.run"), ranked);
}

#[test]
fn events_that_do_not_fit_the_tracks_are_refused() {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    sandbox.write("e.yaml", SCENES.replace("tracks }", "tracks, events: mine.csv }"));
    for (rows, fault) in [
        ("v0,0,12,meet,1 2\nv1,0,12,meet,1 7", "mine.csv, line 3"),
        ("v0,0,12,meet,1 2\nv0,30,42,meet,3 4", "must occur in two videos"),
    ] {
        sandbox.write("mine.csv", format!("video,first,last,label,objects\n{rows}\n"));
        sandbox.run("run e.yaml --out run").exits(2).says(fault);
    }
}

#[test]
#[ignore = "needs Python"]
fn an_outside_program_is_measured_and_may_not_search_the_querys_own_video() {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    let program = fs::read_to_string(example("examples/relevance/nearest.py")).unwrap();
    sandbox.write("honest.py", &program);
    sandbox.write("own_video.py", program.replace("query[\"skip_video\"]", "None"));
    let programs =
        ["honest", "own_video"].map(|it| format!("{{ name: {it}, command: python3 {it}.py }}"));
    sandbox.write("e.yaml", format!("{SCENES}strategies: [{}]\n", programs.join(", ")));
    sandbox.run("run e.yaml --out run").exits(1);
    let rows = sandbox.measurements("run");
    assert!(column(&rows, "honest", "status").iter().all(|&status| status == "ok"));
    assert!(column(&rows, "honest", "precision_at_10").contains(&"0.3"));
    assert!(column(&rows, "own_video", "note").iter().all(|note| note.contains("own video")));
}

#[test]
#[ignore = "needs Python with pytrec_eval"]
fn the_measures_agree_with_trec_eval() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "e.yaml",
        "suite: relevance\nrepeats: 1\ndatasets: { demo: { synthetic: bdd100kA, frames: 2000 } }\n\
         strategies: [random, star, motion]\ndefaults: { queries_per_label: 4 }\n",
    );
    sandbox.run("run e.yaml --out run").exits(0).says("rule-derived");
    let mut compare = Command::new("python3");
    compare.arg(example("tests/programs/trec_eval.py")).arg(sandbox.path("run"));
    Ran::of(&mut compare).exits(0);
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn caviar_and_kitti_bring_their_own_events() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "e.yaml",
        "suite: relevance\nrepeats: 1\nstrategies: [motion]\n\
         datasets: { caviar: { path: caviar.zip }, kitti: { path: kitti-train.zip } }\n\
         defaults: { split: tuning, queries_per_label: 2 }\n",
    );
    sandbox.run(&format!("run e.yaml --out run --data {}", word(&test_data("data")))).exits(0);
    let manifest = sandbox.manifest("run");
    for (at, events) in
        [("Labelled events", 55.0), ("Rule-derived events", 391.0)].into_iter().enumerate()
    {
        let statistics = manifest["datasets"][at]["statistics"].as_array().unwrap();
        assert!(statistics.contains(&serde_json::json!(events)), "{statistics:?}");
    }
}
