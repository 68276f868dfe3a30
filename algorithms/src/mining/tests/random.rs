//! Small random videos of plane graphs, with faces of any size and parts that hang loose.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use starbench_datasets::{FrameSize, Rect, VideoBuilder};

use crate::mining::graph::{PlaneGraph, sides};
use crate::mining::{Labelling, PlaneVideo, Query};

/// A video and a query. Objects hop about on a coarse grid, so centres are often collinear,
/// coincident or on one circle.
pub(super) fn case(seed: u64) -> (PlaneVideo, Query) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut video = triangulated(&mut rng);
    if rng.random_bool(0.6) {
        let salt = rng.random_range(0..1000_u32);
        let frames = video.frames.iter().map(|frame| thinned(frame, salt));
        video = super::load(frames.collect()).unwrap();
    }
    let mut query = Query::new("v", rng.random_range(1..=3));
    query.distance = [0.0, 5.0, 10.0, 100.0][rng.random_range(0..4_u32) as usize];
    query.time_gap = rng.random_range(0..=2);
    query.max_faces = rng.random_bool(0.2).then(|| rng.random_range(0..=3));
    (video, query)
}

pub(super) fn triangulated(rng: &mut ChaCha8Rng) -> PlaneVideo {
    let spot = |rng: &mut ChaCha8Rng| [(); 2].map(|()| f64::from(rng.random_range(0..6_u32) * 10));
    let mut spots: Vec<_> = (0..rng.random_range(1..=8_u32)).map(|_| spot(rng)).collect();
    let classes = rng.random_range(1..=3_u32) as usize;
    let frames = rng.random_range(1..=6);
    let mut tracks = VideoBuilder::default();
    for frame in 1..=frames {
        for (id, place) in spots.iter_mut().enumerate() {
            if rng.random_bool(0.1) {
                *place = spot(rng);
            }
            let rect = Rect { x: place[0], y: place[1], width: 1.0 + id as f64, height: 3.0 };
            if rng.random_bool(0.93) {
                tracks.add(frame, &id.to_string(), ["a", "b", "c"][id % classes], rect);
            }
        }
    }
    let video = tracks.finish("v", FrameSize::new(60, 60), 1..=frames).unwrap();
    PlaneVideo::triangulate(&video, Labelling::Class)
}

pub(super) fn edges_of(frame: &PlaneGraph) -> BTreeSet<(u32, u32)> {
    frame.faces.iter().flat_map(|face| sides(face)).map(|(a, b)| (a.min(b), a.max(b))).collect()
}

pub(super) fn nodes_of(frame: &PlaneGraph) -> Vec<Value> {
    let nodes = frame.nodes.iter().enumerate();
    nodes.map(|(id, n)| json!({"id": id, "label": n.label, "x": n.x, "y": n.y})).collect()
}

/// The frame without some edges and with labels on others. The choice depends on the objects at
/// the ends, so that it recurs from frame to frame.
fn thinned(frame: &PlaneGraph, salt: u32) -> Value {
    let object = |node: u32| frame.nodes[node as usize].object.unwrap() + 1;
    let edges = edges_of(frame).into_iter().filter_map(|(a, b)| {
        match (object(a) * object(b) * 31 + object(a) + object(b) + salt) % 7 {
            0 => None,
            1 if salt.is_multiple_of(2) => Some(json!([a, b, "thick"])),
            _ => Some(json!([a, b])),
        }
    });
    json!({"nodes": nodes_of(frame), "edges": edges.collect::<Vec<_>>()})
}
