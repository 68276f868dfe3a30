//! Means over labels, with intervals that resample videos.
//!
//! The events of one video share its camera and often its objects, so they are not independent.
//! A resample therefore draws videos, and takes all the queries of each.

use std::collections::BTreeSet;

use serde::Deserialize;
use starbench_datasets::random::SplitMix64;

use crate::Run;
use crate::manifest::Status;
use crate::stats::{Estimate, quantile, widening};

const RESAMPLES: usize = 2000;

/// What the suite stores about the event that a query shows.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Source {
    video: String,
    label: String,
    rule_derived: bool,
}

/// A row of the report's tables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ranking {
    Strategy(usize),
    Chance,
    BestPossible,
}

/// Which queries a figure is about, and how they are weighed.
#[derive(Clone, Copy)]
pub(super) enum Over {
    /// The mean of each label's mean, so that a rare label counts as much as a common one.
    Labels,
    Queries,
    Label(usize),
}

/// The queries of one point.
pub(super) struct Scores<'a> {
    pub(super) run: &'a Run,
    pub(super) point: usize,
    pub(super) labels: Vec<String>,
    pub(super) is_rule_derived: bool,
    /// For each query that was asked: its position at the point, its video's and its label's.
    queries: Vec<(usize, usize, usize)>,
}

impl<'a> Scores<'a> {
    /// `None` if no query was asked at the point.
    pub(super) fn at(run: &'a Run, point: usize) -> Option<Self> {
        let asked = run.queries(point).enumerate();
        let asked = asked.filter(|(_, (_, samples))| samples.iter().any(Option::is_some));
        let source = |at| serde_json::from_str(run.stored_query((point, at)).source.get());
        let sources: Vec<(usize, Source)> =
            asked.map(|(at, _)| (at, source(at).unwrap_or_default())).collect();
        let distinct = |of: fn(&Source) -> &String| {
            Vec::from_iter(sources.iter().map(|(_, it)| of(it).clone()).collect::<BTreeSet<_>>())
        };
        let (videos, labels) = (distinct(|it| &it.video), distinct(|it| &it.label));
        let position = |all: &[String], name| all.partition_point(|other| other < name);
        let queries = sources
            .iter()
            .map(|(at, it)| (*at, position(&videos, &it.video), position(&labels, &it.label)));
        let is_rule_derived = sources.first()?.1.rule_derived;
        Some(Self { run, point, queries: queries.collect(), labels, is_rule_derived })
    }

    /// How many queries there are, and from how many videos.
    pub(super) fn size(&self, over: Over) -> (usize, usize) {
        let videos: Vec<usize> = self.selected(over).map(|&(_, video, _)| video).collect();
        (videos.len(), BTreeSet::from_iter(videos).len())
    }

    fn selected(&self, over: Over) -> impl Iterator<Item = &(usize, usize, usize)> {
        self.queries.iter().filter(move |it| !matches!(over, Over::Label(label) if label != it.2))
    }

    /// The measure of one query. A query without a valid answer found nothing, and one that was
    /// never put to the strategy has no measure.
    fn value(&self, query: usize, ranking: Ranking, measure: &str) -> Option<f64> {
        let run = self.run;
        let sample = |strategy| run.sample((self.point, query), strategy);
        let of_query = |prefix: &str| {
            let column = run.column(&format!("{prefix}_{measure}"))?;
            run.all_strategies().into_iter().find_map(|it| Some(sample(it)?.reading(column)?.value))
        };
        match ranking {
            Ranking::Chance => of_query("chance"),
            Ranking::BestPossible => of_query("best"),
            Ranking::Strategy(strategy) => match sample(strategy)? {
                answered if answered.status == Status::Ok => {
                    Some(answered.reading(run.column(measure)?)?.value)
                }
                _ => Some(0.0),
            },
        }
    }

    pub(super) fn mean(&self, ranking: Ranking, measure: &str, over: Over) -> Option<Estimate> {
        let estimate = self.estimate(over, |query| self.value(query, ranking, measure))?;
        Some(estimate.map(|share| share.clamp(0.0, 1.0)))
    }

    /// By how much `a` is above `b`, on the queries that both have.
    pub(super) fn lead(&self, a: Ranking, b: Ranking, measure: &str) -> Option<Estimate> {
        let lead = |query| Some(self.value(query, a, measure)? - self.value(query, b, measure)?);
        Some(self.estimate(Over::Labels, lead)?.map(|share| share.clamp(-1.0, 1.0)))
    }

    fn estimate(&self, over: Over, value: impl Fn(usize) -> Option<f64>) -> Option<Estimate> {
        let groups = if matches!(over, Over::Labels) { self.labels.len() } else { 1 };
        let mut by_video: Vec<Vec<(usize, f64)>> = Vec::new();
        for &(query, video, label) in self.selected(over) {
            by_video.resize(by_video.len().max(video + 1), Vec::new());
            by_video[video].extend(value(query).map(|value| (label % groups, value)));
        }
        by_video.retain(|queries| !queries.is_empty());
        resampled(&by_video, groups)
    }
}

/// The mean of the groups' means, from each video's values with their groups.
fn resampled(videos: &[Vec<(usize, f64)>], groups: usize) -> Option<Estimate> {
    let mut sums = vec![(0.0, 0.0); groups];
    let mut mean_of = |chosen: &mut dyn Iterator<Item = usize>| {
        sums.fill((0.0, 0.0));
        for &(group, value) in chosen.flat_map(|video| &videos[video]) {
            sums[group] = (sums[group].0 + value, sums[group].1 + 1.0);
        }
        // A resample may lack a rare label. Its mean is then over the labels that it has.
        let present = || sums.iter().filter(|(_, count)| *count > 0.0);
        present().map(|(sum, count)| sum / count).sum::<f64>() / present().count() as f64
    };
    let count = videos.len();
    let value = Some(mean_of(&mut (0..count))).filter(|value| value.is_finite())?;
    if count < 2 {
        return Some(Estimate { value, interval: None });
    }
    let mut sampler = SplitMix64::new(0);
    let resample = |_| mean_of(&mut (0..count).map(|_| sampler.index(count)));
    let mut means: Vec<f64> = (0..RESAMPLES).map(resample).collect();
    means.sort_unstable_by(f64::total_cmp);
    let end = |share| Some(value + (quantile(&means, share)? - value) * widening(count, count - 1));
    Some(Estimate { value, interval: Some((end(0.025)?.min(value), end(0.975)?.max(value))) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_weigh_alike_and_more_queries_of_the_same_videos_narrow_nothing() {
        let videos = |copies: usize| -> Vec<Vec<(usize, f64)>> {
            let video =
                |at: usize| [vec![(0, (at % 2) as f64); 3], vec![(1, 1.0)]].concat().repeat(copies);
            (0..10).map(video).collect()
        };
        let estimate = resampled(&videos(1), 2).unwrap();
        assert_eq!(estimate.value, 0.75);
        assert!(estimate.interval.is_some_and(|(low, high)| high - low > 0.25));
        assert_eq!(resampled(&videos(50), 2), Some(estimate));
        assert_eq!(resampled(&videos(50)[..1], 2).unwrap().interval, None);
    }
}
