//! Scratch folders, sample boxes and ways to look at what was read.

use std::io::{Cursor, Write};
use std::path::Path;

use proptest::test_runner::{Config, RngSeed};
use starbench_datasets::{
    Dataset, Format, FrameSize, ReadError, ReadOptions, ReadRules, Rule, Video, read, read_with,
};
use tempfile::TempDir;

use crate::writers::Row;

pub(crate) const SIZED: ReadOptions = ReadOptions::new(None, Some(FrameSize::new(1920, 1080)));
pub(crate) const PLAIN: ReadOptions = ReadOptions::new(None, None);

pub(crate) const MOT: &str = "1,1,10,20,30,40\n2,1,12,20,30,40\n";
pub(crate) const SEQINFO: &str = "[Sequence]\nname=quay\nseqLength=5\nimWidth=640\nimHeight=480\n";

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Three tracks over the frames from 1 to `last`, of which frame 3 is empty.
pub(crate) fn rows(last: u32) -> Vec<Row> {
    let tracks = [(1, "car"), (2, "vélo"), (10, "bus")];
    let row = |frame: u32, (id, class): (u32, &str)| {
        let rect = [f64::from(100 * id + frame) + 0.25, -3.5, 40.5, f64::from(20 + id)];
        Row { frame, id, class: class.to_owned(), rect }
    };
    (1..=last).filter(|&frame| frame != 3).flat_map(|f| tracks.map(|track| row(f, track))).collect()
}

pub(crate) fn put(folder: &Path, name: &str, content: impl AsRef<[u8]>) {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, content).unwrap();
}

pub(crate) fn folder(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, content)| put(folder.path(), name, content));
    folder
}

pub(crate) fn zip(files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub(crate) fn read_file(
    name: &str,
    content: impl AsRef<[u8]>,
    options: ReadOptions,
) -> Result<Dataset, ReadError> {
    read(&folder(&[(name, content)]).path().join(name), &options)
}

pub(crate) fn read_folder(
    files: &[(&str, impl AsRef<[u8]>)],
    options: ReadOptions,
) -> Result<Dataset, ReadError> {
    read(folder(files).path(), &options)
}

/// The only video of a file that must be sound.
#[track_caller]
pub(crate) fn video(name: &str, content: impl AsRef<[u8]>, options: ReadOptions) -> Video {
    let dataset = read_file(name, content, options).unwrap();
    assert_eq!(dataset.videos().len(), 1);
    dataset.videos()[0].clone()
}

pub(crate) fn names(dataset: &Dataset) -> Vec<&str> {
    dataset.videos().iter().map(Video::name).collect()
}

/// Each box as `FRAME ID LABELS X,Y`, with its centre.
pub(crate) fn boxes(video: &Video) -> Vec<String> {
    let frames = video.frame_numbers().iter().zip(video.frames());
    let boxes =
        frames.flat_map(|(number, frame)| frame.iter().map(move |tracked| (number, tracked)));
    let described = boxes.map(|(number, tracked)| {
        let object = &video.objects()[tracked.object as usize];
        let labels = object.labels().collect::<Vec<_>>().join("+");
        format!("{number} {} {labels} {},{}", object.id, tracked.rect.x, tracked.rect.y)
    });
    described.collect()
}

#[track_caller]
pub(crate) fn assert_refused(outcome: Result<Dataset, ReadError>, parts: &[&str]) {
    let message = outcome.expect_err(&format!("an error with {parts:?}")).to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}

#[track_caller]
pub(crate) fn assert_warned(dataset: &Dataset, parts: &[&str]) {
    let has_all = |warning: &String| parts.iter().all(|part| warning.contains(part));
    assert!(dataset.warnings().iter().any(has_all), "{:?} lack {parts:?}", dataset.warnings());
}

pub(crate) const fn sized_as(format: Format) -> ReadOptions {
    ReadOptions::new(Some(format), SIZED.frame_size)
}

/// Reads one file with [`SIZED`] and these rules, whose items stand between commas.
pub(crate) fn read_by_rules(
    name: &str,
    content: impl AsRef<[u8]>,
    lists: &[(Rule, &str)],
) -> Result<Dataset, ReadError> {
    let mut rules = ReadRules::default();
    for &(rule, list) in lists {
        rules.set(rule, &list.split(',').collect::<Vec<_>>()).unwrap();
    }
    read_with(&folder(&[(name, content)]).path().join(name), &SIZED, &rules)
}

/// The labels of every object, with `+` within an object and a space between two.
pub(crate) fn classes(dataset: &Dataset) -> String {
    let objects = dataset.videos().iter().flat_map(Video::objects);
    objects
        .map(|object| object.labels().collect::<Vec<_>>().join("+"))
        .collect::<Vec<_>>()
        .join(" ")
}
