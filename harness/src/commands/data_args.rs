//! The arguments of every verb that reads tracks.

use std::path::PathBuf;

use starbench_datasets::{Dataset, Format, FrameSize, ReadOptions};
use starbench_experiments::{DataSource, DatasetSpec};

use crate::error::Result;
use crate::suites::tracks;

// How to read annotation files. A doc comment here would replace the verb's own help.
#[derive(clap::Args, Clone, Copy, Default)]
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

    /// Lets each option that was given replace the dataset's own.
    pub(crate) fn apply_to(&self, spec: &mut DatasetSpec) -> Result<()> {
        if let DataSource::Files { options, .. } = &mut spec.source {
            options.format = self.format.or(options.format);
            options.frame_size = self.frame_size.or(options.frame_size);
        }
        Ok(())
    }

    /// The options that were given, each as `key: value` for a dataset of an experiment file.
    pub(crate) fn yaml_keys(&self) -> Result<Vec<String>> {
        let format = self.format.map(|format| format!("format: {format}"));
        Ok(format.into_iter().chain(self.frame_size.map(|s| format!("frame_size: {s}"))).collect())
    }

    /// The data at `path`, to be read with these options.
    pub(crate) fn on(&self, path: PathBuf) -> DataArgs {
        DataArgs { data: path, reading: *self }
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
    /// The data at `path`, with no reading options.
    pub(crate) fn plain(path: PathBuf) -> Self {
        FormatArgs::default().on(path)
    }

    pub(crate) fn has_reading_options(&self) -> bool {
        self.reading.options() != ReadOptions::default()
    }

    /// The data as a dataset called `name`, with all its reading options.
    pub(crate) fn spec(&self, name: &str) -> Result<DatasetSpec> {
        Ok(DatasetSpec::new(name, self.source()))
    }

    pub(crate) fn source(&self) -> DataSource {
        match self.data.to_str().and_then(|text| text.strip_prefix("synthetic:")) {
            Some(name) => DataSource::Synthetic { name: name.to_owned(), frames: None },
            None => DataSource::Files { path: self.data.clone(), options: self.reading.options() },
        }
    }

    pub(crate) fn load(&self) -> Result<Dataset> {
        Ok(tracks::load(&self.spec("data")?, 0)?.dataset)
    }
}
