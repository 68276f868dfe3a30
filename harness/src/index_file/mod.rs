//! The file that `starbench index` saves: tracks together with sieve's index.
//!
//! The file is mapped, and only what a verb needs is read and verified. [`layout`] has its parts.

mod layout;
mod pages;
mod search;
mod tracks;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use memmap2::Mmap;
use rayon::prelude::*;
use starbench_algorithms::star::Grid;
use starbench_datasets::{Dataset, Notes, Stats, Video};

use crate::error::{Error, Result};
use layout::{Catalog, SIGNATURE, VERSION};
use pages::{PAGE_BYTES, Pages};
use tracks::VideoReader;

pub(crate) use layout::{LabelSets, label_sets, save, temporary_file_beside};
pub(crate) use tracks::VideoEntry;

const BAD_CHECKSUM: &str = "a part of it does not match its checksum";

pub(crate) struct IndexFile {
    path: PathBuf,
    pages: Pages,
    catalog: Catalog,
    /// In the byte order of their names, as in a [`Dataset`].
    videos: Vec<VideoEntry>,
}

/// Whether `path` is a saved index, whole or not. A pipe is not read.
pub(crate) fn is_index(path: &Path) -> bool {
    let has_signature = || -> io::Result<bool> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        (&file).take(SIGNATURE.len() as u64).read_to_end(&mut bytes)?;
        if !bytes.is_empty() && SIGNATURE.starts_with(&bytes) {
            return Ok(true);
        }
        file.seek(SeekFrom::End(-(SIGNATURE.len() as i64)))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes == SIGNATURE)
    };
    path.is_file() && has_signature().unwrap_or(false)
}

fn damaged(path: &Path, fault: &str) -> Error {
    Error::Damaged {
        what: format!("the saved index {}", path.display()),
        fault: fault.to_owned(),
        cure: "make it again from the annotations with `starbench index`",
    }
}

/// The version in the file's header, unless the header is damaged.
fn version(bytes: &[u8]) -> Option<u32> {
    let words = bytes.strip_prefix(SIGNATURE)?.as_chunks().0;
    let [version, complement] = words.first_chunk()?.map(u32::from_le_bytes);
    (version == !complement).then_some(version)
}

fn read_catalog(pages: &Pages) -> Option<(Catalog, Vec<VideoEntry>)> {
    let end = pages.len() - size_of::<u64>();
    let start = u64::from_le_bytes(*pages.get(end..pages.len())?.first_chunk()?);
    let catalog: Catalog = serde_json::from_slice(pages.get(start as usize..end)?).ok()?;
    let videos = rmp_serde::from_slice(pages.get(catalog.videos.clone())?).ok()?;
    Some((catalog, videos))
}

impl IndexFile {
    /// Maps the file at `path`, or returns none if that is anything but a saved index.
    pub(crate) fn open_if_index(path: &Path) -> Result<Option<Self>> {
        if !is_index(path) {
            return Ok(None);
        }
        let file = File::open(path).map_err(Error::io("read", path))?;
        // SAFETY: the file must not change while it is mapped. starbench never changes one: it
        // replaces it by renaming, which leaves this mapping as it was.
        let map = unsafe { Mmap::map(&file) }.map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => Error::input(
                path.display(),
                "out of memory for mapping the file; raise the limit (`ulimit -v`) above its size",
            ),
            _ => Error::io("map", path)(error),
        })?;
        let cut = || damaged(path, "it is cut short, or its end has changed");
        match version(&map) {
            Some(VERSION) => {}
            Some(version) if version > VERSION => {
                return Err(Error::NewerFormat { path: path.to_owned(), version });
            }
            _ if map.len() < PAGE_BYTES => return Err(cut()),
            _ => return Err(damaged(path, "its header has changed")),
        }
        let length = map.strip_suffix(SIGNATURE).ok_or_else(cut)?.len();
        let pages = Pages::new(map, length).ok_or_else(cut)?;
        let (catalog, videos) = read_catalog(&pages).ok_or_else(|| damaged(path, BAD_CHECKSUM))?;
        Ok(Some(Self { path: path.to_owned(), pages, catalog, videos }))
    }

    /// What sieve's index was built with.
    pub(crate) fn grid(&self) -> Grid {
        self.catalog.grid
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.catalog.notes
    }

    pub(crate) fn stats(&self) -> &Stats {
        &self.catalog.stats
    }

    pub(crate) fn label_sets(&self) -> &LabelSets {
        &self.catalog.label_sets
    }

    pub(crate) fn videos(&self) -> &[VideoEntry] {
        &self.videos
    }

    /// Finds a video as [`Dataset::find_video`] does.
    pub(crate) fn find_video(&self, name: &str) -> Option<usize> {
        let find = |name: &str| self.videos.binary_search_by(|it| it.name.as_str().cmp(name)).ok();
        self.notes().find_video(name, find)
    }

    /// Reads the whole of one video.
    pub(crate) fn video(&self, position: usize) -> Result<Video> {
        self.read(position, VideoReader::whole)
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

    /// Verifies every checksum of the file.
    pub(crate) fn verify(&self) -> Result<()> {
        self.pages.get(0..self.pages.len()).map(drop).ok_or_else(|| self.bad_checksum())
    }

    fn read<'a, T>(
        &'a self,
        position: usize,
        read: impl FnOnce(&VideoReader<'a>) -> Option<T>,
    ) -> Result<T> {
        let reader = self.videos.get(position).and_then(|it| VideoReader::new(&self.pages, it));
        reader.as_ref().and_then(read).ok_or_else(|| self.bad_checksum())
    }

    fn dataset_of(&self, videos: Vec<Video>) -> Result<Dataset> {
        let data = Dataset::new(videos).map_err(|fault| damaged(&self.path, &fault.to_string()))?;
        Ok(data.with_notes(self.notes().clone()))
    }

    fn bad_checksum(&self) -> Error {
        damaged(&self.path, BAD_CHECKSUM)
    }
}
