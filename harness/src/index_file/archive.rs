//! Several saved indexes as one dataset, together with any annotations that lie beside them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use starbench_algorithms::star::Grid;
use starbench_datasets::{Dataset, Notes, Stats, Video};

use super::tracks::VideoReader;
use super::{Change, IndexFile, LabelSets, VideoEntry, damaged};
use crate::error::{Error, Result};
use crate::output::warn;

pub(crate) struct Archive {
    path: PathBuf,
    pub(super) parts: Vec<Part>,
    /// In the byte order of their names, as in a [`Dataset`]. A video that several parts hold is
    /// taken from the first.
    videos: Vec<Location>,
    notes: Notes,
}

pub(super) struct Part {
    pub(super) file: IndexFile,
    /// For each of its videos, the position in the archive, unless it is taken from another part.
    pub(super) positions: Vec<Option<usize>>,
    /// Whether the annotations have one of its videos in another version or under another name.
    pub(super) is_outdated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Location {
    part: usize,
    position: usize,
}

impl Archive {
    /// `path` is the folder of the files, or the only file.
    pub(crate) fn new(
        path: &Path,
        saved: Vec<IndexFile>,
        annotations: Option<&Dataset>,
    ) -> Result<Self> {
        let annotations = annotations.map(|data| IndexFile::of_annotations(path, data));
        let part = |file: IndexFile| Part {
            positions: vec![None; file.videos.len()],
            is_outdated: false,
            file,
        };
        let parts = annotations.transpose()?.into_iter().chain(saved).map(part).collect();
        let mut archive =
            Self { path: path.to_owned(), parts, videos: Vec::new(), notes: Notes::default() };
        archive.list_videos()?;
        archive.notes = archive.merged_notes();
        Ok(archive)
    }

    fn list_videos(&mut self) -> Result<()> {
        let of_part = |(part, own): (usize, &Part)| {
            (0..own.positions.len()).map(move |position| Location { part, position })
        };
        let mut all = Vec::from_iter(self.parts.iter().enumerate().flat_map(of_part));
        let renamed = self.renamed_videos()?;
        all.retain(|location| !renamed.contains(location));
        renamed.iter().for_each(|location| self.parts[location.part].is_outdated = true);
        all.sort_by_key(|&location| &self.entry(location).name);
        for location in all {
            match self.videos.last() {
                Some(&first) if self.entry(first).name == self.entry(location).name => {
                    self.check_repeat(first, location)?;
                }
                _ => {
                    self.parts[location.part].positions[location.position] =
                        Some(self.videos.len());
                    self.videos.push(location);
                }
            }
        }
        Ok(())
    }

    /// The saved videos that the annotations hold under another name.
    fn renamed_videos(&self) -> Result<BTreeSet<Location>> {
        let mut renamed = BTreeSet::new();
        let Some(annotations) = self.files().find(|file| file.grid().is_none()) else {
            return Ok(renamed);
        };
        for (part, saved) in self.files().enumerate().filter(|(_, file)| file.grid().is_some()) {
            for (own, entry) in annotations.videos.iter().enumerate() {
                for position in saved.earlier_names_of(&entry.name, annotations.notes()) {
                    if saved.change(position, &annotations.video(own)?)? != Change::Other {
                        renamed.insert(Location { part, position });
                    }
                }
            }
        }
        Ok(renamed)
    }

    /// Annotations are the source of an index, so they go before it. Of two indexes, neither does.
    fn check_repeat(&mut self, first: Location, repeat: Location) -> Result<()> {
        let [kept, other] = [first, repeat].map(|location| &self.parts[location.part].file);
        if other.change(repeat.position, &kept.video(first.position)?)? == Change::None {
            return Ok(());
        }
        let (name, other_path) = (&self.entry(first).name, other.path.display());
        if kept.grid().is_some() {
            return Err(Error::input(
                other_path,
                format_args!(
                    "its video `{name}` differs from the one in {}; move one of the two files out \
                     of the folder",
                    kept.path.display()
                ),
            ));
        }
        if !self.parts[repeat.part].is_outdated {
            warn(format_args!(
                "the annotations differ from {other_path} in the video `{name}`; they are read in \
                 place of every video that both have"
            ));
        }
        self.parts[repeat.part].is_outdated = true;
        Ok(())
    }

    fn merged_notes(&self) -> Notes {
        let mut files = self.used_parts().map(|part| part.file.notes());
        let mut notes = files.next().cloned().unwrap_or_default();
        files.for_each(|further| notes.merge(further));
        notes
    }

    /// The parts that give at least one video.
    pub(super) fn used_parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| part.positions.iter().any(Option::is_some))
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &IndexFile> {
        self.parts.iter().map(|part| &part.file)
    }

    pub(crate) fn has_annotations(&self) -> bool {
        self.files().any(|file| file.grid().is_none())
    }

    /// What each saved index in use was built with.
    pub(crate) fn grids(&self) -> impl Iterator<Item = Grid> {
        self.used_parts().filter_map(|part| part.file.grid())
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.notes
    }

    /// A file holds its own figures. Percentiles do not add up, so those of several are counted anew.
    pub(crate) fn stats(&self) -> Result<Stats> {
        if let [only] = &self.parts[..] {
            return Ok(only.file.catalog.stats.clone());
        }
        self.with_each_video(|videos| Stats::of_videos(videos, &self.notes))
    }

    pub(crate) fn label_sets(&self) -> LabelSets {
        BTreeSet::from_iter(self.used_parts().flat_map(|it| &it.file.catalog.label_sets).cloned())
    }

    pub(crate) fn videos(&self) -> impl ExactSizeIterator<Item = &VideoEntry> {
        self.videos.iter().map(|&location| self.entry(location))
    }

    pub(crate) fn frame_count(&self) -> usize {
        self.videos().map(|video| video.frames).sum()
    }

    /// Finds a video as [`Dataset::find_video`] does.
    pub(crate) fn find_video(&self, name: &str) -> Option<usize> {
        let find = |name: &str| {
            self.videos.binary_search_by(|&it| self.entry(it).name.as_str().cmp(name)).ok()
        };
        self.notes.find_video(name, find)
    }

    /// Reads the whole of one video.
    pub(crate) fn video(&self, position: usize) -> Result<Video> {
        self.read(position, VideoReader::whole)
    }

    /// Lets `consume` read the videos in their order, with only one in memory at a time.
    pub(crate) fn with_each_video<T>(
        &self,
        consume: impl FnOnce(&mut dyn Iterator<Item = Video>) -> T,
    ) -> Result<T> {
        let mut failure = None;
        let videos = (0..self.videos.len()).map(|position| self.video(position));
        let result =
            consume(&mut videos.map_while(|it| it.map_err(|error| failure = Some(error)).ok()));
        failure.map_or(Ok(result), Err)
    }

    /// Gives `take` each video as a dataset of its own. Their notes, merged, are the archive's.
    pub(crate) fn read_by_video(&self, mut take: impl FnMut(Dataset) -> Result<()>) -> Result<()> {
        for part in self.used_parts() {
            let mut notes = part.file.notes().clone();
            for &position in part.positions.iter().flatten() {
                let data = Dataset::new(vec![self.video(position)?]).map_err(Error::internal)?;
                take(data.with_notes(notes.clone()))?;
                notes.forget_counts();
            }
            part.file.pages.release();
        }
        Ok(())
    }

    /// Reads all the tracks. They equal those that were saved.
    pub(crate) fn dataset(&self) -> Result<Dataset> {
        let videos = (0..self.videos.len()).into_par_iter().map(|at| self.video(at));
        self.dataset_of(videos.collect::<Result<_>>()?)
    }

    /// A dataset of one video, which holds only those of its frames that have these numbers.
    pub(crate) fn clip(&self, position: usize, numbers: RangeInclusive<u32>) -> Result<Dataset> {
        let (video, _) = self.read(position, |reader| {
            let start = reader.frames_before(u64::from(*numbers.start()))?;
            let end = reader.frames_before(u64::from(*numbers.end()) + 1)?;
            reader.excerpt(std::slice::from_ref(&(start..end.max(start))))
        })?;
        self.dataset_of(vec![video])
    }

    /// A dataset in which the videos at `positions` are whole, and the others have no frames.
    pub(crate) fn names_and_videos(&self, positions: &[usize]) -> Result<Dataset> {
        let video = |at: usize| match positions.contains(&at) {
            true => self.video(at),
            false => self.read(at, |reader| Some(reader.excerpt(&[])?.0)),
        };
        self.dataset_of((0..self.videos.len()).map(video).collect::<Result<_>>()?)
    }

    fn entry(&self, location: Location) -> &VideoEntry {
        &self.parts[location.part].file.videos[location.position]
    }

    pub(super) fn read<'a, T>(
        &'a self,
        position: usize,
        read: impl FnOnce(&VideoReader<'a>) -> Option<T>,
    ) -> Result<T> {
        let location = self.videos[position];
        self.parts[location.part].file.read(location.position, read)
    }

    pub(super) fn dataset_of(&self, videos: Vec<Video>) -> Result<Dataset> {
        let data = Dataset::new(videos).map_err(|fault| damaged(&self.path, &fault.to_string()))?;
        Ok(data.with_notes(self.notes.clone()))
    }
}
