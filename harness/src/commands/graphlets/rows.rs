//! The matches as `starbench graphlets` lists them.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use starbench_algorithms::graphlets::{Graphlet, LinkedGraphlet, Match, Template};

use crate::error::Result;
use crate::output::{print, table};

#[derive(Serialize)]
pub(super) struct Row<'a> {
    video: &'a str,
    frame: u32,
    /// The track id for each object of the template, in the template's order.
    objects: Vec<&'a str>,
    /// The same by the names that the template gives its objects.
    assignment: BTreeMap<&'a str, &'a str>,
    /// The track ids of the whole graphlet.
    graphlet: Vec<&'a str>,
    /// Every graphlet that this one is linked to, if the template asks about those.
    #[serde(skip_serializing_if = "Option::is_none")]
    linked: Option<Vec<LinkedRow<'a>>>,
}

#[derive(Serialize)]
struct LinkedRow<'a> {
    frame: u32,
    graphlet: Vec<&'a str>,
}

/// A row for each match, unless one names a graphlet or an object that `data` lacks.
pub(super) fn of<'a>(
    matches: &[Match],
    template: &'a Template,
    data: &'a [LinkedGraphlet],
) -> Option<Vec<Row<'a>>> {
    let links = (!template.linked.is_empty()).then(|| links_of(matches, data));
    let rows = matches.iter().map(|found| {
        let own = &data.get(found.graphlet as usize)?.graphlet;
        let graphlet = ids(own);
        let objects = found.objects.iter().map(|&object| graphlet.get(object as usize).copied());
        let objects: Vec<&str> = objects.collect::<Option<_>>()?;
        let names = template.objects.iter().map(|object| object.name.as_str());
        let linked = links.as_ref().map(|links| {
            let others = links[&found.graphlet].iter().map(|&other| &data[other as usize].graphlet);
            others.map(|other| LinkedRow { frame: other.frame, graphlet: ids(other) }).collect()
        });
        let assignment = names.zip(objects.iter().copied()).collect();
        Some(Row { video: &own.video, frame: own.frame, objects, assignment, graphlet, linked })
    });
    rows.collect()
}

fn ids(graphlet: &Graphlet) -> Vec<&str> {
    graphlet.objects.iter().map(|member| &*member.id).collect()
}

/// For the graphlet of each match, the graphlets that it is linked to in either direction.
fn links_of(matches: &[Match], data: &[LinkedGraphlet]) -> BTreeMap<u32, BTreeSet<u32>> {
    let mut links =
        BTreeMap::from_iter(matches.iter().map(|found| (found.graphlet, BTreeSet::new())));
    for (later, graphlet) in (0..).zip(data) {
        for (earlier, _) in graphlet.features.iter().filter_map(|features| features.previous) {
            for (own, other) in [(earlier, later), (later, earlier)] {
                links.entry(own).and_modify(|others| _ = others.insert(other));
            }
        }
    }
    links
}

pub(super) fn print_table(rows: &[Row<'_>], template: &Template) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let cells = |row: &Row| {
        let named = template.objects.iter().zip(&row.objects);
        let named: Vec<_> = named.map(|(object, id)| format!("{}={id}", object.name)).collect();
        [row.video.into(), row.frame.to_string(), named.join(" "), row.graphlet.join(",")]
    };
    let heading = ["video", "frame", "objects", "graphlet"].map(str::to_owned);
    print(table(&Vec::from_iter([heading].into_iter().chain(rows.iter().map(cells)))))
}
