//! `stats`, and the example that it offers.

use serde_json::{Value, json};

use crate::query::{hits, json, road, with_tracks};
use crate::support::{Sandbox, test_data, word};

fn counts(stats: &Value) -> Value {
    json!([stats["videos"], stats["frames"], stats["boxes"], stats["objects"]])
}

/// The best hit of the `query` command that `stats` prints for these arguments.
fn best_of_suggestion(sandbox: &Sandbox, arguments: &str) -> Value {
    let printed = sandbox.run(&format!("stats {arguments}")).exits(0).stdout;
    let command = printed.lines().last().unwrap().trim().strip_prefix("starbench ").unwrap();
    hits(sandbox.run(&format!("{command} --json")))[0].clone()
}

#[test]
fn json_and_tables_give_the_counts_classes_and_videos() {
    let sandbox = road();
    let stats = json(sandbox.run("stats t.csv --json"));
    assert_eq!(counts(&stats), json!([1, 20, 41, 3]));
    assert_eq!(stats["classes"]["car"], json!({"objects": 2, "boxes": 21}));
    assert_eq!(
        (&stats["video_list"][0]["first"], &stats["density"]["max"]),
        (&json!(11), &json!(3))
    );
    sandbox.run("stats t.csv").exits(0).says("51.2%").says("11-30").says("Nothing was left out");
}

#[test]
fn a_clip_lists_only_its_own_objects() {
    let sandbox = road();
    let objects = |clip| {
        json(sandbox.run(&format!("stats t.csv --json --clip {clip}")))["clip_objects"].clone()
    };
    assert_eq!(objects("road").as_array().unwrap().len(), 3);
    let bus = json!({"id": "7", "labels": ["bus"], "first": 12, "last": 13, "boxes": 2,
                     "from": [95.0, 61.0], "to": [120.0, 61.0]});
    assert_eq!(objects("road:12-13").as_array().unwrap()[1..], [bus]);
    assert_eq!(best_of_suggestion(&sandbox, "t.csv --clip road:12-25")["score"], 14);
    sandbox.run("stats t.csv --clip rood:12-13").exits(2).says("did you mean `road`");
}

#[test]
fn the_suggested_command_works_as_pasted_whatever_the_names() {
    let video = "-it's $HOME: 1-2";
    let frame = |at| [(video, at, r"a,b\", "car", 0, 0), (video, at, "c d:*", "car", 90, 0)];
    let best = best_of_suggestion(&with_tracks((1..=3).flat_map(frame)), "t.csv");
    assert_eq!(
        json!([best["video"], best["score"], best["objects"]]),
        json!([video, 3, [r"a,b\", "c d:*"]])
    );
}

#[test]
fn what_a_rule_left_out_is_shown_and_reading_options_are_passed_on() {
    let sandbox = Sandbox::new();
    sandbox.write("my gt.txt", "1,1,0,0,9,9,1,1,1\n1,2,50,0,9,9,1,1,1\n1,3,90,0,9,9,0,7,1\n");
    let arguments = "'my gt.txt' --frame-size 640x480";
    sandbox.run(&format!("stats {arguments}")).exits(0).says("Left out:\n  1 ");
    assert_eq!(best_of_suggestion(&sandbox, arguments)["objects"], json!(["1", "2"]));
}

#[test]
fn a_lone_object_gets_no_example() {
    let sandbox = with_tracks([("v", 1, "1", "car", 0, 0)]);
    sandbox.run("stats t.csv").exits(0).says("nothing to query");
}

#[test]
fn synthetic_data_says_so_and_long_lists_are_cut() {
    let sandbox = Sandbox::new();
    let ran =
        sandbox.run("stats synthetic:drtest").exits(0).says("Synthetic data").says("color=red");
    assert!(!ran.says("--videos lists all").stdout.contains("synthetic-drtest-00011"));
    let names: Vec<String> = (10..22).map(|number| format!("v{number}")).collect();
    let many = with_tracks(names.iter().map(|name| (name.as_str(), 1, "1", "car", 0, 0)));
    many.run("stats t.csv --videos").exits(0).says("v21");
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn a_real_zip_gives_its_published_counts() {
    let (sandbox, data) = (Sandbox::new(), word(&test_data("data/kitti-train.zip")));
    let stats = json(sandbox.run(&format!("stats {data} --json")));
    assert_eq!(counts(&stats), json!([21, 8_008, 47_262, 917]));
    assert_eq!(best_of_suggestion(&sandbox, &data)["score"], 10);
}
