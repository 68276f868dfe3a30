//! Reads and validates a manifest, and tells whether two belong to one run.

use std::collections::HashSet;
use std::io::ErrorKind;
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::{FORMAT_VERSION, Judging, MANIFEST_FILE, Manifest, Shard};
use crate::ReportError;

/// The most shards that a run can be split into.
const MOST_SHARDS: u32 = 10_000;

impl Shard {
    /// Whether there is such a shard.
    pub fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= MOST_SHARDS
    }

    /// Whether the unit of work numbered `ordinal` falls to this shard.
    pub fn owns(self, ordinal: usize) -> bool {
        ordinal % self.count as usize + 1 == self.index as usize
    }
}

impl Manifest {
    /// Reads the manifest of a run directory, and fills in what earlier releases did not store.
    ///
    /// # Errors
    ///
    /// If there is none, if it has a newer format, or if it is damaged or contradicts itself.
    pub fn read(directory: &Path) -> Result<Self, ReportError> {
        /// This is read alone first, since a later format may have changed every other field.
        #[derive(Deserialize)]
        struct Version {
            format_version: u64,
            judging: Option<IgnoredAny>,
        }

        let path = directory.join(MANIFEST_FILE);
        let bytes = std::fs::read(&path).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => {
                ReportError::NotARun(directory.into())
            }
            _ => ReportError::Read { path: path.clone(), cause },
        })?;
        let damaged = |error| ReportError::damaged(&path, None, error);
        let Version { format_version: version, judging } =
            serde_json::from_slice(&bytes).map_err(damaged)?;
        if version > u64::from(FORMAT_VERSION) {
            return Err(ReportError::NewerFormat { path, version });
        }
        let mut manifest: Self = serde_json::from_slice(&bytes).map_err(damaged)?;
        if judging.is_none() {
            manifest.judging = Judging::of_version_0_1(&manifest.metrics);
        }
        manifest.migrate();
        match manifest.inconsistency().or_else(|| manifest.judging.inconsistency()) {
            Some(problem) => Err(ReportError::damaged(&path, None, problem)),
            None => Ok(manifest),
        }
    }

    fn migrate(&mut self) {
        for strategy in &mut self.strategies {
            for name in [&mut strategy.family, &mut strategy.built_as] {
                if name.is_empty() {
                    name.clone_from(&strategy.name);
                }
            }
        }
        // Version 0.1.0 recorded a partial merge only as a note for each missing shard.
        let missing: Vec<Shard> = self.notes.iter().filter_map(|n| missing_shard(n)).collect();
        if let Some(&Shard { count, .. }) = missing.first() {
            let all = (1..=count).map(|index| Shard { index, count });
            self.merged = all.filter(|s| !missing.contains(s)).map(|s| self.part(s)).collect();
            self.notes.retain(|note| missing_shard(note).is_none());
        }
    }

    /// The first reference to something that the manifest does not list.
    fn inconsistency(&self) -> Option<String> {
        let mut shards = self.merged.iter().map(|part| part.shard).chain([self.shard]);
        if let Some(Shard { index, count }) = shards.find(|shard| !shard.is_valid()) {
            return Some(format!("there is no shard {index}/{count}"));
        }
        let datasets: HashSet<_> = self.datasets.iter().map(|dataset| &dataset.name).collect();
        if let Some(point) = self.points.iter().find(|point| !datasets.contains(&point.dataset)) {
            return Some(format!("a point names the unlisted dataset {:?}", point.dataset));
        }
        let points: HashSet<_> = self.points.iter().map(|point| &point.id).collect();
        let mut swept = self.sweeps.iter().flat_map(|sweep| &sweep.points);
        let unlisted = swept.find(|id| !points.contains(id))?;
        Some(format!("a sweep names the unlisted point {unlisted:?}"))
    }
}

fn missing_shard(note: &str) -> Option<Shard> {
    let shard = note.strip_prefix("Shard ")?.strip_suffix(" was missing when this run was merged.");
    let (index, count) = shard?.split_once('/')?;
    Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }).filter(|s| s.is_valid())
}

fn has_same_data(a: &Manifest, b: &Manifest) -> bool {
    let mut pairs = a.datasets.iter().zip(&b.datasets);
    a.datasets.len() == b.datasets.len() && pairs.all(|(a, b)| a.has_same_content(b))
}

/// Checks that two directories, each given with its manifest, hold different shards of one run.
///
/// # Errors
///
/// If they are of different runs, or if both hold one shard.
pub fn check_same_run(
    (first, earlier): (&Path, &Manifest),
    (second, later): (&Path, &Manifest),
) -> Result<(), ReportError> {
    let (first, second) = (first.to_owned(), second.to_owned());
    let (earlier_parts, later_parts) = (earlier.parts(), later.parts());
    let difference = if earlier.fingerprint != later.fingerprint {
        match () {
            () if earlier.experiment != later.experiment => "experiments",
            () if !has_same_data(earlier, later) => "data",
            () if earlier.harness.code != later.harness.code => "starbench executables",
            () if earlier.strategies != later.strategies => "strategies",
            () => "fingerprints",
        }
    } else if earlier_parts[0].shard.count != later_parts[0].shard.count {
        "numbers of shards"
    } else {
        let mut shards = later_parts.iter().map(|part| part.shard);
        return match shards.find(|&shard| earlier_parts.iter().any(|part| part.shard == shard)) {
            Some(shard) => Err(ReportError::RepeatedShard { first, second, shard }),
            None => Ok(()),
        };
    };
    Err(ReportError::DifferentRuns { first, second, difference })
}
