//! Deriving event graphs, refining them and querying them, on synthetic traffic.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::hint::black_box;
use std::sync::Arc;

use criterion::{Criterion, criterion_group, criterion_main};
use starbench_algorithms::Probe;
use starbench_algorithms::events::{Form, VideoGraph, generate_queries, strategies};
use starbench_datasets::synthetic::generate;

fn events(criterion: &mut Criterion) {
    let tracks = generate("drtest".parse().unwrap(), 1, Some(6000));
    let derive = || Vec::from_iter(tracks.videos().iter().map(|v| VideoGraph::from_tracks(v, 2)));
    let mut group = criterion.benchmark_group("events");
    group.sample_size(10);
    group.bench_function("derive", |bencher| bencher.iter(derive));

    let truth = derive();
    let queries = generate_queries(&truth, Form::Mixed, 20, 1);
    for percent in [20, 80] {
        let hidden = truth.iter().map(|graph| graph.with_hidden_times(percent, 1));
        let data = Arc::new(hidden.collect());
        for entry in strategies() {
            let setting = format!("hidden_{percent}/{}", entry.name());
            let build = || entry.build(&data, &()).unwrap();
            group.bench_function(format!("build/{setting}"), |bencher| bencher.iter(build));
            let index = build();
            group.bench_function(format!("query/{setting}"), |bencher| {
                bencher.iter(|| {
                    for query in &queries {
                        black_box(index.answer(query, &mut Probe::default()).unwrap());
                    }
                });
            });
        }
    }
}

criterion_group!(benches, events);
criterion_main!(benches);
