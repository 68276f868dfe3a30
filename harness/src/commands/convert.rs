//! Writes tracks as one table, in the way that they were understood.

use std::io;
use std::path::{Path, PathBuf};

use starbench_datasets::{Dataset, ReadOptions, TableFormat, read, write_table};

use super::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::files::{self, Draft, Guard, folder_of};
use crate::limits::{LimitArgs, Monitor};
use crate::output::{print, warn};
use crate::registry::Registry;
use crate::suite::is_generated;

const TABLE: Guard = Guard { flag: "--out", kind: "a converted table", is_ours: is_converted };

/// Write tracks as one CSV or Parquet table, which reads back with no options
#[derive(clap::Args)]
pub(crate) struct Convert {
    #[command(flatten)]
    data: DataArgs,

    /// The file to write, ending in .parquet or .csv
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    #[command(flatten)]
    limits: LimitArgs,
}

impl Verb for Convert {
    const NAME: &str = "convert";
    const EXAMPLES: &str = "\
starbench convert synthetic:drtest --out tracks.parquet
starbench convert runs/track --frame-size 1280x720 --class-names coco --out tracks.csv";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let format = self.format()?;
        self.check_destination()?;
        let monitor = Monitor::start_reading(self.limits, &self.data.data)?;
        let data = self.data.load()?;
        let draft = self.draft(&data, format, &monitor)?;
        drop(monitor);
        TABLE.check(&self.out)?;
        draft.commit().map_err(Error::io("write", &self.out))?;
        let boxes: usize = data.videos().iter().map(|video| video.box_count()).sum();
        let (videos, out) = (data.videos().len(), self.out.display());
        let kind = if is_generated(&data) { "synthetic " } else { "" };
        let plural = if videos == 1 { "" } else { "s" };
        print(format_args!("Wrote {boxes} boxes of {videos} {kind}video{plural} to {out}"))?;
        Ok(Outcome::Success)
    }
}

impl Convert {
    fn format(&self) -> Result<TableFormat> {
        match self.out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(TableFormat::Csv),
            Some("parquet" | "pq") => Ok(TableFormat::Parquet),
            _ => Err(Error::usage("--out must end in .parquet or .csv, which chooses the format")),
        }
    }

    fn check_destination(&self) -> Result<()> {
        let (out, data) = (self.out.display(), self.data.data.canonicalize().ok());
        if data.is_some() && data == self.out.canonicalize().ok() {
            return Err(Error::Conflict(format!("{out} is the input; give --out another name")));
        }
        TABLE.check(&self.out)?;
        let folder = folder_of(&self.out).canonicalize().ok();
        if folder.is_some() {
            files::check_writable(&self.out)?;
        }
        if data.zip(folder).is_some_and(|(data, folder)| folder.starts_with(data)) {
            warn(format_args!("{out} lies inside DATA, which will then hold each video twice"));
        }
        Ok(())
    }

    /// The table, once it is whole and has been read back.
    fn draft(&self, data: &Dataset, format: TableFormat, monitor: &Monitor) -> Result<Draft> {
        let (failed, cure) = (Error::io("write", &self.out), "convert fewer videos at a time");
        monitor.step(format_args!("writing {}", self.out.display()), cure);
        std::fs::create_dir_all(folder_of(&self.out)).map_err(&failed)?;
        let draft = Draft::beside(&self.out).map_err(&failed)?;
        draft.fill(|out| write_table(data, format, out)).map_err(&failed)?;
        monitor.step(format_args!("reading {} back", self.out.display()), cure);
        let read_back = read(draft.path(), &ReadOptions::default());
        if !read_back.is_ok_and(|back| back.videos() == data.videos()) {
            return Err(match format {
                TableFormat::Csv => Error::unsuitable(
                    "CSV cannot hold a name that starts or ends with a space or a quote; write .parquet",
                ),
                _ => Error::internal("the table did not read back as it was written"),
            });
        }
        Ok(draft)
    }
}

/// CSV names its columns in its first line, and Parquet at its end.
fn is_converted(path: &Path) -> io::Result<bool> {
    let (start, column) = (files::start_of(path)?, TableFormat::VERSION_COLUMN);
    Ok(match start.starts_with("PAR1") {
        true => files::end_of(path)?.contains(column),
        false => start.lines().next().is_some_and(|header| header.contains(column)),
    })
}
