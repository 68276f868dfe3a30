//! Works out the postings from the links, one segment of cells at a time.

use rayon::prelude::*;

use super::super::ids::{BucketCode, FrameMask, LabelId, LabelSetId};
use super::super::index::{
    Block, Cell, IndexTable, LINE_CELLS, LINE_MASKS, LabelIds, Line, LinkChunk, Links,
    MAX_NEIGHBOURS, PostingKey, Postings, SEGMENT_CELLS, SEGMENT_LINES, Segment,
};
use super::check_count;
use crate::Refusal;

/// The parts of the index that the postings are made from.
pub(super) struct PostingInputs<'a> {
    pub(super) labels: &'a LabelIds,
    pub(super) label_sets: &'a [LabelSetId],
    pub(super) blocks: &'a [Block],
    pub(super) links: &'a IndexTable<'a, LinkChunk>,
    pub(super) bucket_count: usize,
}

pub(super) fn build(
    source: &PostingInputs<'_>,
    cells: &[Cell],
) -> Result<Postings<'static>, Refusal> {
    let segments = (0..cells.len()).into_par_iter().step_by(SEGMENT_CELLS).map_init(
        || EntryCollector::new(source.labels.label_count(), source.bucket_count),
        |collector, first| collector.collect(source, &cells[first..]),
    );
    let by_segment: Vec<SegmentEntries> = segments.collect();
    let mut runs = Vec::new();
    for (number, segment) in (0..).zip(&by_segment) {
        runs.extend(segment.runs.iter().map(|run| (run.key, number, run)));
    }
    runs.sort_unstable_by_key(|&(key, number, _)| (key, number));
    let line_count = runs.iter().map(|(.., run)| run.stored.count_ones() as usize).sum();
    check_count(line_count)?;

    let (mut keys, mut first_segments) = (Vec::new(), Vec::new());
    let (mut segments, mut lines) =
        (Vec::with_capacity(runs.len()), Vec::with_capacity(line_count));
    for (key, number, run) in runs {
        if keys.last() != Some(&key) {
            keys.push(key);
            first_segments.push(segments.len() as u32);
        }
        let first_line = lines.len();
        segments.push(Segment { stored: run.stored, number, first_line: first_line as u32 });
        lines.resize(first_line + run.stored.count_ones() as usize, Line::default());
        // The entries ascend, so each change of line moves on to the next stored one.
        let (mut end, mut last_line) = (first_line, usize::MAX);
        for entry in &by_segment[number as usize].entries[run.start as usize..run.end as usize] {
            end += usize::from(std::mem::replace(&mut last_line, entry.line()) != entry.line());
            lines[end - 1].0[usize::from(entry.place) % LINE_MASKS] = entry.frames;
        }
    }
    first_segments.push(segments.len() as u32);
    Ok(Postings {
        keys: keys.into(),
        first_segments: first_segments.into(),
        segments: segments.into(),
        lines: lines.into(),
    })
}

/// The mask of one cell in one posting.
#[derive(Clone, Copy, Default)]
struct PostingEntry {
    /// The mask's place, counted through all lines of the segment.
    place: u16,
    frames: FrameMask,
}

impl PostingEntry {
    fn line(self) -> usize {
        usize::from(self.place) / LINE_MASKS
    }
}

/// The entries of one segment, grouped into a run for each key.
struct SegmentEntries {
    runs: Vec<KeyRun>,
    entries: Vec<PostingEntry>,
}

struct KeyRun {
    key: PostingKey,
    /// A bit for each line that has an entry.
    stored: u64,
    start: u32,
    end: u32,
}

/// Counts the current cell's neighbours of one label in one bucket, in all frames at once.
#[derive(Clone, Copy, Default)]
struct NeighbourCounter {
    /// The frames with at least one, at least two, and so on.
    at_least: [FrameMask; MAX_NEIGHBOURS],
    /// The place in [`EntryCollector::keys`] of the key for one neighbour. The others follow it.
    first_key: u32,
}

/// Working space, used for one segment after another.
struct EntryCollector {
    bucket_count: usize,
    /// Every key met so far.
    keys: Vec<PostingKey>,
    /// The segment's entries, each with the place of its key.
    entries: Vec<(u32, PostingEntry)>,
    /// For each label and bucket, the place of its counter.
    places: Vec<Vec<Option<u32>>>,
    counters: Vec<NeighbourCounter>,
    /// The places of the counters that the current cell has used.
    used: Vec<u32>,
}

impl EntryCollector {
    fn new(label_count: usize, bucket_count: usize) -> Self {
        Self {
            bucket_count,
            keys: Vec::new(),
            entries: Vec::new(),
            places: vec![Vec::new(); label_count],
            counters: Vec::new(),
            used: Vec::new(),
        }
    }

    /// The entries of the segment that `cells` start with.
    fn collect(&mut self, source: &PostingInputs<'_>, cells: &[Cell]) -> SegmentEntries {
        for place in 0..SEGMENT_LINES * LINE_MASKS {
            let cell = cells.get(place / LINE_MASKS * LINE_CELLS + place % LINE_MASKS);
            let Some(cell) = cell.filter(|cell| cell.link_count > 0) else { continue };
            let block = &source.blocks[cell.block.index()];
            let links = Links::read(source.links, cell.links()).expect("the links are in memory");
            for link in links.iter() {
                let set = source.label_sets[block.track_of(link.target).index()];
                for &label in source.labels.of_set(set) {
                    self.count_neighbour(label, link.code, link.frames);
                }
            }
            self.finish_cell(place as u16);
        }
        self.group_by_key()
    }

    #[inline]
    fn count_neighbour(&mut self, label: LabelId, code: BucketCode, mut frames: FrameMask) {
        let places = &mut self.places[label.index()];
        if places.is_empty() {
            places.resize(self.bucket_count, None);
        }
        let place = *places[usize::from(code.0)].get_or_insert_with(|| {
            self.counters.push(NeighbourCounter {
                first_key: self.keys.len() as u32,
                ..NeighbourCounter::default()
            });
            self.keys.extend(
                (1..=MAX_NEIGHBOURS).map(|count| PostingKey::neighbours(label, code, count)),
            );
            self.counters.len() as u32 - 1
        });
        let at_least = &mut self.counters[place as usize].at_least;
        // Pushing and then perhaps dropping avoids a branch that cannot be predicted.
        self.used.push(place);
        self.used.truncate(self.used.len() - usize::from(at_least[0] != 0));
        // A frame that already has `n` neighbours carries over to `n + 1`.
        for level in at_least {
            (*level, frames) = (*level | frames, *level & frames);
        }
    }

    /// Turns the neighbours counted since the last call into entries at `place`.
    fn finish_cell(&mut self, place: u16) {
        let mut count = self.entries.len();
        self.entries.resize(count + self.used.len() * MAX_NEIGHBOURS, Default::default());
        for counter in self.used.drain(..) {
            let NeighbourCounter { at_least, first_key } = &mut self.counters[counter as usize];
            for (key, frames) in (*first_key..).zip(std::mem::take(at_least)) {
                self.entries[count] = (key, PostingEntry { place, frames });
                count += usize::from(frames != 0);
            }
        }
        self.entries.truncate(count);
    }

    /// Takes out the entries by a counting sort, which keeps each key's cells ascending.
    fn group_by_key(&mut self) -> SegmentEntries {
        let mut runs: Vec<_> =
            self.keys.iter().map(|&key| KeyRun { key, stored: 0, start: 0, end: 0 }).collect();
        self.entries.iter().for_each(|&(key, _)| runs[key as usize].end += 1);
        let mut total = 0;
        for run in &mut runs {
            run.start = total;
            total += std::mem::replace(&mut run.end, total);
        }
        let mut entries = vec![PostingEntry::default(); self.entries.len()];
        for (key, entry) in self.entries.drain(..) {
            let run = &mut runs[key as usize];
            entries[run.end as usize] = entry;
            run.end += 1;
            run.stored |= 1 << entry.line();
        }
        runs.retain(|run| run.stored != 0);
        runs.shrink_to_fit();
        SegmentEntries { runs, entries }
    }
}
