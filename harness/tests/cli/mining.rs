//! The mining suite and the `mine` command.

use serde_json::{Value, json};

use crate::support::{Sandbox, column, test_data, word};

const REGIONS: &str = include_str!("../../examples/mining/regions.yaml");

fn json_of(sandbox: &Sandbox, line: &str) -> Value {
    serde_json::from_str(&sandbox.run(line).exits(0).stdout).unwrap()
}

/// Gives each listed pattern's longest trail to `query`, which must find that clip in full.
fn assert_mined_clips_find_themselves(data: &str, options: &str) {
    let sandbox = Sandbox::new();
    let mined = json_of(&sandbox, &format!("mine {data} {options} --top 2 --json"));
    let patterns = mined["patterns"].as_array().unwrap();
    assert_eq!(patterns.len(), 2);
    for pattern in patterns {
        let example = pattern["trails"][0]["example"].as_str().unwrap();
        let numbers = example.split(':').nth(1).unwrap().split('-');
        let clip: Vec<u64> = numbers.map(|number| number.parse().unwrap()).collect();
        let found = json_of(&sandbox, &format!("query {data} --example '{example}' --json"));
        let is_own = |hit: &&Value| hit["video"] == pattern["video"] && hit["start"] == clip[0];
        let own = found["hits"].as_array().unwrap().iter().find(is_own).expect(example);
        assert_eq!(own["score"], clip[1] - clip[0] + 1, "{example}");
    }
}

#[test]
fn a_mined_trail_finds_its_own_clip() {
    let folder = Sandbox::new();
    let rows = (1..=40).flat_map(|frame| {
        // Five cars that drift apart, and of which the last joins late.
        let cars = [(1, 100, 90), (2, 300, 60), (3, 220, 300), (4, 420, 240), (5, 90, 330)];
        let present = cars.into_iter().filter(move |&(id, ..)| id < 5 || frame > 10);
        present
            .map(move |(id, x, y)| format!("{frame},{id},{},{y},{},20\n", x + id * frame, 20 + id))
    });
    folder.write("cars.txt", rows.collect::<String>());
    let data = format!("{} --frame-size 960x540", word(&folder.path("cars.txt")));
    assert_mined_clips_find_themselves(&data, "--min-support 15 --min-faces 2");
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn a_trail_mined_from_real_tracks_finds_its_own_clip() {
    let data = word(&test_data("data/detrac-train-xml.zip"));
    assert_mined_clips_find_themselves(&data, "--min-support 10 --max-faces 3 --min-faces 2");
}

#[test]
fn plane_graph_files_are_mined_and_drawn() {
    let sandbox = Sandbox::new();
    sandbox.write("regions.yaml", REGIONS.replace("red", "'<r&d>'"));
    let mined = json_of(&sandbox, "mine regions.yaml --min-support 3 --json --svg top.svg");
    let tracking = json!({"precision": 1.0, "recall": 1.0, "coverage": 0.5});
    let kite = mined["patterns"].as_array().unwrap().iter();
    let kite = kite
        .filter(|p| p["trails"][0]["occurrences"][0]["objects"] == json!(["kite", "kite", "kite"]));
    assert_eq!(kite.map(|pattern| &pattern["frequency"]).collect::<Vec<_>>(), [3]);
    assert_eq!(mined["videos"][0]["tracking"], tracking);
    assert!(sandbox.read("top.svg").contains(">&lt;r&amp;d&gt;</text>"));
}

#[test]
fn faults_in_plane_graph_files_name_their_place() {
    let sandbox = Sandbox::new();
    let refuses = |text: &str| sandbox.run("mine graphs --min-support 1").exits(2).says(text);
    sandbox.write("graphs/a.yaml", REGIONS.replace("[[1, 4]]", "[[1, 5]]"));
    refuses("a.yaml: frame 3: no node has the id `5`");
    sandbox.write("graphs/a.yaml", REGIONS.replacen("weight", "wieght", 1));
    refuses("a.yaml, line 6").says("`weight`");
    sandbox.write("graphs/a.yaml", REGIONS);
    sandbox.write("graphs/b.json", r#"{"version": 1, "video": "kite", "frames": [{}]}"#);
    refuses("both hold the video `kite`");
}

#[test]
fn an_explosion_is_an_error_of_the_command_and_a_row_of_a_run() {
    let sandbox = Sandbox::new();
    sandbox.write("regions.yaml", REGIONS);
    let mined = sandbox.run("mine regions.yaml --min-support 1 --max-patterns 4");
    mined.exits(2).says("more than 4 patterns in kite; raise the support");

    sandbox.write(
        "e.yaml",
        "suite: mining\ndatasets: { kite: { path: regions.yaml } }\nrepeats: 1\n\
         defaults: { max_patterns: 4 }\nsweeps: [{ min_support: [1, 3] }]",
    );
    sandbox.run("run e.yaml --out run").exits(0);
    assert_eq!(column(&sandbox.measurements("run"), "plagram", "status"), ["limit", "ok"]);
}

#[test]
fn a_run_checks_scores_and_draws() {
    let sandbox = Sandbox::new();
    sandbox.run("run mining --dry-run").exits(0);
    sandbox.write(
        "e.yaml",
        "suite: mining\ndatasets: { demo: { synthetic: bdd100kA, frames: 600 } }\nrepeats: 1\n\
         defaults: { min_support: 10, max_faces: 3 }",
    );
    sandbox.run("run e.yaml --out run").exits(0);
    let rows = sandbox.measurements("run");
    assert!(rows.iter().all(|row| row["status"] == "ok"));
    for name in ["answer", "trails", "precision", "coverage"] {
        assert_eq!(column(&rows, "plagram", name), column(&rows, "dyplagram", name), "{name}");
    }
    assert!(column(&rows, "plagram", "precision").iter().any(|cell| !cell.is_empty()));
    assert!(sandbox.read("run/figures/patterns-demo.svg").contains("1 face, "));
}

#[test]
fn odd_ids_reach_query_and_the_drawing_spares_the_data() {
    let folder = Sandbox::new();
    let cars = [("\"a,b\"", 100, 90), (r"c\d", 300, 60), ("e", 220, 300), ("f", 420, 240)];
    let rows = (1..=9)
        .flat_map(|frame| cars.map(|(id, x, y)| format!("{frame},{id},{x},{y},{x},20,960,540\n")));
    let header = "frame,id,left,top,width,height,frame_width,frame_height\n";
    let text = header.to_owned() + &rows.collect::<String>();
    folder.write("cars.csv", &text);
    assert_mined_clips_find_themselves(&word(&folder.path("cars.csv")), "--min-support 5");
    folder.run("mine cars.csv --min-support 5 --svg cars.csv").exits(2).says("would write over");
    assert_eq!(folder.read("cars.csv"), text);
}
