//! Judges the claims of an experiment from its measurements.

mod doubts;
mod evidence;
mod fit;
mod level;
mod observation;
mod settle;
mod trend;

use std::ops::RangeInclusive;

use self::evidence::{Evidence, Side};
use self::fit::Fit;
use crate::Run;
use crate::manifest::{Claim, Expectation};
use crate::table::{Number, Tone};
use crate::text::{counted, listed};

/// Differences below this are rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Holds,
    DoesNotHold,
    Unclear,
}

impl Verdict {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::DoesNotHold => "does not hold",
            Self::Unclear => "unclear",
        }
    }

    pub(crate) fn tone(self) -> Tone {
        match self {
            Self::Holds => Tone::Good,
            Self::DoesNotHold => Tone::Bad,
            Self::Unclear => Tone::Neutral,
        }
    }
}

/// What a run says of a claim.
#[derive(Debug)]
pub(crate) struct Assessment {
    pub(crate) verdict: Verdict,
    pub(crate) figure: Option<Number>,
    /// What the figure is, and how much was measured.
    pub(crate) description: Option<String>,
    /// Sentences that must go wherever the verdict does: why it is unclear, or what limits it.
    pub(crate) remarks: Vec<String>,
}

/// A figure, and the values of it with which the claim would be true.
struct Test {
    figure: Number,
    fit: Fit,
    accepted: RangeInclusive<f64>,
    /// What the figure is.
    meaning: String,
}

impl Test {
    fn verdict(&self) -> Verdict {
        let (least, most) = (*self.accepted.start(), *self.accepted.end());
        match self.figure.interval {
            Some((low, high)) if least <= low && high <= most => Verdict::Holds,
            Some((low, high)) if high < least || most < low => Verdict::DoesNotHold,
            _ => Verdict::Unclear,
        }
    }
}

fn above(value: f64) -> RangeInclusive<f64> {
    value + ROUNDING..=f64::INFINITY
}

fn below(value: f64) -> RangeInclusive<f64> {
    f64::NEG_INFINITY..=value - ROUNDING
}

fn between(least: f64, most: f64) -> RangeInclusive<f64> {
    least - least.abs() * ROUNDING..=most + most.abs() * ROUNDING
}

pub(crate) fn assess(run: &Run, claim: &Claim) -> Assessment {
    let assessed = Evidence::gather(run, claim).and_then(|evidence| weigh(&evidence));
    assessed.unwrap_or_else(|reason| Assessment {
        verdict: Verdict::Unclear,
        figure: None,
        description: None,
        remarks: vec![format!("No evidence: {reason}.")],
    })
}

fn is_trend(claim: &Claim) -> bool {
    use Expectation::{Falls, Flat, Linear, Rises};
    matches!(claim.expect, Rises | Falls | Flat | Linear)
}

fn test(evidence: &Evidence) -> Result<Test, String> {
    if is_trend(evidence.claim) { trend::test(evidence) } else { level::test(evidence) }
}

fn weigh(evidence: &Evidence) -> Result<Assessment, String> {
    let tested = test(evidence)?;
    let (verdict, mut remarks) = match doubt(evidence, &tested) {
        Some(doubt) => (Verdict::Unclear, vec![doubt]),
        None => (tested.verdict(), Vec::from_iter(exceptions(evidence, tested.verdict()))),
    };
    remarks.extend(doubts::caveats(evidence));
    let (count, noun) = evidence.extent();
    let noise = if evidence.is_certain { " without noise" } else { "" };
    let mut description = format!("{}, over {}{noise}.", tested.meaning, counted(count, noun));
    if evidence.stopped() > 0 {
        description += &format!(" Counts {} at the limit.", counted(evidence.stopped(), "stop"));
    }
    Ok(Assessment { verdict, figure: Some(tested.figure), description: Some(description), remarks })
}

/// Why the claim is unclear, if it is.
fn doubt(evidence: &Evidence, tested: &Test) -> Option<String> {
    const TIMEOUTS: &str = "The verdict depends on how long the stopped work would have taken.";
    let is_mostly_stopped = [Side::Subject, Side::Against].map(|s| evidence.is_mostly_stopped(s));
    doubts::obstacle(evidence).or_else(|| match tested.verdict() {
        Verdict::Unclear if is_mostly_stopped.contains(&true) => Some(TIMEOUTS.to_owned()),
        Verdict::Unclear => Some(settle::what_would_settle(evidence, tested)),
        _ => doubts::rests_on_timeouts(evidence, tested).then(|| TIMEOUTS.to_owned()),
    })
}

/// The datasets that, taken alone, clearly say the opposite.
fn exceptions(evidence: &Evidence, verdict: Verdict) -> Option<String> {
    let parts = Some(evidence.by_dataset()).filter(|parts| parts.len() > 1)?;
    let (opposite, words) = match verdict {
        Verdict::Holds => (Verdict::DoesNotHold, "does not hold"),
        _ => (Verdict::Holds, "does hold"),
    };
    let disagrees = |part: &Evidence| {
        test(part).is_ok_and(|test| test.verdict() == opposite && doubt(part, &test).is_none())
    };
    let names = parts.iter().filter(|(_, part)| disagrees(part)).map(|(name, _)| name);
    let names = Some(listed(names)).filter(|names| !names.is_empty())?;
    Some(format!("It {words} on {names}."))
}
