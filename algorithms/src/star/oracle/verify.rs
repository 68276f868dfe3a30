//! The checks of an answer that need only the raw boxes, and not the right answer.

use std::collections::HashSet;

use starbench_datasets::{Dataset, Video};

use crate::star::{Grid, Hit, Query, Violation};

pub(super) struct HitVerifier<'a> {
    pub(super) data: &'a Dataset,
    pub(super) grid: &'a Grid,
    pub(super) query: &'a Query,
}

impl HitVerifier<'_> {
    pub(super) fn verify(&self, hits: &[Hit]) -> Result<(), Violation> {
        if hits.len() > self.query.k() {
            return Err(Violation::TooMany { found: hits.len(), k: self.query.k() });
        }
        let mut seen = HashSet::new();
        let mut previous = u32::MAX;
        for (rank, hit @ &Hit { video, start, score, .. }) in (1..).zip(hits) {
            self.verify_hit(rank, hit)?;
            let window = || self.describe(video, start);
            if !seen.insert((video, start)) {
                return Err(Violation::RepeatedWindow { rank, window: window() });
            }
            if score > previous {
                return Err(Violation::Order { rank, window: window(), score, previous });
            }
            previous = score;
        }
        Ok(())
    }

    fn verify_hit(&self, rank: usize, hit: &Hit) -> Result<(), Violation> {
        let (videos, query) = (self.data.videos(), self.query);
        let Some(video) = videos.get(hit.video) else {
            return Err(Violation::UnknownVideo { rank, video: hit.video, videos: videos.len() });
        };
        let (start, frames, length) = (hit.start, video.frame_count(), query.frames().len());
        if start.saturating_add(length) > frames {
            let video = video.name().to_owned();
            return Err(Violation::WindowOutside { rank, video, start, frames, length });
        }
        let window = self.describe(hit.video, start);
        verify_assignment(video, query, &hit.objects, rank, &window)?;
        let matched = hit.matched_frames(self.data, self.grid, query);
        if matched.len() != hit.score as usize {
            let matched = matched.iter().map(|&at| video.frame_numbers()[at]).collect();
            return Err(Violation::Score { rank, window, claimed: hit.score, matched });
        }
        if hit.score == 0 {
            return Err(Violation::ZeroScore { rank, window });
        }
        Ok(())
    }

    /// The window in the file's own terms. It must lie within the data.
    pub(super) fn describe(&self, video: usize, start: usize) -> String {
        let video = &self.data.videos()[video];
        let numbers = &video.frame_numbers()[start..][..self.query.frames().len()];
        format!("{}, frames {} to {}", video.name(), numbers[0], numbers[numbers.len() - 1])
    }
}

fn verify_assignment(
    video: &Video,
    query: &Query,
    objects: &[Option<u32>],
    rank: usize,
    window: &str,
) -> Result<(), Violation> {
    let window = || window.to_owned();
    let (found, wanted) = (objects.len(), query.labels().len());
    if found != wanted {
        return Err(Violation::ObjectCount { rank, window: window(), found, wanted });
    }
    for (at, labels) in query.labels().iter().enumerate() {
        let Some(object) = objects[at] else { continue };
        let Some(track) = video.objects().get(object as usize) else {
            return Err(Violation::UnknownObject { rank, window: window(), object });
        };
        let id = || track.id.clone();
        if objects[..at].contains(&Some(object)) {
            return Err(Violation::NotInjective { rank, window: window(), id: id() });
        }
        if !track.has_labels(labels) {
            let labels = labels.clone();
            return Err(Violation::Labels { rank, window: window(), id: id(), labels });
        }
    }
    Ok(())
}
