//! Precision, average precision and nDCG, as means over every order of the tied hits.
//!
//! The means are exact. McSherry and Najork (ECIR 2008) give them for lists in which each hit is
//! relevant or not by itself. Here only the first hit of an event is relevant, so a hit's relevance
//! depends on the order too, and the formulas follow each event instead of each hit.

use std::collections::{BTreeMap, BTreeSet};

/// How good one answer is. Each measure runs from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The share of the first ten ranks that hold a relevant hit.
    pub precision_at_10: f64,
    /// The precision at each relevant hit, summed and divided by the number of relevant events.
    pub average_precision: f64,
    /// The discounted cumulative gain, over that of a perfect answer.
    pub ndcg: f64,
}

impl Quality {
    /// The quality of the first `depth` ranks, where `relevant` events could be found. Each hit
    /// of `ranked` is given by its score and by the event that it shows, if any.
    pub(super) fn of(ranked: &[(f64, Option<usize>)], relevant: usize, depth: usize) -> Self {
        let mut sums = Self::default();
        let mut found = BTreeSet::new();
        let mut ranks_before = 0;
        for tied in ranked.chunk_by(|a, b| a.0 == b.0) {
            let found_before = found.len();
            let mut hits_by_event = BTreeMap::new();
            for event in tied.iter().filter_map(|hit| hit.1).filter(|event| !found.contains(event))
            {
                *hits_by_event.entry(event).or_insert(0) += 1;
            }
            found.extend(hits_by_event.keys().copied());
            let hit_counts: Vec<usize> = hits_by_event.into_values().collect();
            let places = tied.len().min(depth.saturating_sub(ranks_before));
            for (place, chances) in Tie::new(tied.len(), &hit_counts).take(places).enumerate() {
                let rank = ranks_before + place + 1;
                sums.precision_at_10 += if rank <= 10 { chances.relevant } else { 0.0 };
                let relevant_so_far =
                    chances.relevant * (found_before + 1) as f64 + chances.earlier;
                sums.average_precision += relevant_so_far / rank as f64;
                sums.ndcg += chances.relevant * discount(rank);
            }
            ranks_before += tied.len();
        }
        let ideal_gain: f64 = (1..=relevant.min(depth).max(1)).map(discount).sum();
        Self {
            precision_at_10: sums.precision_at_10 / 10.0,
            average_precision: sums.average_precision / relevant.max(1) as f64,
            ndcg: sums.ndcg / ideal_gain,
        }
    }

    /// The mean of each measure over `all`.
    pub(super) fn mean(all: &[Self]) -> Self {
        let mean = |of: fn(&Self) -> f64| all.iter().map(of).sum::<f64>() / all.len().max(1) as f64;
        Self {
            precision_at_10: mean(|one| one.precision_at_10),
            average_precision: mean(|one| one.average_precision),
            ndcg: mean(|one| one.ndcg),
        }
    }
}

fn discount(rank: usize) -> f64 {
    1.0 / libm::log2(rank as f64 + 1.0)
}

/// What one place of a tie holds, over all orders.
struct Chances {
    /// The probability that the hit in this place is relevant.
    relevant: f64,
    /// The mean number of relevant hits earlier in the tie, counted only when this one is relevant.
    earlier: f64,
}

/// Goes through the places of a group of tied hits.
struct Tie {
    size: usize,
    place: usize,
    /// How many new events have each number of hits in the tie. Events with equal numbers have
    /// equal chances.
    events_by_hits: BTreeMap<usize, usize>,
    /// For some numbers of hits: the probability that none of so many given hits lies before
    /// `place`. It is kept for each number in `events_by_hits`, and for each sum of two.
    none_before: BTreeMap<usize, f64>,
}

impl Tie {
    fn new(size: usize, hit_counts: &[usize]) -> Self {
        let mut events_by_hits = BTreeMap::new();
        hit_counts.iter().for_each(|&hits| *events_by_hits.entry(hits).or_insert(0) += 1);
        let counts = || events_by_hits.keys().copied();
        let sums = counts().flat_map(|a| counts().chain([0]).map(move |b| a + b));
        let none_before = sums.map(|hits| (hits, 1.0)).collect();
        Self { size, place: 0, events_by_hits, none_before }
    }
}

impl Iterator for Tie {
    type Item = Chances;

    fn next(&mut self) -> Option<Chances> {
        let left = self.size.checked_sub(self.place).filter(|&left| left > 0)? as f64;
        let mut chances = Chances { relevant: 0.0, earlier: 0.0 };
        for (&hits, &events) in &self.events_by_hits {
            // An event is first found here if none of its hits came before and one comes now.
            let comes_now = events as f64 * hits as f64 / left;
            let is_unseen = self.none_before[&hits];
            chances.relevant += comes_now * is_unseen;
            for (&other_hits, &others) in &self.events_by_hits {
                let others = others - usize::from(other_hits == hits);
                let only_other_is_seen = is_unseen - self.none_before[&(hits + other_hits)];
                chances.earlier += comes_now * others as f64 * only_other_is_seen;
            }
        }
        for (&hits, probability) in &mut self.none_before {
            *probability *= (1.0 - hits as f64 / left).max(0.0);
        }
        self.place += 1;
        Some(chances)
    }
}
