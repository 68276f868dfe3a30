use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use serde::Deserialize;
use starbench_algorithms::Probe;
use starbench_algorithms::star::{Checker, Granularity, Grid, Pattern, Query, strategies};
use starbench_datasets::random::{Sampler, stream};
use starbench_datasets::{Dataset, ReadOptions};

use crate::windows;

/// A query by example, with the list that an independent scorer gave for it.
#[derive(Deserialize)]
struct Listed {
    data: String,
    video: String,
    first: u32,
    last: u32,
    objects: Vec<String>,
    granularity: (u64, u64),
    k: usize,
    expected: Vec<(String, u32, u32)>,
}

impl Listed {
    fn query(&self, data: &Dataset, grid: &Grid) -> Query {
        let video = &data.videos()[data.find_video(&self.video).unwrap()];
        let [first, last] = [self.first, self.last].map(|number| video.find_frame(number).unwrap());
        let objects: Vec<u32> =
            self.objects.iter().map(|id| video.find_object(id).unwrap()).collect();
        let pattern = Pattern::from_example(video, first, last - first + 1, &objects).unwrap();
        pattern.to_query(grid, self.k).unwrap()
    }

    fn windows(&self, data: &Dataset) -> Vec<(usize, usize, u32)> {
        let window = |(name, start, score): &(String, u32, u32)| {
            let video = data.find_video(name).unwrap();
            (video, data.videos()[video].find_frame(*start).unwrap(), *score)
        };
        self.expected.iter().map(window).collect()
    }
}

fn test_data() -> PathBuf {
    std::env::var_os("STARBENCH_TEST_DATA").expect("set STARBENCH_TEST_DATA").into()
}

/// Checks the lists in one file, and returns how many there were.
fn check_file(root: &Path, file: &Path) -> usize {
    let text = std::fs::read_to_string(file).unwrap();
    let mut lists: Vec<Listed> =
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    lists.sort_by_key(|list| list.granularity);
    let path = root.join("data").join(&lists[0].data);
    let data = Arc::new(starbench_datasets::read(&path, &ReadOptions::default()).unwrap());
    lists.par_chunk_by(|a, b| a.granularity == b.granularity).for_each(|same_grid| {
        let (angles, distances) = same_grid[0].granularity;
        let grid =
            Grid { granularity: Granularity::new(angles, distances).unwrap(), ..Grid::default() };
        let checker = Checker::new(data.clone(), grid);
        let built: Vec<_> =
            strategies().iter().map(|e| (e.name(), e.build(&data, &grid).unwrap())).collect();
        for list in same_grid {
            let (query, place) = (list.query(&data, &grid), (&list.video, list.first));
            let expected = checker.expected(&query);
            assert_eq!(expected.windows(), list.windows(&data), "the checker at {place:?}");
            for (name, strategy) in &built {
                let hits = strategy.answer(&query, &mut Probe::default()).unwrap();
                assert_eq!(windows(&hits), expected.windows(), "{name} at {place:?}");
                assert_eq!(checker.check(&query, &expected, &hits), Ok(()), "{name} at {place:?}");
            }
        }
    });
    lists.len()
}

#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn every_strategy_gives_the_expected_lists_on_real_data() {
    let root = test_data();
    let files = std::fs::read_dir(root.join("conformance")).unwrap().map(|f| f.unwrap().path());
    let lists: Vec<_> =
        files.filter(|file| file.extension().is_some_and(|end| end == "jsonl")).collect();
    let checked: usize = lists.par_iter().map(|file| check_file(&root, file)).sum();
    assert!(checked >= 75, "only {checked} lists were found");
}

/// Run with `--release -- --nocapture`, this also prints the checker's slowest time.
#[test]
#[ignore = "needs STARBENCH_TEST_DATA"]
fn the_checker_keeps_up_with_large_queries_in_a_real_crowd() {
    let path = test_data().join("data/mot20-01.zip");
    let data = Arc::new(starbench_datasets::read(&path, &ReadOptions::default()).unwrap());
    let (video, mut rng) = (&data.videos()[0], stream(1, 0));
    let mut slowest = std::time::Duration::ZERO;
    for granularity in ["4x5", "4x10"] {
        let grid = Grid { granularity: granularity.parse().unwrap(), ..Grid::default() };
        let checker = Checker::new(data.clone(), grid);
        for _ in 0..50 {
            let (count, length) = (16 + rng.below_u32(17), 10 + rng.below_u32(41) as usize);
            let first = rng.below_u32((video.frame_count() - length) as u32) as usize;
            let mut objects: Vec<u32> = video.frame(first).iter().map(|it| it.object).collect();
            rng.shuffle(&mut objects);
            objects.truncate(count as usize);
            let pattern = Pattern::from_example(video, first, length, &objects).unwrap();
            let query = pattern.to_query(&grid, 100).unwrap();
            // A limit on steps, unlike one on time, holds on a busy machine too.
            let (steps, began) = (Cell::new(0), std::time::Instant::now());
            let expected =
                checker.expected_until(&query, &|| steps.replace(steps.get() + 1) > 5_000);
            slowest = slowest.max(began.elapsed());
            assert_eq!(expected.expect("too many steps").scores()[0] as usize, length);
        }
    }
    println!("the slowest of 100 large queries took {slowest:?}");
}
