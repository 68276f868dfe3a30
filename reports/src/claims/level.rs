//! Claims about the size of a quantity: `lower`, `higher`, `at_least` and `at_most`.

use super::evidence::Evidence;
use super::{Test, above, between};
use crate::manifest::Expectation;
use crate::stats::Estimate;
use crate::table::Number;
use crate::text::Unit;

pub(super) fn test(evidence: &Evidence) -> Result<Test, String> {
    let claim = evidence.claim;
    if let Expectation::Lower | Expectation::Higher = claim.expect {
        claim.against.as_ref().ok_or("the claim names no strategy to compare `against`")?;
        // Either way the greater is on top, so that a true claim reads as a figure above 1.
        let swapped = (claim.expect == Expectation::Higher).then(|| evidence.swapped());
        let evidence = swapped.as_ref().unwrap_or(evidence);
        let accepted = above(if evidence.is_geometric { 1.0 } else { 0.0 });
        return Ok(Test { figure: mean(evidence)?, accepted, meaning: evidence.quantity_name() });
    }
    let bound = claim.value.ok_or("the claim gives no `value`")?;
    let accepted = match claim.expect {
        Expectation::AtLeast => between(bound, f64::MAX),
        _ => between(f64::MIN, bound),
    };
    let figure = if claim.against.is_some() && !evidence.is_geometric {
        ratio_of_means(evidence)?
    } else {
        mean(evidence)?
    };
    Ok(Test { figure, accepted, meaning: evidence.name("divided by") })
}

fn mean(evidence: &Evidence) -> Result<Number, String> {
    let terms = evidence.observations.iter().map(|o| (o.cluster, evidence.quantity(o), 1.0));
    let mean = evidence.estimate(terms, 1).ok_or("the values have no mean")?;
    let is_ratio = evidence.is_geometric && evidence.claim.against.is_some();
    let unit = if is_ratio { Unit::Ratio } else { evidence.column.unit };
    let mean = if evidence.is_geometric { mean.map(f64::exp) } else { mean };
    Ok(Number::estimate(mean, unit, evidence.bound()))
}

/// Unlike a mean of ratios, this survives zeros.
fn ratio_of_means(evidence: &Evidence) -> Result<Number, String> {
    let observations = evidence.observations.iter();
    let terms = observations.filter_map(|o| Some((o.cluster, o.against?.value, o.subject.value)));
    let ratio =
        evidence.estimate_by(terms, Estimate::of_amounts).ok_or("the ratio divides by zero")?;
    Ok(Number::estimate(ratio, Unit::Ratio, evidence.bound()))
}
