//! Searches saved indexes in place, and then reads only the frames of the hits.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use starbench_algorithms::star::{
    CheckedBytes, Grid, Hit, Query, SavedSieve, SavedSieveError, SieveIndex,
};
use starbench_algorithms::{Probe, Strategy};
use starbench_datasets::Dataset;

use super::archive::Part;
use super::{Archive, CUT_SHORT, IndexFile, SIGNATURE, damaged};
use crate::error::{Error, Result};

/// The part of the file that holds sieve's index.
struct SieveBytes<'a>(&'a IndexFile);

impl CheckedBytes for SieveBytes<'_> {
    fn get(&self, range: Range<usize>) -> Option<&[u8]> {
        let Range { start, end } = self.0.catalog.sieve;
        if start > end || range.start > range.end || range.end > end - start {
            return None;
        }
        self.0.pages.get(start + range.start..start + range.end)
    }
}

impl IndexFile {
    /// What sieve answers to `query`, which must have been made with this file's grid.
    fn search(&self, query: &Query) -> Result<Vec<Hit>> {
        let bytes = SieveBytes(self);
        let hits = SavedSieve::open(&bytes).and_then(|it| it.answer(query, &mut Probe::default()));
        // Where a file was cut meanwhile, the rest of its last page has been read as zeros.
        if !self.pages.ends_with(SIGNATURE) {
            return Err(damaged(&self.path, CUT_SHORT));
        }
        self.pages.release();
        hits.map_err(|error| match error {
            SavedSieveError::Damaged => self.bad_checksum(),
            SavedSieveError::Simd(error) => Error::usage(error),
            other => Error::input(
                self.path.display(),
                format_args!("{other}; upgrade starbench, or make it again with `starbench index`"),
            ),
        })
    }
}

impl Part {
    /// The hits of its own index, in those of its videos that the archive takes from it.
    ///
    /// The other videos are exact copies of ones in other parts. A window that theirs push out of
    /// this list is therefore out of the whole answer too.
    fn search_in_place(&self, query: &Query) -> Result<Vec<Hit>> {
        let in_archive = |hit: Hit| Some(Hit { video: (*self.positions.get(hit.video)?)?, ..hit });
        Ok(self.file.search(query)?.into_iter().filter_map(in_archive).collect())
    }

    fn build_and_search(&self, archive: &Archive, grid: &Grid, query: &Query) -> Result<Vec<Hit>> {
        let used = self.positions.iter().enumerate().filter_map(|(own, at)| Some((own, (*at)?)));
        let (in_file, in_archive): (Vec<usize>, Vec<usize>) = used.unzip();
        let data = archive.dataset_of(self.file.read_videos(&in_file)?)?;
        self.file.pages.release();
        let hits = SieveIndex::build(&data, grid)?.answer(query, &mut Probe::default())?;
        Ok(hits.into_iter().map(|hit| Hit { video: in_archive[hit.video], ..hit }).collect())
    }
}

impl Archive {
    /// What sieve answers to `query` on all the videos. `query` must have been made with `grid`.
    ///
    /// No video is divided between parts, so the best `k` windows are among the best `k` of each.
    pub(crate) fn search(&self, grid: &Grid, query: &Query) -> Result<Vec<Hit>> {
        let best = |mut hits: Vec<Hit>, more: Vec<Hit>| {
            hits.extend(more);
            hits.sort_by_key(|hit| (Reverse(hit.score), hit.video, hit.start));
            hits.truncate(query.k());
            Ok(hits)
        };
        let can_serve = |part: &&Part| part.file.grid() == Some(*grid) && !part.is_outdated;
        let (ready, others): (Vec<&Part>, Vec<&Part>) = self.used_parts().partition(can_serve);
        let lists = ready.par_iter().with_max_len(1).map(|part| part.search_in_place(query));
        let hits = lists.try_reduce(Vec::new, best)?;
        // A build uses all cores by itself, and only one part's tracks are then in memory.
        others.iter().try_fold(hits, |hits, it| best(hits, it.build_and_search(self, grid, query)?))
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
