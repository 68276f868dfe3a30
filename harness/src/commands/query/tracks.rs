//! The tracks that `query` searches or takes an example from: in memory, or in saved indexes.

use std::sync::Arc;

use starbench_datasets::Dataset;

use crate::commands::example::Example;
use crate::error::Result;
use crate::index_file::{Archive, LabelSets, label_sets};
use crate::suites::tracks::Opened;

pub(super) enum Tracks {
    Loaded(LoadedTracks),
    /// Saved indexes, at the full sample rate.
    Mapped(Box<Archive>),
}

#[derive(Clone)]
pub(super) struct LoadedTracks {
    pub(super) whole: Arc<Dataset>,
    /// The frames that the sample rate keeps.
    pub(super) sampled: Arc<Dataset>,
}

impl LoadedTracks {
    pub(super) fn load(opened: Opened, sample_rate: u32) -> Result<Self> {
        Ok(Self::new(opened.into_dataset()?, sample_rate))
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
    /// Leaves saved indexes in their files if they `may_stay_mapped`.
    pub(super) fn new(opened: Opened, sample_rate: u32, may_stay_mapped: bool) -> Result<Self> {
        match opened {
            Opened::Saved(archive) if may_stay_mapped && sample_rate == 100 => {
                Ok(Self::Mapped(archive))
            }
            opened => LoadedTracks::load(opened, sample_rate).map(Self::Loaded),
        }
    }

    /// Tracks that hold the clip of `example`, or else enough to say what is wrong with it.
    pub(super) fn around(&self, example: &Example) -> Result<LoadedTracks> {
        let archive = match self {
            Self::Loaded(loaded) => return Ok(loaded.clone()),
            Self::Mapped(archive) => archive,
        };
        let mut named = Vec::new();
        for (name, numbers) in example.spans() {
            let Some(video) = archive.find_video(name) else { continue };
            let clip = archive.clip(video, numbers)?;
            if example.find(&clip, &clip).is_ok() {
                return Ok(LoadedTracks::new(clip, 100));
            }
            named.push(video);
        }
        Ok(LoadedTracks::new(archive.names_and_videos(&named)?, 100))
    }

    pub(super) fn label_sets(&self) -> LabelSets {
        match self {
            Self::Loaded(loaded) => label_sets(&loaded.sampled),
            Self::Mapped(archive) => archive.label_sets(),
        }
    }

    pub(super) fn frame_count(&self) -> usize {
        match self {
            Self::Loaded(loaded) => loaded.sampled.frame_count(),
            Self::Mapped(archive) => archive.frame_count(),
        }
    }
}
