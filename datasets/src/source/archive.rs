//! Zips whose entries several threads can read at once.

use std::fmt;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use zip::ZipArchive;

use super::{Origin, SourceFile};
use crate::Problem;
use crate::error::Fault;

#[derive(Debug)]
pub(super) struct Archive(ZipArchive<Storage>);

impl Archive {
    /// The files in `zip`, in the order of their paths.
    pub(super) fn entries(zip: &SourceFile) -> Result<Vec<SourceFile>, Fault> {
        let storage = match zip.disk_path() {
            Some(path) => Storage::Disk(path.into(), None),
            None => Storage::Memory(Cursor::new(zip.load()?.into())),
        };
        let opened = ZipArchive::new(storage).map_err(damaged)?;
        if opened.has_duplicate_names() {
            return Err(damaged("two of its entries have one name").into());
        }
        let archive = Arc::new(Self(opened.clone()));
        let mut files = Vec::new();
        for index in 0..opened.len() {
            let entry = opened.by_index_data(index).map_err(damaged)?;
            let name = entry.name().map_err(damaged)?.replace('\\', "/");
            if !name.ends_with('/') {
                let path = format!("{}/{}", zip.path, name.trim_start_matches("./"));
                let origin = Origin::Zipped(Arc::clone(&archive), index);
                files.push(SourceFile { path, size: entry.size(), origin });
            }
        }
        files.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(files)
    }

    pub(super) fn open<T>(
        &self,
        index: usize,
        read: impl FnOnce(&mut dyn Read) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let mut archive = self.0.clone();
        let entry = archive.by_index(index).map_err(damaged)?;
        read(&mut SizeChecked { left: entry.size(), entry })
    }
}

fn damaged(reason: impl fmt::Display) -> Problem {
    Problem::Zip { reason: reason.to_string() }
}

/// Holds an entry to its declared size, which is what the limits were checked against.
struct SizeChecked<R> {
    entry: R,
    left: u64,
}

impl<R: Read> Read for SizeChecked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.entry.read(buffer).map_err(|error| io::Error::other(damaged(error)))?;
        let too_long = || io::Error::other(damaged("an entry is longer than it declares"));
        self.left = self.left.checked_sub(amount as u64).ok_or_else(too_long)?;
        Ok(amount)
    }
}

/// A zip's bytes. Each clone opens the file anew when first used, so an idle one holds no handle.
#[derive(Debug)]
enum Storage {
    Disk(Arc<Path>, Option<BufReader<File>>),
    Memory(Cursor<Arc<[u8]>>),
}

trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

impl Storage {
    fn opened(&mut self) -> io::Result<&mut dyn ReadSeek> {
        Ok(match self {
            Self::Disk(_, Some(file)) => file,
            Self::Disk(path, file) => file.insert(BufReader::new(File::open(path)?)),
            Self::Memory(bytes) => bytes,
        })
    }
}

impl Clone for Storage {
    fn clone(&self) -> Self {
        match self {
            Self::Disk(path, _) => Self::Disk(Arc::clone(path), None),
            Self::Memory(bytes) => Self::Memory(bytes.clone()),
        }
    }
}

impl Read for Storage {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.opened()?.read(buffer)
    }
}

impl Seek for Storage {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.opened()?.seek(position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.opened()?.stream_position()
    }
}
