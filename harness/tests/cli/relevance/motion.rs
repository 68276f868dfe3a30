//! `query --ranking motion`.

use serde_json::{Value, json};

use super::write_scenes;
use crate::support::Sandbox;

fn hits(sandbox: &Sandbox, options: &str) -> Vec<Value> {
    let ran = sandbox.run(&format!("query tracks --ranking motion --json {options}")).exits(0);
    serde_json::from_str::<Value>(&ran.stdout).unwrap()["hits"].as_array().unwrap().clone()
}

/// The video, start and end of each hit that is as good as the query, in the order of the videos.
fn copies(hits: &[Value]) -> Vec<String> {
    let perfect = hits.iter().filter(|hit| hit["score"].as_f64().unwrap() > 0.999);
    let mut found: Vec<String> = perfect
        .map(|hit| format!("{} {}-{}", hit["video"].as_str().unwrap(), hit["start"], hit["end"]))
        .collect();
    found.sort();
    found
}

#[test]
fn an_example_finds_itself_at_any_scale_and_speed_and_mirrored_on_request() {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    let found = hits(&sandbox, "--example v0:0-12:1,2");
    assert_eq!(copies(&found), ["v0 0-12", "v2 0-24", "v3 0-6"]);
    assert_eq!(found[0]["objects"], json!(["1", "2"]));
    assert_eq!(found[0]["frames"][0], 0);
    let mirrored = hits(&sandbox, "--example v0:0-12:1,2 --mirror --distinct -k 4");
    assert_eq!(copies(&mirrored), ["v0 0-12", "v1 0-12", "v2 0-24", "v3 0-6"]);
    assert_eq!(hits(&sandbox, "--example v0:0-12:1 --labels 'car or person' -k 2").len(), 2);
    assert_eq!(hits(&sandbox, "--example v0:0-12:1 --labels 'car or bus'").len(), 0);
}

#[test]
fn a_sketch_may_have_one_object_a_size_and_a_choice_of_labels() {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    let walker = "labels: [car or person], size: [50, 50], path: { 0: [400, 90], 12: [200, 90] }";
    sandbox
        .write("left.yaml", format!("frame_size: 640x480\nobjects:\n  walker: {{ {walker} }}\n"));
    let found = hits(&sandbox, "--sketch left.yaml --html hits.html");
    assert!(
        ["v0 30-42", "v1 0-12", "v3 30-36"]
            .iter()
            .all(|it| copies(&found).contains(&it.to_string()))
    );
    assert!(sandbox.read("hits.html").contains("ranked by motion"));
    sandbox.run("query tracks --sketch left.yaml").exits(2).says("2 to 32 objects");
}

#[test]
fn each_ranking_refuses_the_options_of_the_other() {
    let sandbox = Sandbox::new();
    write_scenes(&sandbox);
    for (options, cure) in [
        ("--mirror", "add --ranking motion"),
        ("--ranking motion --granularity df1", "leave out --granularity"),
        ("--ranking motion --labels car", "2 and not 1"),
    ] {
        sandbox.run(&format!("query tracks --example v0:0-12:1,2 {options}")).exits(2).says(cure);
    }
}
