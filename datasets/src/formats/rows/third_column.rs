//! Signs that columns 1 and 2 name a track, column 3 its frame, and columns 4 to 7 its box.

use std::collections::BTreeMap;

use super::cells::Cells;
use crate::text::{number, whole};

#[derive(Default)]
pub(super) struct FrameThirdSigns {
    is_ruled_out: bool,
    /// The box of each row, by its track and its frame.
    boxes: BTreeMap<([i64; 2], i64), [f64; 4]>,
}

impl FrameThirdSigns {
    pub(super) fn add(&mut self, cells: &Cells) {
        // An id of -1 marks detections, whose frame and id repeat in MOTChallenge's layout too.
        let key = |at| whole(cells.get(at)).filter(|&key| key >= 0);
        let mut insert = || {
            let key = ([key(0)?, key(1)?], key(2)?);
            let [left, top, width, height] = [3, 4, 5, 6].map(|at| number(cells.get(at)));
            Some(self.boxes.insert(key, [left?, top?, width?, height?]))
        };
        self.is_ruled_out = self.is_ruled_out || insert() != Some(None);
    }

    /// Each box that follows another of its track, with that one.
    fn steps(&self) -> impl Iterator<Item = ([f64; 4], [f64; 4])> {
        let pairs = self.boxes.iter().zip(self.boxes.iter().skip(1));
        pairs.filter(|(a, b)| a.0.0 == b.0.0).map(|(a, b)| (*a.1, *b.1))
    }

    /// Whether most rows continue a track under this reading, with a box that touches its last.
    pub(super) fn are_present(&self) -> bool {
        let touches = |(a, b): &([f64; 4], [f64; 4])| {
            (a[0] - b[0]).abs() <= a[2].max(b[2]) && (a[1] - b[1]).abs() <= a[3].max(b[3])
        };
        let steps = self.steps().count();
        !self.is_ruled_out
            && steps >= 2
            && steps * 2 >= self.boxes.len()
            && self.steps().filter(touches).count() * 4 >= steps * 3
    }

    /// Whether column 2 could be the length of the track that column 1 names.
    pub(super) fn has_durations(&self) -> bool {
        let keys = Vec::from_iter(self.boxes.keys().map(|&(track, _)| track));
        let mut tracks = keys.chunk_by(|a, b| a[0] == b[0]);
        tracks.all(|rows| rows.iter().all(|row| row == &rows[0] && row[1] >= rows.len() as i64))
    }
}
