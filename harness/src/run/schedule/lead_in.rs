//! Chooses the untimed calls that open a turn.
//!
//! Whatever ran before has taken over the processor's caches, and a fresh process has yet to load
//! or compile its code. So a turn opens with a *lead-in* of *spare* queries. They are like the
//! timed ones but never the same, so nothing that a strategy keeps from them can answer one.

/// A lead-in takes about this long, for each `warmup`.
const LEAD_IN_SECONDS: f64 = 0.002;
/// Where no spare query fits in that time, one that takes up to this long is still asked.
const LONGEST_LONE_LEAD_IN: f64 = 0.01;
/// A built-in strategy whose calls take longer than this gains nothing from warming up.
const LONGEST_CALL_TO_WARM: f64 = 0.05;

/// What is known of how long the spare queries of one series take.
pub(crate) struct SpareCosts {
    /// The shortest round trip so far, for each spare query that may be asked.
    pub(crate) known: Vec<Option<f64>>,
    /// How long the series' calls usually take.
    pub(crate) typical: Option<f64>,
}

impl SpareCosts {
    /// The spare query with which a process first meets this series, if it needs one. With
    /// `may_compile` it gets one however long that takes.
    pub(crate) fn first_call(&self, may_compile: bool) -> Option<usize> {
        let is_short = self.typical.is_none_or(|typical| typical < LONGEST_CALL_TO_WARM);
        self.cheapest().filter(|_| may_compile || is_short)
    }

    /// The spare queries that fit in a lead-in, each at most `warmup` times.
    pub(crate) fn lead_in(&self, warmup: u32) -> Vec<usize> {
        let mut left = LEAD_IN_SECONDS * f64::from(warmup);
        let mut chosen = Vec::new();
        for spare in (0..warmup).flat_map(|_| 0..self.known.len()) {
            if self.seconds(spare) <= left {
                left -= self.seconds(spare);
                chosen.push(spare);
            }
        }
        if chosen.is_empty() && warmup > 0 {
            chosen.extend(self.cheapest().filter(|&it| self.seconds(it) <= LONGEST_LONE_LEAD_IN));
        }
        chosen
    }

    fn cheapest(&self) -> Option<usize> {
        (0..self.known.len()).min_by(|&a, &b| self.seconds(a).total_cmp(&self.seconds(b)))
    }

    fn seconds(&self, spare: usize) -> f64 {
        self.known[spare].or(self.typical).unwrap_or(f64::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lead_in_takes_the_spares_that_fit_its_time() {
        let known = vec![Some(0.0008), Some(1.0), None, Some(0.0008)];
        let costs = SpareCosts { known, typical: Some(0.0008) };
        assert_eq!(costs.lead_in(1), [0, 2]);
        assert_eq!(costs.lead_in(3), [0, 2, 3, 0, 2, 3, 0]);
        assert!(costs.lead_in(0).is_empty());
        assert_eq!(SpareCosts { known: vec![None, Some(0.005)], typical: None }.lead_in(1), [1]);
    }

    #[test]
    fn a_slow_strategy_gets_a_first_call_only_if_it_may_compile() {
        let costs = SpareCosts { known: vec![Some(9.0), Some(1.0)], typical: Some(2.0) };
        assert_eq!([true, false].map(|may| costs.first_call(may)), [Some(1), None]);
        assert!(costs.lead_in(1).is_empty());
        assert_eq!(SpareCosts { known: vec![None], typical: None }.first_call(false), Some(0));
    }
}
