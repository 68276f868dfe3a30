//! Joins shards into one run directory, so that `compare` can read them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use starbench_reports::manifest::{BUILDS_FILE, MEASUREMENTS_FILE, Manifest, Shard};

use super::directory::{MERGED_MARK, RunDirectory, read_manifest};
use super::journal::whole_lines;
use crate::error::{Error, Result};

/// Copies the rows of `shards`, which are known to belong together, to `out`.
pub(crate) fn merge(shards: &[PathBuf], out: &Path) -> Result<()> {
    let directory = RunDirectory::lock(out.to_owned())?;
    if directory.has_results() && !out.join(MERGED_MARK).exists() {
        let out = out.display();
        return Err(Error::Conflict(format!(
            "{out} holds results of its own; choose another --out"
        )));
    }
    let manifests = shards.iter().filter_map(|shard| read_manifest(shard).transpose());
    let Some(manifest) = as_one(&manifests.collect::<Result<Vec<_>>>()?) else { return Ok(()) };
    let builds = renumber(&concatenate(shards, BUILDS_FILE)?).map_err(Error::internal)?;
    directory.replace(MERGED_MARK, b"")?;
    directory.replace(MEASUREMENTS_FILE, &concatenate(shards, MEASUREMENTS_FILE)?)?;
    directory.replace(BUILDS_FILE, &builds)?;
    directory.store(&manifest)
}

/// The manifest of the whole run, with notes for what only the separate ones could show.
fn as_one(manifests: &[Manifest]) -> Option<Manifest> {
    let mut whole = manifests.first()?.clone();
    let count = whole.shard.count;
    for index in (1..=count).filter(|&index| manifests.iter().all(|m| m.shard.index != index)) {
        whole.notes.push(format!("Shard {index}/{count} was missing when this run was merged."));
    }
    if manifests.iter().any(|manifest| manifest.machine.cpu != whole.machine.cpu) {
        whole.notes.push("The shards of this run were measured on unlike processors.".into());
    }
    whole.shard = Shard { index: 1, count: 1 };
    Some(whole)
}

fn concatenate(shards: &[PathBuf], file: &str) -> Result<Vec<u8>> {
    let mut rows = Vec::new();
    for shard in shards {
        let lines = whole_lines(&shard.join(file))?;
        let header = lines.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        rows.extend(&lines[if rows.is_empty() { 0 } else { header }..]);
    }
    Ok(rows)
}

/// Each shard builds the indexes that it needs, and counts its builds from 0.
fn renumber(builds: &[u8]) -> csv::Result<Vec<u8>> {
    let mut reader = csv::Reader::from_reader(builds);
    let header = reader.headers()?.clone();
    let position = |name| header.iter().position(|column| column == name);
    let [Some(index), Some(strategy), Some(repeat)] = ["index", "strategy", "repeat"].map(position)
    else {
        return Ok(builds.to_vec());
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(&header)?;
    let mut counts = HashMap::new();
    for cells in reader.deserialize::<Vec<String>>() {
        let mut cells = cells?;
        let count = counts.entry((cells[index].clone(), cells[strategy].clone())).or_insert(0);
        cells[repeat] = count.to_string();
        *count += 1;
        writer.write_record(cells)?;
    }
    Ok(writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
