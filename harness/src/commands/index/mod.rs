//! Saves tracks together with sieve's index, so that a query need not read and build them again.

mod grid_args;
mod parts;
mod summary;

use std::path::{Path, PathBuf};

use starbench_algorithms::star::{Grid, SieveIndex};
use starbench_datasets::{Dataset, FileSet};
use starbench_experiments::parse_bytes;

use super::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::files::{Guard, check_writable};
use crate::index_file::{self, Archive, Change, IndexFile};
use crate::limits::{LimitArgs, Monitor};
use crate::output::{print, print_json, warn};
use crate::registry::Registry;
use crate::suites::tracks;
use parts::{PartWriter, Settings, Tally};
use summary::Summary;

pub(super) use grid_args::GridArgs;

const DEFAULT_PART_BYTES: u64 = 1_000_000_000;
/// A batch of files is this many times smaller than a part, since reading takes more memory than
/// the tracks do in the end.
const BATCHES_IN_A_PART: u64 = 16;
const PART_CURE: &str = "lower --part-size";
const GUARD: Guard =
    Guard { flag: "--out", kind: "a saved index", is_ours: |path| Ok(index_file::is_index(path)) };

/// Save tracks with sieve's index in a file or a folder of parts, which other verbs take as DATA
#[derive(clap::Args)]
pub(crate) struct Index {
    #[command(flatten)]
    data: DataArgs,

    /// The file to write, where an earlier index is replaced. Or a folder, written with a final /,
    /// to which the videos are added that it does not hold yet
    #[arg(long, value_name = "FILE", required_unless_present = "verify")]
    out: Option<PathBuf>,

    /// About how large a part in a folder may be. Indexing takes half as much memory again
    /// [default: 1GB]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    part_size: Option<u64>,

    /// Replace a stored video even if its annotations have changed in frames that it holds
    #[arg(long)]
    replace: bool,

    /// Write nothing, but verify every checksum of DATA, which must be saved indexes
    #[arg(long, conflicts_with_all = ["out", "granularity", "distance_unit", "part_size", "replace"])]
    verify: bool,

    #[command(flatten)]
    grid: GridArgs,

    #[command(flatten)]
    limits: LimitArgs,

    /// Print JSON in place of a sentence
    #[arg(long)]
    json: bool,
}

impl Verb for Index {
    const NAME: &str = "index";
    const EXAMPLES: &str = "\
starbench index synthetic:bdd100kA --out traffic.sbi
starbench query traffic.sbi --sketch overtaking
starbench index synthetic:drtest --out archive/
starbench index traffic.sbi --verify";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let monitor = Monitor::start(self.limits)?;
        let (path, done, tally) = match &self.out {
            Some(out) if is_folder(out) => (out, "Updated", Some(self.add_parts(out, &monitor)?)),
            Some(out) => self.write_file(out, &monitor).map(|()| (out, "Wrote", None))?,
            None => self.verify(&monitor).map(|()| (&self.data.data, "Verified", None))?,
        };
        drop(monitor);
        let summary = Summary::of(&Archive::new(path, saved_at(path)?, None)?, tally)?;
        summary.warning().into_iter().for_each(warn);
        if self.json { print_json(&summary) } else { print(summary.in_words(done, path)) }?;
        Ok(Outcome::Success)
    }
}

impl Index {
    fn write_file(&self, out: &Path, monitor: &Monitor) -> Result<()> {
        if self.part_size.is_some() {
            return Err(Error::usage("--part-size is for a folder; end --out with a /"));
        }
        GUARD.check(out)?;
        check_writable(out)?;
        monitor.step_of_reading(&self.data.data, DataArgs::READING_CURE);
        let opened = self.data.open()?;
        let grid = self.grid.or(opened.grid());
        let data = opened.into_dataset()?;
        if !self.replace && index_file::is_index(out) && is_inside(out, &self.data.data) {
            refuse_to_lose_tracks(&IndexFile::open(out)?, &data)?;
        }
        save(&data, grid, out, monitor, DataArgs::READING_CURE)
    }

    fn add_parts(&self, folder: &Path, monitor: &Monitor) -> Result<Tally> {
        monitor.step_of_reading(&self.data.data, PART_CURE);
        let stored = if folder.exists() { saved_at(folder)? } else { Vec::new() };
        let grid = self.grid_for(&stored)?;
        let part_bytes = self.part_size.unwrap_or(DEFAULT_PART_BYTES);
        let settings = Settings { grid, part_bytes, replaces_changed: self.replace };
        let save_part = |data: &Dataset, grid, path: &Path| {
            std::fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
            save(data, grid, path, monitor, PART_CURE)?;
            monitor.step_of_reading(&self.data.data, PART_CURE);
            Ok(())
        };
        let mut writer = PartWriter::new(folder, stored, settings, &save_part);
        let (spec, batch_bytes) = (self.data.spec("data")?, part_bytes / BATCHES_IN_A_PART);
        let is_a_source = |index: &Path| !is_inside(index, folder);
        tracks::read_in_batches(&spec, batch_bytes, is_a_source, |batch| writer.add(batch))?;
        writer.finish()
    }

    /// The grid that was asked for, which must be that of every `stored` part.
    fn grid_for(&self, stored: &[IndexFile]) -> Result<Grid> {
        let of_source = || saved_at(&self.data.data).ok()?.first()?.grid();
        let grid = self.grid.or(stored.first().map_or_else(of_source, IndexFile::grid));
        match stored.iter().find(|part| part.grid() != Some(grid)) {
            None => Ok(grid),
            Some(part) => Err(Error::Conflict(format!(
                "{} has another granularity or distance unit than {} over the {}, and the parts \
                 of a folder must agree; give --out another folder",
                part.path().display(),
                grid.granularity,
                grid.distance_unit
            ))),
        }
    }

    fn verify(&self, monitor: &Monitor) -> Result<()> {
        let path = &self.data.data;
        monitor.step(format_args!("verifying {}", path.display()), "use a faster disk");
        let files = saved_at(path)?;
        if files.is_empty() {
            return Err(Error::input(
                path.display(),
                "this is no saved index; make one with --out",
            ));
        }
        files.iter().try_for_each(IndexFile::verify)
    }
}

fn is_folder(out: &Path) -> bool {
    out.is_dir() || out.to_string_lossy().ends_with(std::path::is_separator)
}

fn is_inside(file: &Path, folder: &Path) -> bool {
    let paths = file.canonicalize().ok().zip(folder.canonicalize().ok());
    paths.is_some_and(|(file, folder)| file.starts_with(folder))
}

/// The saved indexes at `path`. A pipe is not read.
fn saved_at(path: &Path) -> Result<Vec<IndexFile>> {
    let is_folder = path.metadata().map_err(Error::io("read", path))?.is_dir();
    if !is_folder && !index_file::is_index(path) {
        return Ok(Vec::new());
    }
    index_file::open_all(path, &FileSet::list(path)?)
}

fn save(
    data: &Dataset,
    grid: Grid,
    path: &Path,
    monitor: &Monitor,
    cure: &'static str,
) -> Result<()> {
    monitor.step(format_args!("building sieve's index of {} frames", data.frame_count()), cure);
    let sieve = SieveIndex::build(data, &grid)?;
    monitor.step(format_args!("writing {}", path.display()), cure);
    GUARD.check(path)?;
    index_file::save(path, data, grid, &sieve).map_err(Error::io("write", path))
}

/// An index among the data may be the only copy of a video whose name a newer file has taken.
fn refuse_to_lose_tracks(earlier: &IndexFile, data: &Dataset) -> Result<()> {
    for video in data.videos() {
        let Some(position) = earlier.position_of(video.name()) else { continue };
        if earlier.change(position, video)? == Change::Other {
            return Err(Error::Conflict(format!(
                "{} holds other tracks for the video `{}` than its annotations have now; give them \
                 another name to keep both, or pass --replace",
                earlier.path().display(),
                video.name()
            )));
        }
    }
    Ok(())
}
