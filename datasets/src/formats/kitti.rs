//! KITTI tracking labels: frame, id, class, three more columns, then the corners of the box.

use super::Input;
use super::draft::{Drafts, Sighting};
use super::mot::track_id;
use super::rows::{Cells, Rows, same_width};
use crate::error::Fault;
use crate::text::{frame_number, number, whole};
use crate::{FrameSize, Problem, Rect};

const SIZE: FrameSize = FrameSize::new(1242, 375);

/// Whether a row has KITTI's shape.
pub(super) fn fits(row: &Cells) -> bool {
    row.filled() >= 10
        && (0..2).all(|column| whole(row.get(column)).is_some())
        && row.get(2).starts_with(char::is_alphabetic)
        && number(row.get(2)).is_none()
        && (3..10).all(|column| number(row.get(column)).is_some())
}

pub(super) fn read(input: Input, rows: &mut Rows, drafts: &mut Drafts) -> Result<(), Fault> {
    let video = drafts.video(input.file.stem())?;
    drafts.default_size(SIZE);
    drafts.videos[video].cover(0)?;
    let mut width = None;
    rows.each(drafts, |row, _, drafts| {
        let found = same_width(&mut width, row)?;
        let is_forced = input.options.format.is_some() && found >= 10;
        if !matches!(found, 17 | 18) && !is_forced {
            return Err(Problem::Columns { found, expected: "KITTI's 17 or 18".to_owned() });
        }
        add_row(row, video, drafts)
    })
}

fn add_row(row: &Cells, video: usize, drafts: &mut Drafts) -> Result<(), Problem> {
    let frame = frame_number("the frame", row.get(0))?;
    let class = row.get(2);
    if class.eq_ignore_ascii_case("DontCare") {
        drafts.leave_out("DontCare rows");
        return drafts.videos[video].cover(frame);
    }
    let id = &track_id(row.get(1))?.to_string();
    let corners = [6, 7, 8, 9].map(|column| row.get(column));
    let [x1, y1, x2, y2] = drafts.coordinates.parse(["left", "top", "right", "bottom"], corners)?;
    let rect = Rect::from_corners(x1, y1, x2, y2);
    drafts.add(video, Sighting { frame, id, class, color: "", rect })
}
