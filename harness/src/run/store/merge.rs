//! Joins shards into one run directory, so that `compare` can read them.
//!
//! A merge is a union. It can be repeated, after an interruption or with a late shard, and an
//! earlier merge can be one of its sources.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use csv::StringRecord;
use starbench_reports::manifest::{
    BUILDS_FILE, MEASUREMENTS_FILE, Manifest, Shard, Status, check_same_run,
};
use starbench_reports::{ReportError, Run};

use super::csv_file::CsvFile;
use super::directory::RunDirectory;
use super::journal::whole_lines;
use crate::error::{Error, Result};
use crate::suite::answer_files;

/// Copies the rows of `sources` to `out`, or to a default directory, and returns where they are.
/// An earlier merge of the same run in that directory is added to.
pub(crate) fn merge(sources: &[PathBuf], out: Option<&Path>) -> Result<RunDirectory> {
    let mut manifests = read_sources(sources)?;
    let mut sources = sources.to_vec();
    let directory = RunDirectory::claim_for_merge(out, &manifests[0])?;
    if let Some(earlier) = directory.manifest()? {
        let run = |m: &Manifest| (m.fingerprint.clone(), m.parts()[0].shard.count);
        if run(&earlier) == run(&manifests[0]) {
            sources.push(directory.path().to_owned());
            manifests.push(earlier);
        } else {
            directory.remove_answers(&earlier)?;
        }
    }
    let tables =
        |file: &str| sources.iter().map(|s| CsvFile::read(&s.join(file))).collect::<Result<_>>();
    let measurements = union(tables(MEASUREMENTS_FILE)?, keep_fullest_repeats)?;
    let mut builds: Vec<CsvFile> = tables(BUILDS_FILE)?;
    drop_replaced_crashes(&mut builds, &manifests);
    let builds = union(builds, renumber_builds)?;
    for (name, content) in merged_answer_files(&sources, &manifests)? {
        directory.replace(name, &content)?;
    }
    directory.replace(MEASUREMENTS_FILE, &measurements)?;
    directory.replace(BUILDS_FILE, &builds)?;
    directory.store(&merged_manifest(manifests))?;
    Ok(directory)
}

/// The manifests of `sources`, once they are known to be undamaged and of one run.
fn read_sources(sources: &[PathBuf]) -> Result<Vec<Manifest>> {
    let mut manifests: Vec<Manifest> = Vec::new();
    for source in sources {
        let manifest = Manifest::read(source)?;
        for (earlier, other) in sources.iter().zip(&manifests) {
            match check_same_run((earlier, other), (source, &manifest)) {
                // An earlier merge may well hold a shard that is named again.
                Err(ReportError::RepeatedShard { .. })
                    if !manifest.merged.is_empty() || !other.merged.is_empty() => {}
                checked => checked?,
            }
        }
        Run::open(std::slice::from_ref(source))?;
        manifests.push(manifest);
    }
    if manifests.is_empty() { Err(ReportError::NoRun.into()) } else { Ok(manifests) }
}

fn merged_manifest(mut manifests: Vec<Manifest>) -> Manifest {
    // The result must not depend on the order in which the shards were named.
    manifests.sort_by_cached_key(|manifest| manifest.parts()[0].shard.index);
    let mut parts: Vec<_> = manifests.iter().flat_map(Manifest::parts).collect();
    parts.sort_by_key(|part| part.shard.index);
    parts.dedup_by_key(|part| part.shard.index);
    let mut notes: Vec<String> = manifests.iter().flat_map(|m| m.notes.clone()).collect();
    let mut seen = HashSet::new();
    notes.retain(|note| seen.insert(note.clone()));
    // Each shard has the whole budget to itself.
    let precision_seconds = manifests.iter().map(|m| m.precision_seconds).fold(0.0, f64::max);
    Manifest {
        precision_seconds,
        shard: Shard { index: 1, count: 1 },
        merged: parts,
        notes,
        ..manifests.swap_remove(0)
    }
}

/// The files of the suite's own, each with the distinct lines that the sources have for it.
fn merged_answer_files(
    sources: &[PathBuf],
    manifests: &[Manifest],
) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    let mut files: BTreeMap<PathBuf, Vec<u8>> = BTreeMap::new();
    for (source, manifest) in sources.iter().zip(manifests) {
        for name in answer_files::of_run(manifest) {
            let path = source.join(&name);
            if path.is_file() {
                files.entry(name).or_default().extend(whole_lines(&path)?);
            }
        }
    }
    for content in files.values_mut() {
        let mut seen = BTreeSet::new();
        let lines = content.split_inclusive(|&byte| byte == b'\n');
        *content = lines.filter(|line| seen.insert(*line)).flatten().copied().collect();
    }
    Ok(files)
}

/// The text of one file, with the rows that `choose` takes from `tables`.
fn union(mut tables: Vec<CsvFile>, choose: fn(&[CsvFile]) -> Vec<StringRecord>) -> Result<Vec<u8>> {
    tables.retain(|table| !table.header.is_empty());
    let Some(first) = tables.first() else { return Ok(Vec::new()) };
    if tables.iter().any(|table| table.header != first.header) {
        let (what, fault) = ("a shard".to_owned(), "its columns were changed".to_owned());
        return Err(Error::Damaged { what, fault, cure: "restore it" });
    }
    first.text_with(&choose(&tables))
}

fn is_crash(table: &CsvFile, row: &StringRecord) -> bool {
    table.cells(row, |name| name == "status") == [Status::Crash.as_str()]
}

/// A resumed shard makes its crashed builds again, so an earlier merge must not keep the crash.
fn drop_replaced_crashes(builds: &mut [CsvFile], manifests: &[Manifest]) {
    let key = |table: &CsvFile, row: &StringRecord| {
        table.cells(row, |name| ["index", "strategy"].contains(&name)).join("\n")
    };
    let is_merge = |at: usize| !manifests[at].merged.is_empty();
    let shards = builds.iter().enumerate().filter(|&(at, _)| !is_merge(at));
    let given: HashSet<_> =
        shards.flat_map(|(_, table)| table.rows.iter().map(move |row| key(table, row))).collect();
    for (_, merge) in builds.iter_mut().enumerate().filter(|&(at, _)| is_merge(at)) {
        let stays =
            |row: &&StringRecord| !is_crash(merge, row) || !given.contains(&key(merge, row));
        merge.rows = merge.rows.iter().filter(stays).cloned().collect();
    }
}

/// Takes the repeats of each measurement from the first table that has the most of them. A crash
/// counts for less than any other row, since it may have been measured again.
fn keep_fullest_repeats(tables: &[CsvFile]) -> Vec<StringRecord> {
    let key = |row| tables[0].cells(row, |name| ["point", "query", "strategy"].contains(&name));
    let mut counts: HashMap<_, BTreeMap<usize, usize>> = HashMap::new();
    let rows = || tables.iter().enumerate().flat_map(|(at, t)| t.rows.iter().map(move |r| (at, r)));
    for (table, row) in rows() {
        let weight = if is_crash(&tables[table], row) { 1 } else { 2 };
        *counts.entry(key(row)).or_default().entry(table).or_default() += weight;
    }
    let fullest = |row| counts[&key(row)].iter().rev().max_by_key(|(_, n)| **n).map(|(t, _)| *t);
    rows().filter(|&(table, row)| fullest(row) == Some(table)).map(|(_, r)| r.clone()).collect()
}

/// Each shard builds the indexes that it needs and counts its builds from 0, so all distinct
/// builds are kept and numbered again.
fn renumber_builds(tables: &[CsvFile]) -> Vec<StringRecord> {
    let (mut earlier_tables, mut counts, mut rows) = (HashSet::new(), HashMap::new(), Vec::new());
    for table in tables {
        let content = |row| table.cells(row, |name| name != "repeat");
        for row in table.rows.iter().filter(|row| !earlier_tables.contains(&content(row))) {
            let key = table.cells(row, |name| ["index", "strategy"].contains(&name));
            let repeat = counts.entry(key).and_modify(|n| *n += 1).or_insert(0u32).to_string();
            let cells = table.header.iter().zip(row);
            rows.push(cells.map(|(name, c)| if name == "repeat" { &*repeat } else { c }).collect());
        }
        earlier_tables.extend(table.rows.iter().map(content));
    }
    rows
}
