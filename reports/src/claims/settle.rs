//! What would turn an unclear claim into a verdict, if its figure stayed where it is.

use super::Test;
use super::evidence::Evidence;
use crate::manifest::Expectation;
use crate::stats::{Margin, units_needed};
use crate::text::{Unit, counted};

/// What would settle a claim rests on its figure and on its spread. With fewer units than this, or
/// with an interval that spans a greater factor, too little is known of either.
const FEWEST_TO_PLAN_FROM: usize = 10;
const WIDEST_TO_PLAN_FROM: f64 = 10.0;

/// The part of an interval that reaches from the figure across one of the claim's bounds.
struct Overlap {
    /// How far the bound is from the figure.
    room: f64,
    /// The part of that side of the interval that comes from resampling, and the machine's. Their
    /// squares add up to the square of the side.
    resampled: f64,
    machine: f64,
}

impl Overlap {
    /// Whether the machine's share fills the room alone, or is most of what must shrink.
    fn is_the_machines(&self) -> bool {
        self.machine.powi(2) > super::ROUNDING && self.machine >= self.room.min(self.resampled)
    }
}

pub(super) fn what_would_settle(evidence: &Evidence, tested: &Test) -> String {
    const MOST: f64 = 100_000.0;
    let (measured, noun) = evidence.extent();
    let Some(overlaps) = overlaps(evidence, tested) else {
        return format!(
            "Too few measurements for an interval: take at least {}.",
            counted(2 * measured.max(5), noun)
        );
    };
    if let Some(overlap) = overlaps.iter().find(|overlap| overlap.is_the_machines()) {
        let needs_both = overlap.resampled >= overlap.room && noun == "query";
        let also = if needs_both { " It needs more queries too." } else { "" };
        return format!("{}{also}", machines_cure(evidence, tested.fit.margin));
    }
    if measured < FEWEST_TO_PLAN_FROM {
        let enough = counted(2 * FEWEST_TO_PLAN_FROM, noun);
        return format!(
            "That is too little to say what would settle it, which takes at least {enough}."
        );
    }
    if is_too_wide_to_plan_from(evidence, tested) {
        return "The interval is too wide to say how much more would settle it.".to_owned();
    }
    // To hold, the interval must clear both bounds. To fail, it must clear the nearer one.
    let narrowings =
        overlaps.iter().map(|side| side.resampled / root_of_difference(side.room, side.machine));
    let needed = units_needed(measured, narrowings.fold(1.0, f64::max));
    if needed > MOST {
        let most = counted(MOST as usize, noun);
        return format!("The figure is so near the bound that even {most} would not settle it.");
    }
    let step = 10.0_f64.powf((needed.log10().floor() - 1.0).max(0.0));
    let needed = counted(((needed / step).ceil() * step) as usize, noun);
    format!("About {needed}, in place of {}, would settle it.", Unit::Plain.format(measured as f64))
}

fn root_of_difference(a: f64, b: f64) -> f64 {
    (a * a - b * b).abs().sqrt()
}

fn is_too_wide_to_plan_from(evidence: &Evidence, tested: &Test) -> bool {
    let spans_much = |(low, high): (f64, f64)| low > 0.0 && high > WIDEST_TO_PLAN_FROM * low;
    evidence.is_geometric && tested.fit.estimate.interval.is_some_and(spans_much)
}

/// An overlap for each bound inside the interval, if there is an interval.
fn overlaps(evidence: &Evidence, tested: &Test) -> Option<Vec<Overlap>> {
    let (whole, inner) = (tested.fit.estimate.interval?, tested.fit.resampled.interval?);
    // Intervals narrow evenly on the scale on which they were found.
    let is_logarithmic = evidence.is_geometric && evidence.claim.expect != Expectation::Linear;
    let distance = |a: f64, b: f64| if is_logarithmic { (a / b).ln() } else { a - b }.abs();
    let value = tested.figure.value;
    let overlap = |bound: f64| {
        let (end, inner_end) = if bound < value { (whole.0, inner.0) } else { (whole.1, inner.1) };
        Overlap {
            room: distance(bound, value),
            resampled: distance(inner_end, value),
            machine: root_of_difference(distance(end, value), distance(inner_end, value)),
        }
    };
    let bounds = [*tested.accepted.start(), *tested.accepted.end()].into_iter();
    Some(bounds.filter(|bound| (whole.0..=whole.1).contains(bound)).map(overlap).collect())
}

/// Names the largest part of the margin, and what lessens it.
fn machines_cure(evidence: &Evidence, margin: Margin) -> String {
    let Evidence { run, column, points, strategies, .. } = evidence;
    if margin.waiting.abs() > margin.size() {
        "Waiting for a processor could explain the figure: measure on a quiet machine.".to_owned()
    } else if margin.stated > margin.measured {
        let conditions = run.conditions(points, strategies, column).into_iter();
        let cures = conditions.filter(|condition| !condition.is_busy);
        let cures: String = cures.map(|condition| format!(" {}.", condition.cure)).collect();
        format!("The stated margin for the machine leaves it open.{cures}")
    } else if run.manifest.experiment["precision"].is_number() {
        "The machine's noise leaves it open: lower `precision`, or raise `precision_budget`."
            .to_owned()
    } else {
        "The machine's noise leaves it open: raise `repeats`, or set `precision`.".to_owned()
    }
}
