//! Plane graphs from files.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{load, random};
use crate::mining::PlaneVideo;

/// The faces of each frame, each starting at its lowest node.
fn faces(video: &PlaneVideo) -> Vec<BTreeSet<Vec<u32>>> {
    let turned = |face: &Vec<u32>| {
        let lowest = (0..face.len()).min_by_key(|&at| face[at]).unwrap();
        [&face[lowest..], &face[..lowest]].concat()
    };
    video.frames.iter().map(|frame| frame.faces.iter().map(turned).collect()).collect()
}

/// The corners of a square, anticlockwise on the screen, and its centre.
fn square(edges: Value) -> Value {
    let spots = [(0, 0), (0, 8), (8, 8), (8, 0), (4, 4)].into_iter().enumerate();
    let nodes: Vec<_> = spots.map(|(id, (x, y))| json!({"id": id, "x": x, "y": y})).collect();
    json!({"nodes": nodes, "edges": edges})
}

fn faces_of(frame: Value) -> Vec<Vec<u32>> {
    faces(&load(json!([frame])).unwrap()).remove(0).into_iter().collect()
}

fn fault(frame: Value) -> String {
    load(json!([{}, frame])).unwrap_err().to_string()
}

#[test]
fn straight_edges_give_the_faces_of_the_triangulation() {
    for seed in 0..200 {
        let video = random::triangulated(&mut ChaCha8Rng::seed_from_u64(seed));
        let frames = video.frames.iter();
        let frames =
            frames.map(|f| json!({"nodes": random::nodes_of(f), "edges": random::edges_of(f)}));
        assert_eq!(faces(&load(frames.collect()).unwrap()), faces(&video), "seed {seed}");
    }
}

#[test]
fn a_face_with_a_loose_edge_inside_is_left_out() {
    assert_eq!(faces_of(square(json!([[0, 1], [1, 2], [2, 3], [3, 0]]))), [[0, 1, 2, 3]]);
    assert!(faces_of(square(json!([[0, 1], [1, 2], [2, 3], [3, 0], [0, 4]]))).is_empty());
}

#[test]
fn listed_neighbours_route_an_edge_around_the_outside() {
    let mut frame = square(json!([[0, 1], [1, 2], [2, 3], [3, 0], [0, 2], [1, 3]]));
    assert!(fault(frame.clone()).starts_with("frame 2: edges cross in the part that holds `0`"));
    frame["nodes"][1]["neighbours"] = json!([2, 0, 3]);
    frame["nodes"][3]["neighbours"] = json!([0, 2, 1]);
    frame["outer"] = json!([[0, 3]]);
    assert_eq!(faces_of(frame.clone()), [[0, 1, 2], [0, 2, 3], [1, 3, 2]]);
    frame["outer"] = json!([[1, 3]]);
    assert_eq!(faces_of(frame.clone()), [[0, 1, 2], [0, 2, 3], [0, 3, 1]]);
    frame["outer"] = json!([[1, 3], [0, 3]]);
    assert!(fault(frame).contains("one face for each connected part"));
}

#[test]
fn faults_name_their_place() {
    let changed = |key: &str, value: Value| {
        let mut frame = square(json!([[0, 1], [1, 2]]));
        frame["nodes"][1][key] = value;
        frame
    };
    for (frame, start) in [
        (square(json!([[0, 7]])), "frame 2: no node has the id `7`"),
        (square(json!([[0, 1], [2, 2]])), "frame 2, edge 2: write it as"),
        (square(json!([[0]])), "frame 2, edge 1: write it as"),
        (
            square(json!([[0, 1, "a"], [1, 0, "b"]])),
            "frame 2: the edge between `1` and `0` has two",
        ),
        (square(json!([[0, 1], [0, 2], [0, 4]])), "frame 2, node `0`: the direction of `2`"),
        (changed("id", json!("0")), "frame 2: two nodes have the id `0`"),
        (changed("weight", json!(0)), "frame 2, node `1`: keep x and y"),
        (changed("neighbours", json!([0])), "frame 2, node `1`: `neighbours` must list"),
        (changed("neighbours", json!([0, 1, 2])), "frame 2, node `1`: `neighbours` must list"),
        (json!({"number": 1}), "frame 1 comes after frame 1"),
    ] {
        let message = fault(frame);
        assert!(message.starts_with(start), "{message}");
    }
}
