//! Forming graphlets, indexing them, updating the index and searching it, on synthetic traffic.
#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::hint::black_box;
use std::sync::Arc;

use criterion::{
    BenchmarkGroup, Criterion, criterion_group, criterion_main, measurement::WallTime,
};
use starbench_algorithms::graphlets::{
    Config, Detail, Graphlet, KdTree, Matches, Query, Sample, Tolerances, Updatable,
    form_graphlets, strategies,
};
use starbench_algorithms::{Probe, Strategy};
use starbench_datasets::synthetic::{Scene, generate};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn graphlets(criterion: &mut Criterion) {
    let tracks = generate("bdd100kA".parse::<Scene>().unwrap(), 1, Some(10_000));
    let form = || form_graphlets(&tracks, &Tolerances::default());
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut group = criterion.benchmark_group("graphlets");
    group.sample_size(10);
    group.bench_function("form", |bencher| bencher.iter(|| one_thread.install(form)));
    let data = Arc::new(form());
    builds_and_searches(&mut group, &data);
    updates(&mut group, &data);
}

fn builds_and_searches(group: &mut Group<'_>, data: &Arc<Vec<Graphlet>>) {
    let sample = Sample::draw(data, 100.0, 1);
    for entry in strategies() {
        let build = || entry.build(data, &Config::default()).unwrap();
        group.bench_function(format!("build/{}", entry.name()), |bencher| bencher.iter(build));
        let index = build();
        for (name, detail) in [("broad", Detail::Broad), ("selective", Detail::Selective)] {
            let query = |(_, template)| Query { template, matches: Matches::First };
            let queries: Vec<_> = sample.templates(3, detail, 0.02).take(10).map(query).collect();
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

/// A sliding window: one graphlet in, and the oldest out.
fn updates(group: &mut Group<'_>, data: &Arc<Vec<Graphlet>>) {
    let mut tree = KdTree::build(data, &Config::default()).unwrap();
    let mut arriving = data.iter().cycle();
    group.bench_function("add_and_remove/kdtree", |bencher| {
        bencher.iter(|| {
            let newest = tree.add(arriving.next().unwrap()).unwrap();
            assert!(tree.remove(newest - data.len() as u32));
        });
    });
}

criterion_group!(benches, graphlets);
criterion_main!(benches);
