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

const ODD_TABLE: &str =
    "t;who;kind;u;v;make\n1;7;2;0,25;0,5;Fiat\n1;8;0;0,5;0,5;\n1;9;5;0,75;0,25;MAN\n";
const ODD_OPTIONS: &str = "--frame-size 640x480 --columns frame=t,id=who,class=kind,cx=u,cy=v \
    --coordinates shares --class-names names.yaml --keep-classes car,bus --label-columns brand=make";

fn with_odd_table() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("odd.csv", ODD_TABLE);
    sandbox.write("names.yaml", "path: coco\nnames:\n  0: person\n  2: car\n  5: bus\n");
    sandbox
}

#[test]
fn synthetic_data_takes_a_number_of_frames() {
    let sandbox = Sandbox::new();
    assert_eq!(json(sandbox.run("stats synthetic:drtest:120 --json"))["frames"], 120);
    sandbox.run("stats synthetic:drtest:0").exits(2).says("from 1 to");
}

#[test]
fn the_format_and_its_evidence_are_shown() {
    let sandbox = Sandbox::new();
    sandbox.write("M0101_gt_whole.txt", "1,1,90,90,9,9,1,1,2\n");
    sandbox.run("stats M0101_gt_whole.txt").exits(0).says("--format uavdt").says("_gt_whole;");
    let stats = json(sandbox.run("stats M0101_gt_whole.txt --json"));
    assert_eq!(stats["formats"][0]["format"], "uavdt");
}

#[test]
fn every_reading_option_reaches_the_suggested_query() {
    let (sandbox, arguments) = (with_odd_table(), format!("odd.csv {ODD_OPTIONS}"));
    sandbox.run(&format!("stats {arguments}")).exits(0).says("brand=fiat").says("not kept");
    assert_eq!(best_of_suggestion(&sandbox, &arguments)["objects"], json!(["7", "9"]));
    sandbox.run("stats odd.csv --columns fram=t").exits(2).says("--columns: `fram`");
}

#[test]
fn an_experiment_file_takes_the_reading_options() {
    let sandbox = with_odd_table();
    let experiment = |columns: &str| {
        let yaml = format!(
            "suite: star\nrepeats: 1\nstrategies: [sieve]\ndefaults: {{ p_n: 1, p_o: 2, p_d: 1 }}\ndatasets:\n  \
             odd:\n    path: odd.csv\n    frame_size: 640x480\n    columns: {columns}\n    \
             coordinates: shares\n    class_names: {{ 2: car, 5: bus, 0: person }}\n    \
             keep_classes: [car, bus]\n    label_columns: brand=make\n    encoding: gbk\n"
        );
        sandbox.write("e.yaml", &yaml);
        sandbox.run("run e.yaml --out out")
    };
    experiment("{ fram: t }").exits(2).says("line 9").says("`fram`");
    experiment("{ frame: t, id: 2, class: kind, cx: u, cy: v }").exits(0);
}

#[test]
fn converted_tracks_give_the_same_answers_with_no_options() {
    let sandbox = with_odd_table();
    let answer =
        |data: &str| hits(sandbox.run(&format!("query {data} --example odd:1-1:7,9 --json")));
    let expected = answer(&format!("odd.csv {ODD_OPTIONS}"));
    let formats = ["out/t.csv", "out/t.parquet"];
    for out in &formats[..if cfg!(feature = "parquet") { 2 } else { 1 }] {
        for _ in 0..2 {
            sandbox
                .run(&format!("convert odd.csv {ODD_OPTIONS} --out {out}"))
                .exits(0)
                .says("2 boxes");
        }
        assert_eq!(answer(out), expected);
        sandbox.run(&format!("stats {out}")).exits(0).says("brand=man");
    }
}

#[test]
fn convert_never_writes_over_annotations() {
    let sandbox = road();
    sandbox.write("mine.csv", ODD_TABLE);
    sandbox.run("convert t.csv --out t.csv").exits(2).says("is the input");
    sandbox.run("convert t.csv --out mine.csv").exits(2).says("did not write it");
    sandbox.run("convert t.csv --out t.xlsx").exits(2).says(".parquet or .csv");
}

#[test]
fn a_saved_index_is_described_like_its_annotations() {
    let sandbox = road();
    sandbox.run("index t.csv --out t.sbi").exits(0);
    for options in ["", "--clip road", "--clip road:12-13"] {
        let stats = |data| json(sandbox.run(&format!("stats {data} --json {options}")));
        assert_eq!(stats("t.sbi"), stats("t.csv"), "{options}");
    }
    sandbox.run("stats t.sbi --clip rood").exits(2).says("did you mean `road`");
    sandbox.run("stats t.sbi --keep-classes car").exits(2).says("saved index");
    assert_eq!(counts(&json(sandbox.run("stats . --json"))), json!([1, 20, 41, 3]));
    sandbox.run("convert t.sbi --out back.csv").exits(0).says("41 boxes");
}
