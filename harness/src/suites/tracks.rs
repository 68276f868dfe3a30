//! Loading tracks, for every suite that works on them.

use std::path::Path;

use starbench_datasets::synthetic::{self, Scene};
use starbench_datasets::{Dataset, Stats, find_paper_sets, read};
use starbench_experiments::{DataSource, DatasetSpec};

use crate::error::{Error, Result};
use crate::output::warn;
use crate::suite::Loaded;

/// The names of the synthetic scenes.
pub(crate) fn scenes() -> Vec<String> {
    Scene::ALL.iter().map(Scene::to_string).collect()
}

/// The tracks, with the four figures of the STAR paper's Table 1 among their statistics.
pub(crate) fn load(spec: &DatasetSpec, seed: u64) -> Result<Loaded<Dataset>> {
    let dataset = match &spec.source {
        DataSource::Files { path, options } => read(path, options)?,
        DataSource::Synthetic { name, frames } => {
            synthetic::generate(name.parse().map_err(Error::unsuitable)?, seed, *frames)
        }
        DataSource::Paper { folder, .. } => {
            let found = find_paper_sets(folder)?;
            let set = found.sets.iter().find(|set| set.name() == spec.name);
            let gone = || format!("{} is no longer in {}", spec.name, folder.display());
            set.ok_or_else(|| Error::Unsuitable(gone()))?.load()?
        }
    };
    dataset.warnings().iter().for_each(warn);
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

/// A pipe can be read only once, so a suite must not search it for graphs before it loads tracks.
pub(super) fn is_pipe(path: &Path) -> bool {
    path.exists() && !path.is_file() && !path.is_dir()
}
