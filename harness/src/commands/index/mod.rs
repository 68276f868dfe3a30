//! Saves tracks together with sieve's index, so that a query need not read and build them again.

mod grid_args;

use std::path::{Path, PathBuf};

use indicatif::DecimalBytes;
use serde_json::json;
use starbench_algorithms::star::SieveIndex;

use super::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::index_file::{self, IndexFile};
use crate::limits::{LimitArgs, Monitor};
use crate::output::{print, print_json};
use crate::registry::Registry;

pub(super) use grid_args::GridArgs;

/// Save tracks with sieve's index in one file, which other verbs take as DATA
#[derive(clap::Args)]
pub(crate) struct Index {
    #[command(flatten)]
    data: DataArgs,

    /// The file to write. An earlier index there is replaced
    #[arg(long, value_name = "FILE", required_unless_present = "verify")]
    out: Option<PathBuf>,

    /// Write nothing, but verify every checksum of DATA, which must be a saved index
    #[arg(long, conflicts_with_all = ["out", "granularity", "distance_unit"])]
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
starbench index traffic.sbi --verify";

    fn run(self, _: &Registry) -> Result<Outcome> {
        match &self.out {
            Some(out) => self.save(out).and_then(|()| self.describe(out, "Wrote"))?,
            None => self.verify().and_then(|()| self.describe(&self.data.data, "Verified"))?,
        }
        Ok(Outcome::Success)
    }
}

impl Index {
    fn save(&self, out: &Path) -> Result<()> {
        const CURE: &str = "index fewer videos";
        check_destination(out)?;
        let monitor = Monitor::start(self.limits)?;
        monitor.step(format_args!("reading {}", self.data.data.display()), CURE);
        let grid = self.grid.or(IndexFile::open_if_index(&self.data.data)?.map(|it| it.grid()));
        let data = self.data.load()?;
        monitor.step(format_args!("building sieve's index of {} frames", data.frame_count()), CURE);
        let sieve = SieveIndex::build(&data, &grid)?;

        // The user's limits end here, since stopping a write would leave its temporary file.
        drop(monitor);
        let monitor = Monitor::start(LimitArgs::default())?;
        monitor.step(format_args!("writing {}", out.display()), CURE);
        index_file::save(out, &data, grid, &sieve).map_err(Error::io("write", out))
    }

    fn verify(&self) -> Result<()> {
        let monitor = Monitor::start(self.limits)?;
        monitor.step(format_args!("verifying {}", self.data.data.display()), "use a faster disk");
        open(&self.data.data)?.verify()
    }

    fn describe(&self, path: &Path, done: &str) -> Result<()> {
        let file = open(path)?;
        let bytes = path.metadata().map_err(Error::io("read", path))?.len();
        let (stats, grid) = (file.stats(), file.grid());
        if self.json {
            return print_json(&json!({
                "bytes": bytes,
                "videos": stats.videos,
                "frames": stats.frames,
                "boxes": stats.boxes,
                "synthetic": stats.synthetic,
                "granularity": grid.granularity,
                "distance_unit": grid.distance_unit,
            }));
        }
        let kind = if stats.synthetic { "synthetic frames" } else { "frames" };
        let (path, size, granularity) = (path.display(), DecimalBytes(bytes), grid.granularity);
        print(format_args!("{done} {path}: {} {kind} at {granularity}, {size}", stats.frames))
    }
}

fn open(path: &Path) -> Result<IndexFile> {
    path.metadata().map_err(Error::io("read", path))?;
    let other = || Error::input(path.display(), "this is no saved index; make one with --out");
    IndexFile::open_if_index(path)?.ok_or_else(other)
}

/// Refuses, before the long build, a place that cannot be written or that holds something else.
fn check_destination(out: &Path) -> Result<()> {
    let holds_other_data = |found: std::fs::Metadata| {
        !found.is_file() || (found.len() > 0 && !index_file::is_index(out))
    };
    if out.metadata().is_ok_and(holds_other_data) {
        return Err(Error::Conflict(format!(
            "--out would write over {}, which is no saved index; name a file such as tracks.sbi",
            out.display()
        )));
    }
    index_file::temporary_file_beside(out).map(drop).map_err(Error::io("write", out))
}
