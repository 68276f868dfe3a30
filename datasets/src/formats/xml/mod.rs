//! The formats that are written in XML.

mod caviar;
mod cvat;
mod detrac;
mod elements;
pub(super) mod imagenet;

use crate::Format;
pub(super) use caviar::read as read_caviar;
pub(super) use cvat::read as read_cvat;
pub(super) use detrac::read as read_detrac;

/// The reader for text that starts with `head`, if that is XML. The UA-DETRAC reader also
/// explains XML of other kinds.
pub(super) fn format_of(head: &str) -> Option<Format> {
    // MOTChallenge's legend, `<frame>, <id>, ...`, is no XML.
    let (_, after_tag) = head.split_once('>').unwrap_or_default();
    let is_legend = after_tag.trim_start_matches(' ').starts_with([',', ';']);
    if detrac::has_targets(head) {
        return Some(Format::Detrac);
    }
    let is_xml = head.starts_with('<') && !is_legend;
    is_xml.then(|| match head {
        _ if cvat::is_cvat(head) => Format::Cvat,
        _ if caviar::is_caviar(head) => Format::Caviar,
        _ => Format::Detrac,
    })
}
