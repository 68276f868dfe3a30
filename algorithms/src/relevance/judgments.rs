//! The oracle of relevance: which labelled event, if any, a hit shows.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use starbench_datasets::events::EventPosition;
use starbench_datasets::random::stream;

use super::{Hit, Quality, Query, Random};

/// How many random answers the level of chance is the mean of.
const CHANCE_ANSWERS: usize = 50;
/// A hit may be this many times as long as its query or its event, whichever is the longer. That
/// leaves room for a search that stretches its query to double, and none for a whole video.
const LONGEST_HIT_FACTOR: f64 = 2.5;

/// What the frames that a hit shares with an event must be half of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Overlap {
    /// The shorter of the two. Events of one label can differ a hundredfold in length, and this
    /// lets a clip of the query's length find them all.
    #[default]
    Shorter,
    /// The event.
    Event,
    /// The frames that are in either, so that the hit must also have about the right length.
    Union,
}

/// The events that are relevant to one query.
#[derive(Clone, Debug)]
pub struct Judgments {
    /// The number and the frames of each event, by its video and its sorted objects.
    events: BTreeMap<(usize, Vec<u32>), Vec<NumberedFrames>>,
    count: usize,
    overlap: Overlap,
    query_frames: usize,
}

type NumberedFrames = (usize, Range<usize>);

fn sorted(objects: &[u32]) -> Vec<u32> {
    let mut objects = objects.to_vec();
    objects.sort_unstable();
    objects
}

impl Judgments {
    /// Judgments in which these events are relevant. Each comes with a number that identifies it.
    pub fn new<'a>(
        relevant: impl IntoIterator<Item = (usize, &'a EventPosition)>,
        overlap: Overlap,
    ) -> Self {
        let mut judgments =
            Self { events: BTreeMap::new(), count: 0, overlap, query_frames: usize::MAX };
        for (number, event) in relevant {
            let of_objects = judgments.events.entry((event.video, sorted(&event.objects)));
            of_objects.or_default().push((number, event.frames.clone()));
            judgments.count += 1;
        }
        judgments
    }

    /// Limits the length of a hit, given that the query has so many frames. A hit that is over 2.5
    /// times as long as both the query and an event has not found that event.
    #[must_use]
    pub fn for_query_of(self, frames: usize) -> Self {
        Self { query_frames: frames, ..self }
    }

    /// The number of each relevant event.
    pub fn relevant(&self) -> impl Iterator<Item = usize> {
        self.events.values().flatten().map(|(number, _)| *number)
    }

    /// The number of the relevant event that `hit` shows: it has exactly the hit's objects, in any
    /// order, and overlaps it by half. Of several, it is the one that shares the most frames.
    pub fn event_of(&self, hit: &Hit) -> Option<usize> {
        let clip = hit.start..hit.end.saturating_add(1);
        let shared_frames = |(number, event): &NumberedFrames| {
            let shared = (clip.start.max(event.start)..clip.end.min(event.end)).len();
            let whole = match self.overlap {
                Overlap::Shorter => clip.len().min(event.len()),
                Overlap::Event => event.len(),
                Overlap::Union => clip.len() + (event.len() - shared),
            };
            let longest = LONGEST_HIT_FACTOR * self.query_frames.max(event.len()) as f64;
            let shows_event = shared > 0 && 2 * shared >= whole && clip.len() as f64 <= longest;
            shows_event.then_some((Reverse(shared), *number))
        };
        let events = self.events.get(&(hit.video, sorted(&hit.objects)))?;
        events.iter().filter_map(shared_frames).min().map(|(_, number)| number)
    }

    /// The quality of the first `depth` ranks of `hits`, averaged over the orders of tied hits.
    /// Each event counts once: a further hit of it is not relevant.
    pub fn quality(&self, hits: &[Hit], depth: usize) -> Quality {
        let ranked: Vec<_> = hits.iter().map(|hit| (hit.score, self.event_of(hit))).collect();
        Quality::of(&ranked, self.count, depth)
    }

    /// The quality of an answer that lists the relevant events first.
    pub fn best_quality(&self, depth: usize) -> Quality {
        let ranked: Vec<_> = self.relevant().map(|number| (0.0, Some(number))).collect();
        Quality::of(&ranked, self.count, depth)
    }

    /// The mean quality of many answers of the `random` strategy to `query`.
    pub fn chance_quality(&self, random: &Random, query: &Query) -> Quality {
        let (clips, rng) = (random.clips(query), &mut stream(0, 1));
        let quality = |_| self.quality(&clips.draw(query.k, rng), query.k);
        Quality::mean(&(0..CHANCE_ANSWERS).map(quality).collect::<Vec<_>>())
    }
}
