//! `sieve`: an exact strategy that bounds every window from bitmaps and scores only the best few.
//!
//! `docs/sieve.md` explains the method and why it is exact. Time is cut into *blocks* of 32
//! frames, and the 32 windows that start in a block are always handled together, one in each lane
//! of a vector. [`query`] drives the steps, and is the place to start reading.

mod anchors;
mod build;
mod casting;
mod index;
mod intersect;
mod linker;
mod links;
mod marks;
mod pages;
mod plan;
mod posting;
mod query;
mod roster;
mod search;
mod sift;
mod tags;
mod tally;
mod targets;

use std::sync::Arc;

use starbench_datasets::Dataset;

use super::simd::Cpu;
use super::{Grid, Hit, Query, Star};
use crate::{Probe, Refusal, Strategy};
use index::Index;
use query::Answer;

pub(super) struct Sieve {
    index: Index,
    cpu: Cpu,
}

impl Sieve {
    fn build_for(cpu: Cpu, data: &Dataset, grid: &Grid) -> Result<Self, Refusal> {
        Ok(Self { index: build::build(cpu, data, grid)?, cpu })
    }
}

impl Strategy<Star> for Sieve {
    fn build(data: &Arc<Dataset>, grid: &Grid) -> Result<Self, Refusal> {
        let cpu = Cpu::chosen().map_err(|error| Refusal::Declined(error.to_string()))?;
        Self::build_for(cpu, data, grid)
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> {
        Ok(self.cpu.run(Answer { index: &self.index, query, probe }))
    }

    fn index_bytes(&self) -> usize {
        self.index.heap_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        self.index.metrics()
    }
}

#[cfg(test)]
mod tests {
    use starbench_datasets::synthetic::{Scene, generate};

    use super::*;
    use crate::star::{Checker, Pattern, cases};

    fn assert_exact_on_every_cpu(name: &str, data: Dataset, grid: Grid, queries: &[Query]) {
        let sieves = Cpu::all().into_iter().map(|cpu| Sieve::build_for(cpu, &data, &grid).unwrap());
        let sieves: Vec<Sieve> = sieves.collect();
        let checker = Checker::new(Arc::new(data), grid);
        for query in queries {
            let expected = checker.expected(query);
            let mut first_counters = None;
            for sieve in &sieves {
                let mut probe = Probe::default();
                let hits = sieve.answer(query, &mut probe).unwrap();
                let counters = probe.counters().to_vec();
                assert_eq!(*first_counters.get_or_insert(counters), probe.counters());
                let windows: Vec<_> = hits.iter().map(|h| (h.video, h.start, h.score)).collect();
                assert_eq!(windows, expected.windows(), "{name} on {:?}", sieve.cpu);
                assert_eq!(checker.check(query, &expected, &hits), Ok(()));
            }
        }
    }

    #[test]
    fn every_cpu_is_exact_on_small_cases() {
        for case in cases::battery().into_iter().chain((1_000..1_400).map(cases::random)) {
            assert_exact_on_every_cpu(&case.name, case.data, case.grid, &[case.query]);
        }
    }

    /// The small cases fit in one step of the sift and one task of the build. This does not.
    #[test]
    fn every_cpu_is_exact_on_long_traffic() {
        let (data, grid) = (generate(Scene::ALL[2], 1, Some(9_000)), Grid::default());
        let mut queries = Vec::new();
        for (n, video) in data.videos().iter().enumerate() {
            let (length, k) = ([1, 10, 16, 17, 34, 70][n % 6], [1, 10, 100, 1_000, 30][n % 5]);
            let boxes = video.frame(video.frame_count() / 2).iter().take(2 + n % 4);
            let objects: Vec<u32> = boxes.map(|tracked| tracked.object).collect();
            let pattern = Pattern::from_example(video, video.frame_count() / 2, length, &objects);
            queries.extend(pattern.and_then(|pattern| pattern.to_query(&grid, k)));
        }
        assert!(queries.len() > 25);
        assert_exact_on_every_cpu("traffic", data, grid, &queries);
    }
}
