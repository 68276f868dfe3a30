//! A k-d tree that stays balanced as points come and go.
//!
//! Each node knows the box around its points. A template limits only a few of the dimensions,
//! and the boxes let it prune on those even where the tree was split on others.

use crate::graphlets::summary::{DIMENSIONS, Key, Region, weight_of};

/// A summary, and the number of its graphlet.
type Point = (Key, u32);

const LEAF_POINTS: usize = 16;
/// A new split leaves at least one in this many points on each side. A subtree is laid out again
/// when a side has fallen to half of that share. That takes a number of changes in proportion to
/// the subtree's size, so the cost for each change stays low.
const BALANCE: usize = 6;

pub(super) struct Node {
    bounds: Region,
    len: usize,
    body: Body,
}

enum Body {
    Leaf(Vec<Point>),
    Split(Plane, Box<[Node; 2]>),
}

/// Graphlet numbers break ties, so that even equal summaries can be divided.
#[derive(Clone, Copy)]
struct Plane {
    dimension: usize,
    first_above: (i16, u32),
}

impl Plane {
    fn side_of(self, (key, number): &Point) -> usize {
        usize::from((key.0[self.dimension], *number) >= self.first_above)
    }
}

impl Default for Node {
    fn default() -> Self {
        Self::of(&mut [])
    }
}

impl Node {
    pub(super) fn of(points: &mut [Point]) -> Self {
        let body = if points.len() <= LEAF_POINTS {
            Body::Leaf(points.to_vec())
        } else {
            let (plane, below) = divide(points);
            let (below, above) = points.split_at_mut(below);
            Body::Split(plane, Box::new([Self::of(below), Self::of(above)]))
        };
        Self { bounds: body.bounds(), len: points.len(), body }
    }

    /// Adds the graphlets in `region` to `found`, and returns how many boxes and points it tested.
    pub(super) fn find(&self, region: &Region, found: &mut Vec<u32>) -> u64 {
        if !region.meets(&self.bounds) {
            return 1;
        }
        1 + match &self.body {
            Body::Leaf(points) => {
                found.extend(points.iter().filter(|(key, _)| region.contains(key)).map(|p| p.1));
                points.len() as u64
            }
            Body::Split(_, sides) => sides.iter().map(|side| side.find(region, found)).sum(),
        }
    }

    pub(super) fn insert(&mut self, point: Point) {
        match &mut self.body {
            Body::Leaf(points) => points.push(point),
            Body::Split(plane, sides) => sides[plane.side_of(&point)].insert(point),
        }
        self.len += 1;
        self.bounds.cover(&point.0, &point.0);
        self.restore_balance();
    }

    /// `point` is in the tree.
    pub(super) fn remove(&mut self, point: &Point) {
        match &mut self.body {
            Body::Leaf(points) => points.retain(|other| other.1 != point.1),
            Body::Split(plane, sides) => sides[plane.side_of(point)].remove(point),
        }
        self.len -= 1;
        self.bounds = self.body.bounds();
        self.restore_balance();
    }

    pub(super) fn depth(&self) -> u32 {
        match &self.body {
            Body::Leaf(_) => 1,
            Body::Split(_, sides) => 1 + sides[0].depth().max(sides[1].depth()),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match &self.body {
            Body::Leaf(points) => points.capacity() * size_of::<Point>(),
            Body::Split(_, sides) => sides.iter().map(|s| size_of::<Self>() + s.heap_bytes()).sum(),
        }
    }

    fn restore_balance(&mut self) {
        let is_sound = match &self.body {
            Body::Leaf(_) => self.len <= LEAF_POINTS,
            Body::Split(_, sides) => sides.iter().all(|side| side.len * 2 * BALANCE > self.len),
        };
        if !is_sound {
            let mut points = Vec::with_capacity(self.len);
            self.gather(&mut points);
            *self = Self::of(&mut points);
        }
    }

    fn gather(&self, into: &mut Vec<Point>) {
        match &self.body {
            Body::Leaf(points) => into.extend_from_slice(points),
            Body::Split(_, sides) => sides.iter().for_each(|side| side.gather(into)),
        }
    }
}

impl Body {
    fn bounds(&self) -> Region {
        let mut bounds = Region::EMPTY;
        match self {
            Self::Leaf(points) => points.iter().for_each(|(key, _)| bounds.cover(key, key)),
            Self::Split(_, sides) => {
                sides.iter().for_each(|side| bounds.cover(&side.bounds.low, &side.bounds.high));
            }
        }
        bounds
    }
}

/// Moves the points below a plane to the front, and returns the plane and how many those are.
///
/// Counts have long runs of equal values, and a plane within a run separates nothing. So it goes
/// at the nearer end of the run that holds the median, as far as balance allows.
fn divide(points: &mut [Point]) -> (Plane, usize) {
    let dimension = most_varied(points);
    let place = |(key, number): &Point| (key.0[dimension], *number);
    let mut places: Vec<_> = points.iter().map(place).collect();
    let middle = places.len() / 2;
    let (median, _) = *places.select_nth_unstable(middle).1;
    let start = places.iter().filter(|place| place.0 < median).count();
    let end = places.iter().filter(|place| place.0 <= median).count();
    let least = places.len().div_ceil(BALANCE);
    let below = if middle - start <= end - middle { start } else { end };
    let below = below.clamp(least, places.len() - least);
    let plane = Plane { dimension, first_above: *places.select_nth_unstable(below).1 };

    let mut front = 0;
    for at in 0..points.len() {
        if plane.side_of(&points[at]) == 0 {
            points.swap(front, at);
            front += 1;
        }
    }
    (plane, below)
}

/// The dimension with the greatest weighted variance in a sample of the points.
fn most_varied(points: &[Point]) -> usize {
    let (mut count, mut sums, mut squares) = (0, [0i64; DIMENSIONS], [0i64; DIMENSIONS]);
    for (key, _) in points.iter().step_by(points.len().div_ceil(128)) {
        count += 1;
        for (at, value) in key.0.map(i64::from).into_iter().enumerate() {
            sums[at] += value;
            squares[at] += value * value;
        }
    }
    let variance = |at: usize| count * squares[at] - sums[at] * sums[at];
    (0..DIMENSIONS).max_by_key(|&at| variance(at) * weight_of(at)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(number: u32) -> Point {
        (Key([(number / 3) as i16; _]), number)
    }

    #[test]
    fn points_that_arrive_and_leave_in_order_keep_the_tree_shallow() {
        let mut root = Node::default();
        (0..6000).for_each(|number| root.insert(point(number)));
        (0..3000).for_each(|number| root.remove(&point(number)));
        // Without balancing there would be a level for every few points.
        assert!(root.depth() < 30, "{}", root.depth());

        let mut found = Vec::new();
        let tested = root.find(&Region { low: point(2990).0, high: point(3003).0 }, &mut found);
        found.sort_unstable();
        assert_eq!(found, [3000, 3001, 3002, 3003, 3004, 3005]);
        assert!(tested < 100, "{tested}");
    }
}
