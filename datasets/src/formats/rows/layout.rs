//! Tells from a file's first lines how its rows are written.

use super::header::Header;
use super::split::{Cells, Separator};
use crate::error::Fault;
use crate::formats::{Input, kitti, mot};
use crate::text::{TextReader, number, whole};
use crate::{Format, Problem};

/// How many lines may come before the first row.
const PREAMBLE: usize = 200;

/// How many rows are looked at, so that a damaged first one does not disguise the file.
const SAMPLE: usize = 20;

pub(super) struct Layout {
    pub(super) format: Format,
    pub(super) separator: Separator,
    /// How many lines come before the rows, the header included.
    pub(super) preamble: usize,
    pub(super) header: Option<Header>,
    /// How many cells the header or the first row fills.
    pub(super) columns: usize,
}

impl Layout {
    pub(super) fn detect(input: Input, text: &TextReader) -> Result<Self, Fault> {
        let lines: Vec<&str> = text.window().lines().take(PREAMBLE + SAMPLE).collect();
        let first_row = lines.iter().position(|line| is_row(line) && !Header::is_whole(line));
        let before = &lines[..first_row.unwrap_or(lines.len())];
        let sample = first_row.map(|first| Sample::of(&lines[first..], first));
        let header = Header::among(before, sample.as_ref().map(Sample::width));
        let line = text.line() + header.as_ref().map(|h| h.at).or(first_row).unwrap_or(0) as u64;
        let place = |problem| match problem {
            Problem::UnknownFormat => problem.into(),
            other => other.on_line(line),
        };
        let format = choose(input, header.as_ref(), sample.as_ref(), before).map_err(place)?;
        Ok(match (format, header, sample) {
            (Format::Csv, Some(header @ Header { at, separator, .. }), _) => {
                let columns = header.cells.filled();
                Self { format, separator, preamble: at + 1, header: Some(header), columns }
            }
            (Format::Mot | Format::Kitti, header, Some(sample @ Sample { at, separator, .. })) => {
                Self { format, separator, preamble: at, header, columns: sample.width() }
            }
            (Format::Csv, ..) => return Err(place(no_header())),
            _ => return Err(Problem::malformed(format, "no line is a row of numbers").into()),
        })
    }
}

fn choose(
    input: Input,
    header: Option<&Header>,
    sample: Option<&Sample>,
    before: &[&str],
) -> Result<Format, Problem> {
    let by_position = sample.and_then(Sample::format);
    let is_placed = input.sequences.holds(input.file);
    let is_likely = header.is_some_and(Header::is_for_boxes) || by_position.is_some();
    if let Some(format) = input.options.format {
        let is_text = matches!(format, Format::Mot | Format::Kitti | Format::Csv);
        let fits = input.is_named || (is_text && is_likely);
        return if fits { Ok(format) } else { Err(Problem::UnknownFormat) };
    }
    match (header, by_position) {
        (Some(header), Some(Format::Kitti)) if header.lacks_box() || header.is_kitti() => {
            Ok(Format::Kitti)
        }
        (Some(header), Some(Format::Mot)) if header.is_mot(input, is_placed) => Ok(Format::Mot),
        (Some(_), _) if is_likely => Ok(Format::Csv),
        (None, Some(Format::Mot))
            if !is_placed && sample.is_some_and(|s| s.has_strange_header(before)) =>
        {
            Err(no_header())
        }
        (None, Some(format)) => Ok(format),
        _ if input.file.name().eq_ignore_ascii_case("gt.txt") => Ok(Format::Mot),
        (Some(_), _) if input.is_named => Ok(Format::Csv),
        _ => Err(sample.and_then(Sample::shortfall).unwrap_or(Problem::UnknownFormat)),
    }
}

fn no_header() -> Problem {
    Problem::MissingColumns { missing: "frame or id".to_owned() }
}

/// The separator that finds the most numbers in `line`, with the cells and how many are numbers.
fn best_split(line: &str) -> (Separator, Cells, usize) {
    let [first, rest @ ..] = Separator::ALL.map(|separator| {
        let cells = Cells::of(line, separator);
        let numbers = cells.iter().filter_map(number).count();
        (separator, cells, numbers)
    });
    rest.into_iter().fold(first, |best, split| if split.2 > best.2 { split } else { best })
}

/// Whether `line` is mostly numbers. A damaged row still is, so it cannot pass for a title.
fn is_row(line: &str) -> bool {
    let (separator, cells, numbers) = best_split(line);
    // pandas heads nameless columns with 0, 1, 2 and so on.
    let counts_up = numbers >= 6 && cells.iter().zip(0..).all(|(cell, n)| cell.parse() == Ok(n));
    let is_mostly_numbers = numbers * 2 > cells.filled();
    let is_full = numbers >= 5 && (is_mostly_numbers || separator != Separator::Spaces);
    let is_stump = numbers >= 2 && is_mostly_numbers && number(cells.get(0)).is_some();
    (is_full || is_stump) && !counts_up && !line.trim_start().starts_with('#')
}

/// The first few rows.
struct Sample {
    at: usize,
    separator: Separator,
    rows: Vec<Cells>,
}

impl Sample {
    fn of(lines: &[&str], at: usize) -> Self {
        let (separator, ..) = best_split(lines[0]);
        let rows = lines.iter().take(SAMPLE).map(|line| Cells::of(line, separator)).collect();
        Self { at, separator, rows }
    }

    fn width(&self) -> usize {
        self.rows[0].filled()
    }

    /// The problem with rows that start with a frame and an id, and end too soon.
    fn shortfall(&self) -> Option<Problem> {
        let starts_well = (0..2).all(|column| whole(self.rows[0].get(column)).is_some());
        let expected = "MOTChallenge's 6 to 11 or KITTI's 17".to_owned();
        (starts_well && self.width() < 6)
            .then_some(Problem::Columns { found: self.width(), expected })
    }

    fn format(&self) -> Option<Format> {
        let count = |fits: fn(&Cells) -> bool| self.rows.iter().filter(|row| fits(row)).count();
        let (kitti, mot) = (count(kitti::fits), count(|row| mot::fits(row) && !kitti::fits(row)));
        (kitti + mot > 0).then_some(if kitti > mot { Format::Kitti } else { Format::Mot })
    }

    /// Whether names that mean nothing here head the rows, whose order is then anyone's guess.
    /// Names such as `col1` or `V1` say only that the columns have none.
    fn has_strange_header(&self, before: &[&str]) -> bool {
        before.iter().rfind(|line| !line.trim().is_empty()).is_some_and(|line| {
            let names = Cells::of(line, self.separator);
            let is_numbered = |name: &str| name.ends_with(|c: char| c.is_ascii_digit());
            names.filled() == self.width()
                && !line.starts_with('#')
                && !names.iter().take(names.filled()).all(is_numbered)
        })
    }
}
