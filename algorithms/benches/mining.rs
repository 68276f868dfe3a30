//! Triangulating a video, indexing it and mining it, on synthetic traffic.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::sync::Arc;

use criterion::{Criterion, criterion_group, criterion_main};
use starbench_algorithms::Probe;
use starbench_algorithms::mining::{Labelling, PlaneVideo, Query, gspan, strategies};
use starbench_datasets::synthetic::generate;

fn mining(criterion: &mut Criterion) {
    let tracks = generate("drtest".parse().unwrap(), 1, Some(721));
    let video = &tracks.videos()[0];
    let triangulate = || PlaneVideo::triangulate(video, Labelling::Area);
    let mut group = criterion.benchmark_group("mining");
    group.sample_size(10);
    group.bench_function("triangulate", |bencher| bencher.iter(triangulate));

    let data = Arc::new(vec![triangulate()]);
    for entry in strategies() {
        let build = || entry.build(&data, &()).unwrap();
        group.bench_function(format!("build/{}", entry.name()), |bencher| bencher.iter(build));
        let miner = build();
        for support in [20, 80] {
            let mut query = Query::new(video.name(), support);
            query.max_faces = Some(8);
            group.bench_function(format!("support_{support}/{}", entry.name()), |bencher| {
                bencher.iter(|| miner.answer(&query, &mut Probe::default()).unwrap());
            });
        }
    }

    let (miner, mut query) = (gspan().build(&data, &()).unwrap(), Query::new(video.name(), 80));
    query.max_edges = Some(3);
    group.bench_function("support_80_edges_3/gspan", |bencher| {
        bencher.iter(|| miner.answer(&query, &mut Probe::default()).unwrap());
    });
}

criterion_group!(benches, mining);
criterion_main!(benches);
