//! Adds videos to a folder of saved indexes, with only one part's tracks in memory at a time.
//!
//! Each video is in one part, and each part is written whole or not at all. So the folder can be
//! searched at any moment, and a call that was cut short is completed by repeating it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::Serialize;
use starbench_algorithms::star::Grid;
use starbench_datasets::{Dataset, Notes, Video};
use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Error, Result};
use crate::index_file::{Change, IndexFile, part_name};

/// What became of the videos that were offered.
#[derive(Default, Serialize)]
pub(super) struct Tally {
    pub(super) added: usize,
    pub(super) unchanged: usize,
    /// The names of those that differ from the stored video, and took its place.
    pub(super) replaced: Vec<String>,
    /// The same where the stored video stayed.
    pub(super) changed: Vec<String>,
}

/// Builds sieve's index of a dataset and saves both at a path.
pub(super) type Save<'a> = &'a dyn Fn(&Dataset, Grid, &Path) -> Result<()>;

pub(super) struct Settings {
    pub(super) grid: Grid,
    pub(super) part_bytes: u64,
    pub(super) replaces_changed: bool,
}

pub(super) struct PartWriter<'a> {
    folder: PathBuf,
    settings: Settings,
    save: Save<'a>,
    /// The parts that were there before.
    stored: Vec<IndexFile>,
    parts_written: usize,
    offered: BTreeSet<String>,
    new: Waiting,
    /// The notes of all the batches so far.
    notes: Notes,
    replacements: Waiting,
    tally: Tally,
}

/// Videos that are yet to be written.
#[derive(Default)]
struct Waiting {
    videos: Vec<Video>,
    bytes: u64,
}

impl Waiting {
    fn push(&mut self, video: Video) {
        self.bytes += saved_bytes(&video);
        self.videos.push(video);
    }
}

/// About how much a video adds to a file. Sieve's index grows with the pairs of objects in a frame.
fn saved_bytes(video: &Video) -> u64 {
    let of_frame = |boxes: u64| 8 + 40 * boxes + 4 * boxes * boxes;
    video.frames().map(|frame| of_frame(frame.len() as u64)).sum()
}

impl<'a> PartWriter<'a> {
    pub(super) fn new(
        folder: &Path,
        stored: Vec<IndexFile>,
        settings: Settings,
        save: Save<'a>,
    ) -> Self {
        Self {
            folder: folder.to_owned(),
            settings,
            save,
            stored,
            parts_written: 0,
            offered: BTreeSet::new(),
            new: Waiting::default(),
            notes: Notes::default(),
            replacements: Waiting::default(),
            tally: Tally::default(),
        }
    }

    /// Of two videos with one name, the first counts.
    pub(super) fn add(&mut self, batch: Dataset) -> Result<()> {
        self.notes.merge(&batch.notes());
        for video in batch.into_videos() {
            if !self.offered.insert(video.name().to_owned()) {
                continue;
            }
            match self.change(&video)? {
                None => self.add_new(video)?,
                Some(Change::None) => self.tally.unchanged += 1,
                Some(Change::Other) if !self.settings.replaces_changed => {
                    self.tally.changed.push(video.name().to_owned());
                }
                Some(Change::Grown | Change::Other) => self.add_replacement(video)?,
            }
        }
        Ok(())
    }

    /// Only the last part has the counts of files and rows. They are part of the data's hash, which
    /// is then the same whether or not an earlier call was cut short.
    pub(super) fn finish(mut self) -> Result<Tally> {
        let mut notes = self.notes.clone();
        let has_met_stored_videos = self.offered.len() > self.tally.added;
        if has_met_stored_videos {
            self.stored.iter().for_each(|part| notes.subtract_counts(part.notes()));
        }
        self.write_new_part(notes)?;
        self.replace_changed()?;
        Ok(self.tally)
    }

    /// How `video` differs from the stored one, if there is one.
    fn change(&self, video: &Video) -> Result<Option<Change>> {
        let mut greatest = None;
        for part in &self.stored {
            let own = part.position_of(video.name());
            greatest = greatest.max(own.map(|at| part.change(at, video)).transpose()?);
            for position in part.earlier_names_of(video.name(), &self.notes) {
                if part.change(position, video)? == Change::None {
                    return Ok(Some(Change::None));
                }
            }
        }
        Ok(greatest)
    }

    fn notes_without_counts(&self) -> Notes {
        let mut notes = self.notes.clone();
        notes.forget_counts();
        notes
    }

    fn add_new(&mut self, video: Video) -> Result<()> {
        if self.new.bytes + saved_bytes(&video) > self.settings.part_bytes {
            self.write_new_part(self.notes_without_counts())?;
        }
        self.new.push(video);
        self.tally.added += 1;
        Ok(())
    }

    fn write_new_part(&mut self, notes: Notes) -> Result<()> {
        let videos = std::mem::take(&mut self.new).videos;
        if videos.is_empty() {
            return Ok(());
        }
        let data = Dataset::new(videos).map_err(Error::internal)?.with_notes(notes);
        self.parts_written += 1;
        let names = Vec::from_iter(data.videos().iter().map(Video::name)).join("\n");
        let (number, hash) = (self.stored.len() + self.parts_written, xxh3_64(names.as_bytes()));
        let path = self.folder.join(part_name(number, hash as u32));
        (self.save)(&data, self.settings.grid, &path)
    }

    fn add_replacement(&mut self, video: Video) -> Result<()> {
        self.tally.replaced.push(video.name().to_owned());
        self.replacements.push(video);
        // A stored part is loaded beside the replacements, and the new videos must not be as well.
        if self.replacements.bytes > self.settings.part_bytes / 2 {
            self.write_new_part(self.notes_without_counts())?;
            self.replace_changed()?;
        }
        Ok(())
    }

    /// Writes each part again that holds a video to be replaced.
    fn replace_changed(&mut self) -> Result<()> {
        let videos = std::mem::take(&mut self.replacements).videos;
        let by_name = BTreeMap::from_iter(videos.iter().map(|video| (video.name(), video)));
        for at in 0..self.stored.len() {
            let (part, mut kept, mut taken) = (&self.stored[at], Vec::new(), Vec::new());
            for (position, entry) in part.videos().iter().enumerate() {
                match by_name.get(entry.name.as_str()) {
                    Some(&video) => taken.push(video.clone()),
                    None => kept.push(position),
                }
            }
            if taken.is_empty() {
                continue;
            }
            taken.extend(part.read_videos(&kept)?);
            let mut notes = part.notes().clone();
            notes.merge(&self.notes_without_counts());
            let data = Dataset::new(taken).map_err(Error::internal)?.with_notes(notes);
            // Windows cannot replace a file that is mapped.
            let path = self.stored.remove(at).path().to_owned();
            (self.save)(&data, self.settings.grid, &path)?;
            self.stored.insert(at, IndexFile::open(&path)?);
        }
        Ok(())
    }
}
