//! A failing case, as it is stored and as it is described.

use std::path::Path;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use starbench_algorithms::star::QueryEdge;
use starbench_algorithms::star::cases::Case;

use crate::error::{Error, Result};
use crate::files::{self, Guard};

const FORMAT_VERSION: u32 = 1;

pub(super) const GUARD: Guard = Guard { flag: "--out", kind: "a counter-example", is_ours };

#[derive(Serialize, Deserialize)]
struct CounterExample {
    format_version: u32,
    fault: String,
    case: Case,
}

/// The one key that every version of the file has.
#[derive(Deserialize)]
struct Versioned {
    format_version: u32,
}

pub(super) fn write(path: &Path, fault: String, case: Case) -> Result<()> {
    let stored = CounterExample { format_version: FORMAT_VERSION, fault, case };
    let json = serde_json::to_vec_pretty(&stored).map_err(Error::internal)?;
    GUARD.write(path, &json)
}

fn is_ours(path: &Path) -> io::Result<bool> {
    let start = files::start_of(path)?;
    Ok([r#""format_version""#, r#""fault""#, r#""case""#].iter().all(|key| start.contains(key)))
}

pub(super) fn describe(case: &Case) -> Result<String> {
    let granularity = case.grid.granularity;
    let query = serde_json::to_string(&case.query).map_err(Error::internal)?;
    let mut text = format!("The grid is {granularity}, and the query is {query}");
    let mut buckets = case.query.graphs().flat_map(|(_, star)| &star.edges).map(QueryEdge::bucket);
    if buckets.any(|it| it.angle >= granularity.angles() || it.distance >= granularity.distances())
    {
        text += "\nThe query has a bucket outside the grid. That is allowed, and matches no edge.";
    }
    Ok(text)
}

pub(super) fn read(path: &Path) -> Result<Case> {
    let bytes = fs::read(path).map_err(Error::io("read", path))?;
    let invalid =
        |error| Error::input(path.display(), format!("{error}; give a file that `check` wrote"));
    let Versioned { format_version } = serde_json::from_slice(&bytes).map_err(invalid)?;
    if format_version > FORMAT_VERSION {
        return Err(Error::NewerFormat { path: path.into(), version: format_version });
    }
    serde_json::from_slice(&bytes).map(|stored: CounterExample| stored.case).map_err(invalid)
}
