//! What a report says: a module for each kind of section.

mod arrangement;
mod claims;
mod costs;
mod facets;
mod fastest;
mod findings;
mod graded;
mod illustrations;
mod outcomes;
mod performance;
mod phases;
mod plots;
mod provenance;
mod references;
mod speed;
mod statistic;
mod sweeps;
mod tables;
mod tradeoff;
mod versions;
mod workload;

use std::collections::BTreeMap;
use std::path::Path;

use crate::chart::{Series, Style};
use crate::manifest::StrategyInfo;
use crate::page::{self, Document, Names};
use crate::run::Column;
use crate::text::counted;
use crate::text::escape::plain;
use crate::{ReportError, Run};

/// What every section needs to know.
struct Report<'a> {
    run: &'a Run,
    /// The points that stand for the whole run in the findings and overall tables.
    headline: Vec<usize>,
    /// The strategies measured there, as far as they are shown.
    strategies: Vec<usize>,
    /// The same strategies in the order of [`fastest::ranking`].
    ranking: Vec<usize>,
    /// The style of each family of strategies.
    styles: BTreeMap<&'a str, Style>,
}

impl<'a> Report<'a> {
    fn new(run: &'a Run) -> Self {
        let headline = headline(run);
        let strategies = run.shown_at(&headline);
        let ranking = fastest::ranking(run, &headline, &strategies);
        let family = |members: Vec<usize>| run.manifest.strategies[members[0]].family.as_str();
        let families = Vec::from_iter(run.families(&run.all_strategies()).into_iter().map(family));
        let styles = families.iter().copied().zip(Style::for_names(&families)).collect();
        Self { run, headline, strategies, ranking, styles }
    }

    /// A strategy's colour and marker. Its variants share a hue.
    fn style(&self, strategy: usize) -> Style {
        let all = &self.run.manifest.strategies;
        let family = all[strategy].family.as_str();
        let count = |among: &[StrategyInfo]| among.iter().filter(|s| s.family == family).count();
        self.styles[family].variant(count(&all[..strategy]), count(all))
    }

    /// The legend's entry for all the variants of the family of `strategy`.
    fn family_series(&self, strategy: usize) -> Series {
        let family = self.run.manifest.strategies[strategy].family.as_str();
        Series { name: self.run.family_label(strategy), style: self.styles[family] }
    }

    /// The same for `variants` whose markers have a [`marker_label`](Self::marker_label).
    fn labelled_series(&self, variants: &[usize]) -> Series {
        let mut series = self.family_series(variants[0]);
        let parameters = self.run.distinguishing_parameters(variants, variants[0]);
        if !parameters.is_empty() {
            let names = Vec::from_iter(parameters.into_iter().map(|(name, _)| name));
            series.name += &format!(", by {}", names.join(", "));
        }
        series
    }

    /// The label that `strategy` was given, or else the values that tell it from the other
    /// `variants` of its family.
    fn marker_label(&self, variants: &[usize], strategy: usize) -> Option<String> {
        if let Some(label) = self.run.label_of_variant(strategy) {
            return Some(label.to_owned());
        }
        let parameters = self.run.distinguishing_parameters(variants, strategy).into_iter();
        let values = Vec::from_iter(parameters.map(|(_, value)| value));
        (!values.is_empty()).then(|| values.join(", "))
    }

    /// The legend of a figure of `column`. An approximate strategy's time goes with its recall.
    fn series(&self, points: &[usize], strategies: &[usize], column: &Column) -> Vec<Series> {
        let series = |&strategy: &usize| Series {
            name: match column.is_query_time() {
                true => self.run.label_with_recall(points, strategy),
                false => self.run.label(strategy),
            },
            style: self.style(strategy),
        };
        strategies.iter().map(series).collect()
    }

    /// Says which settings the headline covers, if it is not simply one for each dataset.
    fn scope(&self) -> String {
        if self.run.by_dataset(&self.headline).len() < self.headline.len() {
            format!(", pooled over {}", counted(self.headline.len(), "setting"))
        } else if self.run.varying(&self.run.all_points()).is_empty() {
            String::new()
        } else {
            ", at the default setting".to_owned()
        }
    }
}

/// The points of the first sweep that varies nothing, or else all that the most strategies share.
fn headline(run: &Run) -> Vec<usize> {
    let is_timed = |&point: &usize| run.query_count(&[point]) > 0;
    let timed: Vec<usize> = run.all_points().into_iter().filter(is_timed).collect();
    let breadth = |point: usize| run.shown_at(&[point]).len();
    let widest = timed.iter().map(|&point| breadth(point)).max();
    let is_widest = |point: &usize| is_timed(point) && Some(breadth(*point)) == widest;
    let mut fixed = (run.manifest.sweeps.iter().filter(|sweep| sweep.varies.is_empty()))
        .map(|sweep| run.points_of(sweep));
    let default = fixed.find(|points| !points.is_empty() && points.iter().all(is_widest));
    default.unwrap_or_else(|| timed.into_iter().filter(is_widest).collect())
}

fn document(run: &Run) -> Document {
    let report = Report::new(run);
    let mut names = Names::default();
    // Taken first, so that no sweep can change the names of the fixed sections and tables.
    for name in FIXED_NAMES {
        names.take(name);
    }
    let mut plots = claims::Plots::new();
    let sweeps = sweeps::sections(&report, &mut names, &mut plots);
    let workload = workload::section(&report, &mut names, &mut plots);
    let assessments = claims::assess_all(run);

    let mut sections = vec![
        findings::section(&report, &assessments),
        graded::section(&report, &mut names),
        claims::section(run, &assessments, &plots),
        versions::section(run),
        tradeoff::section(&report),
        provenance::datasets(run),
    ];
    sections.extend(sweeps);
    // Rankings that give different answers do different work, so a speed-up would mislead.
    if !run.is_graded() {
        sections.extend([speed::section(&report), workload]);
    }
    sections.extend([
        phases::section(&report),
        costs::work(&report, &mut names),
        costs::indexes(&report),
        illustrations::section(run, &mut names),
        outcomes::section(run),
        references::section(run),
        provenance::section(run),
    ]);
    sections.retain(|section| !section.blocks.is_empty());
    let manifest = &run.manifest;
    // `EarlierReport` knows a report's pages by these words.
    let subtitle = format!(
        "Experiment {} of the {} suite, on {}. Started {}.",
        manifest.name,
        manifest.suite,
        run.origin(&run.all_points()).label(&counted(manifest.datasets.len(), "dataset")),
        manifest.started.replacen('T', " ", 1).replacen('Z', " UTC", 1)
    );
    Document {
        title: manifest.title.clone(),
        subtitle,
        sections,
        widths: run.view.widths,
        bibtex: references::bibtex(run),
    }
}

const FIXED_NAMES: &[&str] = &[
    "findings",
    "median-times",
    "graded",
    "claims",
    "versions",
    "tradeoff",
    "tradeoff-speed",
    "tradeoff-index_bytes",
    "tradeoff-build_seconds",
    "tradeoff-settings",
    "datasets",
    "speed-ups",
    "speed-ups-by-dataset",
    "workload",
    "phases",
    "time-by-phase",
    "work",
    "indexes",
    "peak-memory",
    "illustrations",
    "statuses",
    "failures",
    "references",
    "provenance",
];

/// The report's first screen, for a terminal.
fn summary(run: &Run) -> String {
    let report = Report::new(run);
    let assessments = claims::assess_all(run);
    let findings = findings::statements(&report, &assessments);
    let mut parts: Vec<String> =
        vec![findings.iter().map(|(_, statement)| plain(statement) + "\n").collect()];
    parts.extend(provenance::unmatched_headings(run).map(|warning| plain(&warning) + "\n"));
    let mut tables = graded::overviews(run);
    if tables.is_empty() {
        tables.push(findings::median_times(&report));
    }
    tables.push(outcomes::statuses(run));
    for table in tables.iter().filter(|table| !table.rows.is_empty()) {
        parts.push(format!("{}\n{}", plain(&table.caption), table.terminal()));
    }
    parts.extend(claims::terminal(run, &assessments));
    parts.join("\n")
}

impl Run {
    /// The findings, median times, statuses and verdicts as plain text for a terminal.
    pub fn summary(&self) -> String {
        summary(self)
    }

    /// Writes `report.html`, `report.md`, `references.bib`, `figures/` and `tables/` into `out`.
    ///
    /// The same run always gives the same bytes. Figures and tables of an earlier report there
    /// are removed, and other files are left alone.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or if one that no report wrote is in the way.
    pub fn render(&self, out: &Path) -> Result<(), ReportError> {
        self.report_files()?.write(out, page::write_and_rename)
    }

    /// What [`render`](Self::render) writes.
    #[doc(hidden)]
    pub fn report_files(&self) -> Result<page::ReportFiles, ReportError> {
        page::ReportFiles::of(&document(self))
    }
}
