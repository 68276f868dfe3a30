//! The graphlets as an outside program reads them.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::{Serialize, Serializer};
use starbench_algorithms::graphlets::{Features, Graphlet, LinkedGraphlet, Relation};

/// Containment is kept out of `links`, so that a program that knows only the other relations works.
#[derive(Serialize)]
struct Exported<'a> {
    #[serde(flatten)]
    plain: Graphlet,
    /// Each object that contains another, with that other.
    containment: Vec<[u32; 2]>,
    features: &'a [Features],
}

pub(super) fn write(graphlets: &[LinkedGraphlet], path: &Path) -> io::Result<()> {
    let exported = graphlets.iter().map(|linked| {
        let links = linked.graphlet.links.iter().filter(|link| link.relation == Relation::Contains);
        let containment = links.map(|link| [link.from, link.to]).collect();
        Exported { plain: linked.to_plain(), containment, features: &linked.features }
    });
    let mut file = BufWriter::new(File::create(path)?);
    serde_json::Serializer::new(&mut file).collect_seq(exported)?;
    file.flush()
}
