//! Makes the objects of a hit the same however the data is divided into indexes.
//!
//! Where several assignments reach a window's score, the one that sieve meets first depends on what
//! else is in its index. So the hits' frames are searched once more, with nothing else in the index.

use std::ops::Range;

use starbench_algorithms::star::{Grid, Hit, Query, SieveIndex};
use starbench_algorithms::{Probe, Strategy};
use starbench_datasets::Dataset;

use crate::error::{Error, Result};

/// How many stretches share an index. Few do, because crowded frames take much memory.
const STRETCHES_IN_AN_INDEX: usize = 16;

/// Hits whose windows overlap, with the frames that they cover.
struct Stretch<'a> {
    video: usize,
    frames: Range<usize>,
    hits: Vec<&'a mut Hit>,
}

/// `hits` are sieve's best windows of `data`, or some of them that do not overlap.
pub(super) fn settle(hits: &mut [Hit], data: &Dataset, grid: &Grid, query: &Query) -> Result<()> {
    for stretches in stretches(hits, query.frames().len()).chunks_mut(STRETCHES_IN_AN_INDEX) {
        // The names keep the stretches in their order.
        let clip = |(at, stretch): (usize, &Stretch)| {
            data.videos()[stretch.video].clip(format!("{at:04}"), stretch.frames.clone())
        };
        let clips = Dataset::new(stretches.iter().enumerate().map(clip).collect());
        let clips = clips.map_err(Error::internal)?;
        for found in SieveIndex::build(&clips, grid)?.answer(query, &mut Probe::default())? {
            let Stretch { video, frames, hits } = &mut stretches[found.video];
            let start = frames.start + found.start;
            let Ok(at) = hits.binary_search_by_key(&start, |hit| hit.start) else { continue };
            let (video, in_clip) = (&data.videos()[*video], clips.videos()[found.video].objects());
            for (object, chosen) in hits[at].objects.iter_mut().zip(found.objects.iter()) {
                *object = chosen.and_then(|it| video.find_object(&in_clip[it as usize].id));
            }
        }
    }
    Ok(())
}

fn stretches(hits: &mut [Hit], length: usize) -> Vec<Stretch<'_>> {
    let mut in_order = Vec::from_iter(hits);
    in_order.sort_unstable_by_key(|hit| (hit.video, hit.start));
    let mut stretches = Vec::<Stretch>::new();
    for hit in in_order {
        let (video, frames) = (hit.video, hit.start..hit.start + length);
        match stretches.last_mut() {
            Some(last) if last.video == video && frames.start < last.frames.end => {
                last.frames.end = frames.end;
                last.hits.push(hit);
            }
            _ => stretches.push(Stretch { video, frames, hits: vec![hit] }),
        }
    }
    stretches
}
