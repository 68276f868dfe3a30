//! Seeded random cases. Objects sit on a coarse lattice and seldom move, so that matches, ties,
//! equal edges and coincident centres are all common.

use rand_chacha::ChaCha8Rng;
use starbench_datasets::random::{Sampler, stream};

use super::Case;
use super::editable::{EditableVideo, SIZE, Track, dataset, frames_of};
use crate::star::{DistanceUnit, Grid, Pattern, Point};

/// The case for `seed`, the same on every machine.
pub fn random(seed: u64) -> Case {
    let mut generator = CaseGenerator(stream(seed, 0));
    loop {
        if let Some(case) = generator.case(format!("random case {seed}")) {
            return case;
        }
    }
}

struct CaseGenerator(ChaCha8Rng);

impl CaseGenerator {
    fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.0.below_u32((high - low + 1) as u32) as usize
    }

    fn percent(&mut self, chance: usize) -> bool {
        self.between(0, 99) < chance
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0, choices.len() - 1)]
    }

    /// Returns none if no frame of the query came out with two objects.
    fn case(&mut self, name: String) -> Option<Case> {
        // The oracle's time grows with all of these, so longer cases get fewer objects.
        let (length, spare_frames, objects, tracks) = match self.between(0, 9) {
            0 => (self.between(60, 80), 40, self.between(2, 3), 3),
            1 | 2 => (self.between(1, 36), 70, self.between(2, 3), 4),
            3 => (self.between(1, 4), 4, 5, 6),
            _ => (self.between(1, 6), 8, self.between(2, 4), 6),
        };
        let classes = self.pick(&[&["car"][..], &["car", "car", "bus"]]);
        let mut videos = Vec::new();
        for name in &["b", "a", "C"][..self.between(1, 3)] {
            let frames = self.between(length.max(2) - 1, length + spare_frames);
            let count = self.between(objects, tracks);
            videos.push(EditableVideo::new(
                name,
                (0..count).map(|_| self.track(frames, classes)).collect(),
            ));
        }
        let granularity =
            self.pick(&["1x1", "2x1", "2x2", "3x2", "4x3", "df1", "df2"]).parse().ok()?;
        let distance_unit = self.pick(&[DistanceUnit::Diagonal, DistanceUnit::WidthPlusHeight]);
        let grid = Grid { granularity, distance_unit };
        let pattern = self.pattern(&videos[0], length, objects)?;
        let query = pattern.to_query(&grid, self.pick(&[1, 2, 3, 5, 10, 1000])).ok()?;
        Some(Case { name, data: dataset(&videos), grid, query })
    }

    fn point(&mut self) -> Point {
        Point { x: 15.0 * self.between(0, 4) as f64, y: 15.0 * self.between(0, 3) as f64 }
    }

    fn track(&mut self, frames: usize, classes: &[&str]) -> Track {
        let mut labels = vec![self.pick(classes).to_owned()];
        labels.extend(self.pick(&[None, Some("color=red"), Some("color=blue")]).map(String::from));
        let (move_chance, gap_chance) = (self.pick(&[3, 15, 50]), self.pick(&[0, 0, 10, 40]));
        let first = if self.percent(25) { self.between(0, frames - 1) } else { 0 };
        let last = if self.percent(25) { self.between(first, frames - 1) } else { frames - 1 };
        let mut centre = self.point();
        let centres = (0..frames).map(|frame| {
            if self.percent(move_chance) {
                centre = self.point();
            }
            ((first..=last).contains(&frame) && !self.percent(gap_chance)).then_some(centre)
        });
        Track { labels, centres: centres.collect() }
    }

    /// A clip of `source`, with some labels and boxes dropped and some boxes moved.
    fn pattern(
        &mut self,
        source: &EditableVideo,
        length: usize,
        objects: usize,
    ) -> Option<Pattern> {
        let start = self.between(0, source.frame_count.saturating_sub(length));
        let (dropped, moved) = (self.pick(&[0, 0, 30]), self.pick(&[0, 0, 20]));
        let mut unused = source.tracks.clone();
        let mut chosen = Vec::new();
        for _ in 0..objects {
            let mut track = unused.swap_remove(self.between(0, unused.len() - 1));
            track.labels.retain(|_| self.percent(50));
            track.centres.drain(..start);
            track.centres.resize(length, None);
            for centre in &mut track.centres {
                if self.percent(dropped) {
                    *centre = None;
                } else if self.percent(moved) {
                    *centre = Some(self.point());
                }
            }
            chosen.push(track);
        }
        let labels = chosen.iter().map(|track| track.labels.clone()).collect();
        Pattern::new(SIZE, labels, frames_of(&chosen)).ok()
    }
}
