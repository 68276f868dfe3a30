//! Text with a box on each line.
//!
//! `layout` finds the separator and any header. Rows under a header of known names go to
//! [`Table`]. Other rows are read by position, in one of the `dialects`.

mod after_box;
mod cells;
mod choice;
mod classes;
mod clues;
mod dialects;
mod header;
mod layout;
mod lines;
mod named;
mod positional;
mod profile;
mod sample;
mod third_column;

use super::input::Input;
use super::table::Table;
use super::tracks::FileTracks;
use crate::error::Fault;
use crate::text::TextReader;
use crate::{Format, Place, Problem};
use layout::Layout;
use lines::Rows;
pub(crate) use named::NamedColumns;

pub(super) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let layout = Layout::detect(input, text)?;
    tracks.is_recognised = true;
    if layout.is_table {
        read_table(input, &layout, text, tracks)
    } else {
        positional::read(input, &layout, text, tracks)
    }
}

fn read_table(
    input: Input,
    layout: &Layout,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let table = Table::new(input, Format::Csv, layout.names());
    let mut table = table.map_err(|problem| problem.on_line(layout.line))?;
    table.set_classes(classes::of_recording(input, tracks)?);
    let mut rows = Rows::start(text, layout, Format::Csv, tracks)?;
    while let Some(line) = rows.next(tracks)? {
        let cells = rows.cells();
        if cells.len() < layout.columns || cells.filled() > layout.columns {
            let whose = if layout.header.is_some() { "header's" } else { "first row's" };
            let expected = format!("the {whose} {}", layout.columns);
            let found = cells.len().min(cells.filled());
            return Err(rows.fault(Problem::Columns { found, expected }, line));
        }
        table.push(|at| cells.get(at), Place::Line(line), tracks)?;
    }
    tracks.warnings.extend(layout.warning.clone());
    table.finish(tracks)
}
