//! The paper's strategies on synthetic traffic, with and without a million empty frames.
//!
//! Their cost must follow what they retrieve, so `padded` may take at most three times as long
//! as `plain`.
#![allow(missing_docs, reason = "criterion's macros make undocumented public functions")]

use std::hint::black_box;
use std::sync::Arc;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use starbench_algorithms::Probe;
use starbench_algorithms::star::{Grid, Pattern, Query, strategies};
use starbench_datasets::synthetic::generate;
use starbench_datasets::{Dataset, Video, VideoBuilder};

/// The first four objects in the middle of `video`, over ten frames.
fn query(video: &Video) -> Option<Query> {
    let first = video.frame_count() / 2;
    let objects: Vec<u32> = video.frame(first).iter().take(4).map(|it| it.object).collect();
    Pattern::from_example(video, first, 10, &objects).ok()?.to_query(&Grid::default(), 100).ok()
}

fn empty_frames(criterion: &mut Criterion) {
    let plain = generate("bdd100kA".parse().expect("a built-in scene"), 1, Some(4_000));
    let queries: Vec<Query> = plain.videos().iter().filter_map(query).collect();
    // By its name, the empty video lies between the others.
    let middle = &plain.videos()[plain.videos().len() / 2];
    let name = format!("{}-empty", middle.name());
    let empty = VideoBuilder::default().finish(&name, middle.size(), 1..=1_000_000);
    let padded = Dataset::new([plain.videos(), &[empty.expect("a video")]].concat());
    let both = [("plain", Arc::new(plain)), ("padded", Arc::new(padded.expect("a dataset")))];

    let mut group = criterion.benchmark_group("baselines/synthetic");
    group.sample_size(10);
    for entry in strategies().iter().filter(|entry| entry.name() != "sieve") {
        for (kind, data) in &both {
            group.bench_function(BenchmarkId::new(entry.name(), kind), |b| {
                let index = entry.build(data, &Grid::default()).expect("an index");
                b.iter(|| {
                    for query in &queries {
                        black_box(index.answer(query, &mut Probe::default()).expect("an answer"));
                    }
                });
            });
        }
    }
}

criterion_group!(benches, empty_frames);
criterion_main!(benches);
