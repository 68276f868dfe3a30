//! Parts a table without a `video` column by one such as `camera_id`.

use crate::error::excerpt;
use crate::formats::naming;
use crate::formats::tracks::FileTracks;
use crate::formats::unread::pointer;
use crate::text::canonical;
use crate::warning::Warning;
use crate::{Problem, SourceFile};

/// While the column has one value, the table is one video that is named after its file.
pub(super) struct CameraColumn {
    pub(super) at: usize,
    first: String,
    has_several: bool,
}

impl CameraColumn {
    pub(super) fn new(at: usize) -> Self {
        Self { at, first: String::new(), has_several: false }
    }

    /// The position of the video of a row that has `cell` in this column.
    pub(super) fn video(
        &mut self,
        cell: &str,
        file: &SourceFile,
        tracks: &mut FileTracks,
    ) -> Result<usize, Problem> {
        let name = canonical(cell);
        if !self.has_several {
            if names_no_video(cell) {
                return Ok(0);
            }
            if self.first.is_empty() {
                self.first.push_str(&name);
            }
            if name.is_empty() || name == self.first {
                return Ok(0);
            }
            self.has_several = true;
            tracks.rename_only_video(&self.first)?;
            naming::add_part(tracks, file, &self.first)?;
        }
        if name.is_empty() {
            return Err(unnamed_video());
        }
        naming::add_part(tracks, file, &name)
    }

    pub(super) fn is_used(&self) -> bool {
        self.has_several
    }

    pub(super) fn warning(&self, names: &[String]) -> Warning {
        let (name, source) = (excerpt(&names[self.at]), pointer(names, self.at));
        Warning::new(format!(
            "each value of the column `{name}` was read as a video; settle it with --columns \
             video={source}, or with --label-columns {source} if all rows are of one video"
        ))
    }
}

/// Whether the cell is a flag, as under `clip`, or a list or a record, as a camera's pose is.
fn names_no_video(cell: &str) -> bool {
    cell.starts_with(['[', '{']) || ["true", "false"].iter().any(|it| cell.eq_ignore_ascii_case(it))
}

pub(super) fn unnamed_video() -> Problem {
    Problem::Missing { field: "the video's name", cure: "give it in every row" }
}
