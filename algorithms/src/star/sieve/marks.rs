//! Works out, from the links of each cell, which postings it belongs in.

use std::ops::Range;

use super::index::{Key, MAX_NEIGHBOURS};

/// One cell's entry in one posting.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// The posting's place in [`Marks::keys`].
    key: u32,
    cell: u32,
    frames: u32,
}

/// Counts the current cell's neighbours of one tag in one bucket.
#[derive(Clone, Copy, Default)]
struct Counter {
    /// The frames with at least one, at least two, and so on.
    levels: [u32; MAX_NEIGHBOURS],
    /// The place of the first level's key. The others follow it.
    first_key: u32,
}

pub(super) struct Marks {
    keys: Vec<Key>,
    all: Vec<Mark>,
    bucket_count: usize,
    /// For each tag seen, the place of its own key.
    tag_keys: Vec<Option<u32>>,
    /// For each tag seen and each bucket code, the place of its counter.
    places: Vec<Vec<Option<u32>>>,
    counters: Vec<Counter>,
    /// The counters that the current cell has used.
    used: Vec<u32>,
}

impl Marks {
    pub(super) fn new(tag_count: usize, bucket_count: usize) -> Self {
        Self {
            keys: Vec::new(),
            all: Vec::new(),
            bucket_count,
            tag_keys: vec![None; tag_count],
            places: vec![Vec::new(); tag_count],
            counters: Vec::new(),
            used: Vec::new(),
        }
    }

    pub(super) fn add_tag(&mut self, cell: u32, tag: u32) {
        let key = *self.tag_keys[tag as usize].get_or_insert_with(|| {
            self.keys.push(Key::tagged(tag));
            self.keys.len() as u32 - 1
        });
        self.all.push(Mark { key, cell, frames: u32::MAX });
    }

    /// Counts a neighbour of the current cell.
    #[inline]
    pub(super) fn add_neighbour(&mut self, tag: u32, code: u16, mut frames: u32) {
        let places = &mut self.places[tag as usize];
        if places.is_empty() {
            places.resize(self.bucket_count, None);
        }
        let place = *places[usize::from(code)].get_or_insert_with(|| {
            self.counters.push(Counter { first_key: self.keys.len() as u32, ..Counter::default() });
            self.keys.extend((1..=MAX_NEIGHBOURS).map(|count| Key::neighbours(tag, code, count)));
            self.counters.len() as u32 - 1
        });
        let levels = &mut self.counters[place as usize].levels;
        push_if(&mut self.used, place, levels[0] == 0);
        // A frame that one level has already carries over to the next.
        for level in levels {
            (*level, frames) = (*level | frames, *level & frames);
        }
    }

    /// Turns the neighbours counted since the last call into marks of `cell`.
    pub(super) fn finish_cell(&mut self, cell: u32) {
        let mut count = self.all.len();
        self.all.resize(count + self.used.len() * MAX_NEIGHBOURS, Mark::default());
        for place in self.used.drain(..) {
            let Counter { levels, first_key } = &mut self.counters[place as usize];
            for (key, frames) in (*first_key..).zip(std::mem::take(levels)) {
                self.all[count] = Mark { key, cell, frames };
                count += usize::from(frames != 0);
            }
        }
        self.all.truncate(count);
    }

    /// Moves the marks so far into runs, and is then ready for other cells.
    pub(super) fn take_runs(&mut self) -> Runs {
        let mut ends = vec![0; self.keys.len()];
        self.all.iter().for_each(|mark| ends[mark.key as usize] += 1);
        let (mut keys, mut total) = (Vec::new(), 0);
        for (&key, end) in self.keys.iter().zip(&mut ends) {
            keys.extend((*end > 0).then_some((key, total..total + *end)));
            total += std::mem::replace(end, total);
        }
        let mut entries = vec![(0, 0); total];
        for mark in self.all.drain(..) {
            let end = &mut ends[mark.key as usize];
            entries[*end] = (mark.cell, mark.frames);
            *end += 1;
        }
        Runs { keys, entries }
    }
}

/// Cells with their frames: an ascending run of them for each key.
pub(super) struct Runs {
    keys: Vec<(Key, Range<usize>)>,
    entries: Vec<(u32, u32)>,
}

impl Runs {
    pub(super) fn iter(&self) -> impl Iterator<Item = (Key, &[(u32, u32)])> {
        self.keys.iter().map(|(key, run)| (*key, &self.entries[run.clone()]))
    }
}

/// Spares the processor a branch that it could not predict.
fn push_if(list: &mut Vec<u32>, value: u32, wanted: bool) {
    list.push(value);
    list.truncate(list.len() - usize::from(!wanted));
}
