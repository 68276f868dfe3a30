//! Two runs side by side, for a CI job to pass or fail.

mod markdown;
mod pairing;

use std::collections::BTreeMap;

use self::pairing::Tally;
use crate::table::Number;
use crate::text::escape::plain;
use crate::text::{Unit, listed};
use crate::{ReportError, Run};

/// How much worse a new run may be before a comparison fails.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gates {
    /// The share by which a work counter may grow on any query. The default is 0.05.
    pub max_work_growth: f64,
    /// The share by which a strategy may slow down on a dataset: with 0.2, the comparison fails
    /// when the whole 95% interval of new time over old lies above 1.2. By default time is no gate.
    pub max_slowdown: Option<f64>,
}

impl Default for Gates {
    fn default() -> Self {
        Self { max_work_growth: 0.05, max_slowdown: None }
    }
}

impl Gates {
    fn check(&self) -> Result<(), ReportError> {
        let gates = [("work growth", Some(self.max_work_growth)), ("slowdown", self.max_slowdown)];
        for (gate, share) in gates {
            if let Some(value) = share.filter(|share| share.is_nan() || *share < 0.0) {
                return Err(ReportError::BadGate { gate, value });
            }
        }
        Ok(())
    }
}

/// A way in which the new run differs from the old. Those that fail a comparison come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Data,
    Query,
    NothingShared,
    Unfinished,
    Wrong,
    Crash,
    Answer,
    Declined,
    Stalled,
    Work,
    Slower,
    Stopped,
    CounterLost,
    OnlyOld,
    OnlyNew,
    Recovered,
}

impl Change {
    fn fails(self) -> bool {
        self <= Self::Slower
    }

    fn title(self) -> &'static str {
        match self {
            Self::Data => "Different data",
            Self::Query => "Different queries",
            Self::NothingShared => "Nothing in common",
            Self::Unfinished => "Planned but not measured",
            Self::Stalled => "Quick queries that now stop at a limit",
            Self::Wrong => "Wrong answers",
            Self::Crash => "Crashes",
            Self::Answer => "Changed answers",
            Self::Declined => "Newly declined",
            Self::Work => "More work",
            Self::Slower => "Slower",
            Self::Stopped => "New time-outs and other stops",
            Self::CounterLost => "Counters no longer reported",
            Self::OnlyOld => "Only in the old run",
            Self::OnlyNew => "Only in the new run",
            Self::Recovered => "Newly answered",
        }
    }
}

/// What changed between two runs.
#[derive(Debug)]
pub struct Comparison {
    gates: Gates,
    /// Each case of each kind of change, in words.
    changes: BTreeMap<Change, Vec<String>>,
    tallies: Vec<Tally>,
    cautions: Vec<String>,
}

/// Compares two runs, pairing their rows by point, query and strategy.
///
/// # Errors
///
/// If a threshold of `gates` is negative or not a number.
pub fn compare(old: &Run, new: &Run, gates: &Gates) -> Result<Comparison, ReportError> {
    gates.check()?;
    let (changes, tallies) = pairing::pair(old, new, gates);
    let mut comparison = Comparison { gates: *gates, changes, tallies, cautions: Vec::new() };
    comparison.gate_time();
    comparison.cautions.extend(cautions(old, new));
    Ok(comparison)
}

impl Comparison {
    /// Whether the runs could be compared and the new one is no worse than the gates allow.
    pub fn passed(&self) -> bool {
        !self.changes.keys().any(|change| change.fails())
    }

    /// The verdict, a table by dataset and strategy, and what changed, as Markdown.
    pub fn markdown(&self) -> String {
        markdown::write(self)
    }

    fn gate_time(&mut self) {
        let Some(share) = self.gates.max_slowdown else { return };
        let mut ungated = Vec::new();
        for tally in &mut self.tallies {
            let subject = format!("{} on {}", tally.strategy, tally.dataset);
            match &tally.time {
                Some(time) if time.clearly_above(1.0 + share) => {
                    let case = format!("{subject}: {} the old time", Number::ratio(time));
                    self.changes.entry(Change::Slower).or_default().push(case);
                    tally.changes.insert(Change::Slower);
                }
                Some(time) if time.ratio.interval.is_some() => {}
                _ => ungated.push(subject),
            }
        }
        if !ungated.is_empty() {
            let subjects = listed(ungated);
            self.cautions.push(format!("Too few timed queries for the time gate: {subjects}."));
        }
    }
}

fn cautions(old: &Run, new: &Run) -> Vec<String> {
    let mut cautions = Vec::new();
    for (side, run) in [("Old", old), ("New", new)] {
        cautions.extend(run.warnings().iter().map(|warning| format!("{side} run: {warning}")));
    }
    let [before, after] = [old, new].map(|run| &run.manifest);
    if (&before.machine.cpu, &before.machine.system) != (&after.machine.cpu, &after.machine.system)
    {
        cautions.push("The runs come from unlike machines, so their times differ anyway.".into());
    }
    if before.timeout_seconds != after.timeout_seconds {
        let [from, to] = [before, after].map(|side| Unit::Seconds.format(side.timeout_seconds));
        cautions.push(format!("The time limit went from {from} to {to}."));
    }
    cautions.iter().map(|caution| plain(caution)).collect()
}
