//! Tells a run's own files from a user's files of the same names.

use std::path::Path;
use std::{fs, io};

use serde::de::IgnoredAny;
use starbench_reports::EarlierReport;
use starbench_reports::manifest::{BUILDS_FILE, MANIFEST_FILE, MEASUREMENTS_FILE, Manifest};

use crate::error::Result;
use crate::files::{is_replaceable, start_of};

/// How every release has begun each table.
const TABLES: [(&str, &str); 2] =
    [(MEASUREMENTS_FILE, "point,dataset,synthetic,"), (BUILDS_FILE, "index,dataset,synthetic,")];

/// A file in `directory` that a run would replace, but that starbench did not write.
///
/// The manifest and the tables vouch for each other, so that a damaged run can be overwritten.
pub(super) fn users_file(directory: &Path) -> Result<Option<&'static str>> {
    let has_header = |(name, header): (&str, &str)| {
        let path = directory.join(name);
        path.is_file() && start_of(&path).is_ok_and(|start| start.starts_with(header))
    };
    let manifest = directory.join(MANIFEST_FILE);
    let has_manifest = manifest.is_file() && is_manifest(directory);
    let is_ours = |path: &Path| Ok(has_manifest || has_header(TABLES[0]) && is_broken_json(path)?);
    if !is_replaceable(&manifest, is_ours)? {
        return Ok(Some(MANIFEST_FILE));
    }
    for table @ (name, _) in TABLES {
        if !is_replaceable(&directory.join(name), |_| Ok(has_manifest || has_header(table)))? {
            return Ok(Some(name));
        }
    }
    Ok(EarlierReport::in_directory(directory).users_page())
}

fn is_manifest(directory: &Path) -> bool {
    let keys = [r#""format_version""#, r#""suite""#, r#""fingerprint""#];
    let start = start_of(&directory.join(MANIFEST_FILE)).unwrap_or_default();
    keys.iter().all(|key| start.contains(key)) || Manifest::read(directory).is_ok()
}

fn is_broken_json(path: &Path) -> io::Result<bool> {
    Ok(serde_json::from_slice::<IgnoredAny>(&fs::read(path)?).is_err())
}
