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
    let entry = Entry::<Star>::new::<Direct>("direct", "No index: matches from the boxes");
    Harness::new().register(entry).main()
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
                search_assignments(&frames, &vec![None; query.labels().len()], 0, &mut best);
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
        let with_labels = |query_object: usize| {
            let fits = move |b: &&TrackedBox| {
                video.objects()[b.object as usize].has_labels(&query.labels()[query_object])
            };
            video.frame(frame).iter().filter(fits)
        };
        let mut found = Vec::new();
        for anchor in with_labels(star.anchor) {
            let mut partial = vec![vec![None; query.labels().len()]];
            partial[0][star.anchor] = Some(anchor.object);
            for edge in &star.edges {
                let bucket = |b: &TrackedBox| {
                    self.grid.edge(anchor.rect.into(), b.rect.into(), video.size())
                };
                let ends = || with_labels(edge.target).filter(|b| bucket(b) == Some(edge.bucket()));
                let extend = |a| ends().filter_map(move |b| assign(a, edge.target, b.object));
                partial = partial.iter().flat_map(extend).collect();
            }
            found.extend(partial);
        }
        found
    }
}

/// Lets `object` stand for `query_object`, unless one of them is already paired with another.
fn assign(assignment: &Assignment, query_object: usize, object: u32) -> Option<Assignment> {
    let is_free = assignment[query_object].is_none() && !assignment.contains(&Some(object));
    (is_free || assignment[query_object] == Some(object)).then(|| {
        let mut assignment = assignment.clone();
        assignment[query_object] = Some(object);
        assignment
    })
}

/// Tries each way to take at most one match from every frame so that the matches agree, and keeps
/// in `best` the one that takes the most. It gives up where the remaining frames cannot beat `best`.
fn search_assignments(frames: &[Vec<Assignment>], so_far: &Assignment, score: u32, best: &mut Hit) {
    let merge = |found: &Assignment| {
        let mut pairs = found
            .iter()
            .enumerate()
            .filter_map(|(query_object, object)| Some((query_object, (*object)?)));
        pairs.try_fold(so_far.clone(), |merged, (query_object, object)| {
            assign(&merged, query_object, object)
        })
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
        search_assignments(rest, &merged, score + 1, best);
    }
    search_assignments(rest, so_far, score, best);
}
