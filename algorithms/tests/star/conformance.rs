use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use serde::Deserialize;
use starbench_algorithms::Probe;
use starbench_algorithms::star::{Checker, Granularity, Grid, Pattern, Query, strategies};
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
    let root = PathBuf::from(std::env::var_os("STARBENCH_TEST_DATA").expect("STARBENCH_TEST_DATA"));
    let files = std::fs::read_dir(root.join("conformance")).unwrap().map(|f| f.unwrap().path());
    let lists: Vec<_> =
        files.filter(|file| file.extension().is_some_and(|end| end == "jsonl")).collect();
    let checked: usize = lists.par_iter().map(|file| check_file(&root, file)).sum();
    assert!(checked >= 75, "only {checked} lists were found");
}
