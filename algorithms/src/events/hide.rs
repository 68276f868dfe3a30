//! Hides the times of a graph, and measures how well inference gets them back.

use starbench_datasets::random::{Sampler, stream};

use super::graph::VideoGraph;
use super::query::{Answer, Timed};
use super::time::{Segment, Time};

/// One in this many hidden times is replaced by a choice of two windows, and the rest by nothing.
const VAGUE_ONE_IN: u32 = 4;

impl VideoGraph {
    /// This graph without about `percent` of its complete times.
    ///
    /// A quarter of the hidden times become a choice between a window around the truth and a
    /// decoy of the same length. With one seed, a higher share hides the same times and more.
    /// The result infers bounds only, until complete inference is asked of it.
    pub fn with_hidden_times(&self, percent: u32, seed: u64) -> Self {
        let mut rng = stream(seed, 0);
        let mut graph = self.clone();
        graph.rules.complete_inference = false;
        for object in &mut graph.objects {
            let Some(truth) = object.complete_time().map(Segment::span) else { continue };
            // Every draw is made whether or not the time is hidden, so that the shares nest.
            let hidden = rng.below_u32(100) < percent;
            let vague = rng.below_u32(VAGUE_ONE_IN) == 0;
            let choice = window_or_decoy(truth, self.end, &mut rng);
            if hidden {
                // Inference takes an event without `&` for one stretch. That is false of an event
                // whose gaps are hidden, so it must no longer be kept out of its whole's gaps.
                graph.rules.parts_may_span_gaps |=
                    object.complete_time().is_some_and(|all| all.len() > 1);
                object.time = vague.then_some(choice);
            }
        }
        graph
    }
}

fn window_or_decoy(truth: Segment, video_end: u64, rng: &mut impl Sampler) -> Time {
    let length = length_of(truth);
    let last = video_end.min(truth.end + 10 * length);
    let start = truth.start.saturating_sub(rng.below_u64(length + 1));
    let end = last.min(truth.end + rng.below_u64(length + 1));
    let decoy = rng.below_u64(last - (end - start) + 1);
    let mut windows = [Segment { start, end }, Segment { start: decoy, end: decoy + end - start }];
    windows.sort_unstable();
    Time { alternatives: windows.map(|window| vec![window]).to_vec() }
}

fn length_of(segment: Segment) -> u64 {
    segment.end - segment.start + 1
}

/// How closely the hidden times in an answer were inferred.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tightness {
    /// The true length over the length of all inferred alternatives, as a mean. 1 is perfect.
    pub mean: f64,
    /// The share whose start and end were both recovered.
    pub exact: f64,
}

/// An inferred time that rules the true one out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{object}` is placed at {inferred}, but it is at {truth}")]
pub struct Untrue {
    object: String,
    inferred: Time,
    truth: Segment,
}

impl Tightness {
    /// Checks that each time in `answer` contains the one in `truth`, and scores those that
    /// `asked`, the graph that was queried, hides. `None` if the answer has no such time.
    pub fn of(
        answer: &Answer,
        asked: &VideoGraph,
        truth: &VideoGraph,
    ) -> Result<Option<Self>, Untrue> {
        let Answer::Time(times) = answer else { return Ok(None) };
        let (mut sum, mut exact, mut hidden) = (0.0, 0.0, 0.0);
        for timed in times {
            let complete = |graph| VideoGraph::given_time(graph, &timed.object)?.complete();
            let Some(truth) = complete(truth).map(Segment::span) else { continue };
            check_contains(timed, truth)?;
            if complete(asked).is_none() {
                let inferred: u64 = timed.time.extent().into_iter().map(length_of).sum();
                sum += length_of(truth) as f64 / inferred as f64;
                exact += f64::from(timed.exact);
                hidden += 1.0;
            }
        }
        Ok((hidden > 0.0).then(|| Self { mean: sum / hidden, exact: exact / hidden }))
    }
}

fn check_contains(timed: &Timed, truth: Segment) -> Result<(), Untrue> {
    let mut spans = timed.time.alternatives.iter().map(|segments| Segment::span(segments));
    let fits = |span: Segment| match timed.exact {
        true => span == truth,
        false => span.start <= truth.start && truth.end <= span.end,
    };
    if spans.any(fits) {
        return Ok(());
    }
    Err(Untrue { object: timed.object.clone(), inferred: timed.time.clone(), truth })
}
