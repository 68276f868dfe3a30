//! `motion`: a graded ranking by how each object moves and how the objects are spaced.
//!
//! `features` says what is compared, `template` holds the query's side of the comparison, and
//! `search` finds the cheapest assignments in a window without trying them all.

mod features;
mod search;
mod sizes;
mod template;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use starbench_datasets::{Dataset, Rect};

use super::collector::{BestOfEachSet, Collector, Distinct, Match};
use super::tracks::Tracks;
use super::windows::Windows;
use super::{Hit, Query, QueryError, Relevance, camera};
use crate::{ParamSpec, Params, Probe, Refusal, Strategy};
use features::State;
use search::WindowSearch;
use template::Template;

/// The index of the `motion` ranking.
///
/// A score is above 0, and is 1 for a clip that moves exactly as the query does.
pub struct Motion {
    data: Arc<Dataset>,
    tracks: Tracks<State>,
}

/// What a [`Motion`] search may vary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MotionOptions {
    /// Whether the query with left and right swapped is as good as the query.
    pub mirror: bool,
    /// Whether hits must share no frame. Otherwise each set of objects has one hit, its best.
    pub distinct: bool,
}

impl Motion {
    /// Indexes `data`.
    pub fn new(data: &Arc<Dataset>) -> Self {
        let tracks = Tracks::new(data, |video| {
            let (size, camera) = (video.size(), camera::steps(video));
            move |first: usize, boxes: &[Rect]| {
                features::states(boxes, size, camera.get(first..).unwrap_or_default())
            }
        });
        Self { data: Arc::clone(data), tracks }
    }

    /// The best `query.k` hits, and any that tie with the last of them.
    pub fn search(
        &self,
        query: &Query,
        options: MotionOptions,
        probe: &mut Probe<'_>,
    ) -> Result<Vec<Hit>, QueryError> {
        query.check()?;
        let templates = Template::all(query, &self.data, options.mirror);
        let matches = match options.distinct {
            true => self.collect(query, &templates, Distinct::new(query.k), probe),
            false => self.collect(query, &templates, BestOfEachSet::new(query.k), probe),
        };
        Ok(matches.into_iter().map(|found| templates[0].hit(found)).collect())
    }

    fn collect(
        &self,
        query: &Query,
        templates: &[Template],
        mut collector: impl Collector,
        probe: &mut Probe<'_>,
    ) -> Vec<Match> {
        let mut searches = Vec::new();
        for windows in Windows::for_query(query.frame_count()) {
            searches.extend(templates.iter().map(|it| WindowSearch::new(query, it, windows)));
        }
        for video in self.tracks.searched(query) {
            for search in &mut searches {
                for start in search.windows.starts(video.frame_count()) {
                    search.run(&video, start, &mut collector);
                    collector.end_window();
                }
            }
            collector.end_video();
        }
        for search in &searches {
            probe.count("pairs_compared", search.pairs_compared);
            probe.count("clips_scored", search.clips_scored);
        }
        collector.finish()
    }
}

const MIRROR: ParamSpec =
    ParamSpec::search("mirror", "true also finds the query with left and right swapped").booleans();

impl Strategy<Relevance> for Motion {
    fn parameters() -> Vec<ParamSpec> {
        vec![MIRROR]
    }

    fn build(data: &Arc<Dataset>, (): &()) -> Result<Self, Refusal> {
        Ok(Self::new(data))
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
        let mirror = MIRROR.value_in(params)?.is_some_and(|value| value.to_string() == "true");
        Ok(self.search(query, MotionOptions { mirror, distinct: false }, probe)?)
    }

    fn index_bytes(&self) -> usize {
        self.tracks.bytes()
    }
}
