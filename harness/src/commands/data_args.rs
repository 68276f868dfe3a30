//! The arguments of every verb that reads tracks.

use std::path::PathBuf;

use starbench_datasets::{Dataset, Format, FrameSize, ReadOptions};
use starbench_experiments::{DataSource, DatasetSpec};

use crate::error::Result;
use crate::suites::tracks;

// How to read annotation files. A doc comment here would replace the verb's own help.
#[derive(clap::Args, Clone, Copy)]
pub(crate) struct FormatArgs {
    /// The annotation format, where it is not to be detected
    #[arg(long)]
    pub(crate) format: Option<Format>,

    /// The size of the frames, in place of what the files say
    #[arg(long, value_name = "WxH")]
    pub(crate) frame_size: Option<FrameSize>,
}

impl FormatArgs {
    pub(crate) fn options(self) -> ReadOptions {
        ReadOptions::new(self.format, self.frame_size)
    }
}

#[derive(clap::Args)]
pub(crate) struct DataArgs {
    /// Annotations: a file, a folder or a zip. Or built-in data: synthetic:drtest,
    /// synthetic:drtrain, synthetic:bdd100kA or synthetic:bdd100kB
    pub(crate) data: PathBuf,

    #[command(flatten)]
    pub(crate) reading: FormatArgs,
}

impl DataArgs {
    pub(crate) fn source(&self) -> DataSource {
        match self.data.to_str().and_then(|text| text.strip_prefix("synthetic:")) {
            Some(name) => DataSource::Synthetic { name: name.to_owned(), frames: None },
            None => DataSource::Files { path: self.data.clone(), options: self.reading.options() },
        }
    }

    pub(crate) fn load(&self) -> Result<Dataset> {
        Ok(tracks::load(&DatasetSpec::new("data", self.source()), 0)?.dataset)
    }
}
