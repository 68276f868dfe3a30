//! What limits trust in a run's figures.

use std::collections::BTreeSet;

use super::{Run, describe_machine};
use crate::text::escape::plain;
use crate::text::{counted, listed};

pub(super) fn all(run: &Run) -> Vec<String> {
    let warnings = [missing_shards(run), missing_rows(run), unlike_machines(run), debug_build(run)];
    warnings.iter().flatten().map(|warning| plain(warning)).collect()
}

fn missing_shards(run: &Run) -> Option<String> {
    const MOST_NAMED: usize = 8;
    let count = run.manifest.shard.count;
    let is_missing = |index: &u32| run.parts.iter().all(|part| part.shard.index != *index);
    let named = (1..=count).filter(is_missing).map(|index| format!("{index}/{count}"));
    let subject = match (count as usize).saturating_sub(run.parts.len()) {
        0 => return None,
        1 => format!("Shard {} is", listed(named)),
        2..=MOST_NAMED => format!("Shards {} are", listed(named)),
        missing => format!("{missing} of {count} shards are"),
    };
    Some(format!("{subject} missing. Give the report command every shard's directory."))
}

fn missing_rows(run: &Run) -> Option<String> {
    let (mut planned, mut measured, mut unbuilt) = (0, 0, BTreeSet::new());
    for point in run.all_points() {
        for strategy in run.strategies_at(&[point]) {
            planned += run.query_count(&[point]);
            measured += run.samples(&[point], strategy).count();
            if run.query_count(&[point]) == 0 && run.build(point, strategy).is_none() {
                unbuilt.insert((&run.manifest.points[point].index, strategy));
            }
        }
    }
    let queries = (measured < planned)
        .then(|| format!("{} of {}", planned - measured, counted(planned, "planned query")));
    let builds = (!unbuilt.is_empty()).then(|| counted(unbuilt.len(), "planned build"));
    let missing = listed(queries.into_iter().chain(builds));
    let has_every_shard = run.parts.len() == run.manifest.shard.count as usize;
    let cure = if has_every_shard { " The command that began it resumes it." } else { "" };
    (!missing.is_empty()).then(|| format!("The run is incomplete: no row for {missing}.{cure}"))
}

fn unlike_machines(run: &Run) -> Option<String> {
    // Like machines report slightly different amounts of memory, so that is not compared.
    let mut kinds = BTreeSet::new();
    let machines: Vec<String> = (run.parts.iter().map(|part| &part.machine))
        .filter(|machine| kinds.insert((&machine.system, &machine.cpu, machine.cores)))
        .map(describe_machine)
        .collect();
    (machines.len() > 1).then(|| {
        format!(
            "The shards ran on unlike machines ({}). Paired speed-ups hold, but absolute times \
             and trends mix machines.",
            machines.join("; ")
        )
    })
}

fn debug_build(run: &Run) -> Option<String> {
    let warning = "A debug build measured this run, so its times mean little. Use --release.";
    (run.manifest.harness.profile == "debug").then(|| warning.to_owned())
}
