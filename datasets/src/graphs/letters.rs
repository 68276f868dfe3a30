//! Synthetic line drawings of the fifteen capital letters that have only straight strokes.

use rand_chacha::ChaCha8Rng;

use super::{Graph, GraphSet, NamedGraph, Node};
use crate::random::{self, Sampler};

/// How far generated letters stray from their prototypes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distortion {
    /// Every letter is easy to read.
    Low,
    /// Strokes wander, and some break or go missing.
    Medium,
    /// Many letters are hard to read, and some have stray strokes.
    High,
}

impl Distortion {
    /// The spread of a point around its place, and the chance of each kind of slip.
    fn spread_and_slip(self) -> (f64, f64) {
        match self {
            Self::Low => (0.12, 0.1),
            Self::Medium => (0.3, 0.2),
            Self::High => (0.42, 0.35),
        }
    }
}

/// Each letter as pen strokes through a grid of 5 by 5 points. `04` is the top left point.
const PROTOTYPES: [(&str, &str); 15] = [
    ("A", "00-24-40 12-32"),
    ("E", "44-04-02-00-40 02-32"),
    ("F", "44-04-02-00 02-32"),
    ("H", "00-02-04 40-42-44 02-42"),
    ("I", "20-24"),
    ("K", "00-02-04 44-02-40"),
    ("L", "04-00-40"),
    ("M", "00-04-22-44-40"),
    ("N", "00-04-40-44"),
    ("T", "04-24-44 24-20"),
    ("V", "04-20-44"),
    ("W", "04-10-23-30-44"),
    ("X", "00-44 04-40"),
    ("Y", "04-22-44 22-20"),
    ("Z", "04-44-00-40"),
];

/// The grid's step across and up, which makes a letter 2 wide and 2.4 high.
const STEP: (f64, f64) = (0.5, 0.6);

/// `per_class` drawings of each letter. A larger `per_class` only adds drawings.
pub fn letters(distortion: Distortion, seed: u64, per_class: usize) -> GraphSet {
    let mut set = GraphSet { synthetic: true, ..GraphSet::default() };
    for (stream, (letter, strokes)) in (0..).zip(PROTOTYPES) {
        let mut rng = random::stream(seed, stream);
        set.graphs.extend((0..per_class).map(|number| NamedGraph {
            name: format!("{letter}-{number:03}"),
            class: letter.to_owned(),
            graph: Drawing::of(strokes).distorted(distortion, &mut rng),
        }));
    }
    set
}

#[derive(Default)]
struct Drawing {
    points: Vec<(f64, f64)>,
    lines: Vec<(u32, u32)>,
}

impl Drawing {
    fn of(strokes: &str) -> Self {
        let mut drawing = Self::default();
        for stroke in strokes.split(' ') {
            let path: Vec<u32> = stroke.split('-').map(|at| drawing.grid_point(at)).collect();
            drawing.lines.extend(path.windows(2).map(|ends| (ends[0], ends[1])));
        }
        drawing
    }

    fn grid_point(&mut self, digits: &str) -> u32 {
        let digit = |at: usize| f64::from(digits.as_bytes()[at] - b'0');
        let point = (digit(0) * STEP.0, digit(1) * STEP.1);
        let known = self.points.iter().position(|&known| known == point);
        known.map_or_else(|| self.add(point), |at| at as u32)
    }

    fn add(&mut self, point: (f64, f64)) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    fn distorted(mut self, distortion: Distortion, rng: &mut ChaCha8Rng) -> Graph {
        let (spread, slip) = distortion.spread_and_slip();
        for apply in [Self::lift_pen, Self::bend_line, Self::add_line, Self::drop_line] {
            if rng.chance_u64(slip) {
                let line = rng.below_u32(self.lines.len() as u32);
                apply(&mut self, line as usize, rng);
            }
        }
        let mut noise = || spread * bell(rng);
        let node =
            |&(x, y): &(f64, f64)| Node { x: x + noise(), y: y + noise(), label: String::new() };
        Graph::new(self.points.iter().map(node).collect(), self.lines)
            .expect("a letter is small, and each line joins two of its points")
    }

    /// The line no longer meets the others at its start.
    fn lift_pen(&mut self, line: usize, _: &mut ChaCha8Rng) {
        self.lines[line].0 = self.add(self.points[self.lines[line].0 as usize]);
    }

    fn bend_line(&mut self, line: usize, _: &mut ChaCha8Rng) {
        let (from, to) = self.lines[line];
        let (a, b) = (self.points[from as usize], self.points[to as usize]);
        let middle = self.add(((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0));
        self.lines[line].1 = middle;
        self.lines.push((middle, to));
    }

    fn add_line(&mut self, line: usize, rng: &mut ChaCha8Rng) {
        let (from, to) = (self.lines[line].0, rng.below_u32(self.points.len() as u32));
        if from != to {
            self.lines.push((from, to));
        }
    }

    fn drop_line(&mut self, line: usize, _: &mut ChaCha8Rng) {
        self.lines.swap_remove(line);
    }
}

/// Nearly normal, with variance 1, from arithmetic that every machine rounds alike.
fn bell(rng: &mut ChaCha8Rng) -> f64 {
    (0..3).map(|_| rng.unit() * 2.0 - 1.0).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seed_fixes_the_drawings_and_more_of_them_only_adds() {
        let (few, many) = (letters(Distortion::High, 3, 2), letters(Distortion::High, 3, 150));
        assert_eq!((few.classes().len(), many.graphs.len(), many.synthetic), (15, 2250, true));
        assert!(few.graphs.iter().all(|named| many.graphs.contains(named)));
        assert_ne!(few, letters(Distortion::High, 4, 2));
    }

    #[test]
    fn distortion_changes_the_structure_of_more_drawings() {
        let intact = |distortion| {
            let set = letters(distortion, 1, 100);
            let zeds = set.graphs.iter().filter(|named| named.class == "Z");
            zeds.filter(|named| named.graph.edges() == [(0, 1), (1, 2), (2, 3)]).count()
        };
        assert!(intact(Distortion::Low) > intact(Distortion::Medium));
        assert!(intact(Distortion::Medium) > intact(Distortion::High));
    }
}
