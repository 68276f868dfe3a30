//! Loading for the suites that take tracks, or files with one video's graph each.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use starbench_datasets::{Dataset, SourceFile, Video, list_files};
use starbench_experiments::{DataSource, DatasetSpec, encoding_warning, parse_yaml, place_in_yaml};

use super::tracks;
use crate::error::{Error, Result};
use crate::output::warn;
use crate::suite::Loaded;

/// How much of a file is searched for the key that marks a graph.
const HEAD_BYTES: u64 = 64 << 10;

/// A graph of one video, with the file format that holds it.
pub(crate) trait Graph: Clone + Serialize + TryFrom<Self::File, Error: Display> {
    type File: DeserializeOwned;
    /// The heading of [`size`](Self::size) in the table of datasets.
    const UNIT: &'static str;

    fn name(&self) -> &str;

    fn size(&self) -> usize;

    /// What the hash of a dataset covers. It must stay the same from release to release.
    fn hashed(&self) -> impl Serialize {
        self
    }

    /// The path within `file` to the value that `error` is about, such as `objects[2].time`.
    fn path_to(_file: &Self::File, _error: &Self::Error) -> Option<String> {
        None
    }
}

pub(crate) enum Videos<G> {
    Tracks(Dataset),
    /// In the order of their names.
    Graphs(Vec<G>),
}

impl<G> Videos<G> {
    pub(crate) fn tracks_mut(&mut self) -> Option<&mut Dataset> {
        match self {
            Self::Tracks(tracks) => Some(tracks),
            Self::Graphs(_) => None,
        }
    }
}

/// This is the form that is hashed.
impl<G: Graph> Serialize for Videos<G> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Tracks(tracks) => {
                serializer.serialize_newtype_variant("Videos", 0, "Tracks", tracks)
            }
            Self::Graphs(graphs) => {
                let graphs: Vec<_> = graphs.iter().map(G::hashed).collect();
                serializer.serialize_newtype_variant("Videos", 1, "Graphs", &graphs)
            }
        }
    }
}

/// The graph files at the dataset's path, or if there are none its tracks.
pub(crate) fn load<G: Graph>(spec: &DatasetSpec, seed: u64) -> Result<Loaded<Videos<G>>> {
    let graphs = match &spec.source {
        DataSource::Files { path, options }
            if options.format.is_none() && !tracks::is_pipe(path) =>
        {
            read_graphs::<G>(path)?
        }
        _ => Vec::new(),
    };
    if graphs.is_empty() {
        let Loaded { dataset, statistics } =
            tracks::load(spec, seed).map_err(|error| with_hint(spec, error))?;
        return Ok(Loaded { dataset: Videos::Tracks(dataset), statistics });
    }
    let size: usize = graphs.iter().map(G::size).sum();
    let statistics = vec![("Videos", graphs.len() as f64), (G::UNIT, size as f64)];
    Ok(Loaded { dataset: Videos::Graphs(graphs), statistics })
}

/// A JSON file that does not read as tracks may be a graph whose keys were sorted.
fn with_hint(spec: &DatasetSpec, error: Error) -> Error {
    match &spec.source {
        DataSource::Files { path, .. } if path.extension().is_some_and(|end| end == "json") => {
            Error::Unsuitable(format!("{error}\nIf it is a graph file, put its `video` key first."))
        }
        _ => error,
    }
}

/// The graph of each video, or of the one named `only`. `derive` makes one from tracks.
pub(crate) fn graphs<G: Graph>(
    videos: &Videos<G>,
    only: Option<&str>,
    derive: impl Fn(&Video) -> G,
) -> Result<Vec<G>> {
    let names: Vec<&str> = match videos {
        Videos::Tracks(dataset) => dataset.videos().iter().map(Video::name).collect(),
        Videos::Graphs(graphs) => graphs.iter().map(G::name).collect(),
    };
    if let Some(name) = only.filter(|name| !names.contains(name)) {
        return Err(Error::unknown("video", name, names));
    }
    let wanted = (0..names.len()).filter(|&at| only.is_none_or(|name| name == names[at]));
    let graphs = wanted.map(|at| match videos {
        Videos::Tracks(dataset) => derive(&dataset.videos()[at]),
        Videos::Graphs(graphs) => graphs[at].clone(),
    });
    Ok(graphs.collect())
}

fn read_graphs<G: Graph>(path: &Path) -> Result<Vec<G>> {
    let files = list_files(path)?;
    let (mut graphs, mut others) = (BTreeMap::new(), Vec::new());
    for file in &files {
        let extension = file.extension();
        let is_yaml = extension == "yaml" || extension == "yml";
        if !(is_yaml || extension == "json") {
            continue;
        }
        // No track format is YAML, so a lone YAML file deserves the errors of a graph.
        if !((is_yaml && files.len() == 1) || has_video_key(file)?) {
            others.push(file.path());
            continue;
        }
        let graph = read_graph::<G>(file, is_yaml)?;
        let name = graph.name().to_owned();
        if let Some((first, _)) = graphs.insert(name.clone(), (file.path(), graph)) {
            let second = file.path();
            let both = format!("{first} and {second} both hold the video `{name}`; rename one");
            return Err(Error::Unsuitable(both));
        }
    }
    for other in others.iter().filter(|_| !graphs.is_empty()) {
        warn(format_args!("{other} does not start with a `video` key, so it is passed over"));
    }
    Ok(graphs.into_values().map(|(_, graph)| graph).collect())
}

fn read_graph<G: Graph>(file: &SourceFile, is_yaml: bool) -> Result<G> {
    let text = file.text()?;
    encoding_warning(Path::new(file.path())).into_iter().for_each(warn);
    let parse = || -> Result<G::File> {
        match is_yaml {
            true => Ok(parse_yaml(file.path(), &text)?),
            false => serde_json::from_str(&text).map_err(|error| Error::input(file.path(), error)),
        }
    };
    G::try_from(parse()?).map_err(|error| {
        // The conversion has used the parsed file up, so only a faulty one is parsed twice.
        let path = parse().ok().and_then(|content| G::path_to(&content, &error));
        match path.and_then(|path| place_in_yaml(&text, &path)) {
            Some((line, _)) => Error::input(format_args!("{}, line {line}", file.path()), error),
            None => Error::input(file.path(), error),
        }
    })
}

fn has_video_key(file: &SourceFile) -> Result<bool> {
    let mut head = Vec::new();
    file.stream(|content| content.take(HEAD_BYTES).read_to_end(&mut head))?;
    // Without zero bytes and quotes, the key looks the same in every encoding and both syntaxes.
    head.retain(|byte| !b"\0\"' ".contains(byte));
    let is_key = |w: &[u8]| !w[0].is_ascii_alphanumeric() && w[1..].eq_ignore_ascii_case(b"video:");
    Ok([b"\n", head.as_slice()].concat().windows(7).any(is_key))
}
