//! `random`: the level of chance.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use starbench_datasets::Dataset;
use starbench_datasets::random::{Sampler, stream};
use xxhash_rust::xxh3::Xxh3;

use super::collector::object_set;
use super::tracks::Tracks;
use super::windows::{Sampling, Windows};
use super::{Hit, Query, Relevance};
use crate::{Probe, Refusal, Strategy};

/// How often a draw may repeat a set of objects, for each hit that is wanted, before it gives up.
const ATTEMPTS_PER_HIT: usize = 20;

/// Draws clips of the query's length, each with objects of the right classes that last through it.
///
/// Every such clip is equally likely. Like the other strategies, it lists a set of objects once.
pub struct Random(Tracks<()>);

impl Strategy<Relevance> for Random {
    fn build(data: &Arc<Dataset>, (): &()) -> Result<Self, Refusal> {
        Ok(Self::new(data))
    }

    fn answer(&self, query: &Query, _: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        query.check()?;
        // The seed comes from the query, so that a repeat gives the same answer.
        let mut seed = Xxh3::new();
        for rect in query.objects.iter().flat_map(|object| object.boxes.iter().flatten()) {
            seed.update([rect.x, rect.y].map(f64::to_le_bytes).as_flattened());
        }
        Ok(self.clips(query).draw(query.k, &mut stream(seed.digest(), 0)))
    }

    fn index_bytes(&self) -> usize {
        self.0.bytes()
    }
}

/// All the clips that could answer one query.
pub(super) struct Clips {
    span: usize,
    object_count: usize,
    /// The video and first frame of each window in which every query object has a candidate.
    windows: Vec<(usize, usize)>,
    /// The number of assignments in all windows up to and including each one.
    totals: Vec<f64>,
    /// The candidates of each query object in each window, one list after another.
    candidates: Vec<u32>,
    /// Where each of those lists starts, and then where the last one ends.
    starts: Vec<usize>,
}

impl Random {
    /// Indexes `data`.
    pub fn new(data: &Arc<Dataset>) -> Self {
        Self(Tracks::new(data, |_| |_, boxes: &[_]| vec![(); boxes.len()]))
    }

    pub(super) fn clips(&self, query: &Query) -> Clips {
        let own_length = Windows::of_length(query.frame_count());
        let ends: Vec<Sampling<2>> =
            query.objects.iter().map(|it| own_length.sampling(it)).collect();
        let (mut windows, mut totals, mut candidates, mut starts) =
            (vec![], vec![], vec![], vec![0]);
        for video in self.0.searched(query) {
            for start in own_length.starts(video.frame_count()) {
                let mut assignments = 1.0;
                for (role, ends) in ends.iter().enumerate() {
                    let before = candidates.len();
                    candidates
                        .extend(video.candidates(1 << role, start, ends).map(|(object, _)| object));
                    assignments *= (candidates.len() - before) as f64;
                    starts.push(candidates.len());
                }
                if assignments > 0.0 {
                    windows.push((video.position, start));
                    totals.push(totals.last().unwrap_or(&0.0) + assignments);
                } else {
                    starts.truncate(starts.len() - ends.len());
                    candidates.truncate(starts[starts.len() - 1]);
                }
            }
        }
        Clips {
            span: own_length.span,
            object_count: ends.len(),
            windows,
            totals,
            candidates,
            starts,
        }
    }
}

impl Clips {
    /// Up to `k` clips with different sets of objects.
    pub(super) fn draw(&self, k: usize, rng: &mut impl Sampler) -> Vec<Hit> {
        let Some(&total) = self.totals.last() else { return Vec::new() };
        let (mut hits, mut listed) = (Vec::new(), FxHashSet::default());
        let mut objects = Vec::new();
        for _ in 0..k.min(total as usize).saturating_mul(ATTEMPTS_PER_HIT) {
            let drawn = rng.unit() * total;
            let window =
                self.totals.partition_point(|&sum| sum <= drawn).min(self.totals.len() - 1);
            let lists =
                self.starts[window * self.object_count..].windows(2).take(self.object_count);
            objects.clear();
            objects.extend(lists.filter_map(|list| rng.choose(&self.candidates[list[0]..list[1]])));
            let (video, start) = self.windows[window];
            let set = object_set(&objects);
            if set.is_sorted_by(|a, b| a < b) && listed.insert((video, set)) {
                let score = -(hits.len() as f64);
                hits.push(Hit::new(video, start, start + self.span, objects.clone(), score));
                if hits.len() == k {
                    break;
                }
            }
        }
        hits
    }
}
