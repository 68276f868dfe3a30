//! Where the suite's graphs come from: GXL files, generated letters, or the frames of tracks.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;
use starbench_datasets::graphs::{self, Distortion, GraphSet};
use starbench_datasets::{Dataset, Problem, ReadError};
use starbench_experiments::{DataSource, DatasetSpec};

use crate::error::{Error, Result};
use crate::output::warn;
use crate::suite::{Loaded, Measures};
use crate::suites::tracks;

const LETTERS: [(&str, Distortion); 3] = [
    ("letters-low", Distortion::Low),
    ("letters-medium", Distortion::Medium),
    ("letters-high", Distortion::High),
];
/// As many as IAM Letter has.
const DRAWINGS_PER_LETTER: usize = 150;

#[derive(Serialize)]
pub(crate) enum Source {
    Graphs(GraphSet),
    Tracks(Dataset),
}

impl Source {
    pub(crate) fn graphs(&self, max_objects: usize) -> Cow<'_, GraphSet> {
        match self {
            Self::Graphs(set) => Cow::Borrowed(set),
            Self::Tracks(dataset) => Cow::Owned(graphs::from_frames(dataset, max_objects)),
        }
    }
}

pub(crate) fn synthetic_names() -> Vec<String> {
    LETTERS.iter().map(|(name, _)| (*name).to_owned()).chain(tracks::scenes()).collect()
}

pub(crate) fn load(spec: &DatasetSpec, seed: u64) -> Result<Loaded<Source>> {
    let set = match &spec.source {
        DataSource::Synthetic { name, frames } => letters(name, *frames, seed)?,
        DataSource::Files { path, options }
            if options.format.is_none() && !tracks::is_pipe(path) =>
        {
            match read_graphs(path, spec.graph_attributes) {
                Err(error) if matches!(error.problem(), Problem::NoGraphs) => None,
                read => Some(read?),
            }
        }
        _ => None,
    };
    if let Some(set) = set {
        return Ok(Loaded { statistics: statistics(&set), dataset: Source::Graphs(set) });
    }
    let Loaded { dataset, statistics } = tracks::load(spec, seed)?;
    Ok(Loaded { dataset: Source::Tracks(dataset), statistics })
}

/// The letters called `name`, or `None` if that is a scene of tracks.
fn letters(name: &str, frames: Option<usize>, seed: u64) -> Result<Option<GraphSet>> {
    match LETTERS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
        Some(_) if frames.is_some() => Err(Error::Unsuitable(format!(
            "{name} has no frames; remove `frames`, and set `graphs` to search fewer"
        ))),
        Some(&(_, distortion)) => Ok(Some(graphs::letters(distortion, seed, DRAWINGS_PER_LETTER))),
        None if tracks::scenes().iter().any(|scene| scene.eq_ignore_ascii_case(name)) => Ok(None),
        None => Err(Error::unknown("synthetic dataset", name, synthetic_names())),
    }
}

/// Reads GXL and CXL files, and warns of what was left out.
pub(crate) fn read_graphs(path: &Path, with_attributes: bool) -> Result<GraphSet, ReadError> {
    let set =
        if with_attributes { graphs::read_with_attributes(path) } else { graphs::read(path) }?;
    warn_about(&set, path);
    if !with_attributes && set.left_out.keys().any(|rule| rule.contains("attributes")) {
        warn("to compare them, pass --attributes, or give the dataset `graph_attributes: true`");
    }
    Ok(set)
}

fn warn_about(set: &GraphSet, path: &Path) {
    let path = path.display();
    for (rule, count) in &set.left_out {
        warn(format_args!("{path}: {rule} are left out ({count})"));
    }
    let folders = set.graphs.iter().filter_map(|named| Some(named.name.rsplit_once('/')?.0));
    let folders: BTreeSet<&str> = folders.collect();
    if (2..10).contains(&folders.len()) {
        warn(format_args!(
            "{path}: the graphs in {} are searched together; to keep them apart, name one \
             folder, also inside a zip",
            Vec::from_iter(folders).join(", ")
        ));
    }
}

fn statistics(set: &GraphSet) -> Measures {
    let mean = |size: fn(&graphs::Graph) -> usize| {
        set.graphs.iter().map(|named| size(&named.graph)).sum::<usize>() as f64
            / set.graphs.len() as f64
    };
    vec![
        ("Graphs", set.graphs.len() as f64),
        ("Classes", set.classes().len() as f64),
        ("Nodes per graph", mean(|graph| graph.nodes().len())),
        ("Edges per graph", mean(|graph| graph.edges().len())),
    ]
}
