//! Tracks to plane graphs, by Delaunay triangulation of the centres (section 5.1.1).

use serde::{Deserialize, Serialize};
use spade::{DelaunayTriangulation, Point2, Triangulation, mitigate_underflow};
use starbench_datasets::{Rect, Video};

use super::graph::{MAX_COORDINATE, MAX_WEIGHT, Node, PlaneGraph, PlaneVideo};
use crate::name::Names;

const AREA_BINS: usize = 10;

/// What a node's label says about its box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Labelling {
    /// The object's class.
    Class,
    /// Which tenth of the video's boxes it is in by area, from `0` (smallest) to `9`.
    Area,
}

impl PlaneVideo {
    /// Joins the centres of each frame's boxes into triangles.
    ///
    /// Of boxes with the same centre, only the first object's becomes a node. A frame whose
    /// centres are collinear, or fewer than three, has no face.
    pub fn triangulate(video: &Video, labelling: Labelling) -> Self {
        let mut labels = Names::starting_with("");
        let bin_starts = area_bin_starts(video);
        let bins: Vec<String> = (0..AREA_BINS).map(|bin| bin.to_string()).collect();
        let frames = video.frames().zip(video.frame_numbers()).map(|(boxes, &number)| {
            let nodes = boxes.iter().map(|tracked| {
                let label = match labelling {
                    Labelling::Class => &video.objects()[tracked.object as usize].class,
                    Labelling::Area => {
                        &bins[bin_starts.partition_point(|&start| start <= area(tracked.rect))]
                    }
                };
                Node {
                    label: labels.number(label),
                    x: tracked.rect.x,
                    y: tracked.rect.y,
                    weight: area(tracked.rect).clamp(1.0, MAX_WEIGHT),
                    object: Some(tracked.object),
                }
            });
            delaunay(number, nodes)
        });
        Self {
            name: video.name().to_owned(),
            frames: frames.collect(),
            labels: labels.texts,
            objects: video.objects().iter().map(|object| object.id.clone()).collect(),
        }
    }
}

fn area(rect: Rect) -> f64 {
    (rect.width * rect.height).abs()
}

/// The least area of each bin but the first. Bins hold equal counts, since perspective would put
/// nearly every box in the first of ten bins of equal width.
fn area_bin_starts(video: &Video) -> Vec<f64> {
    let mut areas: Vec<f64> = video.frames().flatten().map(|tracked| area(tracked.rect)).collect();
    areas.sort_by(f64::total_cmp);
    (1..AREA_BINS).filter_map(|bin| areas.get(bin * areas.len() / AREA_BINS).copied()).collect()
}

fn delaunay(number: u32, nodes: impl Iterator<Item = Node>) -> PlaneGraph {
    let mut mesh = DelaunayTriangulation::<Point2<f64>>::new();
    let mut graph = PlaneGraph { number, ..PlaneGraph::default() };
    for node in nodes.filter(|node| node.x.abs().max(node.y.abs()) <= MAX_COORDINATE) {
        // spade's y axis points up, and the screen's down.
        let inserted = mesh.insert(mitigate_underflow(Point2::new(node.x, -node.y)));
        if inserted.is_ok_and(|vertex| vertex.index() == graph.nodes.len()) {
            graph.nodes.push(node);
        }
    }
    let corners = mesh.inner_faces().map(|face| face.vertices());
    graph.faces = corners.map(|corners| corners.map(|v| v.fix().index() as u32).to_vec()).collect();
    if graph.faces.is_empty() {
        // Centres on one line are still joined to their neighbours on it.
        let ends =
            mesh.undirected_edges().map(|edge| edge.vertices().map(|v| v.fix().index() as u32));
        graph.add_loose_edges(ends.map(|[a, b]| (a.min(b), a.max(b))));
    }
    graph
}
