//! A graph for each video frame.

use super::{Graph, GraphSet, NamedGraph, Node};
use crate::{Dataset, TrackedBox, Video};

/// The length of a frame's diagonal in graph units. It is about that of an IAM letter, so one set
/// of edit costs suits both.
const DIAGONAL: f64 = 4.0;

/// A graph for each frame that shows an object, with the video's name as its class.
///
/// The nodes are the centres of the frame's `max_objects` largest boxes, labelled by class. Two
/// are joined unless a third is closer to both than they are to each other.
pub fn from_frames(dataset: &Dataset, max_objects: usize) -> GraphSet {
    let max_objects = max_objects.min(Graph::MAX_NODES);
    let mut set = GraphSet { synthetic: dataset.is_synthetic(), ..GraphSet::default() };
    for video in dataset.videos() {
        for (boxes, number) in video.frames().zip(video.frame_numbers()) {
            let nodes = largest_objects(video, boxes, max_objects);
            set.leave_out("boxes beyond the largest of their frame", boxes.len() - nodes.len());
            let edges = relative_neighbours(&nodes);
            match Graph::new(nodes, edges) {
                Ok(graph) if graph.nodes().is_empty() => set.leave_out("empty frames", 1),
                Ok(graph) => set.graphs.push(NamedGraph {
                    name: format!("{}:{number}", video.name()),
                    class: video.name().to_owned(),
                    graph,
                }),
                Err(_) => set.leave_out("frames with a box far outside the picture", 1),
            }
        }
    }
    set
}

fn largest_objects(video: &Video, boxes: &[TrackedBox], count: usize) -> Vec<Node> {
    let area = |tracked: &TrackedBox| tracked.rect.width * tracked.rect.height;
    let mut boxes = boxes.to_vec();
    boxes.sort_by(|a, b| area(b).total_cmp(&area(a)));
    let scale = DIAGONAL / video.size().diagonal();
    let node = |tracked: &TrackedBox| Node {
        x: tracked.rect.x * scale,
        y: tracked.rect.y * scale,
        label: video.objects()[tracked.object as usize].class.clone(),
    };
    boxes.iter().take(count).map(node).collect()
}

fn relative_neighbours(nodes: &[Node]) -> Vec<(u32, u32)> {
    let squared = |a: &Node, b: &Node| (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
    let mut edges = Vec::new();
    for (to, b) in nodes.iter().enumerate() {
        for (from, a) in nodes[..to].iter().enumerate() {
            if !nodes.iter().any(|c| squared(a, c).max(squared(b, c)) < squared(a, b)) {
                edges.push((from as u32, to as u32));
            }
        }
    }
    edges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{FrameSize, Rect, VideoBuilder};

    #[test]
    fn a_frame_becomes_a_chain_of_its_largest_objects() {
        let mut builder = VideoBuilder::default();
        for (id, x, side) in [("1", 100.0, 40.0), ("2", 300.0, 30.0), ("3", 200.0, 20.0)] {
            builder.add(2, id, "car", Rect { x, y: 50.0, width: side, height: side });
        }
        builder.add(2, "4", "bird", Rect { x: 5.0, y: 5.0, width: 1.0, height: 1.0 });
        let video = builder.finish("road", FrameSize::new(320, 240), 1..=2).unwrap();
        let set = from_frames(&Dataset::new(vec![video]).unwrap(), 3);

        let [only] = &set.graphs[..] else { panic!("{set:?}") };
        assert_eq!((only.name.as_str(), only.class.as_str()), ("road:2", "road"));
        assert_eq!(only.graph.nodes()[0], Node { x: 1.0, y: 0.5, label: "car".into() });
        assert_eq!(only.graph.edges(), [(0, 2), (1, 2)]);
        assert_eq!(set.left_out.values().collect::<Vec<_>>(), [&1, &1]);
    }
}
