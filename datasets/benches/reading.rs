//! Boxes read per second in each format, and the time to read real downloads.

#[path = "../tests/reading/writers.rs"]
mod writers;

use std::path::{Path, PathBuf};

use criterion::{Criterion, Throughput};
use starbench_datasets::synthetic::{Scene, generate};
use starbench_datasets::{ReadOptions, Rect, Stats, TableFormat, Video, read, write_table};
use writers::{Row, WRITERS};

fn rows(video: &Video) -> Vec<Row> {
    let boxes =
        video.frames().zip(1..).flat_map(|(boxes, frame)| boxes.iter().map(move |b| (frame, b)));
    let rows = boxes.map(|(frame, tracked)| {
        let Rect { x, y, width, height } = tracked.rect;
        let class = video.objects()[tracked.object as usize].class.replace(' ', "_");
        Row {
            frame,
            id: tracked.object,
            class,
            rect: [x - width / 2.0, y - height / 2.0, width, height],
        }
    });
    rows.collect()
}

fn measure(criterion: &mut Criterion, group: &str, name: &str, path: &Path, options: &ReadOptions) {
    let load = || read(path, options).expect("sound annotations");
    let mut group = criterion.benchmark_group(group);
    group.sample_size(10).throughput(Throughput::Elements(Stats::of(&load()).boxes));
    group.bench_function(name, |bencher| bencher.iter(load));
}

fn synthetic_folders(criterion: &mut Criterion) -> std::io::Result<()> {
    let dataset = generate(Scene::ALL[0], 1, Some(5_000));
    let options = ReadOptions::new(None, Some(dataset.videos()[0].size()));
    for (format, (extension, write)) in WRITERS {
        let folder = tempfile::tempdir()?;
        for video in dataset.videos() {
            let path = folder.path().join(format!("{}.{extension}", video.name()));
            std::fs::write(path, write(video.name(), &rows(video)))?;
        }
        measure(criterion, "read synthetic", format, folder.path(), &options);
    }
    Ok(())
}

/// The same tracks as one CSV and one Parquet file, which should read about equally fast.
fn converted_tables(criterion: &mut Criterion) -> std::io::Result<()> {
    let (dataset, folder) = (generate(Scene::ALL[0], 1, Some(20_000)), tempfile::tempdir()?);
    let parquet = cfg!(feature = "parquet").then_some(("parquet", TableFormat::Parquet));
    for (name, format) in [("csv", TableFormat::Csv)].into_iter().chain(parquet) {
        let path = folder.path().join("tracks").with_extension(name);
        write_table(&dataset, format, std::fs::File::create(&path)?)?;
        measure(criterion, "read converted", name, &path, &ReadOptions::default());
    }
    Ok(())
}

fn main() -> std::io::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    synthetic_folders(&mut criterion)?;
    converted_tables(&mut criterion)?;
    if let Some(root) = std::env::var_os("STARBENCH_TEST_DATA").map(PathBuf::from) {
        for name in ["bdd100k-val.zip", "detrac-test-tracked.zip"] {
            let path = root.join("data").join(name);
            measure(&mut criterion, "read real", name, &path, &ReadOptions::default());
        }
    }
    criterion.final_summary();
    Ok(())
}
