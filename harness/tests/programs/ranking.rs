//! An outside ranking for the scenes of the `relevance` tests.
//!
//! It takes its behaviour from the file `behaviour`, which no hash of its code covers.

use std::hash::{BuildHasher, RandomState};
use std::{fs, io};

use serde_json::{Value, json};

/// The last frame minus the first of the two events in each video.
const SPANS: [u64; 4] = [12, 12, 24, 6];
/// The frame at which the second event of each video begins.
const PARTING: u64 = 30;

pub(crate) fn serve() {
    let behaviour = fs::read_to_string("behaviour").unwrap();
    for line in io::stdin().lines().map(Result::unwrap) {
        let message: Value = serde_json::from_str(&line).unwrap();
        let mut reply = match message["type"].as_str().unwrap() {
            "hello" => json!({"type": "hello", "protocol": 1}),
            "build" => json!({"type": "built"}),
            _ => answer(&behaviour, &message["query"]),
        };
        reply["id"] = message["id"].clone();
        println!("{reply}");
    }
}

fn answer(behaviour: &str, query: &Value) -> Value {
    let x = |object: usize| query["objects"][object]["boxes"][0]["x"].as_f64().unwrap();
    let width = query["objects"][0]["boxes"][0]["width"].as_f64().unwrap();
    let is_meeting = (x(0) - x(1)).abs() > 2.0 * width;
    if behaviour == "declines-partings" && !is_meeting {
        return json!({"type": "declined", "reason": "not today"});
    }
    let shows_meeting = is_meeting != (behaviour == "wrong-label");
    let hit = |(video, span): (u64, u64)| {
        let (start, objects) = if shows_meeting { (0, [0, 1]) } else { (PARTING, [2, 3]) };
        let (start, end) =
            if behaviour == "whole-videos" { (0, PARTING + span) } else { (start, start + span) };
        json!({"video": video, "start": start, "end": end, "objects": objects, "score": 1})
    };
    let others = (0..).zip(SPANS).filter(|&(video, _)| query["skip_video"] != video);
    let mut hits: Vec<Value> = others.map(hit).collect();
    if behaviour == "random" {
        // A further hit of an event finds nothing, but makes this answer unlike any other.
        let draw = RandomState::new().hash_one(0);
        let like_first = hits[0].clone();
        hits.extend((1..=64).map(|rank: i32| {
            let mut hit = like_first.clone();
            (hit["score"], hit["start"]) = (json!(-rank), json!(draw >> (rank - 1) & 1));
            hit
        }));
    }
    json!({"type": "answer", "answer": hits})
}
