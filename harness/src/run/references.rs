//! The works to cite for a run's methods and data. Their entries are in `references.bib`.

use starbench_experiments::{DataSource, DatasetSpec};
use starbench_reports::manifest::Reference;

use super::{Inputs, Job};
use crate::error::{Error, Result};

/// Entries apart by blank lines. A field that no source at hand confirmed is left out.
const LIBRARY: &str = include_str!("references.bib");

/// The key of each known dataset, and the words by which its name, its file, its format or one of
/// its videos starts. Many programs write MOTChallenge's and KITTI's formats, so those show nothing.
const DATASETS: [(&str, &[&str]); 10] = [
    ("wen2020detrac", &["detrac", "ua-detrac", "mvi_20", "mvi_39", "mvi_40", "mvi_41", "mvi_63"]),
    ("yu2020bdd100k", &["bdd"]),
    ("geiger2012kitti", &["kitti", "data_tracking_label", "label_02"]),
    ("lealtaixe2015mot15", &["mot15", "2dmot2015"]),
    ("milan2016mot16", &["mot16", "mot17"]),
    ("dendorfer2020mot20", &["mot20-", "mot20.", "mot20/", "mot20labels"]),
    ("caviar", &["caviar"]),
    ("rasouli2017jaad", &["jaad"]),
    ("roemmele2014charades", &["charades-pairs", "triangle-charades"]),
    ("riesen2008iam", &["letter.", "letter/", "iam/", "iam-"]),
];

pub(super) fn of(job: &Job<'_>, inputs: &Inputs) -> Result<Vec<Reference>> {
    let suite = format!("the {} suite", job.suite.name());
    let mut uses = vec![("starbench", "the harness".to_owned())];
    uses.extend(job.suite.citation(None).map(|key| (key, suite)));
    for spec in &job.experiment.strategies {
        let Some(registered) = spec.registered_name() else { continue };
        uses.extend(job.suite.citation(Some(registered)).map(|key| (key, spec.family.clone())));
    }
    for spec in &job.experiment.datasets {
        let loaded = &inputs.datasets[&spec.name];
        if loaded.has_synthetic_tracks() {
            continue;
        }
        let keys = recognise(spec, loaded.marks());
        uses.extend(keys.into_iter().map(|key| (key, spec.name.clone())));
    }
    let mut references: Vec<Reference> = Vec::new();
    for (key, user) in uses {
        match references.iter_mut().find(|known| known.key == key) {
            Some(known) if known.cited_for.contains(&user) => {}
            Some(known) => known.cited_for.push(user),
            None => {
                let bibtex = entry(key).ok_or_else(|| Error::internal(format!("no work {key}")))?;
                references.push(Reference { key: key.to_owned(), cited_for: vec![user], bibtex });
            }
        }
    }
    Ok(references)
}

/// The keys of the known datasets that `spec` seems to hold. A synthetic stand-in holds none.
fn recognise(spec: &DatasetSpec, marks: &[String]) -> Vec<&'static str> {
    let mut names = vec![spec.name.clone()];
    match &spec.source {
        DataSource::Synthetic { .. } => return Vec::new(),
        // Folders further up say more about the user's disk than about the data.
        DataSource::Files { path, .. } => {
            names.extend(path.iter().rev().take(3).map(|part| part.to_string_lossy().into_owned()));
        }
        DataSource::Paper { .. } => {}
    }
    let parts = names.iter().chain(marks).flat_map(|name| name.split('/'));
    let parts = Vec::from_iter(parts.map(|part| part.to_lowercase() + "/"));
    let is_seen = |word: &&str| parts.iter().any(|part| part.starts_with(word));
    DATASETS.iter().filter(|(_, words)| words.iter().any(is_seen)).map(|&(key, _)| key).collect()
}

fn entry(key: &str) -> Option<String> {
    let library = LIBRARY.replace('\r', "");
    let entry = library.split("\n\n").find(|entry| entry.contains(&format!("{{{key},\n")))?;
    Some(entry.trim().replace("VERSION", env!("CARGO_PKG_VERSION")))
}

#[cfg(test)]
mod tests {
    use starbench_datasets::ReadOptions;

    use super::*;

    fn keys(path: &str, marks: &[&str]) -> Vec<&'static str> {
        let source = DataSource::Files { path: path.into(), options: ReadOptions::default() };
        let marks = Vec::from_iter(marks.iter().map(|&mark| mark.to_owned()));
        recognise(&DatasetSpec::new("data", source), &marks)
    }

    #[test]
    fn datasets_are_known_by_their_files_and_videos() {
        assert_eq!(keys("downloads/KITTI/training", &[]), ["geiger2012kitti"]);
        assert_eq!(keys("gt", &["train/MOT17-02"]), ["milan2016mot16"]);
        assert_eq!(keys("Letter/HIGH", &[]), ["riesen2008iam"]);
        assert_eq!(keys("newsletter/mot2024", &["MVI_0012"]), [""; 0]);
    }

    #[test]
    fn every_known_dataset_has_one_whole_entry() {
        for (key, _) in DATASETS {
            let entry = entry(key).unwrap();
            assert_eq!(entry.matches('@').count(), 1, "{key}");
            assert_eq!(entry.matches('{').count(), entry.matches('}').count(), "{key}");
        }
    }
}
