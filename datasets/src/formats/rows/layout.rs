//! Tells from a file's first lines how its rows are written.

use super::cells::{Cells, Separator};
use super::dialects::Dialect;
use super::header::Header;
use super::sample::{SAMPLE, Sample, is_row};
use crate::error::Fault;
use crate::formats::input::Input;
use crate::formats::sidecars::SEQINFO;
use crate::formats::table::{Columns, NGSIM_NAMES};
use crate::text::TextReader;
use crate::warning::Warning;
use crate::{Format, Problem};

/// How many lines may come before the first row.
pub(super) const PREAMBLE: usize = 200;

pub(super) struct Layout {
    /// Whether the columns are found by name or by the user's mapping, and not by a dialect.
    pub(super) is_table: bool,
    pub(super) separator: Separator,
    /// How many lines come before the rows, the header included.
    pub(super) preamble: usize,
    pub(super) header: Option<Header>,
    /// How many cells the header or the first row fills.
    pub(super) columns: usize,
    /// The line number of the header, or else of the first row.
    pub(super) line: u64,
    /// Whether pandas' `,0,1,2` stands above the rows, so that each starts with its number.
    pub(super) has_index_header: bool,
    pub(super) warning: Option<Warning>,
    /// The names of the first columns, where the rows show them without a header.
    implied_names: &'static [&'static str],
}

impl Layout {
    pub(super) fn detect(input: Input, text: &TextReader) -> Result<Self, Fault> {
        let lines: Vec<&str> = text.window().lines().take(PREAMBLE + SAMPLE).collect();
        let may_be_table = input.options.format.is_none_or(|format| format == Format::Csv);
        if may_be_table && !input.rules.columns.is_empty() {
            return Self::mapped(input, &lines, text.line());
        }
        if input.options.format.is_none() && Sample::is_mots(lines[0]) {
            let cure = "turn its run-length masks into boxes, as pycocotools' `toBbox` does";
            return Err(Problem::unread("MOTS text", cure).into());
        }
        let first_row = lines.iter().position(|line| is_row(line) && !Header::is_whole(line));
        let before = &lines[..first_row.unwrap_or(lines.len())];
        let sample = first_row.map(|first| Sample::of(&lines[first..], first));
        let header = Header::among(before, sample.as_ref().map(Sample::width));
        if let Some(rows) = sample.as_ref().filter(|rows| rows.is_ngsim())
            && header.is_none()
            && input.options.format.is_none()
        {
            let rows = Self::without_header(rows.at, rows.separator, rows.width(), text.line());
            return Ok(Self { implied_names: &NGSIM_NAMES, ..rows });
        }
        let line = text.line() + header.as_ref().map(|h| h.at).or(first_row).unwrap_or(0) as u64;
        let place = |problem| match problem {
            Problem::UnknownFormat | Problem::UnreadFormat { .. } => problem.into(),
            other => other.on_line(line),
        };
        // Under a header that says otherwise, `--format mot` would shift every box.
        let contradiction = (header.as_ref())
            .filter(|header| input.options.format == Some(Format::Mot) && header.is_complete())
            .and_then(Header::contradicts_mot);
        let warning = contradiction.map(|what| {
            Warning::new(format!(
                "its header names {what}, so it was read by those names and not as --format mot; \
                 --columns overrules the header"
            ))
        });
        let is_table = warning.is_some()
            || is_table(input, header.as_ref(), sample.as_ref(), before).map_err(place)?;
        match (is_table, header, sample) {
            (true, Some(header), _) => Ok(Self { warning, ..Self::under(header, text.line()) }),
            (true, None, _) => Err(place(no_header())),
            (false, header, Some(sample @ Sample { at, separator, .. })) => {
                let has_index_header = before.last().is_some_and(|line| {
                    let cells = Cells::of(line, separator);
                    cells.is_numbering() && cells.get(0).is_empty()
                });
                let rows = Self::without_header(at, separator, sample.width(), text.line());
                Ok(Self { is_table, header, has_index_header, ..rows })
            }
            (false, _, None) => {
                let format = input.options.format.unwrap_or(Format::Mot);
                Err(Problem::malformed(format, "no line is a row of numbers").into())
            }
        }
    }

    /// The names of the columns, which are empty if there is no header.
    pub(super) fn names(&self) -> Vec<String> {
        let implied =
            |at: usize| self.implied_names.get(at).copied().unwrap_or_default().to_owned();
        let without_header = || (0..self.columns).map(implied).collect();
        self.header.as_ref().map_or_else(without_header, |header| header.cells.names())
    }

    pub(super) fn under(header: Header, first_line: u64) -> Self {
        let Header { at, separator, ref cells } = header;
        let rows = Self::without_header(at, separator, cells.filled(), first_line);
        Self { preamble: at + 1, header: Some(header), ..rows }
    }

    fn without_header(at: usize, separator: Separator, columns: usize, first_line: u64) -> Self {
        Self {
            is_table: true,
            separator,
            preamble: at,
            header: None,
            columns,
            line: first_line + at as u64,
            has_index_header: false,
            warning: None,
            implied_names: &[],
        }
    }

    /// The layout of a file that `--columns` describes. It starts at the first line that has all
    /// the columns, which is a header unless it holds numbers.
    fn mapped(input: Input, lines: &[&str], first_line: u64) -> Result<Self, Fault> {
        let splits = || {
            let lines = lines.iter().take(PREAMBLE).enumerate();
            lines.flat_map(|(at, line)| Separator::ALL.map(|sep| Header::split(line, at, sep)))
        };
        let is_data = |line: &Header| line.cells.count_numbers() >= 3 && !line.cells.is_numbering();
        let leads_to_data = |line: &Header| {
            let next = lines[line.at + 1..].iter().find(|next| !next.trim().is_empty());
            let next = next.map(|next| Header::split(next, 0, line.separator));
            next.is_none_or(|next| next.cells.count_numbers() >= 1)
        };
        let fits = |line: &Header| {
            Columns::find(&line.cells.names(), input.rules).is_ok()
                && (is_data(line) || leads_to_data(line))
        };
        // Where no line fits, the widest of the first serves to tell the user what is missing.
        let widest = || {
            let first: Vec<_> = splits().take(Separator::ALL.len() * SAMPLE).collect();
            first.into_iter().rev().max_by_key(|line| line.cells.filled())
        };
        let start = splits().find(fits).or_else(|| widest().filter(|_| input.is_named));
        Ok(match start.ok_or(Problem::UnknownFormat)? {
            row if is_data(&row) => {
                Self::without_header(row.at, row.separator, row.cells.len(), first_line)
            }
            header => Self::under(header, first_line),
        })
    }
}

/// Whether the rows are read by the names in their header, or else by position.
fn is_table(
    input: Input,
    header: Option<&Header>,
    sample: Option<&Sample>,
    before: &[&str],
) -> Result<bool, Problem> {
    if header.is_some_and(Header::is_for_events) {
        let (what, cure) = ("a table of events", "name the tracks that it describes");
        return Err(Problem::UnreadFormat { what, cure, has_tracks: false });
    }
    let boxes = sample.filter(|sample| sample.has_boxes());
    let is_likely = header.is_some_and(Header::is_for_boxes) || boxes.is_some();
    if let Some(format) = input.options.format {
        let is_text = matches!(format, Format::Csv | Format::Mot) || Dialect::of(format).is_some();
        let fits = is_text && (input.is_named || is_likely);
        return if fits { Ok(format == Format::Csv) } else { Err(Problem::UnknownFormat) };
    }
    let is_gt = input.file.is_called("gt.txt");
    let is_placed = || is_gt || input.sidecars.find(input.file, SEQINFO).is_some();
    let has_strange_header = sample.is_some_and(|sample| sample.has_strange_header(before));
    match (header, boxes) {
        (Some(header), Some(rows)) => {
            let is_mot = !rows.is_like_kitti()
                && rows.has_whole_ids()
                && header.is_mot(input.file.extension() == "txt", is_placed());
            Ok(!(is_mot
                || header.is_stanford_drone()
                || (rows.is_kitti() && header.allows_kitti())))
        }
        (Some(_), None) if is_likely => Ok(true),
        (None, Some(rows)) if has_strange_header && !rows.is_kitti() && !is_placed() => {
            Err(no_header())
        }
        (None, Some(_)) => refuse_by_name(input).map(|()| false),
        _ if is_gt => Ok(false),
        (Some(_), _) if input.is_named => Ok(true),
        _ if input.is_named && has_strange_header => Err(no_header()),
        _ => {
            let shortfall = sample.and_then(|sample| sample.shortfall(input.is_named));
            Err(shortfall.unwrap_or(Problem::UnknownFormat))
        }
    }
}

/// Refuses files whose rows would pass for tracks, and whose names show that they are none.
fn refuse_by_name(input: Input) -> Result<(), Problem> {
    let stem = input.file.stem().to_ascii_lowercase();
    if matches!(stem.split('_').collect::<Vec<_>>()[..], [first, _, "d", _] if first.len() == 7) {
        Err(Problem::image_labels("VisDrone's annotation of one image"))
    } else if stem.ends_with("_gt_ignore") {
        Err(Problem::unread("UAVDT's list of ignored regions", "name the _gt_whole.txt beside it"))
    } else if stem.ends_with(".viratdata.events") || stem.ends_with(".viratdata.mapping") {
        let (what, cure) = ("VIRAT's list of events", "name the .viratdata.objects.txt beside it");
        Err(Problem::UnreadFormat { what, cure, has_tracks: false })
    } else if stem.starts_with("ground_truth_")
        && input.file.folder_name() == "eval"
        && !input.is_named
    {
        Err(Problem::unread(
            "AI City's table of all cameras",
            "it repeats the cameras' own files, so name the file itself to read it",
        ))
    } else {
        Ok(())
    }
}

fn no_header() -> Problem {
    Problem::MissingColumns { missing: "frame or id".to_owned() }
}
