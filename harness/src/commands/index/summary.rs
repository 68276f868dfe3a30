//! What `index` says of the file or the folder that it wrote or verified.

use std::path::Path;

use indicatif::DecimalBytes;
use serde::Serialize;
use starbench_algorithms::star::{DistanceUnit, Granularity};

use super::parts::Tally;
use crate::error::{Error, Result};
use crate::index_file::Archive;

/// How many videos a sentence names.
const MOST_NAMES: usize = 5;

#[derive(Serialize)]
pub(super) struct Summary {
    bytes: u64,
    videos: usize,
    frames: usize,
    boxes: usize,
    synthetic: bool,
    granularity: Granularity,
    distance_unit: DistanceUnit,
    parts: usize,
    #[serde(flatten)]
    tally: Option<Tally>,
}

impl Summary {
    pub(super) fn of(archive: &Archive, tally: Option<Tally>) -> Result<Self> {
        let size =
            |path: &Path| path.metadata().map(|it| it.len()).map_err(Error::io("read", path));
        let grid = archive.grids().next().unwrap_or_default();
        Ok(Self {
            bytes: archive.files().map(|file| size(file.path())).sum::<Result<_>>()?,
            videos: archive.videos().len(),
            frames: archive.frame_count(),
            boxes: archive.videos().map(|video| video.boxes).sum(),
            synthetic: archive.notes().is_synthetic(),
            granularity: grid.granularity,
            distance_unit: grid.distance_unit,
            parts: archive.files().count(),
            tally,
        })
    }

    pub(super) fn in_words(&self, done: &str, path: &Path) -> String {
        let Self { frames, granularity, parts, .. } = self;
        let kind = if self.synthetic { "synthetic frames" } else { "frames" };
        let (path, size) = (path.display(), DecimalBytes(self.bytes));
        let mut text = format!("{done} {path}: {frames} {kind} at {granularity}, {size}");
        text.extend((*parts > 1).then(|| format!(" in {parts} parts")));
        if let Some(Tally { added, unchanged, replaced, changed }) = &self.tally {
            text += &format!("\nVideos: {added} added, {unchanged} unchanged");
            for (videos, what) in [(replaced, "replaced"), (changed, "changed but not replaced")] {
                if !videos.is_empty() {
                    text += &format!(", {} {what} ({})", videos.len(), some_of(videos));
                }
            }
        }
        text
    }

    pub(super) fn warning(&self) -> Option<String> {
        let changed = Some(&self.tally.as_ref()?.changed).filter(|videos| !videos.is_empty())?;
        Some(format!(
            "the folder holds other tracks for {}, and keeps them; pass --replace to store the new \
             ones in their place",
            some_of(changed)
        ))
    }
}

fn some_of(names: &[String]) -> String {
    let (shown, rest) = names.split_at(names.len().min(MOST_NAMES));
    let more = (!rest.is_empty()).then(|| format!(" and {} more", rest.len()));
    shown.join(", ") + &more.unwrap_or_default()
}
