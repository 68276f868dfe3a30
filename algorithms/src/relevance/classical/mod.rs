//! `euclidean`, `dtw` and `frechet`: the classical distances between the paths of box centres.
//!
//! They search the same windows as `motion`, so they too find a clip at half or double speed.

mod distance;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use starbench_datasets::{Dataset, FrameSize, Rect};

use super::collector::{BestOfEachSet, Collector, Cost, Match};
use super::tracks::{Tracks, query_track};
use super::windows::{Windows, offsets};
use super::{Hit, Query, Relevance};
use crate::{ParamSpec, Params, Probe, Refusal, Strategy};
use distance::{Distance, Envelope, Path, SAMPLES, Series};

const DISTANCES: [Distance; 3] = [distance::EUCLIDEAN, distance::DTW, distance::FRECHET];

pub(super) type Euclidean = Classical<0>;
pub(super) type Dtw = Classical<1>;
pub(super) type Frechet = Classical<2>;

/// The search for the distance at this position of [`DISTANCES`].
pub(super) struct Classical<const DISTANCE: usize>(Tracks<Point>);

/// A box's centre and size, as shares of the frame's diagonal.
type Point = [f32; 3];

fn points(size: FrameSize, boxes: &[Rect]) -> Vec<Point> {
    let diagonal = size.diagonal();
    let point =
        |r: &Rect| [r.x, r.y, (r.width * r.height).sqrt().max(1.0)].map(|v| (v / diagonal) as f32);
    boxes.iter().map(point).collect()
}

/// What is taken out of a clip before it is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Normalization {
    /// Nothing: a clip must be in the same part of the frame.
    None,
    /// Its place: positions count from the mean position of the first object.
    Shift,
    /// Its place and its size: the unit is also the mean size of the first object's box.
    Scale,
}

/// The origin and the unit of a clip's coordinates.
#[derive(Clone, Copy)]
struct Axes {
    origin: [f32; 2],
    per_unit: f32,
}

const NORMALIZE: ParamSpec =
    ParamSpec::search("normalize", "what a clip is freed of first: none, shift or scale")
        .choices(&["none", "shift", "scale"]);

impl Normalization {
    fn of(params: &Params) -> Result<Self, Refusal> {
        Ok(match NORMALIZE.value_in(params)?.map(ToString::to_string).as_deref() {
            Some("none") => Self::None,
            Some("shift") => Self::Shift,
            _ => Self::Scale,
        })
    }

    fn axes(self, first: &Sampled) -> Axes {
        let [x, y, size] = first.map(|series| series.iter().sum::<f32>() / SAMPLES as f32);
        match self {
            Self::None => Axes { origin: [0.0; 2], per_unit: 1.0 },
            Self::Shift => Axes { origin: [x, y], per_unit: 1.0 },
            Self::Scale => Axes { origin: [x, y], per_unit: size.recip() },
        }
    }
}

/// The three parts of an object's [`Point`] at each sample.
type Sampled = [Series; 3];

fn sampled(points: [&Point; SAMPLES]) -> Sampled {
    [0, 1, 2].map(|part| points.map(|point| point[part]))
}

impl Axes {
    fn path(self, object: &Sampled) -> Path {
        [0, 1].map(|axis| object[axis].map(|value| (value - self.origin[axis]) * self.per_unit))
    }
}

fn query_paths(query: &Query, normalization: Normalization) -> Vec<Path> {
    let sample = |object| {
        let track = points(query.size, &query_track(object));
        let offsets = offsets::<SAMPLES>(object, query.frame_count() - 1);
        sampled(offsets.map(|offset| &track[offset - offsets[0]]))
    };
    let objects: Vec<Sampled> = query.objects.iter().map(sample).collect();
    objects.iter().map(|object| normalization.axes(&objects[0]).path(object)).collect()
}

impl<const DISTANCE: usize> Strategy<Relevance> for Classical<DISTANCE> {
    fn parameters() -> Vec<ParamSpec> {
        vec![NORMALIZE]
    }

    fn build(data: &Arc<Dataset>, (): &()) -> Result<Self, Refusal> {
        Ok(Self(Tracks::new(data, |video| {
            let size = video.size();
            move |_, boxes: &[Rect]| points(size, boxes)
        })))
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        self.answer_with(query, &Params::default(), probe)
    }

    fn answer_with(
        &self,
        query: &Query,
        params: &Params,
        probe: &mut Probe<'_>,
    ) -> Result<Vec<Hit>, Refusal> {
        query.check()?;
        let normalization = Normalization::of(params)?;
        let asked = query_paths(query, normalization);
        let mut search = Search::<DISTANCE> {
            envelopes: asked.iter().map(|path| DISTANCES[DISTANCE].envelope(path)).collect(),
            asked,
            normalization,
            collector: BestOfEachSet::new(query.k),
            paths: Vec::new(),
            scored: 0,
        };
        let mut candidates = vec![Vec::new(); query.objects.len()];
        for video in self.0.searched(query) {
            for windows in Windows::for_query(query.frame_count()) {
                let samplings: Vec<_> =
                    query.objects.iter().map(|it| windows.sampling(it)).collect();
                for start in windows.starts(video.frame_count()) {
                    let has_candidates = candidates.iter_mut().enumerate().all(|(role, list)| {
                        let found = video.candidates(1 << role, start, &samplings[role]);
                        list.clear();
                        list.extend(found.map(|(object, points)| (object, sampled(points))));
                        !list.is_empty()
                    });
                    if has_candidates {
                        let mut window = Match::window(query, video.position, start, windows.span);
                        search.assign(&candidates, &mut window, None, &[0.0; SAMPLES]);
                    }
                }
            }
        }
        probe.count("clips_scored", search.scored);
        Ok(search.collector.finish().into_iter().map(|found| found.into_hit(score)).collect())
    }

    fn index_bytes(&self) -> usize {
        self.0.bytes()
    }
}

/// The distance, negated so that higher is better.
fn score(cost: Cost) -> f64 {
    -f64::from(f32::from_bits(cost)).sqrt()
}

struct Search<const DISTANCE: usize> {
    asked: Vec<Path>,
    envelopes: Vec<Envelope>,
    normalization: Normalization,
    collector: BestOfEachSet,
    /// The paths of the objects that are assigned so far.
    paths: Vec<Path>,
    scored: u64,
}

impl<const DISTANCE: usize> Search<DISTANCE> {
    /// A cost holds the bits of a squared distance, since floats from 0 up sort as their bits do.
    fn limit(&self) -> f32 {
        f32::from_bits(Cost::min(self.collector.threshold(), f32::MAX.to_bits()))
    }

    /// Tries each candidate for the next role of `partial`, and goes on while the bound allows.
    fn assign(
        &mut self,
        candidates: &[Vec<(u32, Sampled)>],
        partial: &mut Match,
        axes: Option<Axes>,
        excess: &Series,
    ) {
        let (distance, role) = (DISTANCES[DISTANCE], partial.objects.len());
        let Some(of_role) = candidates.get(role) else {
            self.scored += 1;
            if let Some(squared) = distance.between(&self.asked, &self.paths, self.limit()) {
                self.collector.offer(Match { cost: squared.to_bits(), ..partial.clone() });
            }
            return;
        };
        for (object, sampled) in of_role {
            if partial.objects.contains(object) {
                continue;
            }
            let axes = axes.unwrap_or_else(|| self.normalization.axes(sampled));
            let path = axes.path(sampled);
            let excess = self.envelopes[role].excess(&path, excess);
            if distance.lower_bound(&excess) <= self.limit() {
                partial.objects.push(*object);
                self.paths.push(path);
                self.assign(candidates, partial, Some(axes), &excess);
                self.paths.pop();
                partial.objects.pop();
            }
        }
    }
}
