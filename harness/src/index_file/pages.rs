//! The lowest layer of a saved index: bytes in pages, each with a checksum that is verified when
//! the page is first read. A search reads few pages, so it never pays for the whole file.

use std::io::{self, Write};
use std::ops::{Deref, Range};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use memmap2::Mmap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub(super) const PAGE_BYTES: usize = 4096;
const CHECKSUM_BYTES: usize = 8;
/// Reading one page can map megabytes around it, which then count as this process's memory. So all
/// pages are unmapped again each time this many new groups of 64 pages have been read from.
const GROUPS_BETWEEN_RELEASES: usize = 96;

/// The page's number seeds its checksum, so a page that is whole but misplaced fails too.
fn checksum(number: usize, page: &[u8]) -> [u8; CHECKSUM_BYTES] {
    xxh3_64_with_seed(page, number as u64).to_le_bytes()
}

/// Passes on whole pages, and after the last one their checksums.
pub(super) struct PageWriter<W> {
    out: W,
    page: Vec<u8>,
    checksums: Vec<[u8; CHECKSUM_BYTES]>,
}

impl<W: Write> PageWriter<W> {
    pub(super) fn new(out: W) -> Self {
        Self { out, page: Vec::with_capacity(PAGE_BYTES), checksums: Vec::new() }
    }

    /// How many bytes have been written.
    pub(super) fn position(&self) -> usize {
        self.checksums.len() * PAGE_BYTES + self.page.len()
    }

    /// Writes spaces until `remaining` more bytes would end a page.
    pub(super) fn pad_until(&mut self, remaining: usize) -> io::Result<()> {
        let end = self.position() + remaining;
        self.write_all(&vec![b' '; end.next_multiple_of(PAGE_BYTES) - end])
    }

    pub(super) fn finish(mut self) -> io::Result<W> {
        self.pad_until(0)?;
        self.out.write_all(self.checksums.as_flattened())?;
        Ok(self.out)
    }
}

impl<W: Write> Write for PageWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = bytes.len().min(PAGE_BYTES - self.page.len());
        self.page.extend_from_slice(&bytes[..taken]);
        if self.page.len() == PAGE_BYTES {
            self.out.write_all(&self.page)?;
            self.checksums.push(checksum(self.checksums.len(), &self.page));
            self.page.clear();
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Whether a file of this length can be whole pages, their checksums and `trailing` further bytes.
pub(super) fn is_whole_length(length: u64, trailing: usize) -> bool {
    length > PAGE_BYTES as u64 && length % (PAGE_BYTES + CHECKSUM_BYTES) as u64 == trailing as u64
}

/// The bytes of a file.
pub(super) enum Storage {
    Mapped(Mmap),
    Held(Vec<u8>),
}

impl Deref for Storage {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Held(bytes) => bytes,
        }
    }
}

/// What a [`PageWriter`] wrote, at the start of a file.
pub(super) struct Pages {
    file: Storage,
    count: usize,
    /// A bit for each page whose checksum has been found right.
    verified: Box<[AtomicU64]>,
    /// How many words of `verified` have a bit set.
    groups_read: AtomicUsize,
}

impl Pages {
    /// Returns none unless `file` can be whole pages, their checksums and then `ending`.
    pub(super) fn new(file: Storage, ending: &[u8]) -> Option<Self> {
        let count = file.len() / (PAGE_BYTES + CHECKSUM_BYTES);
        let verified = (0..count.div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        let is_whole = is_whole_length(file.len() as u64, ending.len()) && file.ends_with(ending);
        is_whole.then_some(Self { file, count, verified, groups_read: AtomicUsize::new(0) })
    }

    pub(super) fn ends_with(&self, ending: &[u8]) -> bool {
        self.file.ends_with(ending)
    }

    /// How many bytes the pages hold.
    pub(super) fn len(&self) -> usize {
        self.count * PAGE_BYTES
    }

    /// The bytes in `range`, or none if it lies outside or touches a damaged page.
    ///
    /// A search calls this millions of times. This crate is built with little optimisation, which
    /// would leave a call for each iterator and each `?`, so the code does without them.
    #[inline]
    pub(super) fn get(&self, Range { start, end }: Range<usize>) -> Option<&[u8]> {
        if start > end || end > self.len() {
            return None;
        }
        let mut page = start / PAGE_BYTES;
        while page * PAGE_BYTES < end {
            if self.verified[page / 64].load(Relaxed) >> (page % 64) & 1 == 0 && !self.verify(page)
            {
                return None;
            }
            page += 1;
        }
        Some(&self.file[start..end])
    }

    fn verify(&self, page: usize) -> bool {
        let stored = &self.file[self.len() + page * CHECKSUM_BYTES..][..CHECKSUM_BYTES];
        let is_right = checksum(page, &self.file[page * PAGE_BYTES..][..PAGE_BYTES]) == stored;
        let group = self.verified[page / 64].fetch_or(u64::from(is_right) << (page % 64), Relaxed);
        if group == 0
            && (self.groups_read.fetch_add(1, Relaxed) + 1).is_multiple_of(GROUPS_BETWEEN_RELEASES)
        {
            self.release();
        }
        is_right
    }

    /// Unmaps all pages. They stay in the page cache, and are mapped again when next read.
    pub(super) fn release(&self) {
        #[cfg(unix)]
        if let Storage::Mapped(map) = &self.file {
            // SAFETY: the mapping is shared and read-only, so a later read gives the same bytes.
            let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
        }
    }
}
