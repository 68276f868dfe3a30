//! Checks one entry of `claims`, so that a run never ends on a claim that cannot be judged.

use crate::Expectation::{AtLeast, AtMost, Falls, Flat, Higher, Linear, Lower, Rises};
use crate::schema::find_name;
use crate::yaml::{Fault, Under};
use crate::{Claim, Experiment, Schema, unknown_name};

pub(super) fn resolve(
    mut claim: Claim,
    experiment: &Experiment,
    schema: &Schema,
) -> Result<Claim, Fault> {
    let mut sweeps = experiment.sweeps.iter();
    let names = sweeps.clone().map(|sweep| &sweep.name);
    let sweep = sweeps
        .find(|sweep| claim.sweep.is_empty() || sweep.name.eq_ignore_ascii_case(&claim.sweep))
        .ok_or_else(|| unknown_name("sweep", &claim.sweep, names))
        .under("sweep")?;
    claim.sweep = sweep.name.clone();

    let metrics = schema.metrics.iter().map(String::as_str);
    let metric = if claim.metric.is_empty() { "seconds" } else { &claim.metric };
    claim.metric = find_name("column", metric, metrics.clone()).under("metric")?;
    for (key, strategy) in [("strategy", &mut claim.strategy), ("against", &mut claim.against)] {
        if let Some(name) = strategy {
            let measured = sweep.strategies.iter().map(String::as_str);
            // A strategy that has one variant may go by its own name.
            let mut variants = experiment.strategies.iter().filter(|spec| spec.family == *name);
            if let (Some(only), None) = (variants.next(), variants.next()) {
                *name = only.name.clone();
            }
            *name = find_name("strategy of this sweep", name, measured).under(key)?;
        }
    }
    if let Some(over) = &mut claim.over {
        let axes: Vec<&str> = sweep.varies().chain(metrics).collect();
        *over = find_name("axis of this sweep", over, axes.into_iter()).under("over")?;
    }

    let is_bound = matches!(claim.expect, AtLeast | AtMost) && claim.against.is_none();
    if is_bound && schema.shares.contains(&claim.metric) && claim.value.is_some_and(|it| it > 1.0) {
        let fault = format!("{} runs from 0 to 1; write 0.42 for 42%", claim.metric);
        return Err(fault).under("value");
    }
    let is_trend = matches!(claim.expect, Rises | Falls | Flat | Linear);
    if is_trend && claim.over.is_none() {
        claim.over = sweep.varies().next().map(str::to_owned);
    }
    let missing = match claim.expect {
        _ if claim.against.is_some() && claim.strategy.is_none() => "strategy",
        Lower | Higher if claim.against.is_none() => "against",
        AtLeast | AtMost if claim.value.is_none() => "value",
        _ if is_trend && claim.over.is_none() => "over",
        _ => return Ok(claim),
    };
    Err(format!("this claim needs the key `{missing}`; add it").into())
}
