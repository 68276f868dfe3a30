//! Tables whose columns are found by name: CSV, TSV and Parquet.

mod columns;
#[cfg(feature = "parquet")]
pub(super) mod parquet;

use super::Input;
use super::draft::{Drafts, Sighting};
use super::rows::{Cells, Rows};
use crate::error::Fault;
use crate::text::{canonical, frame_number, frame_size};
use crate::{Problem, Rect};
pub(super) use columns::{Column, Columns};

/// Reads delimited text under `header`.
pub(super) fn read(
    input: Input,
    header: &Cells,
    rows: &mut Rows,
    drafts: &mut Drafts,
) -> Result<(), Fault> {
    let table = Table {
        input,
        columns: Columns::find(header.iter()).map_err(|p| p.on_line(rows.last_line()))?,
    };
    rows.each(drafts, |cells, _, drafts| {
        if cells.len() < header.filled() || cells.filled() > header.filled() {
            let expected = format!("the header's {}", header.filled());
            return Err(Problem::Columns { found: cells.len().min(cells.filled()), expected });
        }
        table.add_row(|position| cells.get(position), drafts)
    })?;
    Ok(table.finish(drafts)?)
}

struct Table<'a> {
    input: Input<'a>,
    columns: Columns,
}

impl Table<'_> {
    fn add_row<'a>(
        &self,
        cell_at: impl Fn(usize) -> &'a str,
        drafts: &mut Drafts,
    ) -> Result<(), Problem> {
        let cell = |column| self.columns.position(column).map(&cell_at);
        let text = |column| cell(column).unwrap_or_default();
        let name = cell(Column::Video).unwrap_or(self.input.file.stem());
        if name.is_empty() {
            return Err(Problem::Missing {
                field: "the video's name",
                cure: "give it in every row",
            });
        }
        let (video, frame) = (drafts.video(name)?, frame_number("the frame", text(Column::Frame))?);
        let sides = [Column::FrameWidth, Column::FrameHeight].map(|side| (side.name(), text(side)));
        if self.input.options.frame_size.is_none() && sides.iter().any(|side| !side.1.is_empty()) {
            drafts.videos[video].set_size(frame_size(sides)?)?;
        }
        let four = self.columns.rect;
        if text(Column::Id).is_empty() && four.map(text) == [""; 4] {
            drafts.leave_out("rows that give a frame but no box");
            return drafts.videos[video].cover(frame);
        }
        let [a, b, c, d] = drafts.coordinates.parse(four.map(Column::name), four.map(text))?;
        let (rect, shortest_side) = match four == columns::BY_ORIGIN {
            true => (Rect::from_origin(a, b, c, d), c.min(d)),
            false => (Rect::from_corners(a, b, c, d), (c - a).min(d - b)),
        };
        drafts.inverted += u64::from(shortest_side < 0.0);
        let (id, class) =
            (&canonical(track_id(text(Column::Id))?), &canonical(text(Column::Class)));
        let color = text(Column::Color);
        drafts.add(video, Sighting { frame, id, class, color, rect })
    }

    fn finish(&self, drafts: &mut Drafts) -> Result<(), Problem> {
        drafts.check()?;
        drafts.warnings.extend_from_slice(&self.columns.warnings);
        let has_sizes = drafts.videos.iter().all(|video| video.size.is_some());
        if has_sizes || self.input.options.frame_size.is_some() {
            return Ok(());
        }
        Err(Problem::NoFrameSize { or: "add the columns frame_width and frame_height" })
    }
}

/// A cell that only marks a missing value must not become a track that joins strangers.
fn track_id(text: &str) -> Result<&str, Problem> {
    let blanks = ["", "nan", "na", "n/a", "#n/a", "<na>", "null", "none", "inf", "-inf"];
    if blanks.iter().any(|blank| text.eq_ignore_ascii_case(blank)) {
        let cure = "give each box its track id, or -1 to leave it out";
        return Err(Problem::Missing { field: "the id", cure });
    }
    Ok(text)
}
