//! MOTChallenge text: frame, id, left, top, width, height, and up to five more columns.

use rustc_hash::FxHashMap;

use super::Input;
use super::draft::{Drafts, NO_CLASS, Sighting};
use super::rows::{Cells, Rows, same_width};
use super::seqinfo::Sequence;
use crate::error::{Fault, within};
use crate::text::{canonical, frame_number, number, whole};
use crate::{Problem, Rect, limits};

/// The classes of the ground truth, from 1.
const CLASSES: [&str; 13] = [
    "pedestrian",
    "person_on_vehicle",
    "car",
    "bicycle",
    "motorbike",
    "non_motorized_vehicle",
    "static_person",
    "distractor",
    "occluder",
    "occluder_on_ground",
    "occluder_full",
    "reflection",
    "crowd",
];

/// Whether a row has MOTChallenge's shape. Its id and its box may still be wrong.
pub(super) fn fits(row: &Cells) -> bool {
    row.filled() >= 6
        && whole(row.get(0)).is_some()
        && (whole(row.get(1)).is_some() || number(row.get(1)).is_none())
        && (2..6).filter(|&column| number(row.get(column)).is_some()).count() >= 3
}

pub(super) fn track_id(text: &str) -> Result<i64, Problem> {
    let expected = "a whole number (ids that are text need a CSV with a header)";
    whole(text).ok_or_else(|| Problem::value("the id", text, expected))
}

pub(super) fn read(input: Input, rows: &mut Rows, drafts: &mut Drafts) -> Result<(), Fault> {
    let sequence = input.sequences.of(input.file, input.options)?;
    let mut table = Table { takes_any_width: input.options.format.is_some(), ..Table::default() };
    rows.each(drafts, |cells, line, drafts| table.push(cells, line, drafts))?;
    let video = drafts.video(sequence.name.as_deref().unwrap_or(input.file.stem()))?;
    drafts.warnings.extend(sequence.warning.iter().cloned().chain(table.doubt()));
    table.add_to(video, &sequence, drafts)?;
    drafts.check()?;
    let or = "put a seqinfo.ini with imWidth and imHeight beside the file";
    drafts.default_size(
        input.options.frame_size.or(sequence.size).ok_or(Problem::NoFrameSize { or })?,
    );
    Ok(())
}

struct Row {
    line: u64,
    frame: u32,
    id: i64,
    rect: Rect,
    has_zero_flag: bool,
    /// The position of column 8's text in [`Table::classes`].
    class: u32,
}

/// All rows, kept because only the last one settles whether they are ground truth.
#[derive(Default)]
struct Table {
    rows: Vec<Row>,
    classes: FxHashMap<String, u32>,
    width: Option<usize>,
    takes_any_width: bool,
    /// The first line that rules out ground truth.
    unlike_truth: Option<u64>,
}

impl Table {
    fn push(&mut self, cells: &Cells, line: u64, drafts: &mut Drafts) -> Result<(), Problem> {
        let found = same_width(&mut self.width, cells)?;
        // Unquoted decimal commas add columns, and would shift the box.
        if found < 6 || (found > 11 && !self.takes_any_width) {
            let expected = "MOTChallenge's 6 to 11 (--format mot allows more)".to_owned();
            return Err(Problem::Columns { found, expected });
        }
        within(self.rows.len() as u64 + 1, limits::FILE_BOXES, "boxes in a file")?;
        let (frame, id) = (frame_number("the frame", cells.get(0))?, track_id(cells.get(1))?);
        let texts = [2, 3, 4, 5].map(|column| cells.get(column));
        let [left, top, width, height] =
            drafts.coordinates.parse(["left", "top", "width", "height"], texts)?;
        let rect = Rect::from_origin(left, top, width, height);
        drafts.inverted += u64::from(width.min(height) < 0.0);
        let flag = flag(cells, found)?;
        let class = if matches!(found, 6 | 7 | 10) { NO_CLASS } else { cells.get(7) };
        if !matches!(flag, Some(0.0 | 1.0)) || truth_class(class).is_none() {
            self.unlike_truth.get_or_insert(line);
        }
        let class = self.intern(&canonical(class));
        self.rows.push(Row { line, frame, id, rect, has_zero_flag: flag == Some(0.0), class });
        Ok(())
    }

    /// A warning if rows that look flagged are kept, as one wrong row in ground truth would cause.
    fn doubt(&self) -> Option<String> {
        let line = self.unlike_truth.filter(|_| self.rows.iter().any(|row| row.has_zero_flag))?;
        Some(format!(
            "line {line} is not ground truth (0 or 1 in column 7, 1 to 13 in column 8), \
             so rows with 0 in column 7 were kept and column 8 was read as text"
        ))
    }

    fn intern(&mut self, class: &str) -> u32 {
        self.classes.get(class).copied().unwrap_or_else(|| {
            let position = self.classes.len() as u32;
            self.classes.insert(class.to_owned(), position);
            position
        })
    }

    fn add_to(self, video: usize, sequence: &Sequence, drafts: &mut Drafts) -> Result<(), Fault> {
        let mut classes = vec![NO_CLASS; self.classes.len()];
        for (text, &position) in &self.classes {
            classes[position as usize] = match truth_class(text) {
                Some(name) if self.unlike_truth.is_none() => name,
                _ if text == "-1" => NO_CLASS,
                _ => text,
            };
        }
        for &Row { line, frame, id, rect, has_zero_flag, class } in &self.rows {
            let added = match sequence.length {
                Some(length) if frame > length => Err(Problem::PastSequence { frame, length }),
                _ if has_zero_flag && self.unlike_truth.is_none() => {
                    drafts.leave_out("ground-truth rows with 0 in column 7");
                    drafts.videos[video].cover(frame)
                }
                _ => {
                    let (id, class) = (&id.to_string(), classes[class as usize]);
                    drafts.add(video, Sighting { frame, id, class, color: "", rect })
                }
            };
            added.and(drafts.videos[video].cover(frame.min(1))).map_err(|p| p.on_line(line))?;
        }
        Ok(sequence.length.map_or(Ok(()), |length| drafts.videos[video].cover(length))?)
    }
}

/// Column 7 of 9. Rubbish there must not turn ground truth into a tracker's output unseen.
fn flag(cells: &Cells, width: usize) -> Result<Option<f64>, Problem> {
    if width != 9 {
        return Ok(None);
    }
    let flag = number(cells.get(6)).filter(|flag| flag.is_finite());
    flag.map(Some).ok_or_else(|| Problem::value("column 7", cells.get(6), "a finite number"))
}

fn truth_class(text: &str) -> Option<&'static str> {
    CLASSES.get(usize::try_from(whole(text)?).ok()?.checked_sub(1)?).copied()
}
