//! From boxes to graphlets (section V).

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use starbench_datasets::{Dataset, Rect, TrackedBox, Video};

use super::graphlet::Components;
use super::{Graphlet, Link, Member, Relation};

/// An object's heading is its motion from this many frames before to this many after.
const HEADING_FRAMES: usize = 2;
/// Motion below this share of the frame's diagonal is jitter, and gives no heading.
const LEAST_MOTION: f64 = 0.003;

/// When objects count as related. Gaps are shares of the frame's diagonal, and angles are degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tolerances {
    /// The widest gap between boxes that ties them into one graphlet. No link spans a wider one.
    pub reach: f64,
    /// The widest gap between connected boxes.
    pub connected: f64,
    /// The widest gap between near boxes.
    pub near: f64,
    /// The widest angle between parallel lines of motion.
    pub parallel: f64,
    /// The widest angle between a line of motion and the line through both centres.
    pub linear: f64,
    /// The widest angle between a heading and the way from the follower to the leader.
    pub sequential: f64,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self {
            reach: 0.04,
            connected: 0.001,
            near: 0.02,
            parallel: 10.0,
            linear: 10.0,
            sequential: 30.0,
        }
    }
}

/// The graphlets of every frame, by video and then by frame. Each box is in exactly one.
pub fn form_graphlets(dataset: &Dataset, tolerances: &Tolerances) -> Vec<Graphlet> {
    let of_video = |video| {
        let former = Former::new(video, tolerances);
        (0..video.frame_count()).flat_map(move |position| former.graphlets(position))
    };
    dataset.videos().par_iter().flat_map_iter(of_video).collect()
}

type Vector = (f64, f64);

struct Placed {
    rect: Rect,
    /// A unit vector, or `None` for an object that stands still.
    heading: Option<Vector>,
}

struct Former<'a> {
    video: &'a Video,
    name: Arc<str>,
    /// The id and class of each object, which all its boxes share.
    names: Vec<(Arc<str>, Arc<str>)>,
    diagonal: f64,
    tolerances: &'a Tolerances,
    /// The cosines of the tolerances for parallel, linear and sequential.
    cosines: [f64; 3],
}

impl<'a> Former<'a> {
    fn new(video: &'a Video, tolerances: &'a Tolerances) -> Self {
        let names = video.objects().iter().map(|o| (o.id.as_str().into(), o.class.as_str().into()));
        let angles = [tolerances.parallel, tolerances.linear, tolerances.sequential];
        Self {
            video,
            name: video.name().into(),
            names: names.collect(),
            diagonal: video.size().diagonal(),
            tolerances,
            // The margin lets a tolerance of 0 accept exact alignment despite rounding.
            cosines: angles.map(|degrees| libm::cos(degrees.to_radians()) - 1e-12),
        }
    }

    fn graphlets(&self, position: usize) -> Vec<Graphlet> {
        let boxes = self.video.frame(position);
        let (components, links) = self.relate(boxes, position);
        let mut graphlets = Vec::new();
        let mut places = vec![(0, 0); boxes.len()];
        for set in components.into_sets() {
            for (within, &object) in (0..).zip(&set) {
                places[object] = (graphlets.len(), within);
            }
            graphlets.push(Graphlet {
                video: self.name.clone(),
                frame: self.video.frame_numbers()[position],
                objects: set.iter().map(|&object| self.member(&boxes[object])).collect(),
                links: Vec::new(),
            });
        }
        for (from, relation, to) in links {
            let ((graphlet, from), (_, to)) = (places[from], places[to]);
            graphlets[graphlet].links.push(Link { from, relation, to });
        }
        graphlets
    }

    /// Sweeps from left to right, so that only boxes that are close across are compared.
    fn relate(
        &self,
        boxes: &[TrackedBox],
        position: usize,
    ) -> (Components, Vec<(usize, Relation, usize)>) {
        let placed: Vec<_> = boxes.iter().map(|tracked| self.place(tracked, position)).collect();
        let side =
            |at: usize, sign: f64| boxes[at].rect.x + sign * boxes[at].rect.width.abs() / 2.0;
        let mut by_left: Vec<usize> = (0..boxes.len()).collect();
        by_left.sort_by(|&a, &b| side(a, -1.0).total_cmp(&side(b, -1.0)));
        let (mut components, mut links) = (Components::new(boxes.len()), Vec::new());
        for (rank, &a) in by_left.iter().enumerate() {
            let horizon = side(a, 1.0) + self.tolerances.reach * self.diagonal + 1.0;
            for &b in by_left[rank + 1..].iter().take_while(|&&b| side(b, -1.0) <= horizon) {
                let gap = gap_between(placed[a].rect, placed[b].rect) / self.diagonal;
                if gap <= self.tolerances.reach {
                    components.join(a, b);
                    links.extend(self.links(&placed, a.min(b), a.max(b), gap));
                }
            }
        }
        links.sort_unstable();
        (components, links)
    }

    fn links(
        &self,
        placed: &[Placed],
        a: usize,
        b: usize,
        gap: f64,
    ) -> impl Iterator<Item = (usize, Relation, usize)> {
        let [parallel, linear, sequential] = self.cosines;
        let headings = placed[a].heading.zip(placed[b].heading);
        let way = direction(placed[a].rect, placed[b].rect, 0.0);
        let along = headings.zip(way).map(|((u, v), way)| [dot(u, way), dot(v, way)]);
        let both = |test: &dyn Fn(f64) -> bool| along.is_some_and(|[u, v]| test(u) && test(v));
        let tests = [
            (gap <= self.tolerances.connected, (a, Relation::Connected, b)),
            (gap <= self.tolerances.near, (a, Relation::Near, b)),
            (
                headings.is_some_and(|(u, v)| dot(u, v).abs() >= parallel),
                (a, Relation::Parallel, b),
            ),
            (both(&|cosine| cosine.abs() >= linear), (a, Relation::Linear, b)),
            (both(&|cosine| cosine >= sequential), (a, Relation::Sequential, b)),
            (both(&|cosine| -cosine >= sequential), (b, Relation::Sequential, a)),
        ];
        tests.into_iter().filter_map(|(holds, link)| holds.then_some(link))
    }

    fn place(&self, tracked: &TrackedBox, position: usize) -> Placed {
        let last = (position + HEADING_FRAMES).min(self.video.frame_count() - 1);
        let around = position.saturating_sub(HEADING_FRAMES)..=last;
        let mut rects = around.filter_map(|at| self.video.rect_of(at, tracked.object));
        let ends = rects.next().zip(rects.next_back());
        let heading = ends.and_then(|(from, to)| direction(from, to, LEAST_MOTION * self.diagonal));
        Placed { rect: tracked.rect, heading }
    }

    fn member(&self, tracked: &TrackedBox) -> Member {
        let (id, class) = self.names[tracked.object as usize].clone();
        let (width, height) = (tracked.rect.width.abs(), tracked.rect.height.abs());
        Member { id, class, area: width * height, length: width.max(height) }
    }
}

fn gap_between(a: Rect, b: Rect) -> f64 {
    let across = (a.x - b.x).abs() - (a.width.abs() + b.width.abs()) / 2.0;
    let down = (a.y - b.y).abs() - (a.height.abs() + b.height.abs()) / 2.0;
    let gap = (across.max(0.0), down.max(0.0));
    dot(gap, gap).sqrt()
}

/// The unit vector from one centre to another, if they are more than `least` apart.
fn direction(from: Rect, to: Rect, least: f64) -> Option<Vector> {
    let way = (to.x - from.x, to.y - from.y);
    let length = dot(way, way).sqrt();
    (length > least).then(|| (way.0 / length, way.1 / length))
}

fn dot(a: Vector, b: Vector) -> f64 {
    a.0 * b.0 + a.1 * b.1
}

#[cfg(test)]
mod tests {
    use starbench_datasets::{FrameSize, VideoBuilder};

    use super::*;

    /// The graphlets of boxes of 20 by 10 pixels, each given by its centre and its motion. The
    /// diagonal is 1000 pixels, so near is 20 pixels and reach is 40.
    fn formed(objects: &[[f64; 4]]) -> Vec<Graphlet> {
        let mut builder = VideoBuilder::default();
        for (id, &[x, y, dx, dy]) in objects.iter().enumerate() {
            let rect = Rect { x, y, width: 20.0, height: 10.0 };
            builder.add(1, &id.to_string(), "car", rect);
            builder.add(2, &id.to_string(), "car", Rect { x: x + dx, y: y + dy, ..rect });
        }
        let video = builder.finish("road", FrameSize::new(800, 600), 1..=2).unwrap();
        let graphlets = form_graphlets(&Dataset::new(vec![video]).unwrap(), &Tolerances::default());
        graphlets.into_iter().filter(|graphlet| graphlet.frame == 1).collect()
    }

    fn links_with(other: [f64; 4]) -> String {
        let [graphlet] = &formed(&[[100.0, 100.0, 9.0, 0.0], other])[..] else { panic!() };
        let text = |link: &Link| format!("{} {} {}", link.from, link.relation, link.to);
        graphlet.links.iter().map(text).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn each_relation_has_its_own_test() {
        assert_eq!(links_with([120.0, 100.0, 0.0, 0.0]), "0 connected 1, 0 near 1");
        assert_eq!(links_with([135.0, 100.0, 1.0, 0.0]), "0 near 1");
        assert_eq!(links_with([100.0, 140.0, -9.0, 1.0]), "0 parallel 1");
        assert_eq!(links_with([150.0, 100.0, -9.0, 0.0]), "0 parallel 1, 0 linear 1");
        assert_eq!(links_with([150.0, 115.0, 9.0, 6.0]), "0 sequential 1");
        let behind = "0 parallel 1, 0 linear 1, 1 sequential 0";
        assert_eq!(links_with([50.0, 100.0, 9.0, 0.0]), behind);
        assert_eq!(links_with([150.0, 100.0, 0.0, 9.0]), "");
    }

    #[test]
    fn reach_chains_objects_into_graphlets() {
        let graphlets = formed(&[200.0, 300.0, 100.0, 150.0].map(|x| [x, 50.0, 0.0, 0.0]));
        let ids = |g: &Graphlet| g.objects.iter().map(|member| &*member.id).collect::<String>();
        assert_eq!(graphlets.iter().map(ids).collect::<Vec<_>>(), ["023", "1"]);
        assert_eq!((graphlets[1].objects[0].area, graphlets[1].objects[0].length), (200.0, 20.0));
    }
}
