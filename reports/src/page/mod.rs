//! A report as a document, and the files that it becomes.

mod earlier;
mod files;
mod html;
mod markdown;
mod widths;

use std::collections::BTreeSet;

pub use earlier::EarlierReport;
pub use files::ReportFiles;
pub(crate) use files::write_and_rename;
pub(crate) use widths::{POINTS_PER_INCH, Widths};

use crate::chart::Chart;
use crate::table::{Table, Tone};

/// Everything that a report says, before it takes the form of a page.
pub(crate) struct Document {
    pub(crate) title: String,
    pub(crate) subtitle: String,
    pub(crate) sections: Vec<Section>,
    pub(crate) widths: Widths,
    /// The BibTeX entries of the works to cite.
    pub(crate) bibtex: Option<String>,
}

pub(crate) struct Section {
    /// The anchor of its heading.
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) blocks: Vec<Block>,
}

impl Section {
    pub(crate) fn new(name: &str, title: &str, blocks: Vec<Block>) -> Self {
        Self { name: name.to_owned(), title: title.to_owned(), blocks }
    }
}

pub(crate) enum Block {
    Text(String),
    /// Small print.
    Aside(String),
    /// Statements that stand out.
    Points(Vec<(Tone, String)>),
    Table(Table),
    /// A table that the HTML page shows on request.
    FoldedTable(Table),
    Figure(Figure),
    /// A title, and text that the HTML page shows on request as it is.
    Listing(String, String),
    /// BibTeX entries.
    Bibliography(String),
}

pub(crate) struct Figure {
    /// The stem of its files, and its anchor.
    pub(crate) name: String,
    pub(crate) caption: String,
    pub(crate) picture: Picture,
}

pub(crate) enum Picture {
    Chart(Chart),
    /// A drawing from the manifest.
    Illustration {
        svg: String,
        pdf: Vec<u8>,
    },
}

impl Document {
    fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.sections.iter().flat_map(|section| &section.blocks)
    }

    fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.blocks().filter_map(|block| if let Block::Figure(f) = block { Some(f) } else { None })
    }

    fn tables(&self) -> impl Iterator<Item = &Table> {
        self.blocks().filter_map(|block| match block {
            Block::Table(table) | Block::FoldedTable(table) => Some(table),
            _ => None,
        })
    }
}

/// Hands out names that are safe as files, anchors and LaTeX arguments, each once.
#[derive(Default)]
pub(crate) struct Names(BTreeSet<String>);

impl Names {
    pub(crate) fn take(&mut self, wish: &str) -> String {
        const LONGEST: usize = 100;
        let is_safe = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
        let safe: String =
            wish.chars().take(LONGEST).map(|c| if is_safe(c) { c } else { '-' }).collect();
        let stem =
            Some(safe.trim_matches('-')).filter(|stem| !stem.is_empty()).unwrap_or("unnamed");
        let (mut name, mut number) = (stem.to_owned(), 1);
        // Some file systems ignore letter case.
        while !self.0.insert(name.to_ascii_lowercase()) {
            number += 1;
            name = format!("{stem}-{number}");
        }
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_safe_and_distinct() {
        let mut names = Names::default();
        let taken = ["../p_o", "P_O", "", "a b.c"].map(|wish| names.take(wish));
        assert_eq!(taken, ["p_o", "P_O-2", "unnamed", "a-b-c"]);
    }
}
