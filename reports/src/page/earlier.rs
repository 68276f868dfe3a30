//! Tells the files of an earlier report from a user's own.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

/// Lists the stem of each figure and table, such as `figures/k-seconds`, one on a line.
pub(super) const LIST: &str = ".report-files";
pub(super) const HTML: &str = "report.html";
pub(super) const MARKDOWN: &str = "report.md";
/// A paper's own bibliography often has this name.
pub(super) const BIBLIOGRAPHY: &str = "references.bib";
pub(super) const BIBLIOGRAPHY_MARK: &str =
    "% Written by starbench, which replaces this file with each report.\n";

/// The files in a directory that a report of any release wrote.
#[derive(Debug)]
pub struct EarlierReport {
    directory: PathBuf,
    /// Those of the two pages and the bibliography that are ours.
    documents: Vec<&'static str>,
    pub(super) stems: BTreeSet<String>,
}

impl EarlierReport {
    /// Looks at what `directory` holds. A file that cannot be read is taken for a user's.
    pub fn in_directory(directory: &Path) -> Self {
        let text = |name: &str| text_of(&directory.join(name));
        let html = Some(text(HTML)).filter(|page| has_subtitle(page, "</h1>\n<p>"));
        let markdown = Some(text(MARKDOWN)).filter(|page| has_subtitle(page, "\n\n"));
        let documents = [
            html.as_ref().map(|_| HTML),
            markdown.as_ref().map(|_| MARKDOWN),
            text(BIBLIOGRAPHY).starts_with(BIBLIOGRAPHY_MARK).then_some(BIBLIOGRAPHY),
        ];
        // The list is hidden, and so is easily lost in a copy. The pages name the same files.
        let (list, html, markdown) =
            (text(LIST), html.unwrap_or_default(), markdown.unwrap_or_default());
        let stems = list.lines().chain(tables_in(&html)).chain(figures_in(&markdown));
        Self {
            directory: directory.to_owned(),
            documents: documents.into_iter().flatten().collect(),
            stems: stems.filter(|stem| !endings(stem).is_empty()).map(str::to_owned).collect(),
        }
    }

    /// Its files, as paths within the directory. Some may be gone. Those that name others come last.
    pub fn files(&self) -> Vec<String> {
        let forms = |stem| endings(stem).iter().map(move |ending| format!("{stem}.{ending}"));
        let documents = self.documents.iter().chain([&LIST]).map(|&name| name.to_owned());
        self.stems.iter().map(String::as_str).flat_map(forms).chain(documents).collect()
    }

    /// A file with the name of one of the two pages that no report wrote.
    pub fn users_page(&self) -> Option<&'static str> {
        [HTML, MARKDOWN].into_iter().find(|name| self.is_users(name))
    }

    /// Whether there is something to lose at `name` that no report wrote.
    pub(super) fn is_users(&self, name: &str) -> bool {
        let is_listed = name.rsplit_once('.').is_some_and(|(stem, _)| self.stems.contains(stem));
        let found = fs::metadata(self.directory.join(name));
        !is_listed
            && !self.documents.contains(&name)
            && found.is_ok_and(|found| !found.is_file() || found.len() > 0)
    }
}

/// The text of a regular file, with the line ends that it had before git or an editor changed them.
fn text_of(path: &Path) -> String {
    let mut bytes = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|mut file| file.read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).replace("\r\n", "\n")
}

/// Whether the line after the first `title_end` is the one that every report has under its title.
fn has_subtitle(page: &str, title_end: &str) -> bool {
    let line = page.split_once(title_end).and_then(|(_, rest)| rest.lines().next());
    line.is_some_and(|line| {
        line.starts_with("Experiment ")
            && line.contains(" suite, on ")
            && line.contains(" Started ")
    })
}

fn tables_in(html: &str) -> impl Iterator<Item = &str> {
    let notes = html.lines().filter_map(|line| line.strip_suffix(".csv, .md, .tex</p>"));
    notes.filter_map(|note| Some(&note[note.rfind("tables/")?..]))
}

fn figures_in(markdown: &str) -> impl Iterator<Item = &str> {
    let images = markdown.lines().filter_map(|line| line.strip_prefix("![")?.split_once("]("));
    images.filter_map(|(name, link)| {
        link.strip_suffix(".svg)").filter(|stem| stem.strip_prefix("figures/") == Some(name))
    })
}

/// The endings of a stem's files. A list may come from anyone, so a stem that reaches outside the
/// two folders has none.
fn endings(stem: &str) -> &'static [&'static str] {
    match stem.split_once('/').filter(|(_, name)| !name.contains(['/', '\\'])) {
        Some(("figures", _)) => &["svg", "pdf"],
        Some(("tables", _)) => &["csv", "md", "tex"],
        _ => &[],
    }
}
