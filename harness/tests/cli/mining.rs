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
    let mut rows = sandbox.measurements("run");
    rows.sort_by_key(|row| row["min_support"].clone());
    assert_eq!(column(&rows, "plagram", "status"), ["limit", "ok"]);
}

/// The example video, and one with the same first frame and nothing else.
fn with_two_videos() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("graphs/kite.yaml", REGIONS);
    let first_frame = REGIONS.split("  - nodes:\n").next().unwrap();
    sandbox.write("graphs/still.yaml", first_frame.replace("video: kite", "video: still"));
    sandbox
}

#[test]
fn a_video_over_a_limit_is_named_and_the_others_are_kept() {
    let sandbox = with_two_videos();
    let line = "mine graphs --min-support 1 --max-patterns 4";
    sandbox.run(line).exits(0).says("kite is left out").says("1 left out").says("still ");
    let mined = json_of(&sandbox, &format!("{line} --json"));
    assert_eq!(
        (&mined["videos"][0]["video"], &mined["stopped"][0]["video"]),
        (&json!("still"), &json!("kite"))
    );
    assert_eq!(mined["patterns"].as_array().unwrap().len(), 3);
    sandbox.run("mine graphs --min-support 1 --max-patterns 1").exits(2).says("every video");
}

#[test]
fn patterns_without_a_trail_are_listed_last() {
    let sandbox = with_two_videos();
    let line = "mine graphs/kite.yaml --min-support 3";
    let mined = json_of(&sandbox, &format!("{line} --json --svg top.svg"));
    let counts =
        ["patterns", "patterns_without_trails"].map(|key| mined[key].as_array().unwrap().len());
    assert_eq!(counts, [1, 2]);
    assert!(sandbox.read("top.svg").contains("2 faces, no trail"));
    assert_eq!(sandbox.run(&format!("{line} --distance 0")).exits(0).stdout.lines().count(), 4);
}

#[test]
fn options_that_contradict_each_other_are_refused() {
    let sandbox = with_two_videos();
    for (options, said) in [
        ("--min-faces 3 --max-faces 2", "--min-faces 3 is above --max-faces 2"),
        ("--area 0,0,9,9 --frame 1", "name it with --video"),
        ("--area 0,0,9,9 --frame 7 --video kite", "from 1 to 3"),
        ("--area 0,0,9 --frame 1", "four numbers"),
        ("--area 0,0,9,9", "--frame"),
        ("--strategy gspan --svg top.svg", "no faces"),
        ("--max-edges 3", "--strategy gspan"),
    ] {
        sandbox.run(&format!("mine graphs --min-support 1 {options}")).exits(2).says(said);
    }
}

#[test]
fn an_area_is_followed_and_an_identical_pattern_elsewhere_is_not() {
    let sandbox = Sandbox::new();
    let rows = (1..=6).flat_map(|frame| {
        let cars = [
            (1, 100, 100),
            (2, 140, 100),
            (3, 120, 130),
            (4, 700, 400),
            (5, 740, 400),
            (6, 720, 430),
        ];
        cars.map(|(id, x, y)| format!("{frame},{id},{},{},10,10\n", x - 5 + 4 * frame, y - 5))
    });
    sandbox.write("cars.txt", rows.collect::<String>());
    let line = "mine cars.txt --frame-size 960x540 --labels class --min-support 5 --frame 3 --area";
    let followed = json_of(&sandbox, &format!("{line} 100,90,60,50 --json"))["followed"].take();
    let expected = (1..=6).map(|frame| {
        let left = f64::from(100 + 4 * frame);
        json!({"frame": frame, "left": left, "top": 100.0, "width": 40.0, "height": 30.0,
               "nodes": [0, 1, 2], "objects": ["1", "2", "3"]})
    });
    assert_eq!(followed, Value::from_iter(expected));
    sandbox.run(&format!("{line} 700,390,60,50")).exits(0).says("724,400,40,30  4,5,6");
    sandbox.run(&format!("{line} -10,0,50,50")).exits(0).says("No trail has an occurrence");
}

#[test]
fn gspan_finds_the_wider_set_and_a_run_gives_the_time_for_each_pattern() {
    let sandbox = with_two_videos();
    // Two triangles on one edge, with four different labels, have 29 connected sets of edges.
    let mined = json_of(&sandbox, "mine graphs/still.yaml --min-support 1 --strategy gspan --json");
    assert_eq!(mined["videos"][0]["patterns"], 29);
    let edges =
        sandbox.run("mine graphs/still.yaml --min-support 1 --strategy gspan --max-edges 1");
    edges.exits(0).says("Frequent patterns: 5").says("0-1");

    let head = "suite: mining\ndatasets: { d: { path: graphs/still.yaml } }\nrepeats: 1\n\
                defaults: { min_support: 1 }";
    sandbox.write("e.yaml", format!("{head}\nstrategies: [plagram, gspan]"));
    sandbox.run("run e.yaml --out run").exits(0);
    let rows = sandbox.measurements("run");
    for (strategy, patterns) in [("plagram", 3.0), ("gspan", 29.0)] {
        let number = |name| column(&rows, strategy, name)[0].parse::<f64>().unwrap();
        assert_eq!((column(&rows, strategy, "status"), number("patterns")), (vec!["ok"], patterns));
        assert!((number("seconds_per_pattern") * patterns / number("seconds") - 1.0).abs() < 0.01);
    }
    sandbox.write("e.yaml", head);
    sandbox.run("run e.yaml --out unnamed").exits(0);
    assert!(column(&sandbox.measurements("unnamed"), "gspan", "status").is_empty());
}

#[test]
fn the_drawing_and_the_oracles_stop_at_their_limit() {
    let sandbox = with_two_videos();
    sandbox.write(
        "e.yaml",
        "suite: mining\ndatasets: { d: { path: graphs } }\nstrategies: [plagram, gspan]\n\
         defaults: { min_support: 1 }\nrepeats: 1\ncheck_timeout: 0.001ms",
    );
    sandbox.run("run e.yaml --out run").exits(0).says("The drawings of d show only");
    let rows = sandbox.measurements("run");
    assert_eq!(rows.len(), 4);
    assert!(rows.iter().all(|row| row["status"] == "ok" && row["checked"] == "hits"));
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
    let mut rows = sandbox.measurements("run");
    rows.sort_by_key(|row| row["query"].clone());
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
