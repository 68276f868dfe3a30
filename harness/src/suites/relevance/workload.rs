//! The queries of a relevance experiment: one for each event that has a like in another video.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use starbench_algorithms::relevance::{Overlap, Query};
use starbench_datasets::events::{Event, EventOrigin};
use starbench_datasets::random::Sampler;
use starbench_experiments::seeded_rng;

use super::columns::{self, Classes};
use super::{KnownEvent, RelevanceSuite};
use crate::error::{Error, Result};
use crate::output::warn;
use crate::suite::{Draw, WorkloadQuery};

/// The event that a query shows. Rows and the report read `video`, `label` and `rule_derived`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Source {
    #[serde(flatten)]
    pub(super) event: Event,
    pub(super) rule_derived: bool,
    pub(super) overlap: Overlap,
}

/// The id of an event, as a query and as a document of the TREC files.
pub(super) fn event_id(number: usize) -> String {
    format!("event-{number:04}")
}

pub(super) fn draw(
    suite: &RelevanceSuite,
    draw: &Draw<'_>,
) -> Result<Vec<WorkloadQuery<RelevanceSuite>>> {
    let mut by_label: BTreeMap<&str, Vec<&KnownEvent>> = BTreeMap::new();
    let (mut alone, mut crowded) = (0, 0);
    for known in &suite.events {
        let event = &suite.whole.events[known.number];
        if event.objects.len() > Query::MAX_OBJECTS {
            crowded += 1;
        } else if suite.relevant_to(event).next().is_none() {
            alone += 1;
        } else {
            by_label.entry(&event.label).or_default().push(known);
        }
    }
    if by_label.is_empty() {
        return Err(Error::Unsuitable(format!(
            "none of its {} events can be a query: hits come from other videos only, so a label \
             must occur in two videos, and a query has at most {} objects",
            suite.events.len(),
            Query::MAX_OBJECTS
        )));
    }
    if alone > 0 {
        warn(format_args!("events whose label is in no other video are no queries: {alone}"));
    }
    if crowded > 0 {
        let most = Query::MAX_OBJECTS;
        warn(format_args!("events of more than {most} objects are no queries: {crowded}"));
    }
    let mut chosen = Vec::new();
    for (label, mut events) in by_label {
        seeded_rng(draw.seed, label).shuffle(&mut events);
        events.truncate(columns::QUERIES_PER_LABEL.of(draw.settings)?);
        chosen.extend(events);
    }
    chosen.sort_by_key(|known| known.number);
    chosen.into_iter().map(|known| to_query(suite, known, draw)).collect()
}

fn to_query(
    suite: &RelevanceSuite,
    known: &KnownEvent,
    draw: &Draw<'_>,
) -> Result<WorkloadQuery<RelevanceSuite>> {
    let (at, k) = (&known.position, columns::K.of(draw.settings)?);
    let query =
        Query::from_example(&suite.data.videos()[at.video], at.frames.clone(), &at.objects, k);
    let mut query = query.map_err(Error::unsuitable)?;
    query.skip_video = Some(at.video);
    if columns::CLASSES.of(draw.settings)? == Classes::Any {
        query.objects.iter_mut().for_each(|object| object.labels.clear());
    }
    let source = Source {
        event: suite.whole.events[known.number].clone(),
        rule_derived: suite.whole.origin == EventOrigin::Rules,
        overlap: columns::OVERLAP.of(draw.settings)?,
    };
    Ok(WorkloadQuery { id: event_id(known.number), query, source })
}
