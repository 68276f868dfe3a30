//! The events suite and the `events` command.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Sandbox, column, test_data, word};

fn example(name: &str) -> String {
    word(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/events").join(name))
}

fn results(arguments: &str) -> Vec<Value> {
    let ran = Sandbox::new().run(&format!("events {arguments} --json")).exits(0);
    serde_json::from_str::<Value>(&ran.stdout).unwrap()["results"].as_array().unwrap().clone()
}

#[test]
fn refinement_places_the_sinking_of_the_ship() {
    let sinking = json!({
        "video": "ship", "object": "sinking", "time": "[37, 47]", "segments": [[37, 47]],
        "known": "within", "values": {},
    });
    assert_eq!(results(&example("ship.yaml"))[1], sinking);
    let table = Sandbox::new().run(&format!("events {}", example("ship.yaml")));
    table.exits(0).says("collision     [35, 37]  given");
}

#[test]
fn the_papers_five_queries_run_on_the_example_graph() {
    for (file, expected) in [
        ("1-without", "repairs [61, 150]"),
        ("2-at-times", "signals {}"),
        ("3-during", "wave {\"What\":[\"Wave\"]}"),
        ("4-beginning", "storm {\"BeginWhere\":[\"Lighthouse\"]}"),
        ("5-included", "close-up [342, 480]"),
    ] {
        for strategy in ["on_demand", "refined"] {
            let (graph, query) = (example("harbour.yaml"), example(&format!("queries/{file}.txt")));
            let found = results(&format!("{graph} --query-file {query} --strategy {strategy}"));
            let found = found.iter().map(|result| {
                let what =
                    result["time"].as_str().map_or(result["values"].to_string(), String::from);
                format!("{} {what}", result["object"].as_str().unwrap())
            });
            assert_eq!(found.collect::<Vec<_>>(), [expected], "{file} by {strategy}");
        }
    }
}

#[test]
fn a_syntax_error_points_at_its_column() {
    let line = format!("events {} 'TIME <= o, video, o -> = 3'", example("ship.yaml"));
    Sandbox::new()
        .run(&line)
        .exits(2)
        .says("the query, column 24: expected a label")
        .says("\n  TIME <= o, video, o -> = 3\n                         ^");
}

#[test]
fn a_label_that_no_object_has_gets_a_warning() {
    let line = format!("events {} 'SEM <= o -> where, video'", example("harbour.yaml"));
    Sandbox::new().run(&line).exits(0).says("labelled `where`").says("Nothing matches");
}

#[test]
fn a_contradiction_names_the_file_and_the_links() {
    let sandbox = Sandbox::new();
    let ship = include_str!("../../examples/events/ship.yaml");
    sandbox.write("ship.yaml", ship.replace("[48, 49]", "[38, 49]"));
    let ran =
        sandbox.run("events ship.yaml").exits(2).says("ship.yaml: these links cannot all hold");
    ran.says("`collision` meets (ABBD) `sinking`").says("`sinking` before (ABCD) `captain-dies`");
}

#[test]
fn a_run_hides_times_and_measures_what_comes_back() {
    let sandbox = Sandbox::new();
    sandbox.run("run events --dry-run").exits(0);
    sandbox.write(
        "e.yaml",
        "suite: events\ndatasets: { demo: { synthetic: drtrain, frames: 400 } }\nrepeats: 1\n\
         defaults: { queries: 1, form: all }\nsweeps: [{ hidden: [0, 20, 90] }]",
    );
    sandbox.run("run e.yaml --out run").exits(0);
    let rows = sandbox.measurements("run");
    assert!(rows.iter().all(|row| row["status"] == "ok"));
    assert_eq!(column(&rows, "on_demand", "answer"), column(&rows, "refined", "answer"));
    let ["", few, many] = column(&rows, "refined", "tightness")[..] else { panic!("{rows:?}") };
    assert!(few.parse::<f64>().unwrap() > many.parse().unwrap());
}

#[test]
fn a_run_takes_a_users_graphs_and_queries() {
    let sandbox = Sandbox::new();
    let graph = serde_json::to_string(&shlex::split(&example("harbour.yaml")).unwrap()[0]).unwrap();
    sandbox.write(
        "e.yaml",
        format!("suite: events\ndatasets: {{ g: {{ path: {graph} }} }}\nrepeats: 1"),
    );
    sandbox.run(&format!("run e.yaml --out own --workload {}", example("queries"))).exits(0);
    assert_eq!(column(&sandbox.measurements("own"), "refined", "status"), ["ok"; 5]);
    sandbox.run("run e.yaml --out drawn").exits(0);
    assert_eq!(column(&sandbox.measurements("drawn"), "on_demand", "status"), ["ok"; 20]);
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn each_real_track_is_an_event() {
    let data = word(&test_data("data/detrac-train-xml.zip"));
    assert_eq!(results(&format!("{data} 'TIME <= o, video, o -> Kind = \"track\"'")).len(), 53);
}
