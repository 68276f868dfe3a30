//! The first rows of a file, which show whether it holds boxes at all.

use super::cells::{Cells, Separator, starts_as_comment};
use crate::Problem;
use crate::text::{number, whole};

/// How many rows are looked at, so that a damaged first one does not disguise the file.
pub(super) const SAMPLE: usize = 20;

pub(super) struct Sample {
    /// How many lines come before the first row.
    pub(super) at: usize,
    pub(super) separator: Separator,
    rows: Vec<Cells>,
}

/// Whether `line` is mostly numbers. A damaged row still is, so it cannot pass for a title.
pub(super) fn is_row(line: &str) -> bool {
    let (separator, cells) = Cells::best_split(line);
    let numbers = cells.count_numbers();
    let is_mostly_numbers = numbers * 2 > cells.filled();
    let is_full = numbers >= 5 && (is_mostly_numbers || separator != Separator::Spaces);
    let is_short = numbers >= 2 && is_mostly_numbers && number(cells.get(0)).is_some();
    (is_full || is_short) && !cells.is_numbering() && !starts_as_comment(line)
}

impl Sample {
    /// `lines` starts with the first row, and `at` lines come before it.
    pub(super) fn of(lines: &[&str], at: usize) -> Self {
        let (separator, _) = Cells::best_split(lines[0]);
        let rows = lines.iter().take(SAMPLE).map(|line| Cells::of(line, separator)).collect();
        Self { at, separator, rows }
    }

    pub(super) fn width(&self) -> usize {
        self.rows[0].filled()
    }

    /// Whether any row looks like a box in one of the dialects.
    pub(super) fn has_boxes(&self) -> bool {
        self.rows.iter().any(|row| is_like_kitti(row) || is_like_mot(row))
    }

    /// Whether most rows have a word in the third column and a box after it.
    pub(super) fn is_like_kitti(&self) -> bool {
        let count = |fits: fn(&Cells) -> bool| self.rows.iter().filter(|row| fits(row)).count();
        count(is_like_kitti) > count(|row| is_like_mot(row) && !is_like_kitti(row))
    }

    /// Whether the rows have KITTI's width too, and its small codes in columns 4 and 5.
    pub(super) fn is_kitti(&self) -> bool {
        let is_code = |at| number(self.rows[0].get(at)).is_some_and(|code| code.abs() <= 3.0);
        self.is_like_kitti() && matches!(self.width(), 17 | 18) && is_code(3) && is_code(4)
    }

    /// Whether the rows have the width of NGSIM's freeways or streets, and its milliseconds since
    /// 1970 in column 4.
    pub(super) fn is_ngsim(&self) -> bool {
        matches!(self.width(), 18 | 24) && number(self.rows[0].get(3)).is_some_and(|ms| ms > 1e12)
    }

    pub(super) fn has_whole_ids(&self) -> bool {
        let mut rows = self.rows.iter().filter(|row| whole(row.get(0)).is_some());
        rows.all(|row| row.filled() < 2 || whole(row.get(1)).is_some())
    }

    /// Whether the rows are `frame id class height width mask`, with the mask as one long word.
    pub(super) fn is_mots(line: &str) -> bool {
        let words: Vec<_> = line.split_whitespace().take(7).collect();
        matches!(words[..], [.., mask] if words.len() == 6
            && words[..5].iter().all(|word| word.parse::<u32>().is_ok())
            && mask.len() > 3
            && mask.bytes().all(|byte| (b'0'..=b'o').contains(&byte))
            && number(mask).is_none())
    }

    /// The problem with rows that start with a frame and an id, and end too soon.
    pub(super) fn shortfall(&self, is_named: bool) -> Option<Problem> {
        let starts_well = (0..2).all(|column| whole(self.rows[0].get(column)).is_some());
        let mut expected = "MOTChallenge's 6 to 11 or KITTI's 17".to_owned();
        if is_named {
            expected += " (for points, pass the like of --columns frame,id,x,y)";
        }
        (starts_well && self.width() < 6)
            .then_some(Problem::Columns { found: self.width(), expected })
    }

    /// Whether names that mean nothing here head the rows, whose order is then anyone's guess.
    /// Names such as `col1` or `V1` say only that the columns have none.
    pub(super) fn has_strange_header(&self, before: &[&str]) -> bool {
        before.iter().rfind(|line| !line.trim().is_empty()).is_some_and(|line| {
            let names = Cells::of(line, self.separator);
            let is_numbered = |name: &str| name.ends_with(|c: char| c.is_ascii_digit());
            names.filled() == self.width()
                && !line.starts_with('#')
                && !names.is_numbering()
                && !names.iter().take(names.filled()).all(is_numbered)
        })
    }
}

fn is_like_kitti(row: &Cells) -> bool {
    row.filled() >= 10
        && (0..2).all(|column| whole(row.get(column)).is_some())
        && row.get(2).starts_with(char::is_alphabetic)
        && number(row.get(2)).is_none()
        && (3..10).all(|column| number(row.get(column)).is_some())
}

/// The row's id and one number of its box may still be wrong.
fn is_like_mot(row: &Cells) -> bool {
    row.filled() >= 6
        && whole(row.get(0)).is_some()
        && (whole(row.get(1)).is_some() || number(row.get(1)).is_none())
        && (2..6).filter(|&column| number(row.get(column)).is_some()).count() >= 3
}
