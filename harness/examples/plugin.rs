//! The whole starbench command line, with one more STAR strategy: `direct`.
//!
//! It keeps no index and matches every window straight from the boxes, so it is right but slow.
//!
//! ```sh
//! cargo run --release --example plugin -- check direct
//! cargo run --release --example plugin -- run trial --with direct
//! ```

use std::cmp::Reverse;
use std::process::ExitCode;
use std::sync::Arc;

use starbench::datasets::{Dataset, TrackedBox, Video};
use starbench::star::{Grid, Hit, Query, QueryGraph, Star};
use starbench::{Entry, Harness, Probe, Refusal, Strategy};

fn main() -> ExitCode {
    let direct = Entry::<Star>::new::<Direct>("direct", "No index: matches from the boxes");
    Harness::new().register(direct).main()
}

/// For each query object, the data object that stands for it, if one does.
type Assignment = Vec<Option<u32>>;

struct Direct {
    data: Arc<Dataset>,
    grid: Grid,
}

impl Strategy<Star> for Direct {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        Ok(Self { data: Arc::clone(data), grid: *grid })
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        probe.enter("match");
        let mut hits = Vec::new();
        for (position, video) in self.data.videos().iter().enumerate() {
            let windows = (video.frame_count() + 1).saturating_sub(query.frames().len());
            probe.count("windows_scored", windows as u64);
            for start in 0..windows {
                let in_frame = |(offset, star)| self.matches(video, start + offset, star, query);
                let frames: Vec<_> = query.graphs().map(in_frame).collect();
                let mut best =
                    Hit { video: position, start, score: 0, objects: Default::default() };
                combine(&frames, &vec![None; query.labels().len()], 0, &mut best);
                hits.extend((best.score > 0).then_some(best));
            }
        }
        probe.enter("rank");
        hits.sort_by_key(|hit| Reverse(hit.score));
        hits.truncate(query.k());
        Ok(hits)
    }

    fn index_bytes(&self) -> usize {
        0
    }
}

impl Direct {
    /// Every way in which one frame matches one star.
    fn matches(
        &self,
        video: &Video,
        frame: usize,
        star: &QueryGraph,
        query: &Query,
    ) -> Vec<Assignment> {
        let fitting = |role: usize| {
            let fits = move |b: &&TrackedBox| {
                video.objects()[b.object as usize].has_labels(&query.labels()[role])
            };
            video.frame(frame).iter().filter(fits)
        };
        let mut found = Vec::new();
        for anchor in fitting(star.anchor) {
            let mut partial = vec![vec![None; query.labels().len()]];
            partial[0][star.anchor] = Some(anchor.object);
            for edge in &star.edges {
                let bucket = |b: &TrackedBox| {
                    self.grid.edge(anchor.rect.into(), b.rect.into(), video.size())
                };
                let ends = || fitting(edge.target).filter(|b| bucket(b) == Some(edge.bucket()));
                let extend = |a| ends().filter_map(move |b| assign(a, edge.target, b.object));
                partial = partial.iter().flat_map(extend).collect();
            }
            found.extend(partial);
        }
        found
    }
}

/// `assignment` with `object` in `role`, unless either is taken by another.
fn assign(assignment: &Assignment, role: usize, object: u32) -> Option<Assignment> {
    let is_free = assignment[role].is_none() && !assignment.contains(&Some(object));
    (is_free || assignment[role] == Some(object)).then(|| {
        let mut assignment = assignment.clone();
        assignment[role] = Some(object);
        assignment
    })
}

/// Picks at most one match in each frame, all in agreement, and keeps the pick with the most.
fn combine(frames: &[Vec<Assignment>], so_far: &Assignment, score: u32, best: &mut Hit) {
    let merge = |found: &Assignment| {
        let mut pairs =
            found.iter().enumerate().filter_map(|(role, object)| Some((role, (*object)?)));
        pairs.try_fold(so_far.clone(), |merged, (role, object)| assign(&merged, role, object))
    };
    let can_match = |frame: &&Vec<Assignment>| frame.iter().any(|found| merge(found).is_some());
    if score + frames.iter().filter(can_match).count() as u32 <= best.score {
        return;
    }
    let [frame, rest @ ..] = frames else {
        (best.score, best.objects) = (score, so_far[..].into());
        return;
    };
    for merged in frame.iter().filter_map(merge) {
        combine(rest, &merged, score + 1, best);
    }
    combine(rest, so_far, score, best);
}
