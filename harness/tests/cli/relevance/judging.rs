//! Graded answers in tables, claims, comparisons and resumed runs.

use std::collections::BTreeMap;

use serde_json::Value;

use super::write_scenes;
use crate::support::{Ran, Sandbox, column};

/// The scenes, with the outside ranking `mine` and then `rest`.
fn scenes(strategies: &str, rest: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    let command = Value::from(Sandbox::outside("ranking"));
    let head = "suite: relevance\nrepeats: 1\ndatasets: { scenes: { path: tracks } }";
    let strategies = format!("strategies: [{{ name: mine, command: {command} }}, {strategies}]");
    sandbox.write("e.yaml", format!("{head}\n{strategies}\n{rest}\n"));
    sandbox
}

fn run_as(sandbox: &Sandbox, behaviour: &str, out: &str) -> Ran {
    sandbox.write("behaviour", behaviour);
    sandbox.run(&format!("run e.yaml --out {out}"))
}

/// The cells of a CSV table's row that starts with `first`.
fn row_of(sandbox: &Sandbox, table: &str, first: &str) -> Vec<String> {
    let mut reader =
        csv::Reader::from_path(sandbox.path(&format!("run/tables/{table}.csv"))).unwrap();
    let row = reader.records().map(Result::unwrap).find(|row| row[0] == *first).unwrap();
    row.iter().map(str::to_owned).collect()
}

#[test]
fn a_comparison_shows_and_gates_every_measure() {
    let sandbox = scenes("", "");
    run_as(&sandbox, "right", "old").exits(0);
    run_as(&sandbox, "wrong-label", "new").exits(0);
    let fell = sandbox.run("compare old new").exits(1).says("precision at 10 fell from 30% to 0%");
    fell.says("average precision fell from 100% to 0%").says("nDCG fell").says("Changed rankings");
    sandbox.run("compare new old").exits(0).says("| 0% | 30% |");
    sandbox.run("compare old new --max-quality-drop 1").exits(0);

    sandbox.run("compare new old --min-quality 0.3 --min-quality ndcg=1").exits(0);
    sandbox.run("compare new old --min-quality 0.31").exits(1).says("precision at 10 30%");
    sandbox.run("compare new old --min-quality mine:ndcg=1").exits(0).says("reach 1 for mine");
    for gate in [
        "--min-recall 0.9",
        "--min-quality yours:0.1",
        "--min-quality ncdg=0.9",
        "--max-work-growth 1",
    ] {
        sandbox.run(&format!("compare new old {gate}")).exits(2).says("nothing to judge");
    }
}

#[test]
fn a_run_resumes_over_the_same_answers_or_random_ones_but_not_over_changed_ones() {
    let sandbox = scenes("", "");
    run_as(&sandbox, "right", "run").exits(0);
    run_as(&sandbox, "right", "run").exits(0).says("is complete");
    run_as(&sandbox, "wrong-label", "run").exits(2).says("mine now gives another answer");
    for _ in 0..2 {
        run_as(&sandbox, "random", "random").exits(0);
    }
}

#[test]
fn a_claim_has_the_figure_and_the_interval_of_the_table_and_of_the_rows() {
    let claims = "claims:
  - { text: level, metric: ndcg, strategy: mine, expect: at_least, value: 0.6 }
  - { text: lead, metric: ndcg, strategy: motion, against: mine, expect: higher }";
    let sandbox = scenes("motion", claims);
    // With one label the rarer, a mean over labels is not the mean over queries.
    let events = sandbox.read("tracks/events.csv");
    let kept = events.lines().filter(|row| !row.starts_with("v3,30"));
    sandbox.write("tracks/events.csv", Vec::from_iter(kept).join("\n"));
    run_as(&sandbox, "declines-partings", "run").exits(0).says("counted as 0: mine on 3 queries");

    let (level, overall) =
        (row_of(&sandbox, "claims", "level"), row_of(&sandbox, "relevance-overall", "mine"));
    assert_eq!((&*level[1], &level[2..5]), ("does not hold", &overall[7..10]));
    let lead = row_of(&sandbox, "claims", "lead");
    assert_eq!(lead[2..5], row_of(&sandbox, "relevance-differences", "motion")[8..11]);

    let rows = sandbox.measurements("run");
    let mut by_label = BTreeMap::<&str, Vec<f64>>::new();
    for row in rows.iter().filter(|row| row["strategy"] == "mine") {
        by_label.entry(&row["label"]).or_default().push(row["ndcg"].parse().unwrap_or(0.0));
    }
    let means = by_label.values().map(|all| all.iter().sum::<f64>() / all.len() as f64);
    assert!((means.sum::<f64>() / 2.0 - level[2].parse::<f64>().unwrap()).abs() < 1e-12);
    assert_eq!(by_label.values().map(Vec::len).collect::<Vec<_>>(), [3, 4]);
    assert!(column(&rows, "mine", "video").iter().all(|video| video.starts_with('v')));
}

#[test]
fn declining_wins_no_ratio_and_a_trend_is_the_difference_of_the_tables() {
    let rest = "sweeps: [{ name: s, queries_per_label: [1, 4] }]\nclaims:
  - { text: ratio, metric: ndcg, strategy: mine, against: motion, expect: at_least, value: 1.1 }
  - { text: trend, metric: ndcg, strategy: motion, expect: falls }";
    let sandbox = scenes("motion", rest);
    run_as(&sandbox, "declines-partings", "run").exits(0).says("nDCG of motion divided by mine");
    assert_eq!(row_of(&sandbox, "claims", "ratio")[1], "unclear");
    let table = sandbox.table("run/tables/s-ndcg.csv");
    let [first, last] = [0, 1].map(|at| table[at]["motion"].parse::<f64>().unwrap());
    let trend: f64 = row_of(&sandbox, "claims", "trend")[2].parse().unwrap();
    assert!(first != last && (last - first - trend).abs() < 1e-12, "{first}, {last}, {trend}");
}

#[test]
fn a_whole_video_finds_only_an_event_or_a_query_of_about_its_length() {
    let sandbox = scenes("", "");
    run_as(&sandbox, "whole-videos", "run").exits(0).says("Hit over query length");
    for row in sandbox.measurements("run") {
        // Only the events of `v2` last for over 0.4 of any video.
        let found = if row["video"] == "v2" { 0.3 } else { 0.1 };
        assert!((row["precision_at_10"].parse::<f64>().unwrap() - found).abs() < 1e-9, "{row:?}");
        assert!(row["hit_length_ratio"].parse::<f64>().unwrap() > 1.5, "{row:?}");
    }
}

#[test]
fn nobody_leads_who_is_no_better_than_chance() {
    let sandbox = scenes("random", "");
    run_as(&sandbox, "wrong-label", "run").exits(0).says("so none leads");
}

#[test]
fn bad_parameters_and_bad_events_are_refused_before_any_work() {
    for (strategy, cure) in [
        ("{ name: dtw, search: { normalize: sclae } }", "write none, shift or scale"),
        ("{ name: motion, search: { mirror: yes } }", "write true or false"),
        ("{ name: star, build: { granularity: fine } }", "fine"),
    ] {
        scenes(strategy, "").run("run e.yaml --dry-run").exits(2).says(cure);
    }
    let claim = "claims: [{ text: So, metric: ndcg, expect: at_least, value: 42 }]";
    scenes("", claim).run("run e.yaml --dry-run").exits(2).says("write 0.42 for 42%");
    let sandbox = scenes("", "");
    sandbox.run("run e.yaml --dry-run").exits(0);
    for (rows, fault) in [
        ("v0,0,12,meet,1 2\nv1,0,12,meet,1 7", "events.csv, line 3"),
        ("v0,0,12,meet,1 2\nv0,30,42,meet,3 4", "must occur in two videos"),
    ] {
        sandbox.write("tracks/events.csv", format!("video,first,last,label,objects\n{rows}\n"));
        sandbox.run("run e.yaml --dry-run").exits(2).says(fault);
    }
}
