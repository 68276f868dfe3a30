//! A table for a terminal, for Markdown and for LaTeX.

use unicode_width::UnicodeWidthStr;

use super::{Cell, Table};
use crate::text::escape::{latex, markdown, plain};

impl Table {
    /// The headings and then each row, as escaped text.
    fn lines(
        &self,
        escape: fn(&str) -> String,
        cell: impl Fn(&Cell) -> String,
    ) -> Vec<Vec<String>> {
        let headings = self.headings.iter().map(|heading| escape(heading)).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(&cell).collect());
        std::iter::once(headings).chain(rows).collect()
    }

    /// Aligned columns of plain text. A table with many columns and few rows is turned on its side.
    pub(crate) fn terminal(&self) -> String {
        const MOST_COLUMNS: usize = 7;
        let mut lines = self.lines(plain, |cell| plain(&cell.display()));
        let is_turned = self.headings.len() > MOST_COLUMNS.max(lines.len());
        if is_turned {
            let column = |at: usize| lines.iter().map(|line| line[at].clone()).collect();
            lines = (0..self.headings.len()).map(column).collect();
        }
        let width = |column: usize| lines.iter().map(|line| line[column].width()).max();
        let columns: Vec<(usize, bool)> = (0..lines[0].len())
            .map(|column| (width(column).unwrap_or(0), !is_turned && self.is_numeric(column)))
            .collect();
        let pad = |(text, &(width, is_numeric)): (&String, &(usize, bool))| {
            let padding = " ".repeat(width - text.width());
            if is_numeric { format!("  {padding}{text}") } else { format!("  {text}{padding}") }
        };
        let line = |cells: &Vec<String>| {
            cells.iter().zip(&columns).map(pad).collect::<String>().trim_end().to_owned() + "\n"
        };
        lines.iter().map(line).collect()
    }

    /// A pipe table. `link` gives the address of a figure or section.
    pub(crate) fn markdown(&self, link: impl Fn(&str) -> Option<String>) -> String {
        let mut lines = self.lines(markdown, |cell| match cell {
            Cell::Link(name) => link(name).map(|to| format!("[plot]({to})")).unwrap_or_default(),
            Cell::Badge(text, _) => format!("**{text}**"),
            _ => markdown(&cell.display()),
        });
        let rule = |column| if self.is_numeric(column) { "---:" } else { "---" }.to_owned();
        lines.insert(1, (0..self.headings.len()).map(rule).collect());
        let table: String =
            lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect();
        match self.notices.paragraph() {
            Some(notices) => format!("{table}\n{}\n", markdown(&notices)),
            None => table,
        }
    }

    /// A booktabs `tabular`, for a document to place and caption.
    pub(crate) fn latex(&self) -> String {
        let is_link = |column| self.cells(column).any(|cell| matches!(cell, Cell::Link(_)));
        let columns: Vec<usize> = (0..self.headings.len()).filter(|&at| !is_link(at)).collect();
        let prose_columns = columns.iter().filter(|&&column| self.is_prose(column)).count();
        let alignment = |&column: &usize| match (self.is_prose(column), self.is_numeric(column)) {
            (true, _) => format!("p{{{:.2}\\linewidth}}", 0.5 / prose_columns as f64),
            (false, true) => "r".to_owned(),
            (false, false) => "l".to_owned(),
        };
        let row = |cells: &Vec<String>| {
            let shown: Vec<&str> = columns.iter().map(|&column| cells[column].as_str()).collect();
            format!("{} \\\\\n", shown.join(" & "))
        };
        let lines = self.lines(latex, latex_cell);
        let notices = self.notices.all().map(|notice| {
            // A line in a left-aligned column never breaks, and a long one would widen the table.
            let kind = if notice.len() > 70 { "p{0.9\\linewidth}" } else { "l" };
            let (span, notice) = (columns.len(), latex(notice));
            format!("\\multicolumn{{{span}}}{{{kind}}}{{\\footnotesize {notice}.}} \\\\\n")
        });
        format!(
            "% {}\n\\begin{{tabular}}{{{}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n{}\\end{{tabular}}\n",
            latex(&self.caption),
            columns.iter().map(alignment).collect::<String>(),
            row(&lines[0]),
            lines[1..].iter().map(row).collect::<String>(),
            notices.collect::<String>(),
        )
    }
}

fn latex_cell(cell: &Cell) -> String {
    let text = match cell {
        Cell::Number(number) => match number.detail() {
            Some(detail) => {
                format!("{} {{\\scriptsize {}}}", latex(&number.figure()), latex(&detail))
            }
            None => latex(&number.figure()),
        },
        _ => latex(&cell.display()),
    };
    // booktabs' rules look ahead for a bracket.
    if text.starts_with('(') { format!("{{}}{text}") } else { text }
}
