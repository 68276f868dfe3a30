//! Index building and querying for every registered STAR strategy, on synthetic traffic.
//!
//! `STARBENCH_SIMD` picks the level of vector code.
#![allow(missing_docs, reason = "criterion's macros make undocumented public functions")]

use std::hint::black_box;
use std::sync::Arc;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use starbench_algorithms::Probe;
use starbench_algorithms::star::{Grid, Pattern, Query, strategies};
use starbench_datasets::Dataset;
use starbench_datasets::synthetic::generate;

const SCENES: [&str; 2] = ["drtest", "bdd100kA"];
const FRAMES: usize = 10_000;
const QUERIES: usize = 10;

fn synthetic(scene: &str, frames: usize) -> Arc<Dataset> {
    Arc::new(generate(scene.parse().expect("a built-in scene"), 1, Some(frames)))
}

/// Queries at the paper's default setting: 4 objects, 10 frames, k of 100.
fn queries(data: &Dataset) -> Vec<Query> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut below = |limit: usize| rng.random_range(0..limit.max(1) as u32) as usize;
    let mut draw = || {
        let video = &data.videos()[below(data.videos().len())];
        let first = below(video.frame_count().checked_sub(10)?);
        let mut objects: Vec<u32> = video.frame(first).iter().map(|b| b.object).collect();
        objects.retain(|&object| (first..first + 10).all(|f| video.rect_of(f, object).is_some()));
        for _ in 0..objects.len().checked_sub(4)? {
            objects.swap_remove(below(objects.len()));
        }
        Pattern::from_example(video, first, 10, &objects).ok()?.to_query(&Grid::default(), 100).ok()
    };
    std::iter::repeat_with(&mut draw).flatten().take(QUERIES).collect()
}

/// Throughput is in object pairs, on one thread.
fn build(criterion: &mut Criterion) {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread");
    let mut group = criterion.benchmark_group("star/build");
    group.sample_size(10);
    for scene in SCENES {
        let data = synthetic(scene, FRAMES);
        let frames = data.videos().iter().flat_map(|video| video.frames());
        let pairs = frames.map(|boxes| (boxes.len() * boxes.len().saturating_sub(1) / 2) as u64);
        group.throughput(Throughput::Elements(pairs.sum()));
        for entry in strategies() {
            group.bench_function(
                BenchmarkId::new(entry.name(), format!("synthetic-{scene}")),
                |b| {
                    b.iter(|| one_thread.install(|| entry.build(&data, &Grid::default()).is_ok()));
                },
            );
        }
    }
}

/// Throughput is in queries. The same few repeat, so the caches are warmer than in `starbench run`.
fn query(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("star/query");
    group.sample_size(10).throughput(Throughput::Elements(QUERIES as u64));
    for scene in SCENES {
        let data = synthetic(scene, FRAMES);
        let queries = queries(&data);
        for entry in strategies() {
            group.bench_function(
                BenchmarkId::new(entry.name(), format!("synthetic-{scene}")),
                |b| {
                    let strategy = entry.build(&data, &Grid::default()).expect("an index");
                    b.iter(|| {
                        for query in &queries {
                            black_box(
                                strategy.answer(query, &mut Probe::default()).expect("an answer"),
                            );
                        }
                    });
                },
            );
        }
    }
}

criterion_group!(benches, build, query);
criterion_main!(benches);
