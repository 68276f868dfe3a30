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
use crate::text::{counted, listed, listed_apart};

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
    let doubt = doubt(evidence, &tested);
    let verdict = if doubt.is_some() { Verdict::Unclear } else { tested.verdict() };
    let mut remarks = Vec::from_iter(doubt.into_iter().chain(exceptions(evidence, verdict)));
    remarks.extend(doubts::caveats(evidence));
    let mut description = format!("{}, {}.", tested.meaning, evidence.describe_extent());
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
        verdict if doubts::rests_on_stopped_answers(evidence, verdict) => {
            Some("The verdict depends on what the stopped queries would have found.".to_owned())
        }
        _ => doubts::rests_on_timeouts(evidence, tested).then(|| TIMEOUTS.to_owned()),
    })
}

/// The datasets, and in the others the settings, that taken alone clearly say the opposite.
fn exceptions(evidence: &Evidence, verdict: Verdict) -> Option<String> {
    let (opposite, words) = match verdict {
        Verdict::Holds | Verdict::Unclear => (Verdict::DoesNotHold, "does not hold"),
        Verdict::DoesNotHold => (Verdict::Holds, "does hold"),
    };
    let disagrees = |part: &Evidence| {
        part.observations.len() < evidence.observations.len()
            && test(part).is_ok_and(|it| it.verdict() == opposite && doubt(part, &it).is_none())
    };
    let followed = trend::followed_parameter(evidence).filter(|_| is_trend(evidence.claim));
    let mut held: Vec<&str> = evidence.sweep.varies.iter().map(String::as_str).collect();
    held.retain(|&name| Some(name) != followed);
    let mut names = Vec::new();
    for (dataset, part) in evidence.split(&[]) {
        if disagrees(&part) {
            names.push(dataset);
        } else if !held.is_empty() {
            let settings = part.split(&held).into_iter();
            names.extend(settings.filter(|(_, part)| disagrees(part)).map(|(name, _)| name));
        }
    }
    // A setting's name has commas of its own.
    let names = if held.is_empty() { listed(names) } else { listed_apart(names) };
    (!names.is_empty()).then(|| format!("It {words} on {names}."))
}
