//! Judges the claims of an experiment from its measurements.

mod evidence;
mod level;
mod observation;
mod trend;

use std::ops::RangeInclusive;

use self::evidence::{Evidence, Side};
use crate::Run;
use crate::manifest::{Claim, Expectation};
use crate::table::{Number, Tone};
use crate::text::{counted, listed};

/// A verdict must survive stopped work taking this many times its limit.
const STRETCH: f64 = 10.0;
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
pub(crate) struct Judgement {
    pub(crate) verdict: Verdict,
    pub(crate) figure: Option<Number>,
    /// What the figure is and what qualifies the verdict, or why there is no figure.
    pub(crate) explanation: String,
}

/// A figure, and the values of it with which the claim would be true.
struct Test {
    figure: Number,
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

pub(crate) fn judge(run: &Run, claim: &Claim) -> Judgement {
    let judged = Evidence::gather(run, claim).and_then(|evidence| weigh(&evidence));
    judged.unwrap_or_else(|reason| Judgement {
        verdict: Verdict::Unclear,
        figure: None,
        explanation: format!("No evidence: {reason}."),
    })
}

fn is_trend(claim: &Claim) -> bool {
    use Expectation::{Falls, Flat, Linear, Rises};
    matches!(claim.expect, Rises | Falls | Flat | Linear)
}

fn test(evidence: &Evidence) -> Result<Test, String> {
    if is_trend(evidence.claim) { trend::test(evidence) } else { level::test(evidence) }
}

fn weigh(evidence: &Evidence) -> Result<Judgement, String> {
    let test = test(evidence)?;
    let mut verdict = test.verdict();
    let mut sentences = vec![format!("{}, {}.", test.meaning, evidence.extent())];
    if verdict == Verdict::Unclear {
        sentences.push(match test.figure.interval {
            Some(_) => "The interval allows either verdict.".to_owned(),
            None => "Too few measurements for an interval.".to_owned(),
        });
    } else if let Some(doubt) = doubt(evidence, verdict) {
        verdict = Verdict::Unclear;
        sentences.push(doubt);
    } else {
        sentences.extend(exceptions(evidence, verdict));
    }
    match evidence.stopped() {
        0 => {}
        stopped => sentences.push(format!("Counts {} at the limit.", counted(stopped, "stop"))),
    }
    Ok(Judgement { verdict, figure: Some(test.figure), explanation: sentences.join(" ") })
}

/// Why a verdict that the interval supports still cannot be given.
fn doubt(evidence: &Evidence, verdict: Verdict) -> Option<String> {
    let failed = evidence.failed_strategies();
    if verdict == Verdict::Holds && !failed.is_empty() {
        return Some(format!("But {} gave wrong answers or crashed.", listed(failed)));
    }
    let survives =
        |side| test(&evidence.stretched(side, STRETCH)).is_ok_and(|test| test.verdict() == verdict);
    let rests_on_limits =
        evidence.is_mostly_stopped() && (verdict == Verdict::Holds || is_trend(evidence.claim));
    let is_fragile =
        evidence.stopped() > 0 && !(survives(Side::Subject) && survives(Side::Against));
    (rests_on_limits || is_fragile)
        .then(|| "The verdict depends on how long stopped work would have taken.".to_owned())
}

/// The datasets that, taken alone, clearly say the opposite.
fn exceptions(evidence: &Evidence, verdict: Verdict) -> Option<String> {
    let parts = Some(evidence.by_dataset()).filter(|parts| parts.len() > 1)?;
    let (opposite, words) = match verdict {
        Verdict::Holds => (Verdict::DoesNotHold, "does not hold"),
        _ => (Verdict::Holds, "does hold"),
    };
    let disagrees = |part: &Evidence| {
        test(part).is_ok_and(|test| test.verdict() == opposite) && doubt(part, opposite).is_none()
    };
    let names = parts.iter().filter(|(_, part)| disagrees(part)).map(|(name, _)| name);
    let names = Some(listed(names)).filter(|names| !names.is_empty())?;
    Some(format!("It {words} on {names}."))
}
