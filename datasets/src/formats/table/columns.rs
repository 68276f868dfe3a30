//! Finds a table's columns by name.

use crate::Problem;
use crate::error::excerpt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Column {
    Frame,
    Id,
    Left,
    Top,
    Width,
    Height,
    X1,
    Y1,
    X2,
    Y2,
    Video,
    Class,
    Color,
    FrameWidth,
    FrameHeight,
}

use Column::{Class, Color, Frame, FrameHeight, FrameWidth, Height, Id, Left, Top, Video, Width};
use Column::{X1, X2, Y1, Y2};

pub(super) const BY_ORIGIN: [Column; 4] = [Left, Top, Width, Height];
const BY_CORNERS: [Column; 4] = [X1, Y1, X2, Y2];
const BY_SIDES: [Column; 4] = [Left, Top, X2, Y2];

/// Each column's own name, then others that serve where no column has an earlier one.
const NAMES: [(Column, &[&str]); 15] = [
    (
        Frame,
        &["frame", "frame_id", "frame_index", "frame_idx", "frame_number", "frame_num", "frame_no"],
    ),
    (Id, &["id", "track_id", "tracker_id", "object_id", "target_id", "track"]),
    (Left, &["left", "bb_left", "bbox_left"]),
    (Top, &["top", "bb_top", "bbox_top"]),
    (Width, &["width", "bb_width", "bbox_width", "w"]),
    (Height, &["height", "bb_height", "bbox_height", "h"]),
    (X1, &["x1", "x_min"]),
    (Y1, &["y1", "y_min"]),
    (X2, &["x2", "x_max", "right"]),
    (Y2, &["y2", "y_max", "bottom"]),
    (Video, &["video", "video_name", "video_id", "sequence"]),
    (Class, &["class", "class_name", "category", "label", "class_id", "cls"]),
    (Color, &["color", "colour"]),
    (FrameWidth, &["frame_width"]),
    (FrameHeight, &["frame_height"]),
];

impl Column {
    pub(in crate::formats) fn named(name: &str) -> Option<Self> {
        Self::ranked(name).map(|(column, _)| column)
    }

    /// The column, and how far down its list the name is. Case and punctuation do not count.
    fn ranked(name: &str) -> Option<(Self, usize)> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase())
        }
        NAMES.iter().find_map(|&(column, names)| {
            Some((column, names.iter().position(|known| letters(known).eq(letters(name)))?))
        })
    }

    pub(super) fn name(self) -> &'static str {
        NAMES[self as usize].1[0]
    }
}

/// Where each known column is in a table.
pub(in crate::formats) struct Columns {
    positions: [Option<usize>; NAMES.len()],
    /// The four columns that give the box.
    pub(super) rect: [Column; 4],
    /// A warning for each column that another name for the same thing overruled.
    pub(super) warnings: Vec<String>,
}

impl Columns {
    pub(in crate::formats) fn find<'a>(
        names: impl Iterator<Item = &'a str>,
    ) -> Result<Self, Problem> {
        let names: Vec<_> = names.collect();
        let ranked = |(at, name): (usize, &&str)| Some((Column::ranked(name)?, at));
        let mut found: Vec<_> = names.iter().enumerate().filter_map(ranked).collect();
        found.sort_by_key(|&((column, rank), _)| (column as usize, rank));
        let (mut positions, mut warnings) = ([None; NAMES.len()], Vec::new());
        for rivals in found.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (best @ (column, _), at) = rivals[0];
            positions[column as usize] = Some(at);
            match rivals.get(1) {
                Some(&(rival, _)) if rival == best => {
                    return Err(Problem::RepeatedColumn { column: column.name() });
                }
                Some(&(_, other)) => warnings.push(format!(
                    "the column `{}` was used and `{}` was not; rename them if that is wrong",
                    excerpt(names[at]),
                    excerpt(names[other])
                )),
                None => {}
            }
        }
        Self::complete(positions, warnings)
    }

    fn complete(
        positions: [Option<usize>; NAMES.len()],
        warnings: Vec<String>,
    ) -> Result<Self, Problem> {
        let has = |column: &Column| positions[*column as usize].is_some();
        let count = |columns: [Column; 4]| columns.into_iter().filter(has).count();
        let rect = if count(BY_CORNERS) > count(BY_ORIGIN) { BY_CORNERS } else { BY_ORIGIN };
        let rect = if count(rect) < 4 && count(BY_SIDES) == 4 { BY_SIDES } else { rect };
        let size = [FrameWidth, FrameHeight];
        let needed =
            [Frame, Id].iter().chain(&rect).chain(size.iter().filter(|_| size.iter().any(has)));
        let missing: Vec<_> = needed.filter(|column| !has(column)).map(|c| c.name()).collect();
        if missing.is_empty() {
            return Ok(Self { positions, rect, warnings });
        }
        Err(Problem::MissingColumns { missing: missing.join(" or ") })
    }

    /// Whether the names are meant for boxes, even if some are missing or misspelt.
    pub(in crate::formats) fn are_for_boxes<'a>(names: impl Iterator<Item = &'a str>) -> bool {
        let columns: Vec<_> = names.filter_map(Column::named).collect();
        let count = |wanted: &[Column]| wanted.iter().filter(|c| columns.contains(c)).count();
        let (keys, sides) = (count(&[Frame, Id]), count(&BY_ORIGIN).max(count(&BY_CORNERS)));
        keys == 2 || keys + sides >= 4
    }

    pub(in crate::formats) fn position(&self, column: Column) -> Option<usize> {
        self.positions[column as usize]
    }
}
