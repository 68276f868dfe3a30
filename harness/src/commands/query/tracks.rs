//! The tracks that `query` searches or takes an example from: in memory, or in a saved index.

use std::borrow::Cow;
use std::sync::Arc;

use starbench_datasets::Dataset;

use crate::commands::DataArgs;
use crate::commands::example::Example;
use crate::error::Result;
use crate::index_file::{IndexFile, LabelSets, label_sets};
use crate::limits::Monitor;

pub(super) enum Tracks {
    Loaded(LoadedTracks),
    /// A saved index, at the full sample rate.
    Mapped(Box<IndexFile>),
}

#[derive(Clone)]
pub(super) struct LoadedTracks {
    pub(super) whole: Arc<Dataset>,
    /// The frames that the sample rate keeps.
    pub(super) sampled: Arc<Dataset>,
}

impl LoadedTracks {
    /// Reads all the tracks of `data`. `saved` is that file, if it is a saved index.
    pub(super) fn load(
        data: &DataArgs,
        saved: Option<IndexFile>,
        sample_rate: u32,
        monitor: &Monitor,
    ) -> Result<Self> {
        monitor.step(format_args!("reading {}", data.data.display()), "use fewer videos");
        Ok(Self::new(saved.map_or_else(|| data.load(), |file| file.dataset())?, sample_rate))
    }

    fn new(whole: Dataset, sample_rate: u32) -> Self {
        let whole = Arc::new(whole);
        let sampled = match sample_rate {
            100 => Arc::clone(&whole),
            percent => Arc::new(whole.sampled(percent)),
        };
        Self { whole, sampled }
    }
}

impl Tracks {
    /// Tracks that hold the clip of `example`, or else enough to say what is wrong with it.
    pub(super) fn around(&self, example: &Example) -> Result<LoadedTracks> {
        let file = match self {
            Self::Loaded(loaded) => return Ok(loaded.clone()),
            Self::Mapped(file) => file,
        };
        let mut named = Vec::new();
        for (name, numbers) in example.spans() {
            let Some(video) = file.find_video(name) else { continue };
            let clip = file.clip(video, numbers)?;
            if example.find(&clip, &clip).is_ok() {
                return Ok(LoadedTracks::new(clip, 100));
            }
            named.push(video);
        }
        Ok(LoadedTracks::new(file.names_and_videos(&named)?, 100))
    }

    pub(super) fn label_sets(&self) -> Cow<'_, LabelSets> {
        match self {
            Self::Loaded(loaded) => Cow::Owned(label_sets(&loaded.sampled)),
            Self::Mapped(file) => Cow::Borrowed(file.label_sets()),
        }
    }

    pub(super) fn frame_count(&self) -> usize {
        match self {
            Self::Loaded(loaded) => loaded.sampled.frame_count(),
            Self::Mapped(file) => file.stats().frames as usize,
        }
    }
}
