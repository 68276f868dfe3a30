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

const HEAD: &str = "version: 1\nvideo: v\nobjects:\n";

/// Each result of `events g.yaml ARGUMENTS`, as its object and any time.
fn listed(graph: &str, arguments: &str) -> String {
    let folder = Sandbox::new();
    folder.write("g.yaml", format!("{HEAD}{graph}"));
    let found = results(&format!("{} {arguments}", word(&folder.path("g.yaml"))));
    let words = found.iter().flat_map(|result| [&result["object"], &result["time"]]);
    Vec::from_iter(words.filter_map(Value::as_str)).join(" ")
}

#[test]
fn a_relation_holds_whenever_the_links_force_it() {
    let graph = "  [{id: a}, {id: b}, {id: c}]\nrelations: [[a, before, b], [c, after, b]]";
    for strategy in ["on_demand", "refined"] {
        let query = format!("'(SEM) ⇐ o., V, ⊕(#c, o.) = after' --strategy {strategy}");
        assert_eq!(listed(graph, &query), "a b");
        assert_eq!(listed(graph, &format!("{query} --inference bounds")), "b");
    }
}

#[test]
fn alternatives_reach_the_events_that_are_linked_to_them() {
    let graph = "  - {id: a, time: '[0,10] | [50,60]'}\n  - {id: b}\n  \
                 - {id: c, time: '[2,4] | [20,30]'}\nrelations: [[b, equals, a], [c, during, b]]";
    assert_eq!(listed(graph, ""), "a [0, 10] b [0, 10] c [2, 4]");
    let graph = graph.replace(", [c, during, b]", "");
    assert_eq!(listed(&graph, "'TIME <= #b, video'"), "b [0, 10] | [50, 60]");
    assert_eq!(listed(&graph, "'TIME <= #b, video' --inference bounds"), "b [0, 60]");
}

#[test]
fn a_part_in_a_gap_of_its_whole_is_refused() {
    let sandbox = Sandbox::new();
    let objects =
        "  - {id: w, time: '[0,10] & [50,60]', parts: {P: p}}\n  - {id: p, time: [20,30]}";
    sandbox.write("g.yaml", format!("{HEAD}{objects}"));
    sandbox.run("events g.yaml").exits(2).says("`p` is a part of `w`").says("--inference bounds");
    sandbox.run("events g.yaml --inference bounds").exits(0);
}

#[test]
fn a_bad_time_names_its_line_in_yaml_and_in_json() {
    let sandbox = Sandbox::new();
    for time in ["[9, 3]", "\"[1, 2] + [3, 4]\"", "[1, 500]", "[1.5, 2]", "[-1, 2]"] {
        sandbox.write("g.yaml", format!("{HEAD}  - id: a\n  - id: b\n    time: {time}\nend: 99"));
        sandbox.run("events g.yaml").exits(2).says("g.yaml, line 6");
        let objects = format!("[\n{{\"id\": 1}},\n{{\"id\": 2, \"time\": {time}}}\n]");
        let json =
            format!("{{\"video\": \"v\", \"version\": 1, \"end\": 99, \"objects\": {objects}}}");
        sandbox.write("g.json", json);
        sandbox.run("events g.json").exits(2).says("line 3");
    }
}

#[test]
fn a_class_matches_in_any_letter_case() {
    let folder = Sandbox::new();
    folder
        .write("t.csv", "frame,id,class,left,top,width,height\n1,7,Car,0,0,9,9\n1,8,bus,50,0,9,9");
    let data = format!("{} --frame-size 99x99", word(&folder.path("t.csv")));
    let found = results(&format!("{data} 'SEM <= o, video, o -> Class = \"CAR\"'"));
    assert_eq!(Vec::from_iter(found.iter().map(|result| &result["object"])), ["track-7"]);
}

#[test]
fn a_run_checks_the_answers_of_complete_inference() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "e.yaml",
        "suite: events\ndatasets: { demo: { synthetic: drtrain, frames: 400 } }\nrepeats: 1\n\
         defaults: { queries: 1, form: all, hidden: 80 }\nsweeps: [{ inference: [bounds, complete] }]",
    );
    sandbox.run("run e.yaml --out run").exits(0);
    let mut rows = sandbox.measurements("run");
    rows.sort_by_key(|row| row["inference"].clone());
    assert_eq!(column(&rows, "on_demand", "status"), ["ok"; 2]);
    let [bounds, complete] = column(&rows, "refined", "tightness")[..] else { panic!("{rows:?}") };
    assert!(complete.parse::<f64>().unwrap() >= bounds.parse().unwrap());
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
    let mut rows = sandbox.measurements("run");
    rows.sort_by_key(|row| row["hidden"].clone());
    assert!(rows.iter().all(|row| row["status"] == "ok"));
    assert_eq!(column(&rows, "on_demand", "answer"), column(&rows, "refined", "answer"));
    let ["", few, many] = column(&rows, "refined", "tightness")[..] else { panic!("{rows:?}") };
    assert!(few.parse::<f64>().unwrap() > many.parse().unwrap());
}

#[test]
fn an_answer_that_there_was_no_time_to_check_is_marked() {
    let sandbox = Sandbox::new();
    sandbox.write("ship.yaml", include_str!("../../examples/events/ship.yaml"));
    sandbox.write(
        "e.yaml",
        "suite: events\ndatasets: { g: { path: ship.yaml } }\ndefaults: { form: all }\n\
         repeats: 1\ncheck_timeout: 0.001ms",
    );
    sandbox.run("run e.yaml --out run").exits(0);
    assert_eq!(column(&sandbox.measurements("run"), "refined", "checked"), ["none"]);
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
