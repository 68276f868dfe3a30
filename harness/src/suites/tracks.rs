//! Loading tracks, for every suite that works on them.

use std::path::Path;

use starbench_algorithms::star::Grid;
use starbench_datasets::synthetic::{self, Scene};
use starbench_datasets::{
    Dataset, FileSet, Problem, ReadError, ReadOptions, Stats, find_paper_sets,
};
use starbench_experiments::{DataSource, DatasetSpec};

use crate::error::{Error, Result};
use crate::index_file::{self, Archive};
use crate::output::warn;
use crate::suite::Loaded;

/// Tracks that have been opened. Those of saved indexes are still in their files.
pub(crate) enum Opened {
    Loaded(Dataset),
    Saved(Box<Archive>),
}

impl Opened {
    pub(crate) fn into_dataset(self) -> Result<Dataset> {
        match self {
            Self::Loaded(data) => Ok(data),
            Self::Saved(archive) => archive.dataset(),
        }
    }

    pub(crate) fn archive(&self) -> Option<&Archive> {
        match self {
            Self::Loaded(_) => None,
            Self::Saved(archive) => Some(archive),
        }
    }

    /// What the first saved index was built with, if there is one.
    pub(crate) fn grid(&self) -> Option<Grid> {
        self.archive()?.grids().next()
    }

    /// Whether there is nothing but saved indexes, so that no reading option can apply.
    pub(crate) fn is_all_saved(&self) -> bool {
        self.archive().is_some_and(|archive| !archive.has_annotations())
    }
}

/// The names of the synthetic scenes.
pub(crate) fn scenes() -> Vec<String> {
    Scene::ALL.iter().map(Scene::to_string).collect()
}

/// The tracks, with the four figures of the STAR paper's Table 1 among their statistics.
pub(crate) fn load(spec: &DatasetSpec, seed: u64) -> Result<Loaded<Dataset>> {
    let dataset = open(spec, seed)?.into_dataset()?;
    let stats = Stats::of(&dataset);
    let statistics = vec![
        ("Videos", stats.videos as f64),
        ("Frames", stats.frames as f64),
        ("Objects per frame", stats.mean_objects_per_frame),
        ("Objects", stats.objects as f64),
        ("Mean duration (frames)", stats.mean_duration),
    ];
    Ok(Loaded { dataset, statistics })
}

/// Opens the tracks, and gives their warnings.
pub(crate) fn open(spec: &DatasetSpec, seed: u64) -> Result<Opened> {
    let opened = open_with_spare_options(spec, seed)?;
    if opened.is_all_saved() {
        refuse_reading_options(spec)?;
    }
    Ok(opened)
}

/// The same, where the reading options may be meant for other data.
pub(crate) fn open_with_spare_options(spec: &DatasetSpec, seed: u64) -> Result<Opened> {
    warn_of_idle_rules(spec);
    let opened = match &spec.source {
        DataSource::Files { path, options } => open_files(spec, path, options)?,
        DataSource::Synthetic { name, frames } => Opened::Loaded(synthetic::generate(
            name.parse().map_err(Error::unsuitable)?,
            seed,
            *frames,
        )),
        DataSource::Paper { folder, .. } => {
            let found = find_paper_sets(folder)?;
            let set = found.sets.iter().find(|set| set.name() == spec.name);
            let gone = || format!("{} is no longer in {}", spec.name, folder.display());
            Opened::Loaded(set.ok_or_else(|| Error::Unsuitable(gone()))?.load()?)
        }
    };
    match &opened {
        Opened::Loaded(data) => data.warnings().iter().for_each(warn),
        Opened::Saved(archive) => archive.notes().warnings().iter().for_each(warn),
    }
    Ok(opened)
}

fn open_files(spec: &DatasetSpec, path: &Path, options: &ReadOptions) -> Result<Opened> {
    hide_caught_panics();
    let files = FileSet::list(path)?;
    let saved = index_file::open_all(path, &files)?;
    if saved.is_empty() {
        return Ok(Opened::Loaded(files.read(options, &spec.rules)?));
    }
    let annotations = match path.is_dir() {
        true => if_any_annotations(files.read(options, &spec.rules).map_err(Error::from))?,
        false => None,
    };
    let archive = Archive::new(path, saved, annotations.as_ref())?;
    match annotations {
        // An index of the very files beside it adds nothing, and leaves their hash as it was.
        Some(data) if data.videos().len() == archive.videos().len() => Ok(Opened::Loaded(data)),
        Some(_) => {
            warn_of_options_for_annotations_only(spec);
            Ok(Opened::Saved(Box::new(archive)))
        }
        None => Ok(Opened::Saved(Box::new(archive))),
    }
}

/// Gives `take` the tracks a few videos at a time, so that they need not fit in memory. The saved
/// indexes for which `is_wanted` holds come last, and may repeat a video of the annotations.
pub(crate) fn read_in_batches(
    spec: &DatasetSpec,
    batch_bytes: u64,
    is_wanted: impl Fn(&Path) -> bool,
    mut take: impl FnMut(Dataset) -> Result<()>,
) -> Result<()> {
    let mut take = |batch: Dataset| {
        batch.warnings().iter().for_each(warn);
        take(batch)
    };
    let (path, options) = match &spec.source {
        DataSource::Files { path, options } => (path, options),
        DataSource::Synthetic { name, frames } => {
            warn_of_idle_rules(spec);
            let scene = name.parse().map_err(Error::unsuitable)?;
            return synthetic::generate_by_video(scene, 0, *frames).try_for_each(take);
        }
        DataSource::Paper { .. } => return take(open(spec, 0)?.into_dataset()?),
    };
    hide_caught_panics();
    let files = FileSet::list(path)?;
    let mut saved = index_file::open_all(path, &files)?;
    let mut read = || files.read_in_batches(options, &spec.rules, batch_bytes, &mut take);
    if saved.is_empty() {
        return read();
    }
    if !path.is_dir() || if_any_annotations(read())?.is_none() {
        refuse_reading_options(spec)?;
    }
    saved.retain(|file| is_wanted(file.path()));
    if !saved.is_empty() {
        warn_of_options_for_annotations_only(spec);
    }
    Archive::new(path, saved, None)?.read_by_video(take)
}

/// Beside saved indexes, it is no fault to find no annotations.
fn if_any_annotations<T>(read: Result<T>) -> Result<Option<T>> {
    let Err(Error::Read(error)) = &read else { return read.map(Some) };
    let Problem::NoAnnotations { nearest } = error.problem() else { return read.map(Some) };
    let may_have_tracks = |other: &&ReadError| {
        !matches!(other.problem(), Problem::UnreadFormat { has_tracks: false, .. })
    };
    nearest.iter().filter(may_have_tracks).for_each(|it| warn(format_args!("passed over {it}")));
    Ok(None)
}

/// The path of the files, if any reading option is given for them.
fn path_with_options(spec: &DatasetSpec) -> Option<&Path> {
    let DataSource::Files { path, options } = &spec.source else { return None };
    (*options != ReadOptions::default() || !spec.rules.is_empty()).then_some(path)
}

fn refuse_reading_options(spec: &DatasetSpec) -> Result<()> {
    let Some(path) = path_with_options(spec) else { return Ok(()) };
    Err(Error::Usage(format!(
        "{} is a saved index, whose tracks were read when it was made; leave out the reading \
         options, or give them to `starbench index`",
        path.display()
    )))
}

fn warn_of_options_for_annotations_only(spec: &DatasetSpec) {
    if let Some(path) = path_with_options(spec) {
        warn(format_args!(
            "the reading options do not apply to the saved indexes in {}, whose tracks were read \
             when they were made",
            path.display()
        ));
    }
}

fn warn_of_idle_rules(spec: &DatasetSpec) {
    if !spec.rules.is_empty() && !matches!(spec.source, DataSource::Files { .. }) {
        warn(format_args!("the reading options do not apply to {}, which is built in", spec.name));
    }
}

/// Damaged Parquet can make its decoder panic. The reader turns that into an error, and this
/// keeps the panic's own message off the terminal.
fn hide_caught_panics() {
    #[cfg(feature = "parquet")]
    {
        static WRAP_HOOK: std::sync::Once = std::sync::Once::new();
        WRAP_HOOK.call_once(|| {
            let hook = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |info| {
                if !starbench_datasets::is_catching_panics() {
                    hook(info);
                }
            }));
        });
    }
}

/// A pipe can be read only once, so a suite must not search it for graphs before it loads tracks.
pub(super) fn is_pipe(path: &Path) -> bool {
    path.exists() && !path.is_file() && !path.is_dir()
}
