//! A summary as a point, and a template's limits as a box around such points.

use crate::graphlets::Relation;
use crate::graphlets::matching::{ObjectSet, Statistic};

/// Each class has a place in a key, in the order of first use. Further classes share the last one.
const CLASS_PLACES: usize = 12;
/// The relations that a key counts. Containment is not among them: it is left to the matcher.
const RELATIONS: usize = 6;

// Where each statistic is in a key.
const OBJECTS: usize = 0;
const TOTAL_AREA: usize = 1;
const LARGEST_AREA: usize = 2;
const GREATEST_LENGTH: usize = 3;
const SMALLEST_AREA: usize = 4;
const LEAST_LENGTH: usize = 5;
const CLASS_COUNT: usize = 6;
const CLASS_LARGEST_AREA: usize = CLASS_COUNT + CLASS_PLACES;
const LINKS: usize = CLASS_LARGEST_AREA + CLASS_PLACES;
const GROUPS: usize = LINKS + RELATIONS;
const LARGEST_GROUP: usize = GROUPS + RELATIONS;
pub(crate) const DIMENSIONS: usize = LARGEST_GROUP + RELATIONS;

/// How much a dimension's variance counts when an index chooses where to split.
///
/// A template bounds a graphlet's overall size from both sides, but most other statistics only from
/// below, so splits on size prune far more. The paper likewise favours the likeliest features.
pub(crate) fn weight_of(dimension: usize) -> i64 {
    match dimension {
        OBJECTS => 1024,
        TOTAL_AREA | LARGEST_AREA | GREATEST_LENGTH => 256,
        _ => 1,
    }
}

/// The summary of a graphlet or a group, on a coarse logarithmic scale.
///
/// The two minima are negated. No coordinate can then be lower for a whole than for a part of it,
/// so the key of what a template asks for bounds the key of every match from below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Key(pub(crate) [i16; DIMENSIONS]);

impl Key {
    pub(super) fn of(part: ObjectSet<'_>) -> Self {
        let mut summary = SummaryBuilder::new();
        for object in part.objects() {
            summary.object(Some(object.class), [object.area; 2], [object.length; 2]);
        }
        let link_counts = part.link_counts();
        for (relation, count) in
            Relation::LINKS.map(|relation| (relation, link_counts[relation as usize]))
        {
            summary.links(relation, count);
        }
        for group in part.group.map_or(&*part.graphlet.groups, std::slice::from_ref) {
            let size = ObjectSet { group: Some(group), ..part }.statistic(Statistic::Objects);
            summary.group(group.relation, size);
        }
        summary.key()
    }
}

/// Adds up a summary.
pub(super) struct SummaryBuilder([f64; DIMENSIONS]);

impl SummaryBuilder {
    pub(super) fn new() -> Self {
        let mut statistics = [0.0; _];
        (statistics[SMALLEST_AREA], statistics[LEAST_LENGTH]) = (f64::INFINITY, f64::INFINITY);
        Self(statistics)
    }

    /// Counts an object whose area and length are each known to lie between two values.
    pub(super) fn object(&mut self, class: Option<u32>, area: [f64; 2], length: [f64; 2]) {
        self.0[OBJECTS] += 1.0;
        self.0[TOTAL_AREA] += area[0];
        self.raise(LARGEST_AREA, area[0]);
        self.raise(GREATEST_LENGTH, length[0]);
        self.0[SMALLEST_AREA] = self.0[SMALLEST_AREA].min(area[1]);
        self.0[LEAST_LENGTH] = self.0[LEAST_LENGTH].min(length[1]);
        if let Some(place) = class.map(place_of) {
            self.0[CLASS_COUNT + place] += 1.0;
            self.raise(CLASS_LARGEST_AREA + place, area[0]);
        }
    }

    pub(super) fn links(&mut self, relation: Relation, count: u32) {
        if let Some(place) = place_of_relation(relation) {
            self.0[LINKS + place] += f64::from(count);
        }
    }

    pub(super) fn group(&mut self, relation: Relation, size: f64) {
        if let Some(place) = place_of_relation(relation) {
            self.0[GROUPS + place] += 1.0;
            self.raise(LARGEST_GROUP + place, size);
        }
    }

    /// The region of every summary that includes what was counted.
    pub(super) fn or_more(mut self) -> Region {
        // A match adds the same areas in another order, which may round lower.
        self.0[TOTAL_AREA] *= 1.0 - 1e-9;
        Region { low: self.key(), high: Key([i16::MAX; _]) }
    }

    fn raise(&mut self, statistic: usize, value: f64) {
        self.0[statistic] = self.0[statistic].max(value);
    }

    fn key(&self) -> Key {
        let mut key = self.0.map(coarse);
        (key[SMALLEST_AREA], key[LEAST_LENGTH]) = (-key[SMALLEST_AREA], -key[LEAST_LENGTH]);
        Key(key)
    }
}

fn place_of_relation(relation: Relation) -> Option<usize> {
    Some(relation as usize).filter(|&place| place < RELATIONS)
}

fn place_of(class: u32) -> usize {
    (class as usize).min(CLASS_PLACES - 1)
}

/// Puts a value on a logarithmic scale by taking the upper 16 bits of a float, which are its
/// exponent and seven bits of its mantissa. That gives 128 steps to each doubling, and keeps counts
/// up to 255 apart. It never reverses an order, so a test on keys may let a graphlet through that
/// does not match, but never rejects one that does.
fn coarse(value: f64) -> i16 {
    (((1.0 + value) as f32).to_bits() >> 16) as i16
}

/// The keys between two corners, edges included.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub(crate) low: Key,
    pub(crate) high: Key,
}

impl Region {
    pub(crate) const EMPTY: Self = Self { low: Key([i16::MAX; _]), high: Key([i16::MIN; _]) };

    pub(crate) fn contains(&self, key: &Key) -> bool {
        at_most(&self.low, key) & at_most(key, &self.high)
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        at_most(&self.low, &other.high) & at_most(&other.low, &self.high)
    }

    /// Grows just enough to hold the region from `low` to `high`.
    pub(crate) fn cover(&mut self, low: &Key, high: &Key) {
        self.low.0 = std::array::from_fn(|at| self.low.0[at].min(low.0[at]));
        self.high.0 = std::array::from_fn(|at| self.high.0[at].max(high.0[at]));
    }

    pub(super) fn raise_to(&mut self, low: &Key) {
        self.low.0 = std::array::from_fn(|at| self.low.0[at].max(low.0[at]));
    }

    pub(super) fn limit(&mut self, statistic: Statistic, min: f64, max: f64) {
        let at = match statistic {
            Statistic::Objects => OBJECTS,
            Statistic::TotalArea => TOTAL_AREA,
            Statistic::LargestArea => LARGEST_AREA,
            Statistic::GreatestLength => GREATEST_LENGTH,
            Statistic::Class(class) => CLASS_COUNT + place_of(class),
            Statistic::Links(relation) | Statistic::Groups(relation)
                if place_of_relation(relation).is_none() =>
            {
                return;
            }
            Statistic::Links(relation) => LINKS + relation as usize,
            Statistic::Groups(relation) => GROUPS + relation as usize,
        };
        self.low.0[at] = self.low.0[at].max(coarse(min));
        // The shared place also counts other classes, so it may be above the limit for this one.
        if at != CLASS_COUNT + CLASS_PLACES - 1 {
            self.high.0[at] = self.high.0[at].min(coarse(max));
        }
    }
}

/// Whether no coordinate of `a` is above that of `b`. There is no early exit, so that this compiles
/// to a few vector instructions.
fn at_most(a: &Key, b: &Key) -> bool {
    a.0.iter().zip(&b.0).fold(true, |all, (a, b)| all & (a <= b))
}
