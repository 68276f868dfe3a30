//! Folders of saved indexes: how they are searched, and how `index` adds to them.

use std::fs;

use serde_json::{Value, json};

use crate::query::{hits, json};
use crate::support::Sandbox;

const SYNTHETIC: &str = "synthetic:bdd100kA:6000";

/// Writes a table in which a bus leaves a car behind at this speed.
fn write_video(sandbox: &Sandbox, path: &str, frames: u32, speed: u32) {
    let header = "frame,id,class,left,top,width,height,frame_width,frame_height\n";
    let rows = (1..=frames).map(|at| {
        format!("{at},1,car,9,9,9,9,800,600\n{at},2,bus,{},12,9,9,800,600\n", 20 + at * speed % 700)
    });
    sandbox.write(path, header.to_owned() + &rows.collect::<String>());
}

fn frames_of(sandbox: &Sandbox, data: &str) -> Value {
    json(sandbox.run(&format!("stats {data} --json")))["frames"].clone()
}

fn file_count(sandbox: &Sandbox, folder: &str) -> usize {
    fs::read_dir(sandbox.path(folder)).unwrap().count()
}

#[test]
fn parts_give_exactly_what_one_index_gives() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("index {SYNTHETIC} --out one.sbi")).exits(0);
    let written =
        json(sandbox.run(&format!("index {SYNTHETIC} --out parts/ --part-size 1MB --json")));
    assert!(written["parts"].as_u64() > Some(3) && written["synthetic"] == true, "{written}");

    let [whole, parts] =
        ["one.sbi", "parts"].map(|it| json(sandbox.run(&format!("stats {it} --json"))));
    assert_eq!(whole, parts);
    let example = format!("--example {}", whole["example"].as_str().unwrap());
    for options in [
        &*example,
        // Many of these windows reach their score with more than one choice of objects.
        "--example synthetic-bdd100kA-00006:60-63:7,10,14,22 -k 300",
        &format!("{example} --granularity 2x2 -k 700"),
        &format!("{example} --strategy prop"),
        "--sketch crossing",
        "--sketch overtaking --distinct -k 7",
        "--sketch queue -k 1",
        "--sketch crossing --ranking motion -k 5",
    ] {
        let ask = |data: &str| hits(sandbox.run(&format!("query {data} {options} --json")));
        let expected = ask("one.sbi");
        assert!(!expected.is_empty() && ask("parts") == expected, "{options}");
    }
    sandbox.run("index parts --verify").exits(0).says("6000 synthetic frames");
    sandbox.run("query parts --sketch queue --frame-size 9x9").exits(2).says("saved index");
}

#[test]
fn an_index_is_read_with_the_annotations_beside_it_and_loses_nothing() {
    let sandbox = Sandbox::new();
    write_video(&sandbox, "all/monday.csv", 200, 3);
    sandbox.run("index all --out monday.sbi").exits(0);
    write_video(&sandbox, "all/today.csv", 10, 4);
    write_video(&sandbox, "archive/today.csv", 10, 4);
    fs::copy(sandbox.path("monday.sbi"), sandbox.path("archive/all.sbi")).unwrap();
    let ask =
        |data: &str| hits(sandbox.run(&format!("query {data} --example today:1-9:1,2 --json")));
    assert_eq!(ask("archive"), ask("all"));

    for _ in 0..2 {
        sandbox.run("index archive --out archive/all.sbi").exits(0).says("210 frames");
        assert_eq!(ask("archive"), ask("all"));
    }
    for folder in ["all", "archive"] {
        write_video(&sandbox, &format!("{folder}/today.csv"), 12, 50);
    }
    assert_eq!(ask("archive"), ask("all"));
    sandbox
        .run("index archive --out archive/all.sbi")
        .exits(2)
        .says("other tracks for the video `today`");
    assert_eq!(frames_of(&sandbox, "archive/all.sbi"), 210);
    sandbox.run("index archive --out archive/all.sbi --replace").exits(0).says("212 frames");
}

#[test]
fn two_indexes_may_share_a_video_only_if_it_is_the_same() {
    let sandbox = Sandbox::new();
    write_video(&sandbox, "data/a.csv", 30, 3);
    sandbox.run("index data --out both/").exits(0);
    write_video(&sandbox, "data/b.csv", 30, 4);
    sandbox.run("index data --out both/whatever").exits(0);
    let ask =
        |data: &str| hits(sandbox.run(&format!("query {data} --example a:1-9:1,2 -k 30 --json")));
    assert_eq!(ask("both"), ask("data"));

    write_video(&sandbox, "data/a.csv", 30, 5);
    sandbox.run("index data --out both/whatever").exits(0);
    sandbox.run("stats both").exits(2).says("whatever").says("`a` differs").says("part-0001");
}

#[test]
fn a_second_call_adds_new_videos_and_replaces_changed_ones_only_if_asked() {
    let sandbox = Sandbox::new();
    let update = |options: &str| {
        let said = json(sandbox.run(&format!("index data --out data/saved/ --json {options}")));
        json!(["added", "unchanged", "changed", "replaced", "frames"].map(|key| &said[key]))
    };
    write_video(&sandbox, "data/a.csv", 10, 3);
    write_video(&sandbox, "data/b.csv", 20, 4);
    assert_eq!(update(""), json!([2, 0, [], [], 30]));
    assert_eq!(update(""), json!([0, 2, [], [], 30]));
    assert_eq!(file_count(&sandbox, "data/saved"), 1);

    fs::remove_file(sandbox.path("data/a.csv")).unwrap();
    write_video(&sandbox, "data/b.csv", 25, 6);
    write_video(&sandbox, "data/c.csv", 40, 5);
    assert_eq!(update(""), json!([1, 0, ["b"], [], 70]));
    sandbox.run("index data --out data/saved").exits(0).says("1 changed but").says("--replace");
    assert_eq!(update("--replace"), json!([0, 1, [], ["b"], 75]));
    write_video(&sandbox, "data/c.csv", 45, 5);
    assert_eq!(update(""), json!([0, 1, [], ["c"], 80]));
    assert_eq!(file_count(&sandbox, "data/saved"), 2);
    sandbox.run("index data --out data/saved --granularity 4x5").exits(2).says("must agree");

    sandbox.run("index data/saved --out packed/").exits(0).says("3 added");
    assert_eq!((file_count(&sandbox, "packed"), frames_of(&sandbox, "packed")), (1, 80.into()));
}

#[test]
fn a_video_is_not_added_again_when_others_change_its_name() {
    let sandbox = Sandbox::new();
    write_video(&sandbox, "data/lane/gt/gt.txt", 10, 3);
    sandbox.run("index data --out saved/").exits(0);
    write_video(&sandbox, "data/quay/gt/gt.txt", 20, 4);
    sandbox.run("index data --out saved/").exits(0).says("1 added, 1 unchanged");
    fs::rename(sandbox.path("data/lane"), sandbox.path("lane")).unwrap();
    sandbox.run("index data --out saved/").exits(0).says("0 added, 1 unchanged");

    sandbox.run("index data --out data/all.sbi").exits(0).says("20 frames");
    fs::rename(sandbox.path("lane"), sandbox.path("data/lane")).unwrap();
    sandbox.run("index data --out data/all.sbi").exits(0).says("30 frames");
}

#[test]
fn a_repeated_call_completes_the_counts_and_a_lost_part_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("data/README.md", "Tracks");
    (1..=3).for_each(|at| write_video(&sandbox, &format!("data/{at}.csv"), 9000, at));
    let index = || sandbox.run("index data --out parts/ --part-size 1MB --keep-classes bus");
    index().exits(0).says("parts");
    let last = fs::read_dir(sandbox.path("parts")).unwrap().map(|it| it.unwrap().path()).max();
    fs::write(last.as_ref().unwrap(), "").unwrap();
    sandbox.run("index parts --verify").exits(2).says("damaged").says("delete it");
    fs::remove_file(last.unwrap()).unwrap();
    index().exits(0).says("1 added");
    let stats = |data: &str| json(sandbox.run(&format!("stats {data} --json")));
    assert_eq!(stats("parts"), stats("data --keep-classes bus"));

    write_video(&sandbox, "parts/today.csv", 5, 1);
    sandbox.run("stats parts --keep-classes car").exits(0).says("do not apply to the saved");
}

#[test]
fn a_synthetic_replacement_brings_its_label() {
    let sandbox = Sandbox::new();
    write_video(&sandbox, "synthetic-drtest-00001.csv", 5, 1);
    sandbox.run("index synthetic-drtest-00001.csv --out parts/").exits(0);
    let replaced = sandbox.run("index synthetic:drtest:20 --out parts/ --replace");
    replaced.exits(0).says("20 synthetic frames");
}

#[test]
fn a_run_measures_parts_as_the_data_that_they_hold() {
    let sandbox = Sandbox::new();
    for video in 1..=3 {
        write_video(&sandbox, &format!("data/{video}.csv"), 30, video);
        sandbox.run(&format!("index data/{video}.csv --out parts/")).exits(0);
    }
    for data in ["data", "parts"] {
        let settings = "strategies: [sieve]\ndefaults: { p_n: 3, p_d: 2, p_o: 2 }\nrepeats: 1";
        sandbox.write("e.yaml", format!("datasets: {{ road: {{ path: {data} }} }}\n{settings}"));
        sandbox.run(&format!("run e.yaml --out of-{data}")).exits(0);
    }
    sandbox.run("compare of-data of-parts").exits(0).says("3 pairs compared");
}

#[cfg(unix)]
#[test]
fn an_index_that_is_cut_while_in_use_gives_a_message() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let sandbox = Sandbox::new();
    write_video(&sandbox, "road.csv", 500, 3);
    sandbox.run("index road.csv --out road.sbi").exits(0);
    assert!(Command::new("mkfifo").arg(sandbox.path("pipe")).status().unwrap().success());
    // The example's index is mapped first, and is read only once the data has come through the pipe.
    let mut query =
        sandbox.command("query pipe --example road:400-409:1,2 --example-from road.sbi");
    let query = query.stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = fs::File::options().write(true).open(sandbox.path("pipe")).unwrap();
    fs::File::create(sandbox.path("road.sbi")).unwrap();
    pipe.write_all(sandbox.read("road.csv").as_bytes()).unwrap();
    drop(pipe);
    let ended = query.wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&ended.stderr);
    assert!(ended.status.code() == Some(2) && said.contains("cut short"), "{ended:?}");
}
