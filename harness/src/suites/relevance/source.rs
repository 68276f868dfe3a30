//! Tracks with the events that happen in them.

use std::collections::BTreeSet;

use serde::Serialize;
use starbench_datasets::events::{self, Event, EventOrigin};
use starbench_datasets::{Dataset, synthetic};
use starbench_experiments::{DataSource, DatasetSpec};

use crate::error::{Error, Result};
use crate::suite::Loaded;
use crate::suites::tracks;

/// The events are part of the data's hash, so a run cannot be resumed with other labels.
#[derive(Serialize)]
pub(crate) struct LabelledTracks {
    pub(super) tracks: Dataset,
    /// Sorted, so that an event's position identifies it whatever the order of its file.
    pub(super) events: Vec<Event>,
    pub(super) origin: EventOrigin,
}

pub(super) fn load(spec: &DatasetSpec, seed: u64) -> Result<Loaded<LabelledTracks>> {
    let Loaded { dataset: tracks, mut statistics } = tracks::load(spec, seed)?;
    let (mut events, origin) = match (&spec.events, &spec.source) {
        (Some(table), _) => {
            (events::read_table(table, &tracks).map_err(Error::unsuitable)?, EventOrigin::Table)
        }
        (None, DataSource::Synthetic { name, frames }) => {
            let scene = name.parse().map_err(Error::unsuitable)?;
            (synthetic::generate_with_events(scene, seed, *frames).1, EventOrigin::Rules)
        }
        (None, DataSource::Files { path, .. }) => {
            events::find_events(path, &tracks).map_err(Error::unsuitable)?
        }
        (None, _) => {
            return Err(Error::unsuitable(
                "this data has no events; name a table of them as `events: FILE`",
            ));
        }
    };
    events.sort();
    let labels: BTreeSet<&str> = events.iter().map(|event| event.label.as_str()).collect();
    let heading =
        if origin == EventOrigin::Rules { "Rule-derived events" } else { "Labelled events" };
    statistics.extend([(heading, events.len() as f64), ("Event labels", labels.len() as f64)]);
    Ok(Loaded { dataset: LabelledTracks { tracks, events, origin }, statistics })
}
