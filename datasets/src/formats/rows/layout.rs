//! Tells from a file's first lines how its rows are written.

use super::split::{Cells, Separator};
use crate::error::Fault;
use crate::formats::table::{Column, Columns};
use crate::formats::{Input, kitti, mot};
use crate::text::{TextReader, number};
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
    pub(super) header: Option<Cells>,
    /// How many cells the header or the first row fills.
    pub(super) columns: usize,
}

impl Layout {
    pub(super) fn detect(input: Input, text: &TextReader) -> Result<Self, Fault> {
        let lines: Vec<&str> = text.window().lines().take(PREAMBLE + SAMPLE).collect();
        let first_row = lines.iter().position(|line| is_row(line));
        let before = &lines[..first_row.unwrap_or(lines.len())];
        let header = find_header(before);
        let sample = first_row.map(|first| Sample::of(&lines[first..], first));
        let line = text.line() + header.as_ref().map(|h| h.at).or(first_row).unwrap_or(0) as u64;
        let place = |problem| match problem {
            Problem::UnknownFormat => problem.into(),
            other => other.on_line(line),
        };
        let format = choose(input, header.as_ref(), sample.as_ref(), before).map_err(place)?;
        Ok(match (format, header, sample) {
            (Format::Csv, Some(Header { at, separator, cells }), _) => {
                let columns = cells.filled();
                Self { format, separator, preamble: at + 1, header: Some(cells), columns }
            }
            (Format::Mot | Format::Kitti, header, Some(Sample { at, separator, rows })) => {
                let header = header.map(|header| header.cells);
                Self { format, separator, preamble: at, header, columns: rows[0].filled() }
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
        _ => Err(Problem::UnknownFormat),
    }
}

fn no_header() -> Problem {
    Problem::MissingColumns { missing: "frame or id".to_owned() }
}

/// The separator that gives `line` the most cells that pass `test`, and how many those are.
fn best_split(line: &str, test: impl Fn(&str) -> bool) -> (Separator, Cells, usize) {
    let splits = Separator::ALL.map(|separator| {
        let cells = Cells::of(line, separator);
        let passes = cells.iter().filter(|cell| test(cell)).count();
        (separator, cells, passes)
    });
    let [first, rest @ ..] = splits;
    rest.into_iter().fold(first, |best, split| if split.2 > best.2 { split } else { best })
}

fn is_number(cell: &str) -> bool {
    number(cell).is_some()
}

/// Whether `line` is mostly numbers. A damaged row still is, so it cannot pass for a title.
fn is_row(line: &str) -> bool {
    let (_, cells, numbers) = best_split(line, is_number);
    // pandas heads nameless columns with 0, 1, 2 and so on.
    let counts_up = cells.iter().enumerate().all(|(column, cell)| cell.parse() == Ok(column));
    let is_mostly_numbers = numbers >= 6 || (numbers >= 2 && numbers * 2 > cells.filled());
    is_mostly_numbers && !(counts_up && numbers >= 6) && !line.trim_start().starts_with('#')
}

struct Header {
    at: usize,
    separator: Separator,
    cells: Cells,
}

/// The line with the most known column names, if any has two.
fn find_header(lines: &[&str]) -> Option<Header> {
    let candidates = lines.iter().enumerate().map(|(at, line)| {
        let line = line.trim_start_matches(['#', '%', ' ']);
        let (separator, cells, known) = best_split(line, |cell| Column::named(cell).is_some());
        (known, Header { at, separator, cells })
    });
    let is_prose = |known: usize, header: &Header| {
        header.separator == Separator::Spaces && known * 3 < header.cells.len()
    };
    let headers = candidates.filter(|(known, header)| *known >= 2 && !is_prose(*known, header));
    headers.rev().max_by_key(|(known, _)| *known).map(|(_, header)| header)
}

impl Header {
    fn column(&self, at: usize) -> Option<Column> {
        Column::named(self.cells.get(at))
    }

    /// Whether it is meant for boxes, even if a column is missing or misspelt.
    fn is_for_boxes(&self) -> bool {
        Columns::are_for_boxes(self.cells.iter())
    }

    fn lacks_box(&self) -> bool {
        Columns::find(self.cells.iter()).is_err()
    }

    fn is_kitti(&self) -> bool {
        matches!(self.cells.filled(), 17 | 18)
            && [0, 1].map(|at| self.column(at)) == [Some(Column::Frame), Some(Column::Id)]
            && matches!(self.column(6), Some(Column::Left | Column::X1))
    }

    /// Whether it only names MOTChallenge's own columns, so that the rules of that format hold.
    fn is_mot(&self, input: Input, is_placed: bool) -> bool {
        use Column::{Class, Frame, Height, Id, Left, Top, Width};
        let name = |at| self.cells.get(at).trim_matches(['<', '>']).to_ascii_lowercase();
        let has_short_names = name(2) == "x" && name(3) == "y";
        let is_in_order = [0, 1, 4, 5].map(|at| self.column(at))
            == [Frame, Id, Width, Height].map(Some)
            && (has_short_names || [2, 3].map(|at| self.column(at)) == [Some(Left), Some(Top)]);
        let columns = self.cells.filled();
        let adds_nothing = (6..columns).all(|at| match self.column(at) {
            Some(Class) => at == 7 && columns != 10,
            other => other.is_none(),
        });
        let is_mot_text = input.file.extension() == "txt" && matches!(columns, 9 | 10);
        let has_mot_names = has_short_names || name(2).starts_with("bb");
        is_in_order && adds_nothing && (is_placed || has_mot_names || is_mot_text)
    }
}

/// The first few rows.
struct Sample {
    at: usize,
    separator: Separator,
    rows: Vec<Cells>,
}

impl Sample {
    fn of(lines: &[&str], at: usize) -> Self {
        let (separator, ..) = best_split(lines[0], is_number);
        let rows = lines.iter().take(SAMPLE).map(|line| Cells::of(line, separator)).collect();
        Self { at, separator, rows }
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
            names.filled() == self.rows[0].filled()
                && !line.starts_with('#')
                && !names.iter().take(names.filled()).all(is_numbered)
        })
    }
}
