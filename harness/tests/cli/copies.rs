//! Copies of a dataset are the same data, wherever they are.

use serde_json::Value;

use crate::support::Sandbox;

const PLACES: [&str; 2] = ["here", "there/deeper"];

/// Two copies of a folder with events, and with two tables whose header gets a warning.
fn copies() -> Sandbox {
    let table = |speed: u32| {
        let mut text = "frame,id,x,y,w,h\n".to_owned();
        for frame in 1..=20 {
            for id in 1..=4 {
                let (x, y) = (90 * id + speed * frame * id, 40 * id * id % 300 + frame);
                text += &format!("{frame},{id},{x},{y},30,20\n");
            }
        }
        text
    };
    let events = "video,first,last,label,objects\na,1,9,pass,1 2\nb,1,9,pass,1 2\n";
    let sandbox = Sandbox::new();
    for place in PLACES {
        sandbox.write(&format!("{place}/tracks/a.csv"), table(1));
        sandbox.write(&format!("{place}/tracks/b.csv"), table(2));
        sandbox.write(&format!("{place}/tracks/events.csv"), events);
    }
    sandbox
}

fn write_experiment(sandbox: &Sandbox, dataset: &str, rest: &str) {
    sandbox.write("e.yaml", format!("datasets: {{ d: {{ {dataset} }} }}\nrepeats: 1\n{rest}\n"));
}

const TRACKS: &str = "path: tracks, frame_size: 640x480";
const STAR: &str = "strategies: [prop]\ndefaults: { p_n: 4, p_d: 3, p_o: 2 }";

/// The manifest's entry for the copy at `place`.
fn dataset_at(sandbox: &Sandbox, place: &str) -> Value {
    sandbox.run(&format!("run e.yaml --data {place} --out run --overwrite")).exits(0);
    sandbox.manifest("run")["datasets"][0].clone()
}

#[test]
fn shards_of_two_copies_merge_and_their_runs_compare_and_replay() {
    let sandbox = copies();
    write_experiment(&sandbox, TRACKS, STAR);
    sandbox.run("run e.yaml --data here --shard 1/2 --out s1").exits(0).says("top left corner");
    sandbox.run("run e.yaml --data there/deeper --shard 2/2 --out s2").exits(0);
    sandbox.run("report s1 s2 --out merged").exits(0);
    sandbox.run("run e.yaml --data there/deeper --workload s1 --out whole").exits(0);
    assert_eq!(sandbox.measurements("merged").len(), sandbox.measurements("whole").len());
    sandbox.run("compare merged whole").exits(0);

    sandbox.write(
        "here/tracks/a.csv",
        sandbox.read("here/tracks/a.csv").replacen(",30,20", ",31,20", 1),
    );
    sandbox.run("run e.yaml --data here --workload whole --out other").exits(2).says("same data");
}

#[test]
fn every_suite_gives_copies_of_tracks_one_hash() {
    let sandbox = copies();
    for rest in [
        "suite: relevance\nstrategies: [motion]",
        "suite: similarity\nstrategies: [scan]\ndefaults: { graphs: 5, queries: 1 }",
        "suite: graphlets\nstrategies: [scan]\ndefaults: { templates: 1, template_size: 1 }",
        "suite: mining\nstrategies: [plagram]\ndefaults: { max_faces: 1 }",
        "suite: events\nstrategies: [refined]\ndefaults: { queries: 1 }",
    ] {
        write_experiment(&sandbox, TRACKS, rest);
        let [here, there] = PLACES.map(|place| dataset_at(&sandbox, place));
        assert_eq!(here["hash"], there["hash"], "{rest}");
        assert_ne!(here["earlier_hash"], there["earlier_hash"], "{rest}");
    }
}

#[test]
fn a_saved_index_has_the_hash_of_its_tracks_and_keeps_their_warning() {
    let sandbox = copies();
    write_experiment(&sandbox, TRACKS, STAR);
    let tracks = dataset_at(&sandbox, "here");
    assert!(tracks["earlier_hash"].is_string());
    sandbox.run("index there/deeper/tracks --frame-size 640x480 --out t.sbi").exits(0);
    sandbox.run("stats t.sbi").exits(0).says("top left corner");
    write_experiment(&sandbox, "path: t.sbi", STAR);
    assert_eq!(dataset_at(&sandbox, ".")["hash"], tracks["hash"]);
}
