//! Sketches as queries and as workloads.

use serde_json::json;

use crate::query::{hits, road};
use crate::support::{Sandbox, column, test_data, word};

/// The first eight frames of `road`, drawn at half its size.
const LEAVING: &str = "\
frame_size: 400x300
objects:
  leaver: { labels: bus, path: { 0: [35, 31], 7: [122.5, 31] } }
  other: { at: [30, 30] }
";

#[test]
fn positions_and_relations_find_the_clip_they_describe() {
    let sandbox = road();
    sandbox.write("positions.yaml", LEAVING);
    let relation = "{ from: other, to: leaver, path: \
                    { 0: { angle: 5, distance: 0.01 }, 7: { angle: 5, distance: 0.185 } } }";
    sandbox.write(
        "relations.yaml",
        format!("objects: {{ leaver: {{}}, other: {{}} }}\nrelations: [{relation}]"),
    );
    for name in ["positions", "relations"] {
        let best = &hits(sandbox.run(&format!("query t.csv --sketch {name}.yaml --json")))[0];
        assert_eq!(
            json!([best["start"], best["score"], best["objects"]]),
            json!([11, 8, ["7", "3"]])
        );
    }
}

#[test]
fn a_label_that_nothing_has_is_a_warning_and_a_bad_sketch_an_error() {
    let sandbox = road();
    sandbox.write("s.yaml", LEAVING.replace("bus", "buss"));
    let ran = sandbox.run("query t.csv --sketch s.yaml --json").says("warning").says("mean `bus`");
    assert!(hits(ran).is_empty());
    sandbox.write("s.yaml", LEAVING.replace("bus", "[bus, car]"));
    sandbox.run("query t.csv --sketch s.yaml").exits(0).says("no object has all of bus, car");
    sandbox.write("s.yaml", LEAVING.replace("labels", "lables"));
    sandbox.run("query t.csv --sketch s.yaml").exits(2).says("s.yaml, line 3").says("`labels`");
    sandbox.run("query t.csv --sketch overtakng").exits(2).says("did you mean `overtaking`");
}

/// Each built-in sketch, as listed, must match most of its frames somewhere in `data`.
fn builtin_sketches_hit(data: &str) {
    let sandbox = Sandbox::new();
    let listing = sandbox.run("sketches").exits(0).stdout;
    assert!(listing.lines().count() >= 3);
    for name in listing.lines().map(|line| line.split(' ').next().unwrap()) {
        let best = &hits(sandbox.run(&format!("query {data} --sketch {name} -k 1 --json")))[0];
        let number = |key: &str| best[key].as_u64().unwrap();
        assert!(3 * number("score") >= 2 * (number("end") - number("start") + 1), "{name}: {best}");
    }
}

#[test]
fn builtin_sketches_hit_synthetic_data_in_an_empty_folder() {
    builtin_sketches_hit("synthetic:bdd100kA");
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn builtin_sketches_hit_real_data() {
    builtin_sketches_hit(&word(&test_data("data/bdd100k-val.zip")));
}

#[test]
fn a_printed_sketch_asks_the_same_as_its_name() {
    let sandbox = Sandbox::new();
    let rows = (1..=25).flat_map(|f| [0, 50, 140].map(|x| format!("{f},{x},{x},{},9,9\n", x / 9)));
    sandbox.write("t.txt", rows.collect::<String>());
    sandbox.write("mine.yaml", sandbox.run("sketches queue").exits(0).stdout);
    let ask = |sketch| {
        hits(sandbox.run(&format!("query t.txt --frame-size 800x600 --sketch {sketch} --json")))
    };
    assert!(!ask("queue").is_empty());
    assert_eq!(ask("mine.yaml"), ask("queue"));
}

#[test]
fn a_folder_of_sketches_is_a_workload() {
    let sandbox = road();
    let experiment =
        "datasets: { d: { path: t.csv } }\nstrategies: [prop]\nrepeats: 1\nworkload: s";
    sandbox.write("e.yaml", experiment);
    sandbox.write("s/notes.txt", "not a sketch");
    sandbox.write("s/._leaving.yaml", [0, 5, 22, 7]);
    sandbox.run("run e.yaml --out run").exits(2).says("no .yaml sketch");
    sandbox.write("s/leaving.yaml", LEAVING);
    sandbox.write("s/queue.YML", sandbox.run("sketches queue").stdout);
    sandbox.run("run e.yaml --out run").exits(0);
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, "prop", "query"), ["leaving.yaml", "queue.YML"]);
    assert_eq!(column(&rows, "prop", "p_d"), ["8", "20"]);
    assert_eq!(column(&rows, "prop", "status"), ["ok", "ok"]);
}
