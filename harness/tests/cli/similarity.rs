//! The similarity suite and `starbench similar`.

use serde_json::{Value, json};

use crate::support::{Row, Sandbox, column, test_data, word};

/// A stroke from the origin to (`x`, 0).
fn stroke(x: &str) -> String {
    let node = |id, x| {
        format!(
            r#"<node id="{id}"><attr name="x"><float>{x}</float></attr><attr name="y"><float>0</float></attr></node>"#
        )
    };
    format!(
        "<gxl><graph>\n{}\n{}\n<edge from=\"a\" to=\"b\"/></graph></gxl>",
        node("a", "0"),
        node("b", x)
    )
}

fn with_strokes() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, x) in
        [("set/short", "1"), ("set/long", "2"), ("set/longer", "2.5"), ("mine", "1.75")]
    {
        sandbox.write(&format!("{name}.gxl"), stroke(x));
    }
    sandbox.write("set/classes.cxl", r#"<set><print file="long.gxl" class="dash"/></set>"#);
    sandbox
}

fn hits(sandbox: &Sandbox, arguments: &str) -> Value {
    let ran = sandbox.run(&format!("similar {arguments} --json")).exits(0);
    serde_json::from_str::<Value>(&ran.stdout).unwrap()["hits"].take()
}

fn mean(rows: &[Row], strategy: &str, name: &str) -> f64 {
    let values: Vec<f64> = column(rows, strategy, name).iter().flat_map(|v| v.parse()).collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn every_strategy_finds_the_same_graphs_in_a_users_files() {
    let sandbox = with_strokes();
    let hit =
        |graph, class, distance| json!({"graph": graph, "class": class, "distance": distance});
    let expected =
        json!([hit("long", "dash", 0.25), hit("longer", "", 0.75), hit("short", "", 0.75)]);
    for strategy in ["scan", "set_median", "generalized_median", "bounds"] {
        for search in ["-k 3", "--within 0.75", "--within 9 --distance bipartite"] {
            let arguments = format!("set --graph mine.gxl --strategy {strategy} {search}");
            assert_eq!(hits(&sandbox, &arguments), expected, "{arguments}");
        }
    }
    sandbox.run("similar set --example long -k 2").exits(0).says("0.5000    longer");
}

#[test]
fn attributes_of_edges_count_when_they_are_asked_for() {
    let sandbox = Sandbox::new();
    for (name, bond, length) in [("a", "single", 1.0), ("b", "single", 1.25), ("c", "double", 1.0)]
    {
        let attributes = format!(
            "><attr name='bond'><string>{bond}</string></attr>\
             <attr name='length'><float>{length}</float></attr></edge>"
        );
        sandbox.write(&format!("set/{name}.gxl"), stroke("1").replace("/>", &attributes));
    }
    let distances = |options: &str| -> Vec<f64> {
        let found = hits(&sandbox, &format!("set --graph set/a.gxl {options}"));
        found.as_array().unwrap().iter().map(|hit| hit["distance"].as_f64().unwrap()).collect()
    };
    assert_eq!(distances(""), [0.0; 3]);
    sandbox.run("similar set --example a").exits(0).says("--attributes");
    assert_eq!(distances("--attributes"), [0.0, 0.25, 1.0]);
    assert_eq!(distances("--attributes --number-cost 2 --symbol-cost 0.75"), [0.0, 0.5, 0.75]);

    let dataset = "datasets: { set: { path: set, graph_attributes: true } }";
    sandbox
        .write("e.yaml", format!("suite: similarity\n{dataset}\ndefaults: {{ number_cost: 3 }}"));
    sandbox.run("run e.yaml --out out").exits(0).says("Every answer was right");
    assert!(mean(&sandbox.measurements("out"), "scan", "selectivity") < 0.4);
}

#[test]
fn frames_are_graphs_too() {
    let sandbox = Sandbox::new();
    let rows = "1,1,car,0,0,9,9\n2,2,bus,0,0,9,9\n3,1,car,50,0,9,9\n";
    sandbox.write("road.csv", format!("frame,id,class,left,top,width,height\n{rows}"));
    let found = hits(&sandbox, "road.csv --frame-size 320x240 --example road:1");
    let hit = |graph, distance| json!({"graph": graph, "class": "road", "distance": distance});
    assert_eq!(found, json!([hit("road:1", 0.0), hit("road:3", 0.5), hit("road:2", 1.0)]));
}

#[test]
fn bad_input_names_the_place_and_the_cure() {
    let sandbox = with_strokes();
    sandbox.run("similar set --example lng").exits(2).says("`long`");
    sandbox.run("similar set --graph set").exits(2).says("holds 3 graphs");
    sandbox.run("similar set --example long --node-cost NaN").exits(2).says("a number from 0");
    let nodes: String = (0..13).map(|id| format!("<node id=\"{id}\"/>")).collect();
    sandbox.write("big.gxl", format!("<gxl><graph>{nodes}</graph></gxl>"));
    sandbox.run("similar set --graph big.gxl").exits(2).says("big has 13 nodes");
    sandbox.run("similar set --graph big.gxl --distance bipartite").exits(0);
    sandbox.write("set/bad.gxl", stroke("wide"));
    sandbox
        .run("similar set --example long")
        .exits(2)
        .says("bad.gxl, line 3, column 29: x is `wide`");
}

#[test]
fn a_run_checks_every_answer_and_pools_its_samples() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "e.yaml",
        "suite: similarity\n\
         datasets: { letters: { synthetic: letters-medium } }\n\
         defaults: { graphs: 20, queries: 3 }\n\
         sweeps:\n\
         - { sample: [1, 5], distance: [exact, bipartite], plot: [access_ratio, overlap] }\n\
         - { search: nearest }\n\
         repeats: 1",
    );
    sandbox.run("run e.yaml --out out").exits(0);
    let rows = sandbox.measurements("out");
    assert_eq!(rows.len(), 5 * 3 * 4);
    assert!(rows.iter().all(|row| row["status"] == "ok"));
    assert_eq!((mean(&rows, "scan", "access_ratio"), mean(&rows, "scan", "recall")), (1.0, 1.0));
    assert_eq!(mean(&rows, "bounds", "recall_at_k"), 1.0);
    let access = mean(&rows, "generalized_median", "access_ratio");
    assert!((access * 20.0 - mean(&rows, "generalized_median", "comparisons")).abs() < 1e-9);
    assert!(mean(&sandbox.table("out/builds.csv"), "set_median", "overlap") > 0.0);
    assert_eq!(sandbox.manifest("out")["sweeps"][0]["varies"], json!(["distance"]));
    assert!(sandbox.read("out/report.md").contains("Access ratio"));
}

#[test]
fn the_built_in_experiment_has_the_papers_180_trees() {
    Sandbox::new().run("run similarity --dry-run").exits(0).says("540");
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn generalized_medians_route_iam_letters_better() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "e.yaml",
        "suite: similarity\n\
         datasets: { low: { path: letter.zip/Letter/LOW } }\n\
         sweeps: [{ sample: [1, 6, 7, 11, 15], graphs: 30 }]\n\
         repeats: 1",
    );
    sandbox.run(&format!("run e.yaml --out out --data {}", word(&test_data("data")))).exits(0);
    let rows = sandbox.measurements("out");
    assert!(rows.iter().all(|row| row["status"] == "ok"));
    let access = |strategy| mean(&rows, strategy, "access_ratio");
    assert!(access("generalized_median") < access("set_median") && access("set_median") < 1.0);
}
