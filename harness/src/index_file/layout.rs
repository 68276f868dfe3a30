//! The parts of a saved index, and how they are written. Numbers are little-endian.
//!
//! ```text
//! header | tracks, video by video | list of videos | sieve's index | catalog | catalog's offset
//! a checksum for each page of all the above
//! signature
//! ```

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};
use starbench_algorithms::star::{Grid, SieveIndex};
use starbench_datasets::{Dataset, Notes, Stats, Video};

use super::pages::PageWriter;
use super::tracks;
use crate::files;

/// The file begins and ends with this, so it is recognised even if one end is damaged.
pub(super) const SIGNATURE: &[u8; 16] = b"\x89starbench index";
/// The header holds the signature, this, and its complement, which tells damage from a new format.
pub(super) const VERSION: u32 = 1;

/// The different sets of labels that the objects have.
pub(crate) type LabelSets = BTreeSet<Vec<String>>;

pub(crate) fn label_sets(data: &Dataset) -> LabelSets {
    let objects = data.videos().iter().flat_map(Video::objects);
    let distinct: BTreeSet<_> = objects.map(|it| (&it.class, &it.attributes)).collect();
    let labels = |(class, attributes): (&String, &Vec<String>)| {
        std::iter::once(class).chain(attributes).cloned().collect()
    };
    distinct.into_iter().map(labels).collect()
}

/// What the file says of itself, in JSON.
#[derive(Serialize, Deserialize)]
pub(super) struct Catalog {
    pub(super) grid: Grid,
    pub(super) notes: Notes,
    pub(super) stats: Stats,
    pub(super) label_sets: LabelSets,
    /// Where the list of videos is. It is in MessagePack, which is quicker to read.
    pub(super) videos: Range<usize>,
    pub(super) sieve: Range<usize>,
}

/// `path` never holds a part of a file.
pub(crate) fn save(path: &Path, data: &Dataset, grid: Grid, sieve: &SieveIndex) -> io::Result<()> {
    files::replace_with(path, |out| write(out, data, grid, Some(sieve)))
}

/// Without `sieve`, the bytes hold only tracks. They are then for this process alone.
pub(super) fn write(
    out: impl Write,
    data: &Dataset,
    grid: Grid,
    sieve: Option<&SieveIndex>,
) -> io::Result<()> {
    let mut out = PageWriter::new(out);
    out.write_all(SIGNATURE)?;
    out.write_all([VERSION, !VERSION].map(u32::to_le_bytes).as_flattened())?;
    let entries = data.videos().iter().map(|video| tracks::write(video, &mut out));
    let entries = entries.collect::<io::Result<Vec<_>>>()?;

    let start = out.position();
    out.write_all(&rmp_serde::to_vec(&entries).map_err(io::Error::other)?)?;
    let videos = start..out.position();

    // sieve reads its vectors in place, so they must be aligned.
    out.pad_until(0)?;
    let start = out.position();
    sieve.map(|sieve| sieve.write_to(&mut out)).transpose()?;
    let sieve = start..out.position();

    let (start, notes, stats) = (out.position() as u64, data.notes(), Stats::of(data));
    let catalog = Catalog { grid, notes, stats, label_sets: label_sets(data), videos, sieve };
    serde_json::to_writer(&mut out, &catalog)?;
    out.pad_until(size_of_val(&start))?;
    out.write_all(&start.to_le_bytes())?;

    let mut out = out.finish()?;
    out.write_all(SIGNATURE)?;
    out.flush()
}
