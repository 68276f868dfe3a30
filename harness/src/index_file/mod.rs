//! The file that `starbench index` saves: tracks together with sieve's index.
//!
//! The file is mapped, and only what a verb needs is read and verified. [`layout`] has its parts.
//! The verbs read an [`Archive`], which makes one dataset of one or more such files.

mod archive;
#[cfg(unix)]
mod cut_file;
mod layout;
mod pages;
mod search;
mod tracks;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use memmap2::Mmap;
use rayon::prelude::*;
use starbench_algorithms::star::Grid;
use starbench_datasets::{Dataset, FileSet, Notes, SourceFile, Video};

use crate::error::{Error, Result};
use layout::{Catalog, SIGNATURE, VERSION};
use pages::{PAGE_BYTES, Pages, Storage, is_whole_length};
use tracks::VideoReader;

pub(crate) use archive::Archive;
pub(crate) use layout::{LabelSets, label_sets, save};
pub(crate) use tracks::VideoEntry;

const BAD_CHECKSUM: &str = "a part of it does not match its checksum";
const CUT_SHORT: &str = "it is cut short, or its end has changed";

/// How a video differs from a stored one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    None,
    /// It has further frames at its end, so nothing is lost if it takes the stored one's place.
    Grown,
    Other,
}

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

/// Maps the saved indexes among the `files` at `path`. Those in a zip cannot be, and are left out.
pub(crate) fn open_all(path: &Path, files: &FileSet) -> Result<Vec<IndexFile>> {
    if is_index(path) {
        return Ok(vec![IndexFile::open(path)?]);
    }
    // A folder may hold millions of pictures, so few files are opened to look at their content.
    let may_be_index = |file: &&SourceFile| {
        file.extension() == "sbi" || is_whole_length(file.size(), SIGNATURE.len())
    };
    let paths = files.files().iter().filter(may_be_index).filter_map(SourceFile::disk_path);
    paths.filter(|path| is_index(path) || is_named_as_part(path)).map(IndexFile::open).collect()
}

/// The name of a part of an archive. The `hash` keeps apart two that are written at the same time.
pub(crate) fn part_name(number: usize, hash: u32) -> String {
    format!("part-{number:04}-{hash:08x}.sbi")
}

/// Such a file is a damaged index even if nothing of its content is left.
fn is_named_as_part(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with("part-") && name.ends_with(".sbi")
}

fn damaged(path: &Path, fault: &str) -> Error {
    Error::Damaged {
        what: format!("the saved index {}", path.display()),
        fault: fault.to_owned(),
        cure: "delete it, and make it again from the annotations with `starbench index`",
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
    /// Maps the file at `path`, which [is an index](is_index).
    pub(crate) fn open(path: &Path) -> Result<Self> {
        #[cfg(unix)]
        cut_file::report_from_now_on();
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
        Self::of_bytes(path, Storage::Mapped(map))
    }

    /// The tracks of `data` in the form of a file that has no index of sieve's.
    fn of_annotations(path: &Path, data: &Dataset) -> Result<Self> {
        let mut bytes = Vec::new();
        layout::write(&mut bytes, data, Grid::default(), None).map_err(Error::internal)?;
        Self::of_bytes(path, Storage::Held(bytes))
    }

    fn of_bytes(path: &Path, bytes: Storage) -> Result<Self> {
        let cut = || damaged(path, CUT_SHORT);
        match version(&bytes) {
            Some(VERSION) => {}
            Some(version) if version > VERSION => {
                return Err(Error::NewerFormat { path: path.to_owned(), version });
            }
            _ if bytes.len() < PAGE_BYTES => return Err(cut()),
            _ => return Err(damaged(path, "its header has changed")),
        }
        let pages = Pages::new(bytes, SIGNATURE).ok_or_else(cut)?;
        let (catalog, videos) = read_catalog(&pages).ok_or_else(|| damaged(path, BAD_CHECKSUM))?;
        Ok(Self { path: path.to_owned(), pages, catalog, videos })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// What sieve's index was built with, if there is one.
    pub(crate) fn grid(&self) -> Option<Grid> {
        (!self.catalog.sieve.is_empty()).then_some(self.catalog.grid)
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.catalog.notes
    }

    pub(crate) fn videos(&self) -> &[VideoEntry] {
        &self.videos
    }

    /// The position of the video with exactly this name.
    pub(crate) fn position_of(&self, name: &str) -> Option<usize> {
        self.videos.binary_search_by(|video| video.name.as_str().cmp(name)).ok()
    }

    /// How `video` differs from the one at `position`, whatever their names.
    pub(crate) fn change(&self, position: usize, video: &Video) -> Result<Change> {
        let stored = self.video(position)?;
        self.pages.release();
        let (frames, name) = (stored.frame_count(), String::new());
        Ok(if stored.has_same_tracks(video) {
            Change::None
        } else if frames < video.frame_count()
            && stored.has_same_tracks(&video.clip(name, 0..frames))
        {
            Change::Grown
        } else {
            Change::Other
        })
    }

    /// The videos that may be the one called `name` in data with these `notes`.
    ///
    /// A name can depend on the files around it. A lone `X/gt/gt.txt` is `gt`, and is `X` among
    /// others. Of MOT17's copies, whichever comes first gives the name.
    pub(crate) fn earlier_names_of(&self, name: &str, notes: &Notes) -> Vec<usize> {
        let names = notes.other_names_of(name).chain(self.notes().original_of(name));
        names.filter_map(|name| self.position_of(name)).collect()
    }

    fn video(&self, position: usize) -> Result<Video> {
        self.read(position, VideoReader::whole)
    }

    /// Reads the videos at `positions`. They equal those that were saved.
    pub(crate) fn read_videos(&self, positions: &[usize]) -> Result<Vec<Video>> {
        positions.par_iter().map(|&position| self.video(position)).collect()
    }

    /// Verifies every checksum of the file.
    pub(crate) fn verify(&self) -> Result<()> {
        let outcome = self.pages.get(0..self.pages.len()).map(drop);
        self.pages.release();
        outcome.ok_or_else(|| self.bad_checksum())
    }

    fn read<'a, T>(
        &'a self,
        position: usize,
        read: impl FnOnce(&VideoReader<'a>) -> Option<T>,
    ) -> Result<T> {
        let reader = self.videos.get(position).and_then(|it| VideoReader::new(&self.pages, it));
        reader.as_ref().and_then(read).ok_or_else(|| self.bad_checksum())
    }

    fn bad_checksum(&self) -> Error {
        damaged(&self.path, BAD_CHECKSUM)
    }
}
