//! Writes tracks as one table, in the way that they were understood.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use starbench_datasets::{Dataset, ReadOptions, TableFormat, read, write_table};

use super::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::index_file::temporary_file_beside;
use crate::output::{print, warn};
use crate::registry::Registry;
use crate::suite::is_generated;

/// How much of each end of a file is searched for the names of its columns.
const END_BYTES: u64 = 1 << 20;

/// Write tracks as one CSV or Parquet table, which reads back with no options
#[derive(clap::Args)]
pub(crate) struct Convert {
    #[command(flatten)]
    data: DataArgs,

    /// The file to write, ending in .parquet or .csv
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Verb for Convert {
    const NAME: &str = "convert";
    const EXAMPLES: &str = "\
starbench convert synthetic:drtest --out tracks.parquet
starbench convert runs/track --frame-size 1280x720 --class-names coco --out tracks.csv";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let format = self.format()?;
        self.check_destination()?;
        let data = self.data.load()?;
        self.write(&data, format)?;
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

    fn folder(&self) -> &Path {
        self.out.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
    }

    /// Only a table that this verb wrote is replaced, since any other may be someone's annotations.
    fn check_destination(&self) -> Result<()> {
        let (out, data) = (self.out.display(), self.data.data.canonicalize().ok());
        if data.is_some() && data == self.out.canonicalize().ok() {
            return Err(Error::Conflict(format!("{out} is the input; give --out another name")));
        }
        if self.out.exists() && !is_converted(&self.out).map_err(Error::io("read", &self.out))? {
            return Err(Error::Conflict(format!(
                "{out} exists, and convert did not write it; remove it, or give --out another name"
            )));
        }
        if data.zip(self.folder().canonicalize().ok()).is_some_and(|(data, f)| f.starts_with(data))
        {
            warn(format_args!("{out} lies inside DATA, which will then hold each video twice"));
        }
        Ok(())
    }

    /// The table takes its name only once it is whole and has been read back.
    fn write(&self, data: &Dataset, format: TableFormat) -> Result<()> {
        let failed = Error::io("write", &self.out);
        std::fs::create_dir_all(self.folder()).map_err(&failed)?;
        let draft = temporary_file_beside(&self.out).map_err(&failed)?;
        let mut out = BufWriter::new(draft.as_file());
        write_table(data, format, &mut out).and_then(|()| out.flush()).map_err(&failed)?;
        drop(out);
        let read_back = read(draft.path(), &ReadOptions::default());
        if !read_back.is_ok_and(|back| back.videos() == data.videos()) {
            return Err(match format {
                TableFormat::Csv => Error::unsuitable(
                    "CSV cannot hold a name that starts or ends with a space or a quote; write .parquet",
                ),
                _ => Error::internal("the table did not read back as it was written"),
            });
        }
        draft.as_file().sync_all().map_err(&failed)?;
        draft.persist(&self.out).map(drop).map_err(|error| failed(error.error))
    }
}

/// CSV names its columns at its start, and Parquet at its end.
fn is_converted(path: &Path) -> io::Result<bool> {
    let (mut file, mut ends) = (File::open(path)?, Vec::new());
    (&file).take(END_BYTES).read_to_end(&mut ends)?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(END_BYTES)))?;
    file.take(END_BYTES).read_to_end(&mut ends)?;
    let column = TableFormat::VERSION_COLUMN.as_bytes();
    Ok(ends.is_empty() || ends.windows(column.len()).any(|window| window == column))
}
