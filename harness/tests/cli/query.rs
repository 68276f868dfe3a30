//! `query --example`, and what any query prints.

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, test_data, word};

const HEADER: &str = "video,frame,id,class,left,top,width,height,frame_width,frame_height\n";

/// A sandbox with `t.csv`, which holds these boxes as (video, frame, id, class, x, y).
pub(crate) fn with_tracks<'a>(
    boxes: impl IntoIterator<Item = (&'a str, u32, &'a str, &'a str, u32, u32)>,
) -> Sandbox {
    let quote = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
    let rows = boxes.into_iter().map(|(video, frame, id, class, x, y)| {
        format!("{},{frame},{},{class},{x},{y},20,20,800,600\n", quote(video), quote(id))
    });
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", HEADER.to_owned() + &rows.collect::<String>());
    sandbox
}

/// In frames 11 to 30 of `road`, bus 7 draws away from car 3 by one distance bucket every four
/// frames. Car 9 is there in the last frame only.
pub(crate) fn road() -> Sandbox {
    let pair = |at: u32| {
        [("road", 11 + at, "3", "car", 50, 50), ("road", 11 + at, "7", "bus", 60 + 25 * at, 51)]
    };
    with_tracks((0..20).flat_map(pair).chain([("road", 30, "9", "car", 700, 500)]))
}

pub(crate) fn json(ran: Ran) -> Value {
    serde_json::from_str(&ran.exits(0).stdout).unwrap()
}

pub(crate) fn hits(ran: Ran) -> Vec<Value> {
    json(ran)["hits"].as_array().unwrap().clone()
}

#[test]
fn json_gives_the_files_own_numbers_and_ids_with_every_strategy() {
    let sandbox = road();
    let wanted = json!({"hits": [
        {"video": "road", "start": 13, "end": 16, "score": 4, "objects": ["7", "3"], "frames": [13, 14, 15, 16]},
        {"video": "road", "start": 12, "end": 15, "score": 3, "objects": ["7", "3"], "frames": [12, 13, 15]},
    ]});
    for entry in starbench::star::strategies() {
        let line =
            format!("query t.csv --example road:13-16:7,3 -k 2 --json --strategy {}", entry.name());
        assert_eq!(json(sandbox.run(&line)), wanted, "{}", entry.name());
    }
}

#[test]
fn the_table_shows_the_same_hits() {
    let table = road().run("query t.csv --example road:13-16:7,3 -k 2").exits(0).stdout;
    let rows: Vec<String> =
        table.lines().map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(rows[1..], ["1 4/4 road 13-16 7, 3 13-16", "2 3/4 road 12-15 7, 3 12-13, 15"]);
}

#[test]
fn the_grid_and_the_sample_rate_change_what_matches() {
    let sandbox = road();
    let ask = |options| {
        hits(sandbox.run(&format!("query t.csv --example road:11-11:3,7 --json {options}")))
    };
    assert_eq!(ask("").len(), 4);
    assert_eq!(ask("--granularity 8x5").len(), 8);
    assert_eq!(ask("--distance-unit width+height").len(), 6);
    let sampled = hits(sandbox.run("query t.csv --example road:12-17:3,7 --sample-rate 50 --json"));
    assert_eq!(sampled[0]["frames"], json!([13, 15, 17]));
    sandbox
        .run("query t.csv --example road:12-12:3,7 --sample-rate 50")
        .exits(2)
        .says("--sample-rate");
    sandbox
        .run("query t.csv --example road:28-30:3,9 --sample-rate 50")
        .exits(2)
        .says("--sample-rate");
}

#[test]
fn distinct_is_the_greedy_choice_from_the_whole_ranking() {
    let wander = |video, frame: u32| {
        let x = 60 + (frame / 3 * frame / 7 + frame / 5) % 3 * 100;
        [(video, frame, "1", "car", 50, 50), (video, frame, "2", "car", x, 60)]
    };
    let sandbox = with_tracks((1..=150).flat_map(|f| [wander("a", f), wander("b", f)]).flatten());
    let ask = |options: &str| {
        hits(sandbox.run(&format!("query t.csv --example a:8-14:1,2 --json {options}")))
    };
    let mut greedy: Vec<Value> = Vec::new();
    for hit in ask("-k 1000") {
        let overlaps = |other: &Value| {
            let apart = hit["start"].as_u64().unwrap().abs_diff(other["start"].as_u64().unwrap());
            other["video"] == hit["video"] && apart < 7
        };
        if !greedy.iter().any(overlaps) {
            greedy.push(hit);
        }
    }
    assert!(greedy.len() > 20);
    for k in [1, 2, 5, 20, u32::MAX as usize] {
        assert_eq!(ask(&format!("--distinct -k {k}")), greedy[..k.min(greedy.len())], "k = {k}");
    }
}

#[test]
fn names_and_ids_may_hold_colons_and_commas() {
    let pair =
        |video, frame| [(video, frame, "5-6:a", "car", 0, 0), (video, frame, "b,c", "car", 90, 0)];
    let sandbox = with_tracks(
        [pair("cam:1-2:x", 3), pair("cam:1-2:x", 4), pair("cam", 1), pair("cam", 2)].concat(),
    );
    for example in [r"cam:1-2:x:3-4:5-6:a,b\,c", r"cam:1-2:5-6:a,b\,c"] {
        let found = hits(sandbox.run(&format!("query t.csv --example '{example}' --json")));
        assert_eq!(found[1]["video"], "cam:1-2:x");
        assert_eq!(found[1]["objects"], json!(["5-6:a", "b,c"]));
    }
}

#[test]
fn a_bad_question_is_refused_with_its_cure() {
    let sandbox = road();
    for (arguments, cure) in [
        ("", "--sketch"),
        ("--example road", "VIDEO:FIRST-LAST:ID,ID"),
        ("--example raod:11-12:3,7", "did you mean `road`"),
        ("--example road:1-12:3,7", "has frames 11-30"),
        ("--example road:14-12:3,7", "write 12-14"),
        ("--example road:11-12:3,07", "did you mean `7`"),
        ("--example road:11-12:3,9", "seen in frames 30-30"),
        ("--example road:11-12:3,3", "listed twice"),
        ("--example road:11-12:3", "2 to 32 objects"),
        ("--example road:11-12:3,7 --strategy porp", "did you mean `prop`"),
        ("--example road:11-12:3,7 --granularity 8", "8x10"),
        ("--example road:11-12:3,7 --search windows=5", "`sieve` has no parameters"),
        ("--example road:11-12:3,7 --timeout soon", "60s"),
        ("--example road:11-12:3,7 -k 0", "-k"),
        ("--example road:11-12:3,7 --html t.csv", "would write over t.csv"),
    ] {
        let ran = sandbox.run(&format!("query t.csv {arguments}")).exits(2).says(cure);
        assert_eq!(ran.stdout, "");
    }
    assert!(sandbox.read("t.csv").starts_with(HEADER));
}

#[test]
fn the_page_holds_each_hit_and_keeps_names_as_text() {
    let name = "</script><!--{{data}}<img src=x>";
    let frame = |at| {
        [(name, at, "1", "car", 0, 0), (name, at, "2", "car", 90, 0), (name, at, "3", "bus", 9, 9)]
    };
    let sandbox = with_tracks((1..=3).flat_map(frame));
    let listed =
        hits(sandbox.run(&format!("query t.csv --example '{name}:1-2:2,1' --json --html p.html")));
    let page = sandbox.read("p.html");
    assert!(!page.contains("<img") && !page.contains("<!--"));
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    assert_eq!(data["hits"].as_array().unwrap().len(), listed.len());
    let hit = &data["hits"][1];
    assert_eq!((&hit["video"], &hit["frames"]), (&json!(name), &listed[1]["frames"]));
    assert_eq!(hit["scene"]["tracks"][0][0], json!([100.0, 10.0, 20.0, 20.0]));
    assert_eq!(hit["scene"]["others"][0], json!([[19.0, 19.0, 20.0, 20.0]]));
}

/// Every call reads and indexes the data again, so the large sets run one case in `step`.
/// The algorithms crate holds each strategy to all of them.
fn conforms(name: &str, step: usize) {
    let sandbox = Sandbox::new();
    let cases = std::fs::read_to_string(test_data(&format!("conformance/{name}.jsonl"))).unwrap();
    assert!(!cases.is_empty());
    for case in cases.lines().step_by(step) {
        let case: Value = serde_json::from_str(case).unwrap();
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        let ids: Vec<String> = case["objects"].as_array().unwrap().iter().map(text).collect();
        let example = format!(
            "{}:{}-{}:{}",
            text(&case["video"]),
            case["first"],
            case["last"],
            ids.join(",")
        );
        let data = word(&test_data(&format!("data/{}", text(&case["data"]))));
        let (grid, k) = (&case["granularity"], &case["k"]);
        let line = format!(
            "query {data} --example {example} --granularity {}x{} -k {k} --json",
            grid[0], grid[1]
        );
        let found = hits(sandbox.run(&line));
        let rows = found.iter().map(|hit| json!([hit["video"], hit["start"], hit["score"]]));
        assert_eq!(rows.collect::<Value>(), case["expected"], "{example}");
        assert!(found.iter().all(|hit| hit["score"] == hit["frames"].as_array().unwrap().len()));
    }
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn the_expected_lists_come_back_on_the_small_sets() {
    for name in ["detrac-train-xml", "kitti-train", "mot17-train"] {
        conforms(name, 1);
    }
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn the_expected_lists_come_back_on_the_large_sets() {
    for name in ["bdd100k-val", "detrac-test-tracked"] {
        conforms(name, 7);
    }
}

#[test]
fn an_approximate_strategy_takes_its_budget_and_says_what_it_is() {
    let line = "query t.csv --example road:13-16:7,3 --json --strategy prop_budget --search";
    let ran = road().run(&format!("{line} windows=2")).says("approximate");
    assert_eq!(hits(ran), hits(road().run("query t.csv --example road:13-16:7,3 --json -k 2")));
    road().run(&format!("{line} window=2")).exits(2).says("did you mean `windows`");
    road().run(&format!("{line} windows=0")).exits(2).says("a whole number from 1");
}
