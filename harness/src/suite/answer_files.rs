//! The names of the files in which a suite stores answers, within its folder of a run directory.
//!
//! Users keep their own files there too, so a run removes and merges only those named here.

use std::path::{Path, PathBuf};

use starbench_reports::manifest::Manifest;

use crate::digest;

pub(crate) const JUDGMENTS_FILE: &str = "qrels.txt";

pub(crate) fn point_folder(dataset: &str, point: &str) -> String {
    format!("{}-{}", file_name(dataset), file_name(point))
}

pub(crate) fn strategy_file(strategy: &str) -> String {
    format!("{}.run", file_name(strategy))
}

/// Every file of answers that `run` can have, as a path within its directory.
pub(crate) fn of_run(run: &Manifest) -> Vec<PathBuf> {
    let Some(answers) = &run.judging.answers_folder else { return Vec::new() };
    let mut files = Vec::new();
    for point in &run.points {
        let folder = Path::new(answers).join(point_folder(&point.dataset, &point.id));
        files.push(folder.join(JUDGMENTS_FILE));
        files.extend(point.strategies.iter().map(|name| folder.join(strategy_file(name))));
    }
    files
}

/// `name` as one word that every file system takes. Other characters are written as in a URL, so
/// different names stay different.
pub(crate) fn file_name(name: &str) -> String {
    const LONGEST: usize = 120;
    let spell = |(at, byte): (usize, u8)| match byte {
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'-' | b'_' | b'=' | b',' | b'[' | b']' => {
            char::from(byte).to_string()
        }
        b'.' if at > 0 => ".".to_owned(),
        _ => format!("%{byte:02X}"),
    };
    let spelt: String = name.bytes().enumerate().map(spell).collect();
    match spelt.get(..LONGEST) {
        Some(start) => format!("{start}-{}", digest::of_value(&name).unwrap_or_default()),
        None => spelt,
    }
}
