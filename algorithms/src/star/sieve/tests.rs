use std::cell::Cell;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use starbench_datasets::ReadOptions;
use starbench_datasets::synthetic::{Scene, generate};

use super::index::Line;
use super::*;
use crate::star::{Checker, Pattern, cases};

fn index_for(cpu: Cpu, data: &Dataset, grid: &Grid) -> SieveIndex {
    SieveIndex { index: build::build(cpu, data, grid).unwrap(), cpu }
}

fn assert_exact_at_every_level(name: &str, data: Dataset, grid: Grid, queries: &[Query]) {
    let sieves: Vec<_> = Cpu::all().into_iter().map(|cpu| index_for(cpu, &data, &grid)).collect();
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

/// A query from the middle of each video. `size` gives the `n`th one's objects, length and `k`.
fn examples(data: &Dataset, grid: &Grid, size: impl Fn(usize) -> [usize; 3]) -> Vec<Query> {
    let queries = data.videos().iter().enumerate().filter_map(|(n, video)| {
        let ([objects, length, k], first) = (size(n), video.frame_count() / 2);
        let objects: Vec<u32> = video.frame(first).iter().take(objects).map(|b| b.object).collect();
        Pattern::from_example(video, first, length, &objects).ok()?.to_query(grid, k).ok()
    });
    queries.collect()
}

fn mixed_sizes(n: usize) -> [usize; 3] {
    [2 + n % 4, [1, 10, 16, 17, 34, 70, 10][n % 7], [1, 10, 100, 1_000, 30][n % 5]]
}

#[test]
fn every_level_is_exact_on_small_cases() {
    for case in cases::battery().into_iter().chain((1_000..1_400).map(cases::random)) {
        assert_exact_at_every_level(&case.name, case.data, case.grid, &[case.query]);
    }
}

/// The small cases fit in one segment of the scan and one task of the build. This does not.
#[test]
fn every_level_is_exact_on_long_traffic() {
    let (data, grid) = (generate(Scene::ALL[2], 1, Some(9_000)), Grid::default());
    let queries = examples(&data, &grid, mixed_sizes);
    assert!(queries.len() > 25);
    assert_exact_at_every_level("traffic", data, grid, &queries);
}

/// With few buckets, many objects fit each target, which is where the matching takes over.
#[test]
fn every_level_is_exact_on_many_objects_in_few_buckets() {
    let data = generate(Scene::ALL[2], 2, Some(2_000));
    let grid = Grid { granularity: "2x3".parse().unwrap(), ..Grid::default() };
    let queries = examples(&data, &grid, |n| [6 + n % 3, [5, 12, 20][n % 3], 20]);
    assert!(queries.len() > 5);
    assert_exact_at_every_level("crowd", data, grid, &queries);
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn every_level_is_exact_on_large_queries_in_a_real_crowd() {
    let root = PathBuf::from(std::env::var_os("STARBENCH_TEST_DATA").expect("a data folder"));
    let data = starbench_datasets::read(&root.join("data/mot20-01.zip"), &ReadOptions::default());
    let (data, mut rng) = (data.unwrap(), ChaCha8Rng::seed_from_u64(1));
    let video = &data.videos()[0];
    let ids = [1..=3, 5..=8, 10..=10, 12..=24, 26..=36].into_iter().flatten();
    let objects: Vec<u32> = ids.map(|id| video.find_object(&id.to_string()).unwrap()).collect();
    let mut patterns =
        vec![Pattern::from_example(video, video.find_frame(100).unwrap(), 10, &objects)];
    for _ in 0..10 {
        let (first, length) = (rng.random_range(0..350), rng.random_range(10..=50));
        let mut objects: Vec<u32> = video.frame(first).iter().map(|b| b.object).collect();
        for _ in rng.random_range(16..=32)..objects.len() {
            objects.swap_remove(rng.random_range(0..objects.len()));
        }
        patterns.push(Pattern::from_example(video, first, length, &objects));
    }
    for granularity in ["4x5", "4x10"] {
        let grid = Grid { granularity: granularity.parse().unwrap(), ..Grid::default() };
        let queries = patterns.iter().map(|p| p.as_ref().unwrap().to_query(&grid, 100).unwrap());
        assert_exact_at_every_level(granularity, data.clone(), grid, &queries.collect::<Vec<_>>());
    }
}

/// With a clock that ticks at each reading, a phase's time is how often it was entered.
#[test]
fn searches_during_the_scan_are_booked_as_matching() {
    let (data, grid) = (generate(Scene::ALL[2], 1, Some(9_000)), Grid::default());
    let sieve = SieveIndex::build(&data, &grid).unwrap();
    let segments = sieve.index.segment_count() as u64;
    let mut searched_early = 0;
    for query in examples(&data, &grid, |_| [2, 10, 1_000]) {
        let readings = Cell::new(0);
        let clock = || Duration::from_secs(readings.replace(readings.get() + 1));
        let mut probe = Probe::with_clock(&clock);
        sieve.answer(&query, &mut probe).unwrap();
        probe.finish();
        let names: Vec<_> = probe.phases().iter().map(|phase| phase.0).collect();
        assert_eq!(names, ["retrieve", "windows", "match", "rank"]);
        searched_early += u32::from(probe.phases()[2].1.as_secs() > 1);
        // The clock is read for a segment or a bound, never for a block.
        assert!(readings.get() <= 3 * segments + 25, "{readings:?} for {segments} segments");
    }
    assert!(searched_early > 10);
}

/// A saved index in which a range of bytes fails its checksum.
struct Stored {
    /// Lines give the bytes their alignment.
    lines: Vec<Line>,
    len: usize,
    damaged: Range<usize>,
}

impl Stored {
    fn new(sieve: &SieveIndex) -> Self {
        let mut bytes = Vec::new();
        sieve.write_to(&mut bytes).unwrap();
        assert_eq!(bytes.len(), sieve.byte_len());
        Self { lines: bytemuck::pod_collect_to_vec(&bytes), len: bytes.len(), damaged: 0..0 }
    }
}

impl CheckedBytes for Stored {
    fn get(&self, range: Range<usize>) -> Option<&[u8]> {
        let is_damaged = range.start < self.damaged.end && self.damaged.start < range.end;
        bytemuck::cast_slice(&self.lines)[..self.len].get(range).filter(|_| !is_damaged)
    }
}

#[test]
fn a_saved_index_gives_the_same_answer_or_an_error() {
    let (data, grid) = (generate(Scene::ALL[2], 3, Some(4_000)), Grid::default());
    let sieve = SieveIndex::build(&data, &grid).unwrap();
    let (mut stored, mut rng) = (Stored::new(&sieve), ChaCha8Rng::seed_from_u64(1));
    let (mut errors, mut answers) = (0, 0);
    for query in examples(&data, &grid, mixed_sizes) {
        let expected = sieve.answer(&query, &mut Probe::default()).unwrap();
        let ask = |stored: &Stored| SavedSieve::open(stored)?.answer(&query, &mut Probe::default());
        stored.damaged = 0..0;
        assert_eq!(ask(&stored).as_ref(), Ok(&expected));
        for _ in 0..10 {
            let start = rng.random_range(0..stored.len);
            stored.damaged = start..start + 20_000;
            match ask(&stored) {
                Err(SavedSieveError::Damaged) => errors += 1,
                other => {
                    assert_eq!(other.as_ref(), Ok(&expected));
                    answers += 1;
                }
            }
        }
    }
    // Both occur, so a query reads some of the index but not all of it.
    assert!(errors > 10 && answers > 10, "{errors} errors and {answers} answers");
}

#[test]
fn a_cut_or_newer_index_does_not_open() {
    let case = cases::random(1);
    let mut stored = Stored::new(&SieveIndex::build(&case.data, &case.grid).unwrap());
    for len in (0..stored.len).rev() {
        stored.len = len;
        assert_eq!(SavedSieve::open(&stored).unwrap_err(), SavedSieveError::Damaged);
    }
    stored.len = 4;
    bytemuck::cast_slice_mut::<_, u32>(&mut stored.lines)[0] = 2;
    let newer = SavedSieveError::Layout { found: 2, supported: 1 };
    assert_eq!(SavedSieve::open(&stored).unwrap_err(), newer);
}

#[test]
fn every_level_saves_the_same_bytes() {
    let (data, grid) = (generate(Scene::ALL[2], 4, Some(2_000)), Grid::default());
    let saved = Cpu::all().into_iter().map(|cpu| Stored::new(&index_for(cpu, &data, &grid)).lines);
    let saved: Vec<Vec<u8>> = saved.map(|lines| bytemuck::cast_slice(&lines).to_vec()).collect();
    assert!(saved.iter().all(|bytes| *bytes == saved[0]));
}
