//! The best assignment in one window, by a depth-first search that gives up on a partial one when
//! too few frames are left.
//!
//! The window is given as *placements*: each is one way to anchor one query frame. A choice of
//! object agrees with some of them, and a frame matches if one of its placements agrees with all.

/// A bit for each placement.
pub(super) type Agreeing = Vec<u64>;

/// What one query object can be: a data object or none, each with the placements that allow it.
pub(super) type Choices = Vec<(Option<u32>, Agreeing)>;

/// The highest score, or `floor` if that is higher. `offsets` gives each placement's query frame
/// in rising order, and `choices` has an entry for each query object, with none listed last.
pub(super) fn best_score(offsets: &[usize], choices: &[Choices], floor: u32) -> u32 {
    let twin = |at: usize| choices[..at].iter().rposition(|other| *other == choices[at]);
    let twins = (0..choices.len()).map(twin).collect();
    let mut search = Search { offsets, choices, twins, taken: Vec::new(), best: floor };
    search.extend(&vec![u64::MAX; offsets.len().div_ceil(64)]);
    search.best
}

struct Search<'a> {
    offsets: &'a [usize],
    choices: &'a [Choices],
    /// For each query object, the last one before it that has just the same choices.
    twins: Vec<Option<usize>>,
    /// For each query object so far, the place of its choice and the data object.
    taken: Vec<(usize, Option<u32>)>,
    best: u32,
}

impl Search<'_> {
    fn extend(&mut self, alive: &[u64]) {
        let (next, choices) = (self.taken.len(), self.choices);
        if next == choices.len() {
            self.best = self.frames(alive, alive);
            return;
        }
        if !choices[next..].iter().all(|own| own.iter().any(|choice| self.is_worth(choice, alive)))
        {
            return;
        }
        // Swapping the objects of twins changes nothing, so only one order is tried.
        let first = self.twins[next].map_or(0, |twin| self.taken[twin].0);
        for (place, choice) in choices[next].iter().enumerate().skip(first) {
            if self.is_worth(choice, alive) {
                self.taken.push((place, choice.0));
                self.extend(&alive.iter().zip(&choice.1).map(|(a, b)| a & b).collect::<Agreeing>());
                self.taken.pop();
            }
        }
    }

    fn is_worth(&self, (object, agreeing): &(Option<u32>, Agreeing), alive: &[u64]) -> bool {
        let placements: u32 = alive.iter().zip(agreeing).map(|(a, b)| (a & b).count_ones()).sum();
        placements > self.best
            && (object.is_none() || self.taken.iter().all(|(_, other)| other != object))
            && self.frames(alive, agreeing) > self.best
    }

    /// How many frames have a placement in both sets.
    fn frames(&self, first: &[u64], second: &[u64]) -> u32 {
        let (mut count, mut last) = (0, usize::MAX);
        for (word, (a, b)) in first.iter().zip(second).enumerate() {
            let mut both = a & b;
            while both != 0 {
                let offset = self.offsets[word * 64 + both.trailing_zeros() as usize];
                count += u32::from(std::mem::replace(&mut last, offset) != offset);
                both &= both - 1;
            }
        }
        count
    }
}
