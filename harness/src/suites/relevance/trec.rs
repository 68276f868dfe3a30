//! Judgments and answers as TREC files, for trec_eval, pytrec_eval and ranx.
//!
//! Each point has a folder with `qrels.txt` and a run file for each strategy. A document is an
//! event. A hit that shows no relevant event, or one that a hit above it shows, is a document of
//! its own, which is not in the qrels.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use starbench_algorithms::relevance::{Hit, Judgments};

use super::workload::event_id;
use crate::files;
use crate::suite::AnswerPlace;
use crate::suite::answer_files::{JUDGMENTS_FILE, file_name, point_folder, strategy_file};

/// The folder of the run that holds the files.
pub(super) const FOLDER: &str = "trec";

/// Appends each query to each file once, however often it is repeated or the run is resumed.
#[derive(Default)]
pub(super) struct TrecFiles {
    stored_queries: HashMap<PathBuf, HashSet<String>>,
    /// The last query of each file that an earlier process wrote. It may have been cut short.
    unsure_queries: HashMap<PathBuf, String>,
}

impl TrecFiles {
    pub(super) fn store(
        &mut self,
        place: &AnswerPlace<'_>,
        query: &str,
        judgments: &Judgments,
        hits: &[Hit],
    ) -> io::Result<()> {
        let point = point_folder(place.dataset, place.point);
        let folder = place.run_directory.join(FOLDER).join(point);
        let qrels = || {
            judgments
                .relevant()
                .map(|number| format!("{query} 0 {} 1\n", event_id(number)))
                .collect()
        };
        self.append(&folder.join(JUDGMENTS_FILE), query, qrels)?;
        let name = file_name(place.strategy);
        self.append(&folder.join(strategy_file(place.strategy)), query, || {
            run_lines(query, &name, judgments, hits)
        })
    }

    fn append(&mut self, path: &Path, query: &str, lines: impl Fn() -> String) -> io::Result<()> {
        if !self.stored_queries.contains_key(path) {
            fs::create_dir_all(path.parent().unwrap_or(path))?;
            let text = keep_lines(path, |_| true)?;
            self.unsure_queries.extend(
                text.lines().next_back().map(|last| (path.to_owned(), query_of(last).to_owned())),
            );
            let stored = text.lines().map(|line| query_of(line).to_owned());
            self.stored_queries.insert(path.to_owned(), stored.collect());
        }
        let is_new =
            self.stored_queries.entry(path.to_owned()).or_default().insert(query.to_owned());
        if self.unsure_queries.get(path).is_some_and(|unsure| unsure == query) {
            self.unsure_queries.remove(path);
            keep_lines(path, |line| query_of(line) != query)?;
        } else if !is_new {
            return Ok(());
        }
        if !path.exists() {
            return files::replace_unsynced(path, lines().as_bytes());
        }
        OpenOptions::new().append(true).open(path)?.write_all(lines().as_bytes())
    }
}

fn query_of(line: &str) -> &str {
    line.split(' ').next().unwrap_or_default()
}

/// Leaves in the file only the whole lines that `stays` accepts, and returns them.
fn keep_lines(path: &Path, stays: impl Fn(&str) -> bool) -> io::Result<String> {
    let text = match fs::read_to_string(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(String::new()),
        text => text?,
    };
    let kept: String =
        text.split_inclusive('\n').filter(|line| line.ends_with('\n') && stays(line)).collect();
    if kept.len() < text.len() {
        files::replace(path, kept.as_bytes())?;
    }
    Ok(kept)
}

/// The score is the number of different scores from the hit's down. That keeps order and ties,
/// whereas trec_eval rounds true scores to single precision and so makes up new ties.
fn run_lines(query: &str, strategy: &str, judgments: &Judgments, hits: &[Hit]) -> String {
    let ties = || hits.chunk_by(|a, b| a.score == b.score);
    let scored = ties()
        .zip((1..=ties().count()).rev())
        .flat_map(|(tied, score)| tied.iter().map(move |hit| (hit, score)));
    let mut found = BTreeSet::new();
    let line = |(rank, (hit, score)): (usize, (&Hit, usize))| {
        let document = match judgments.event_of(hit).filter(|&number| found.insert(number)) {
            Some(number) => event_id(number),
            None => format!("clip-{}-{}-{}-rank{rank}", hit.video, hit.start, hit.end),
        };
        format!("{query} Q0 {document} {rank} {score} {strategy}\n")
    };
    (1..).zip(scored).map(line).collect()
}
