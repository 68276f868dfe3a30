//! Reads the directories of a run and merges them.

use std::collections::{BTreeMap, HashMap};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::column::{BUILD_SECONDS, SECONDS};
use super::sheet::{self, Group, Layout};
use super::{Column, Part, Run, Sample};
use crate::ReportError;
use crate::manifest::{BUILDS_FILE, FORMAT_VERSION, MANIFEST_FILE, MEASUREMENTS_FILE, Manifest};

const MEASUREMENTS: Layout = Layout { key: &["point", "query", "strategy"], time: SECONDS };
const BUILDS: Layout = Layout { key: &["index", "strategy"], time: BUILD_SECONDS };

pub(super) fn open(directories: &[PathBuf]) -> Result<Run, ReportError> {
    let mut shards: Vec<(&PathBuf, Manifest)> = Vec::new();
    for directory in directories {
        let manifest = read_manifest(directory)?;
        for (earlier, other) in &shards {
            check_same_run((earlier, other), (directory, &manifest))?;
        }
        shards.push((directory, manifest));
    }
    // The report must not depend on the order in which the shards were named.
    shards.sort_by_key(|(_, manifest)| manifest.shard.index);
    let parts = shards.iter().map(|(_, manifest)| Part::of(manifest)).collect();
    let (directories, manifests): (Vec<_>, Vec<_>) = shards.into_iter().unzip();
    let mut run = Run::empty(manifests.into_iter().next().ok_or(ReportError::NoRun)?, parts);
    for directory in directories {
        run.add_measurements(&directory.join(MEASUREMENTS_FILE))?;
        run.add_builds(&directory.join(BUILDS_FILE))?;
    }
    Ok(run)
}

fn read_manifest(directory: &Path) -> Result<Manifest, ReportError> {
    /// Read alone first, since a later format may have changed every other field.
    #[derive(Deserialize)]
    struct Version {
        format_version: u64,
    }

    let path = directory.join(MANIFEST_FILE);
    let bytes = std::fs::read(&path).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => ReportError::NotARun(directory.into()),
        _ => ReportError::Read { path: path.clone(), cause },
    })?;
    let damaged = |error| ReportError::damaged(&path, None, error);
    let version = serde_json::from_slice::<Version>(&bytes).map_err(damaged)?.format_version;
    if version > u64::from(FORMAT_VERSION) {
        return Err(ReportError::NewerFormat { path, version });
    }
    let manifest = serde_json::from_slice(&bytes).map_err(damaged)?;
    match inconsistency(&manifest) {
        Some(problem) => Err(ReportError::damaged(&path, None, problem)),
        None => Ok(manifest),
    }
}

/// The first reference in a manifest to something that it does not list.
fn inconsistency(manifest: &Manifest) -> Option<String> {
    let shard = manifest.shard;
    if !(1..=shard.count).contains(&shard.index) {
        return Some(format!("there is no shard {}/{}", shard.index, shard.count));
    }
    let datasets = positions(manifest.datasets.iter().map(|dataset| &dataset.name));
    if let Some(point) = manifest.points.iter().find(|point| !datasets.contains_key(&point.dataset))
    {
        return Some(format!("a point names the unlisted dataset {:?}", point.dataset));
    }
    let points = positions(manifest.points.iter().map(|point| &point.id));
    let mut swept = manifest.sweeps.iter().flat_map(|sweep| &sweep.points);
    let unlisted = swept.find(|id| !points.contains_key(*id))?;
    Some(format!("a sweep names the unlisted point {unlisted:?}"))
}

fn check_same_run(
    (first, earlier): (&Path, &Manifest),
    (second, later): (&Path, &Manifest),
) -> Result<(), ReportError> {
    let (first, second) = (first.to_owned(), second.to_owned());
    let difference = if earlier.fingerprint != later.fingerprint {
        match () {
            () if earlier.experiment != later.experiment => "experiments",
            () if earlier.datasets != later.datasets => "data",
            () if earlier.harness.code != later.harness.code => "starbench executables",
            () if earlier.strategies != later.strategies => "strategies",
            () => "fingerprints",
        }
    } else if earlier.shard.count != later.shard.count {
        "numbers of shards"
    } else if earlier.shard == later.shard {
        return Err(ReportError::RepeatedShard { first, second, shard: later.shard });
    } else {
        return Ok(());
    };
    Err(ReportError::DifferentRuns { first, second, difference })
}

fn positions<'a>(names: impl Iterator<Item = &'a String>) -> HashMap<String, usize> {
    names.cloned().zip(0..).collect()
}

/// The position of the `part`th cell of a group's key among `known`.
fn find(
    known: &HashMap<String, usize>,
    (path, layout): (&Path, &Layout),
    group: &Group,
    part: usize,
) -> Result<usize, ReportError> {
    known.get(&group.key[part]).copied().ok_or_else(|| {
        let problem = format!("the manifest has no {} {:?}", layout.key[part], group.key[part]);
        ReportError::damaged(path, Some(group.line), problem)
    })
}

impl Run {
    fn empty(manifest: Manifest, parts: Vec<Part>) -> Self {
        let datasets = positions(manifest.datasets.iter().map(|dataset| &dataset.name));
        let (points, strategies) = (&manifest.points, manifest.strategies.len());
        let unmeasured = |queries: usize| vec![vec![None; strategies]; queries];
        Self {
            columns: Column::all(&manifest),
            samples: points.iter().map(|point| unmeasured(point.queries.len())).collect(),
            builds: BTreeMap::new(),
            point_positions: positions(points.iter().map(|point| &point.id)),
            point_datasets: points.iter().map(|point| datasets[&point.dataset]).collect(),
            parts,
            manifest,
        }
    }

    fn add_measurements(&mut self, path: &Path) -> Result<(), ReportError> {
        let manifest = &self.manifest;
        let strategies = positions(manifest.strategies.iter().map(|strategy| &strategy.name));
        let queries: Vec<_> = (manifest.points.iter())
            .map(|point| positions(point.queries.iter().map(|query| &query.id)))
            .collect();
        let file = (path, &MEASUREMENTS);
        for group in sheet::read(path, &MEASUREMENTS, &self.columns)? {
            let point = find(&self.point_positions, file, &group, 0)?;
            let query = find(&queries[point], file, &group, 1)?;
            let strategy = find(&strategies, file, &group, 2)?;
            let slot = &mut self.samples[point][query][strategy];
            if slot.is_some() {
                let problem = "another shard holds the same measurement";
                return Err(ReportError::damaged(path, Some(group.line), problem));
            }
            *slot = Sample::of(&group.rows, &self.columns, manifest.timeout_seconds);
        }
        Ok(())
    }

    /// Several shards may build one index. Their builds count as further repeats.
    fn add_builds(&mut self, path: &Path) -> Result<(), ReportError> {
        let strategies = positions(self.manifest.strategies.iter().map(|strategy| &strategy.name));
        let indexes = positions(self.manifest.points.iter().map(|point| &point.index));
        for group in sheet::read(path, &BUILDS, &self.columns)? {
            find(&indexes, (path, &BUILDS), &group, 0)?;
            let strategy = find(&strategies, (path, &BUILDS), &group, 1)?;
            let builds = self.builds.entry(group.key[0].clone()).or_default();
            builds.entry(strategy).or_default().rows.extend(group.rows);
        }
        Ok(())
    }
}
