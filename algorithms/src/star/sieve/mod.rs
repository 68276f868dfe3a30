//! `sieve`: an exact strategy that bounds every window from bitmaps and scores only the best few.
//!
//! `docs/sieve.md` explains the method and why it is exact. To read the code, start with the
//! drawing in [`index`], and go on to [`search`], which drives the steps of a query.

mod build;
mod ids;
mod index;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::{fmt, io};

use starbench_datasets::Dataset;

use super::simd::Cpu;
use super::{Grid, Hit, Query, Star};
use crate::{Probe, Refusal, Strategy};
use index::Index;
pub use index::{CheckedBytes, SavedSieveError};

/// The index of the `sieve` strategy, in memory. It can be saved, and searched later as a
/// [`SavedSieve`].
pub struct SieveIndex {
    index: Index<'static>,
    cpu: Cpu,
}

impl SieveIndex {
    /// Indexes `data` on all of rayon's threads.
    pub fn build(data: &Dataset, grid: &Grid) -> Result<Self, Refusal> {
        let cpu = Cpu::chosen().map_err(|error| Refusal::Declined(error.to_string()))?;
        Ok(Self { index: build::build(cpu, data, grid)?, cpu })
    }

    /// Writes the bytes that [`SavedSieve::open`] reads. They are the same at every level of
    /// vector code, and hold no checksums.
    pub fn write_to(&self, out: &mut dyn io::Write) -> io::Result<()> {
        self.index.write_to(out)
    }

    /// How many bytes [`write_to`](Self::write_to) writes.
    pub fn byte_len(&self) -> usize {
        self.index.byte_len()
    }
}

impl Strategy<Star> for SieveIndex {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        Self::build(data, grid)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        let hits = search::answer(self.cpu, &self.index, query, probe);
        Ok(hits.expect("an index in memory is whole"))
    }

    fn index_bytes(&self) -> usize {
        self.index.heap_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        let (links, edges) = self.index.count_links_and_edges();
        vec![("edges", edges as f64), ("links", links as f64)]
    }
}

impl fmt::Debug for SieveIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SieveIndex").field("bytes", &self.byte_len()).finish_non_exhaustive()
    }
}

/// A saved [`SieveIndex`], searched where it lies. A query reads only the bytes that it needs.
pub struct SavedSieve<'a> {
    index: Index<'a>,
    cpu: Cpu,
}

impl<'a> SavedSieve<'a> {
    /// Opens what [`SieveIndex::write_to`] wrote. This reads only a header and the labels.
    pub fn open(bytes: &'a dyn CheckedBytes) -> Result<Self, SavedSieveError> {
        Ok(Self { index: Index::open(bytes)?, cpu: Cpu::chosen()? })
    }

    /// The answer that the index in memory gives, or an error if a part that it needs is damaged.
    pub fn answer(
        &self,
        query: &Query,
        probe: &mut Probe<'_>,
    ) -> Result<Vec<Hit>, SavedSieveError> {
        Ok(search::answer(self.cpu, &self.index, query, probe)?)
    }
}

impl fmt::Debug for SavedSieve<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let granularity = &self.index.granularity;
        f.debug_struct("SavedSieve").field("granularity", granularity).finish_non_exhaustive()
    }
}
