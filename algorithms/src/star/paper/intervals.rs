//! Builds each frame's complete object graph, and merges edges that last into intervals.

use std::ops::Range;

use rayon::prelude::*;
use starbench_datasets::{TrackedBox, Video};

use crate::star::Grid;
use crate::star::bucketer::{Bucketer, Relation};
use crate::star::simd::Cpu;

/// One parallel task handles this many frames. An interval that crosses from one task into the next
/// comes out in two pieces, which the index joins again.
const TASK_FRAMES: usize = 512;

/// An edge and consecutive frame positions that have it.
#[derive(Clone, Copy, Debug)]
pub(super) struct EdgeInterval {
    pub(super) code: u16,
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) start: u32,
    pub(super) end: u32,
}

/// Every edge of `video`. The intervals of one edge come in order of time.
pub(super) fn edge_intervals(video: &Video, grid: &Grid) -> Vec<Vec<EdgeInterval>> {
    let (cpu, bucketer) = (Cpu::detect(), Bucketer::new(grid, video.size()));
    let task = |task: usize| {
        let frames = task * TASK_FRAMES..video.frame_count().min((task + 1) * TASK_FRAMES);
        scan(video, frames, &bucketer, cpu)
    };
    (0..video.frame_count().div_ceil(TASK_FRAMES)).into_par_iter().map(task).collect()
}

/// One frame's complete graph. Its lists are triangular matrices stored row by row, so the entry for
/// the boxes `low < high` is at `row(high) + low`.
#[derive(Default)]
struct ObjectGraph<'a> {
    boxes: &'a [TrackedBox],
    relations: Vec<Relation>,
    /// The frame position since which each pair has had its relation, or `CARRIED`.
    since: Vec<u32>,
}

/// Marks a pair whose interval goes on in the next frame.
const CARRIED: u32 = u32::MAX;

fn row(high: usize) -> usize {
    high * high.saturating_sub(1) / 2
}

fn scan(video: &Video, frames: Range<usize>, bucketer: &Bucketer, cpu: Cpu) -> Vec<EdgeInterval> {
    let mut intervals = Vec::new();
    let (mut previous, mut current) = (ObjectGraph::default(), ObjectGraph::default());
    let (mut offsets, mut earlier) = (Vec::new(), Vec::new());
    for position in frames.clone() {
        current.boxes = video.frame(position);
        cpu.accelerate(
            #[inline(always)]
            || current.estimate(bucketer, &mut offsets),
        );
        earlier.clear();
        earlier.extend(current.boxes.iter().map(|tracked| {
            previous.boxes.binary_search_by_key(&tracked.object, |other| other.object).ok()
        }));
        current.carry_on(&mut previous, &earlier, position as u32, bucketer);
        previous.close(position as u32, bucketer, &mut intervals);
        std::mem::swap(&mut previous, &mut current);
    }
    previous.close(frames.end as u32, bucketer, &mut intervals);
    intervals
}

impl ObjectGraph<'_> {
    /// Buckets every pair in single precision, which the compiler vectorises. A pair too close to a
    /// bucket's boundary for that is left unsure.
    #[inline(always)]
    fn estimate(&mut self, bucketer: &Bucketer, offsets: &mut Vec<[f32; 2]>) {
        offsets.clear();
        for (high, second) in self.boxes.iter().enumerate() {
            offsets.extend(self.boxes[..high].iter().map(|first| {
                [(second.rect.x - first.rect.x) as f32, (second.rect.y - first.rect.y) as f32]
            }));
        }
        self.relations.resize(offsets.len(), Relation::UNSURE);
        for (relation, &[dx, dy]) in self.relations.iter_mut().zip(&*offsets) {
            *relation = bucketer.estimate(dx, dy);
        }
    }

    /// Settles unsure relations, and takes over the intervals of the pairs that did not change.
    /// `earlier` gives each box's place in the previous frame.
    fn carry_on(
        &mut self,
        previous: &mut Self,
        earlier: &[Option<usize>],
        position: u32,
        bucketer: &Bucketer,
    ) {
        self.since.clear();
        self.since.resize(self.relations.len(), position);
        for (high, second) in self.boxes.iter().enumerate() {
            for (low, first) in self.boxes[..high].iter().enumerate() {
                let pair = row(high) + low;
                if self.relations[pair] == Relation::UNSURE {
                    self.relations[pair] = bucketer.exact(first.rect.into(), second.rect.into());
                }
                if let (Some(old_low), Some(old_high)) = (earlier[low], earlier[high]) {
                    let old = row(old_high) + old_low;
                    if previous.relations[old] == self.relations[pair] {
                        self.since[pair] = std::mem::replace(&mut previous.since[old], CARRIED);
                    }
                }
            }
        }
    }

    /// Ends at `end` every interval that was not carried on.
    fn close(&self, end: u32, bucketer: &Bucketer, intervals: &mut Vec<EdgeInterval>) {
        for (high, second) in self.boxes.iter().enumerate() {
            for (low, &start) in self.since[row(high)..][..high].iter().enumerate() {
                if start != CARRIED {
                    let objects = [self.boxes[low].object, second.object];
                    let relation = self.relations[row(high) + low];
                    bucketer.for_each_edge(relation, objects, |from, to, code| {
                        intervals.push(EdgeInterval { code, from, to, start, end });
                    });
                }
            }
        }
    }
}
