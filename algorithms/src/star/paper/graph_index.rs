//! The Graph Index (section 4.3): label pair, then bucket, then object pairs with their frames.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use starbench_datasets::{Dataset, Video};

use super::grouping::sort_by_small_key;
use super::intervals::{EdgeInterval, edge_intervals};
use crate::Refusal;
use crate::star::label_sets::LabelSets;
use crate::star::{Bucket, Granularity, Grid};

/// Each thread indexes this many videos before their parts are merged. Merging in batches bounds
/// the memory that a build needs beyond the index itself.
const BATCH_VIDEOS: usize = 8;

/// The label sets of an edge's two ends.
type LabelPair = (u32, u32);
/// A label pair and a bucket code.
type ListKey = (LabelPair, u16);

/// The edges of all videos. Frames are numbered through all videos here, so the first frame of a
/// video follows the last frame of the one before.
#[derive(Debug)]
pub(super) struct GraphIndex {
    granularity: Granularity,
    label_sets: LabelSets,
    /// The first frame of each video, and one more entry for the end.
    video_starts: Vec<u32>,
    levels: FxHashMap<LabelPair, FxHashMap<u16, PairList>>,
}

/// The object pairs under one label pair and bucket, by video and then by objects.
#[derive(Debug, Default)]
struct PairList {
    pairs: Vec<Pair>,
    intervals: Vec<Range<u32>>,
}

#[derive(Clone, Copy, Debug)]
struct Pair {
    edge: DataEdge,
    /// How many of the list's intervals are this pair's. They follow those of the pair before.
    interval_count: u32,
}

/// Two objects of one video, by their positions in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DataEdge {
    pub(super) from: u32,
    pub(super) to: u32,
}

impl GraphIndex {
    pub(super) fn build(data: &Dataset, grid: &Grid) -> Result<Self, Refusal> {
        if u32::try_from(data.frame_count()).is_err() {
            return Err(Refusal::Limit("the data has 2^32 frames or more; split it".into()));
        }
        let (label_sets, sets_by_video) = LabelSets::new(data);
        let mut video_starts = vec![0];
        for video in data.videos() {
            video_starts.push(video_starts[video_starts.len() - 1] + video.frame_count() as u32);
        }
        let mut levels: FxHashMap<LabelPair, FxHashMap<u16, PairList>> = FxHashMap::default();
        let positions: Vec<usize> = (0..data.videos().len()).collect();
        for batch in positions.chunks(BATCH_VIDEOS * rayon::current_num_threads()) {
            let parts = batch.par_iter().map(|&at| {
                VideoPart::new(&data.videos()[at], &sets_by_video[at], video_starts[at], grid)
            });
            for part in parts.collect::<Vec<_>>() {
                for ((labels, code), pairs, intervals) in part.lists() {
                    let whole = levels.entry(labels).or_default().entry(code).or_default();
                    whole.pairs.extend_from_slice(pairs);
                    whole.intervals.extend_from_slice(intervals);
                }
            }
        }
        for list in levels.values_mut().flat_map(|spatial| spatial.values_mut()) {
            list.pairs.shrink_to_fit();
            list.intervals.shrink_to_fit();
        }
        Ok(Self { granularity: grid.granularity, label_sets, video_starts, levels })
    }

    /// Every object pair in `bucket` whose ends have these labels, with its intervals of frames.
    /// The pairs of one video are sorted by their objects.
    pub(super) fn lookup(
        &self,
        [from, to]: [&[String]; 2],
        bucket: Bucket,
    ) -> Vec<(DataEdge, &[Range<u32>])> {
        let Some(code) = self.granularity.code(bucket) else { return Vec::new() };
        let to_sets = self.label_sets.having(to);
        let mut lists = Vec::new();
        for from_set in self.label_sets.having(from) {
            let spatial = to_sets.iter().filter_map(|&to_set| self.levels.get(&(from_set, to_set)));
            lists.extend(spatial.filter_map(|spatial| spatial.get(&code)));
        }
        let mut found = Vec::new();
        for list in &lists {
            let mut rest = &list.intervals[..];
            found.extend(list.pairs.iter().map(|pair| {
                let own;
                (own, rest) = rest.split_at(pair.interval_count as usize);
                (pair.edge, own)
            }));
        }
        // One list is in order within each video already, which is all that matters.
        if lists.len() > 1 {
            found.sort_unstable_by_key(|&(edge, _)| edge);
        }
        found
    }

    pub(super) fn frame_count(&self) -> usize {
        self.video_starts[self.video_starts.len() - 1] as usize
    }

    /// The frames of each video.
    pub(super) fn videos(&self) -> impl Iterator<Item = Range<u32>> {
        self.video_starts.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// The video that holds `frame`, and the frame's position in it.
    pub(super) fn locate(&self, frame: u32) -> (usize, usize) {
        let video = self.video_starts.partition_point(|&start| start <= frame) - 1;
        (video, (frame - self.video_starts[video]) as usize)
    }

    /// The frame after the last of the video that holds `frame`.
    pub(super) fn end_of_video_with(&self, frame: u32) -> u32 {
        self.video_starts[self.locate(frame).0 + 1]
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let first = self.levels.capacity() * size_of::<(LabelPair, FxHashMap<u16, PairList>)>();
        let second = self.levels.values().map(|map| map.capacity() * size_of::<(u16, PairList)>());
        let lists = self.lists().map(|l| size_of_val(&l.pairs[..]) + size_of_val(&l.intervals[..]));
        let tables = self.label_sets.heap_bytes() + size_of_val(&self.video_starts[..]);
        first + second.sum::<usize>() + lists.sum::<usize>() + tables
    }

    pub(super) fn metrics(&self) -> Vec<(&'static str, f64)> {
        let total = |count: fn(&PairList) -> usize| self.lists().map(count).sum::<usize>() as f64;
        vec![
            ("edges", total(|list| list.intervals.iter().map(|frames| frames.len()).sum())),
            ("intervals", total(|list| list.intervals.len())),
        ]
    }

    fn lists(&self) -> impl Iterator<Item = &PairList> {
        self.levels.values().flat_map(|spatial| spatial.values())
    }
}

/// What one video adds to the index. Its part of every list is stored end to end in `all`.
#[derive(Default)]
struct VideoPart {
    all: PairList,
    /// Each list's key, and its pairs and intervals in `all`.
    lists: Vec<(ListKey, Range<usize>, Range<usize>)>,
}

impl VideoPart {
    fn new(video: &Video, sets: &[u32], first_frame: u32, grid: &Grid) -> Self {
        let key =
            |edge: &EdgeInterval| ((sets[edge.from as usize], sets[edge.to as usize]), edge.code);
        let mut numbers = FxHashMap::default();
        let mut edges = Vec::new();
        for task in edge_intervals(video, grid) {
            edges.extend(task.into_iter().map(|edge| {
                let next = numbers.len() as u32;
                (*numbers.entry(key(&edge)).or_insert(next), edge)
            }));
        }
        // Each sort is stable, so together they order by list, by objects, and then by time.
        let mut sorted = Vec::new();
        sort_by_small_key(&edges, sets.len(), |(_, edge)| edge.to, &mut sorted);
        sort_by_small_key(&sorted, sets.len(), |(_, edge)| edge.from, &mut edges);
        sort_by_small_key(&edges, numbers.len(), |&(list, _)| list, &mut sorted);
        let mut part = Self::default();
        part.all.intervals.reserve(sorted.len());
        for list in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (pairs, intervals) = (part.all.pairs.len(), part.all.intervals.len());
            for pair in list.chunk_by(|(_, a), (_, b)| (a.from, a.to) == (b.from, b.to)) {
                let edge = DataEdge { from: pair[0].1.from, to: pair[0].1.to };
                part.all.push(
                    edge,
                    pair.iter().map(|(_, e)| first_frame + e.start..first_frame + e.end),
                );
            }
            part.lists.push((
                key(&list[0].1),
                pairs..part.all.pairs.len(),
                intervals..part.all.intervals.len(),
            ));
        }
        part
    }

    fn lists(&self) -> impl Iterator<Item = (ListKey, &[Pair], &[Range<u32>])> {
        self.lists.iter().cloned().map(|(key, pairs, intervals)| {
            (key, &self.all.pairs[pairs], &self.all.intervals[intervals])
        })
    }
}

impl PairList {
    /// Adds a pair with its ascending intervals, joining those that touch.
    fn push(&mut self, edge: DataEdge, intervals: impl Iterator<Item = Range<u32>>) {
        let before = self.intervals.len();
        for frames in intervals {
            match self.intervals[before..].last_mut() {
                Some(last) if last.end == frames.start => last.end = frames.end,
                _ => self.intervals.push(frames),
            }
        }
        self.pairs.push(Pair { edge, interval_count: (self.intervals.len() - before) as u32 });
    }
}
