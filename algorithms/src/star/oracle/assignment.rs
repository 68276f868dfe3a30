//! The score of one window, by branch and bound over the frames that are to match.
//!
//! A *placement* is one query frame with one data object as its anchor. It allows each query
//! object a set of data objects. Several placements can match together exactly when the
//! intersections of their sets admit a bipartite matching. So the search chooses placements, and
//! never tries the many assignments that differ only among interchangeable objects.

use super::candidates::{Candidates, Matcher};

/// The search asks whether to stop after it has examined about this many placements.
const PLACEMENTS_BETWEEN_STOP_CHECKS: usize = 4_096;

/// One way to anchor one query frame.
pub(super) struct Placement {
    /// The query frame. No assignment matches two placements of the same frame.
    pub(super) offset: usize,
    /// How many frames it stands for: its own, and any others with just the same placements.
    pub(super) frames: u32,
    /// What an assignment must keep to, if it is to match this placement.
    pub(super) allowed: Candidates,
}

/// The most frames that one assignment matches, or `floor` if that is higher.
///
/// `placements` are in the order of their frames. Returns none if `stop` returned true.
pub(super) fn best_score(
    mut placements: Vec<Placement>,
    floor: u32,
    stop: &dyn Fn() -> bool,
) -> Option<u32> {
    merge_equal_frames(&mut placements);
    let Some(first) = placements.first() else { return Some(floor) };
    let mut candidates = first.allowed.clone();
    placements.iter().for_each(|placement| candidates.add_all(&placement.allowed));
    let support = vec![Support::NONE; candidates.position_count()];
    let mut search =
        Search { best: floor, matcher: Matcher::default(), support, stop, examined: 0 };
    search.explore(candidates, placements.iter().collect())?;
    Some(search.best)
}

/// Where objects keep their buckets, neighbouring frames have equal placements and so match or
/// fail together. This keeps only the first frame of each such run.
fn merge_equal_frames(placements: &mut Vec<Placement>) {
    let mut first_of_run: &mut [Placement] = &mut [];
    for frame in placements.chunk_by_mut(|a, b| a.offset == b.offset) {
        if frame.iter().map(|it| &it.allowed).eq(first_of_run.iter().map(|it| &it.allowed)) {
            for (kept, merged) in first_of_run.iter_mut().zip(frame) {
                kept.frames += std::mem::take(&mut merged.frames);
            }
        } else {
            first_of_run = frame;
        }
    }
    placements.retain(|placement| placement.frames > 0);
}

/// How many frames could match if one query object were given one data object.
#[derive(Clone, Copy)]
struct Support {
    frames: u32,
    /// The frame that was counted last, so that its other placements are not counted again.
    last_offset: usize,
}

impl Support {
    const NONE: Self = Self { frames: 0, last_offset: usize::MAX };
}

struct Search<'a> {
    best: u32,
    matcher: Matcher,
    /// By position in [`Candidates`].
    support: Vec<Support>,
    stop: &'a dyn Fn() -> bool,
    /// Placements examined since `stop` was last asked.
    examined: usize,
}

impl Search<'_> {
    /// Raises `best` to the most of `open` that one assignment within `candidates` matches.
    fn explore(&mut self, mut candidates: Candidates, mut open: Vec<&Placement>) -> Option<()> {
        // Whether each open placement is known to be possible within the candidates.
        let mut are_possible = false;
        loop {
            self.examined += open.len();
            if self.examined >= PLACEMENTS_BETWEEN_STOP_CHECKS {
                self.examined = 0;
                if (self.stop)() {
                    return None;
                }
            }
            let frames: u32 =
                open.chunk_by(|a, b| a.offset == b.offset).map(|frame| frame[0].frames).sum();
            if frames <= self.best {
                return Some(());
            }
            if self.remove_weak_candidates(&mut candidates, &open) || !are_possible {
                open.retain(|it| self.matcher.can_assign([&candidates, &it.allowed]));
                are_possible = true;
                continue;
            }
            let Some(chosen) = self.most_restrictive(&candidates, &open) else {
                // An assignment within the candidates exists, and it matches all that is open.
                self.best = frames;
                return Some(());
            };
            // First come the assignments that match the chosen placement. Each such step removes
            // a candidate, which bounds the depth of the recursion.
            self.explore(candidates.intersection(&chosen.allowed), open.clone())?;
            // The rest do not match it, so neither do they match a placement that implies it.
            open.retain(|other| !candidates.shared_lie_within(&other.allowed, &chosen.allowed));
        }
    }

    /// Removes each candidate that too few frames allow for it to be part of a better assignment.
    /// Says whether there was one.
    fn remove_weak_candidates(&mut self, candidates: &mut Candidates, open: &[&Placement]) -> bool {
        self.support.fill(Support::NONE);
        for placement in open {
            candidates.for_each_shared(&placement.allowed, |position| {
                let Support { frames, last_offset } = &mut self.support[position];
                *frames += u32::from(*last_offset != placement.offset) * placement.frames;
                *last_offset = placement.offset;
            });
        }
        candidates.retain(|position| self.support[position].frames > self.best)
    }

    /// The placement that rules out the most support, or none if none rules out any candidate.
    /// It conflicts with many others, so the branch in which it must match ends soon.
    fn most_restrictive<'p>(
        &self,
        candidates: &Candidates,
        open: &[&'p Placement],
    ) -> Option<&'p Placement> {
        let support_within = |allowed: &Candidates| {
            let mut sum = 0;
            candidates.for_each_shared(allowed, |at| sum += u64::from(self.support[at].frames));
            sum
        };
        let kept = open.iter().map(|&placement| (support_within(&placement.allowed), placement));
        let (least, placement) = kept.min_by_key(|&(kept, _)| kept)?;
        (least < support_within(candidates)).then_some(placement)
    }
}
