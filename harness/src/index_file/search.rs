//! Searches a saved index in place, and then reads only the frames of the hits.

use std::collections::BTreeMap;
use std::ops::Range;

use starbench_algorithms::Probe;
use starbench_algorithms::star::{CheckedBytes, Hit, Query, SavedSieve, SavedSieveError};
use starbench_datasets::Dataset;

use super::IndexFile;
use crate::error::{Error, Result};

/// The part of the file that holds sieve's index.
struct SieveBytes<'a>(&'a IndexFile);

impl CheckedBytes for SieveBytes<'_> {
    fn get(&self, range: Range<usize>) -> Option<&[u8]> {
        let Range { start, end } = self.0.catalog.sieve;
        let in_file = |offset: usize| start.checked_add(offset).filter(|&at| at <= end);
        self.0.pages.get(in_file(range.start)?..in_file(range.end)?)
    }
}

impl IndexFile {
    /// What sieve answers to `query`, which must have been made with this file's grid.
    pub(crate) fn search(&self, query: &Query) -> Result<Vec<Hit>> {
        let bytes = SieveBytes(self);
        let hits = SavedSieve::open(&bytes).and_then(|it| it.answer(query, &mut Probe::default()));
        hits.map_err(|error| match error {
            SavedSieveError::Damaged => self.bad_checksum(),
            SavedSieveError::Simd(error) => Error::usage(error),
            other => Error::input(
                self.path.display(),
                format_args!("{other}; upgrade starbench, or make it again with `starbench index`"),
            ),
        })
    }

    /// Reads only the windows of `hits`, each `length` frames long, and renumbers the hits so
    /// that they refer to the small dataset that this gives.
    pub(crate) fn read_windows(&self, hits: &mut [Hit], length: usize) -> Result<Dataset> {
        let mut by_video: BTreeMap<usize, Vec<&mut Hit>> = BTreeMap::new();
        hits.iter_mut().for_each(|hit| by_video.entry(hit.video).or_default().push(hit));
        let mut videos = Vec::new();
        for (position, mut hits) in by_video {
            hits.sort_unstable_by_key(|hit| hit.start);
            // Windows may overlap, so each adds only the frames past the end of the one before.
            let (mut runs, mut frames_read) = (Vec::<Range<usize>>::new(), 0);
            for hit in &mut hits {
                let run = hit.start.max(runs.last().map_or(0, |it| it.end))..hit.start + length;
                frames_read += run.len();
                runs.push(run);
                (hit.video, hit.start) = (videos.len(), frames_read - length);
            }
            let (video, objects) = self.read(position, |reader| reader.excerpt(&runs))?;
            for object in hits.iter_mut().flat_map(|hit| hit.objects.iter_mut()) {
                *object = object.and_then(|it| objects.binary_search(&it).ok()).map(|at| at as u32);
            }
            videos.push(video);
        }
        self.dataset_of(videos)
    }
}
