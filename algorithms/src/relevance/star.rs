//! `star`: STAR's own score as a ranking, computed by `sieve`.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use starbench_datasets::Dataset;

use super::collector::object_set;
use super::{Hit, Query, QueryObject, Relevance};
use crate::star::{self, Grid, Pattern, Point, Star};
use crate::{ParamSpec, Params, Probe, Refusal, Strategy};

/// How many windows are first asked for, for each hit that is wanted. Most windows repeat the
/// objects of a better one.
const WINDOWS_PER_HIT: usize = 32;

/// Lists each set of objects once, as the other strategies do. Otherwise the overlapping windows
/// of one event would fill the first ten ranks, and only one of them would count.
pub(super) struct StarRanking {
    index: Box<dyn Strategy<Star>>,
    data: Arc<Dataset>,
    grid: Grid,
    frame_count: usize,
}

impl Strategy<Relevance> for StarRanking {
    fn parameters() -> Vec<ParamSpec> {
        let summary = "angle buckets by distance buckets, or df1 to df4";
        vec![ParamSpec::build("granularity", summary).parsed::<star::Granularity>()]
    }

    fn build(data: &Arc<Dataset>, (): &()) -> Result<Self, Refusal> {
        Self::build_with(data, &(), &Params::default())
    }

    fn build_with(data: &Arc<Dataset>, (): &(), params: &Params) -> Result<Self, Refusal> {
        let mut grid = Grid::default();
        if let Some(granularity) = params.get("granularity") {
            grid.granularity = granularity.to_string().parse().map_err(declined)?;
        }
        let sieve = star::strategies().into_iter().find(|entry| entry.name() == "sieve");
        let index = sieve.ok_or_else(|| declined("sieve is not registered"))?.build(data, &grid)?;
        Ok(Self { index, data: Arc::clone(data), grid, frame_count: data.frame_count().max(1) })
    }

    fn answer(&self, query: &Query, _: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        let pattern = pattern(query)?;
        let mut asked = query.k.max(1).saturating_mul(WINDOWS_PER_HIT).min(self.frame_count);
        loop {
            let star_query = pattern.to_query(&self.grid, asked).map_err(declined)?;
            let windows = self.index.answer(&star_query, &mut Probe::default())?;
            let mut hits = best_of_each_set(&self.data, &windows, query);
            let least_score = hits.get(query.k.max(1) - 1).map_or(0.0, |last| last.score);
            // The tie at the end of the answer is whole once a window with a lower score is seen.
            let is_tie_whole =
                windows.last().is_some_and(|last| f64::from(last.score) < least_score);
            if is_tie_whole || windows.len() < asked || asked == self.frame_count {
                hits.retain(|hit| hit.score >= least_score);
                return Ok(hits);
            }
            asked = asked.saturating_mul(8).min(self.frame_count);
        }
    }

    fn index_bytes(&self) -> usize {
        self.index.index_bytes()
    }
}

fn declined(reason: impl ToString) -> Refusal {
    Refusal::Declined(reason.to_string())
}

fn pattern(query: &Query) -> Result<Pattern, Refusal> {
    let labels = |object: &QueryObject| match object.labels.iter().all(|choices| choices.len() == 1)
    {
        true => Ok(object.labels.concat()),
        false => Err(declined("STAR has no choice between labels")),
    };
    let centres = |frame: usize| {
        query.objects.iter().map(|object| (*object.boxes.get(frame)?).map(Point::from)).collect()
    };
    let labels = query.objects.iter().map(labels).collect::<Result<_, _>>()?;
    Pattern::new(query.size, labels, (0..query.frame_count()).map(centres).collect())
        .map_err(declined)
}

/// The best window of each set of objects. Of several equally good ones it takes the middle one,
/// which is the likeliest to lie within the event.
fn best_of_each_set(data: &Dataset, windows: &[star::Hit], query: &Query) -> Vec<Hit> {
    let mut listed = FxHashSet::default();
    let mut hits = Vec::new();
    // A query object that is in no matched frame may be given any object, even an absent one.
    let objects = |window: &star::Hit| {
        let (video, frames) =
            (&data.videos()[window.video], window.start..window.start + query.frame_count());
        let is_seen = |&object: &u32| frames.clone().any(|at| video.rect_of(at, object).is_some());
        window.objects.iter().flatten().copied().filter(is_seen).collect::<Vec<_>>()
    };
    for tied in windows.chunk_by(|a, b| a.score == b.score) {
        let others = tied.iter().filter(|window| query.skip_video != Some(window.video));
        let mut by_set: Vec<_> =
            others.map(|it| ((it.video, object_set(&objects(it))), it)).collect();
        by_set.sort_by(|a, b| a.0.cmp(&b.0));
        for of_set in by_set.chunk_by(|a, b| a.0 == b.0) {
            let (set, window) = &of_set[of_set.len() / 2];
            if listed.insert(set.clone()) {
                let end = window.start + query.frame_count() - 1;
                hits.push(Hit::new(
                    window.video,
                    window.start,
                    end,
                    objects(window),
                    window.score.into(),
                ));
            }
        }
    }
    hits
}
