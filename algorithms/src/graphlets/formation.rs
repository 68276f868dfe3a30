//! From boxes to graphlets (section V).

use std::sync::Arc;

use rayon::prelude::*;
use starbench_datasets::{Dataset, Rect, TrackedBox, Video};

use super::graphlet::Components;
use super::{Features, Graphlet, Link, LinkedGraphlet, Member, Relation, Tolerances};

/// An object's heading is its motion from this many frames before to this many after.
const HEADING_FRAMES: usize = 2;
/// Motion below this share of the frame's diagonal is jitter, and gives no heading.
const LEAST_MOTION: f64 = 0.003;

/// The graphlets of every frame, by video and then by frame. Each box is in exactly one.
pub fn form_graphlets(dataset: &Dataset, tolerances: &Tolerances) -> Vec<Graphlet> {
    form_linked_graphlets(dataset, tolerances).iter().map(LinkedGraphlet::to_plain).collect()
}

/// The same graphlets, with containment, features and the links from frame to frame.
pub fn form_linked_graphlets(dataset: &Dataset, tolerances: &Tolerances) -> Vec<LinkedGraphlet> {
    let of_video = |video| GraphletBuilder::new(video, tolerances).graphlets();
    let videos: Vec<_> = dataset.videos().par_iter().map(of_video).collect();
    let mut all = Vec::with_capacity(videos.iter().map(Vec::len).sum());
    for mut graphlets in videos {
        // Each video numbered its own graphlets from 0.
        let features = graphlets.iter_mut().flat_map(|graphlet| &mut graphlet.features);
        features.flat_map(|f| &mut f.previous).for_each(|(number, _)| *number += all.len() as u32);
        all.append(&mut graphlets);
    }
    all
}

type Vector = (f64, f64);

struct MovingBox {
    rect: Rect,
    /// A unit vector, or `None` for an object that stands still.
    heading: Option<Vector>,
}

struct GraphletBuilder<'a> {
    video: &'a Video,
    name: Arc<str>,
    /// The id and class of each object, which all its boxes share.
    names: Vec<(Arc<str>, Arc<str>)>,
    attributes: Vec<Arc<[String]>>,
    diagonal: f64,
    tolerances: &'a Tolerances,
    /// The cosines of the tolerances for parallel, linear and sequential.
    cosines: [f64; 3],
}

impl<'a> GraphletBuilder<'a> {
    fn new(video: &'a Video, tolerances: &'a Tolerances) -> Self {
        let names = video.objects().iter().map(|o| (o.id.as_str().into(), o.class.as_str().into()));
        let angles = [tolerances.parallel, tolerances.linear, tolerances.sequential];
        Self {
            video,
            name: video.name().into(),
            names: names.collect(),
            attributes: video.objects().iter().map(|o| o.attributes.as_slice().into()).collect(),
            diagonal: video.size().diagonal(),
            tolerances,
            // The margin lets a tolerance of 0 accept exact alignment despite rounding.
            cosines: angles.map(|degrees| libm::cos(degrees.to_radians()) - 1e-12),
        }
    }

    fn graphlets(&self) -> Vec<LinkedGraphlet> {
        let mut graphlets: Vec<LinkedGraphlet> = Vec::new();
        // For each track: the last frame that had it, and its graphlet and its position there.
        let mut last_seen = vec![None; self.video.objects().len()];
        for (position, boxes) in self.video.frames().enumerate() {
            let (components, links) = self.relate(boxes, position);
            let mut places = vec![(0, 0); boxes.len()];
            for set in components.into_sets() {
                let features = (0..).zip(&set).map(|(within, &at)| {
                    let TrackedBox { object, rect } = boxes[at];
                    places[at] = (graphlets.len() as u32, within);
                    let last = last_seen[object as usize].replace((position, places[at]));
                    let previous =
                        last.filter(|&(frame, _)| frame + 1 == position).map(|(_, place)| place);
                    let attributes = self.attributes[object as usize].clone();
                    Features { x: rect.x, y: rect.y, attributes, previous }
                });
                let features = features.collect();
                let graphlet = Graphlet {
                    video: self.name.clone(),
                    frame: self.video.frame_numbers()[position],
                    objects: set.iter().map(|&object| self.member(&boxes[object])).collect(),
                    links: Vec::new(),
                };
                graphlets.push(LinkedGraphlet { graphlet, features });
            }
            for (from, relation, to) in links {
                let ((number, from), (_, to)) = (places[from], places[to]);
                graphlets[number as usize].graphlet.links.push(Link { from, relation, to });
            }
        }
        graphlets
    }

    /// Sweeps from left to right, so that only boxes with little horizontal gap are compared.
    fn relate(
        &self,
        boxes: &[TrackedBox],
        position: usize,
    ) -> (Components, Vec<(usize, Relation, usize)>) {
        let moving: Vec<_> =
            boxes.iter().map(|tracked| self.with_heading(tracked, position)).collect();
        let side =
            |at: usize, sign: f64| boxes[at].rect.x + sign * boxes[at].rect.width.abs() / 2.0;
        let mut by_left: Vec<usize> = (0..boxes.len()).collect();
        by_left.sort_by(|&a, &b| side(a, -1.0).total_cmp(&side(b, -1.0)));
        let (mut components, mut links) = (Components::new(boxes.len()), Vec::new());
        for (rank, &a) in by_left.iter().enumerate() {
            let rightmost = side(a, 1.0) + self.tolerances.reach * self.diagonal + 1.0;
            for &b in by_left[rank + 1..].iter().take_while(|&&b| side(b, -1.0) <= rightmost) {
                let gap = gap_between(moving[a].rect, moving[b].rect) / self.diagonal;
                if gap <= self.tolerances.reach {
                    components.join(a, b);
                    links.extend(self.links(&moving, a.min(b), a.max(b), gap));
                }
            }
        }
        links.sort_unstable();
        (components, links)
    }

    fn links(
        &self,
        moving: &[MovingBox],
        a: usize,
        b: usize,
        gap: f64,
    ) -> impl Iterator<Item = (usize, Relation, usize)> {
        let [parallel, linear, sequential] = self.cosines;
        let headings = moving[a].heading.zip(moving[b].heading);
        let way = direction(moving[a].rect, moving[b].rect, 0.0);
        let along = headings.zip(way).map(|((u, v), way)| [dot(u, way), dot(v, way)]);
        let both = |test: &dyn Fn(f64) -> bool| along.is_some_and(|[u, v]| test(u) && test(v));
        // The margin keeps a box inside another with which it shares a side, despite rounding.
        let allowed = self.tolerances.contains * self.diagonal + 1e-9;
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
            (overhang(moving[a].rect, moving[b].rect) <= allowed, (a, Relation::Contains, b)),
            (overhang(moving[b].rect, moving[a].rect) <= allowed, (b, Relation::Contains, a)),
        ];
        tests.into_iter().filter_map(|(holds, link)| holds.then_some(link))
    }

    fn with_heading(&self, tracked: &TrackedBox, position: usize) -> MovingBox {
        let last = (position + HEADING_FRAMES).min(self.video.frame_count() - 1);
        let around = position.saturating_sub(HEADING_FRAMES)..=last;
        let mut rects = around.filter_map(|at| self.video.rect_of(at, tracked.object));
        let ends = rects.next().zip(rects.next_back());
        let heading = ends.and_then(|(from, to)| direction(from, to, LEAST_MOTION * self.diagonal));
        MovingBox { rect: tracked.rect, heading }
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

/// How far `inner` sticks out of `outer` on the side where it does so most.
fn overhang(outer: Rect, inner: Rect) -> f64 {
    let across = (outer.x - inner.x).abs() + (inner.width.abs() - outer.width.abs()) / 2.0;
    let down = (outer.y - inner.y).abs() + (inner.height.abs() - outer.height.abs()) / 2.0;
    across.max(down)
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
