//! Loading tracks, for every suite that works on them.

use std::path::Path;

use starbench_datasets::synthetic::{self, Scene};
use starbench_datasets::{Dataset, ReadOptions, Stats, find_paper_sets, read_with};
use starbench_experiments::{DataSource, DatasetSpec};

use crate::error::{Error, Result};
use crate::index_file::IndexFile;
use crate::output::warn;
use crate::suite::Loaded;

/// The names of the synthetic scenes.
pub(crate) fn scenes() -> Vec<String> {
    Scene::ALL.iter().map(Scene::to_string).collect()
}

/// The tracks, with the four figures of the STAR paper's Table 1 among their statistics.
pub(crate) fn load(spec: &DatasetSpec, seed: u64) -> Result<Loaded<Dataset>> {
    if !spec.rules.is_empty() && !matches!(spec.source, DataSource::Files { .. }) {
        warn(format_args!("the reading options do not apply to {}, which is built in", spec.name));
    }
    let dataset = match &spec.source {
        DataSource::Files { path, options } => match open_index(spec)? {
            Some(index) => index.dataset()?,
            None => {
                hide_caught_panics();
                read_with(path, options, &spec.rules)?
            }
        },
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

/// The saved index that `spec` names, if it names one.
pub(crate) fn open_index(spec: &DatasetSpec) -> Result<Option<IndexFile>> {
    let DataSource::Files { path, options } = &spec.source else { return Ok(None) };
    let index = IndexFile::open_if_index(path)?;
    if index.is_some() && (*options != ReadOptions::default() || !spec.rules.is_empty()) {
        return Err(Error::Usage(format!(
            "{} is a saved index, whose tracks were read when it was made; leave out the reading \
             options, or give them to `starbench index`",
            path.display()
        )));
    }
    Ok(index)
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
