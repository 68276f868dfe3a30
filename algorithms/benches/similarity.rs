//! Edit distances, tree construction and each strategy's searches, on synthetic letters.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::hint::black_box;
use std::sync::Arc;

use criterion::{Criterion, criterion_group, criterion_main};
use starbench_algorithms::Probe;
use starbench_algorithms::similarity::{
    Config, Costs, Distance, Query, Search, edit_distance, strategies,
};
use starbench_datasets::graphs::{Distortion, Graph, letters};

fn graphs(seed: u64, per_class: usize) -> Vec<Graph> {
    letters(Distortion::Medium, seed, per_class).graphs.into_iter().map(|n| n.graph).collect()
}

fn distances(criterion: &mut Criterion) {
    let graphs = graphs(1, 4);
    for (name, distance) in [("exact", Distance::Exact), ("bipartite", Distance::Bipartite)] {
        criterion.bench_function(&format!("similarity/distance/{name}"), |bencher| {
            let mut pairs = graphs.windows(2).cycle();
            bencher.iter(|| {
                pairs.next().map(|two| edit_distance(&two[0], &two[1], distance, Costs::default()))
            });
        });
    }
}

fn builds_and_searches(criterion: &mut Criterion) {
    let (data, config) = (Arc::new(graphs(1, 20)), Config::default());
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut group = criterion.benchmark_group("similarity");
    group.sample_size(10);
    for entry in strategies() {
        group.bench_function(format!("build/{}", entry.name()), |bencher| {
            bencher.iter(|| one_thread.install(|| drop(black_box(entry.build(&data, &config)))));
        });
        let index = entry.build(&data, &config).unwrap();
        for (name, search) in [("within", Search::Within(2.5)), ("nearest", Search::Nearest(5))] {
            let queries: Vec<_> =
                graphs(2, 1).into_iter().map(|graph| Query { graph, search }).collect();
            group.bench_function(format!("{name}/{}", entry.name()), |bencher| {
                bencher.iter(|| {
                    for query in &queries {
                        black_box(index.answer(query, &mut Probe::default()).unwrap());
                    }
                });
            });
        }
    }
}

criterion_group!(benches, distances, builds_and_searches);
criterion_main!(benches);
