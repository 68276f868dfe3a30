//! A document's pages, figures and tables as files, which replace only those of an earlier report.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fs, io, panic, thread};

use super::earlier::{BIBLIOGRAPHY, BIBLIOGRAPHY_MARK, EarlierReport, HTML, LIST, MARKDOWN};
use super::{Document, Figure, Picture, Widths, html, markdown};
use crate::ReportError;
use crate::chart::{Format, to_pdf};

/// A figure as SVG documents.
pub(super) struct Drawing {
    pub(super) page: String,
    /// The same chart laid out for a narrow screen.
    pub(super) phone: Option<String>,
}

/// A report that is rendered, and not yet written.
#[derive(Debug)]
pub struct ReportFiles {
    /// The content of each file, by its path within the report's directory.
    files: Vec<(String, Vec<u8>)>,
    /// The paths of the figures and tables, without their endings.
    stems: Vec<String>,
}

impl ReportFiles {
    pub(crate) fn of(document: &Document) -> Result<Self, ReportError> {
        let mut report = Self { files: Vec::new(), stems: Vec::new() };
        let (figures, mut drawings) = (Vec::from_iter(document.figures()), BTreeMap::new());
        let mut drawn = draw_all(&figures, document.widths)?;
        for name in figures.iter().map(|figure| figure.name.as_str()) {
            let Some((drawing, pdf)) = drawn.remove(name) else { continue };
            let svg = drawing.page.clone().into_bytes();
            report.add(format!("figures/{name}"), [("svg", svg), ("pdf", pdf)]);
            drawings.insert(name, drawing);
        }
        for table in document.tables() {
            let csv = table.csv().map_err(|error| ReportError::render(&table.name, error))?;
            let markdown = table.markdown(|name| Some(format!("../report.html#{name}")));
            let latex = table.latex(document.widths);
            let forms = [("csv", csv), ("md", markdown.into_bytes()), ("tex", latex.into_bytes())];
            report.add(format!("tables/{}", table.name), forms);
        }
        report.files.push((MARKDOWN.into(), markdown::page(document).into()));
        report.files.push((HTML.into(), html::page(document, &drawings)?.into()));
        if let Some(entries) = &document.bibtex {
            let text = format!("{BIBLIOGRAPHY_MARK}\n{entries}");
            report.files.push((BIBLIOGRAPHY.into(), text.into()));
        }
        Ok(report)
    }

    fn add<const N: usize>(&mut self, stem: String, forms: [(&str, Vec<u8>); N]) {
        self.files.extend(forms.map(|(ending, content)| (format!("{stem}.{ending}"), content)));
        self.stems.push(stem);
    }

    /// Hands each file to `replace`, and removes those of an earlier report that this one lacks.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or if a user's file is in the way. Nothing is changed then.
    pub fn write(
        mut self,
        out: &Path,
        replace: fn(&Path, &[u8]) -> io::Result<()>,
    ) -> Result<(), ReportError> {
        let earlier = EarlierReport::in_directory(out);
        // The pages have the entries too, so a user's bibliography need not stop the report.
        self.files.retain(|(name, _)| name != BIBLIOGRAPHY || !earlier.is_users(name));
        for (name, content) in &self.files {
            let path = out.join(name);
            let is_the_same = || path.is_file() && fs::read(&path).is_ok_and(|old| old == *content);
            if earlier.is_users(name) && !is_the_same() {
                return Err(ReportError::UsersFile(path));
            }
        }
        for folder in ["figures", "tables"].map(|name| out.join(name)) {
            fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
        }
        let write = |name: &str, content: &[u8]| {
            let path = out.join(name);
            replace(&path, content).map_err(cannot_write(&path))
        };
        // Each file is listed before it exists, so an interruption leaves none that seems a user's.
        let both = BTreeSet::from_iter(earlier.stems.iter().chain(&self.stems).map(String::as_str));
        write(LIST, Vec::from_iter(both).join("\n").as_bytes())?;
        self.files.iter().try_for_each(|(name, content)| write(name, content))?;
        for old in earlier.files() {
            if old != LIST && !self.files.iter().any(|(name, _)| *name == old) {
                let _ = fs::remove_file(out.join(old));
            }
        }
        write(LIST, self.stems.join("\n").as_bytes())
    }
}

/// PDFs take most of a report's time, so figures are made on every core.
fn draw_all<'a>(
    figures: &[&'a Figure],
    widths: Widths,
) -> Result<BTreeMap<&'a str, (Drawing, Vec<u8>)>, ReportError> {
    let threads = thread::available_parallelism().map_or(1, usize::from).min(figures.len());
    let share = |first: usize| -> Vec<_> {
        let own = figures.iter().skip(first).step_by(threads);
        own.map(|&figure| Ok((figure.name.as_str(), draw(figure, widths)?))).collect()
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|first| scope.spawn(move || share(first))).collect();
        let shares = workers.into_iter().map(|worker| worker.join());
        shares.flat_map(|share| share.unwrap_or_else(|cause| panic::resume_unwind(cause))).collect()
    })
}

/// The figure as SVG and as PDF.
fn draw(figure: &Figure, widths: Widths) -> Result<(Drawing, Vec<u8>), ReportError> {
    let name = &figure.name;
    Ok(match &figure.picture {
        Picture::Illustration { svg, pdf } => {
            (Drawing { page: svg.clone(), phone: None }, pdf.clone())
        }
        Picture::Chart(chart) => {
            let svg = |format| chart.svg(format).map_err(|error| ReportError::render(name, error));
            let page = svg(Format::Page(widths))?;
            let pdf =
                to_pdf(&page, widths).map_err(|problem| ReportError::render(name, problem))?;
            (Drawing { page, phone: Some(svg(Format::Phone)?) }, pdf)
        }
    })
}

/// Writes beside the file and renames, so that a full disk leaves the earlier file whole. It serves
/// programs that use this crate alone. The harness has a way that also heeds signals.
pub(crate) fn write_and_rename(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = path.with_added_extension(format!("{}.partial", std::process::id()));
    let written = fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, path));
    if written.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&draft);
    }
    written
}

fn cannot_write(path: &Path) -> impl FnOnce(io::Error) -> ReportError {
    move |cause| ReportError::Write { path: path.to_owned(), cause }
}
