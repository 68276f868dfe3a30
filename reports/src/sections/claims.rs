//! The table of claims and their verdicts.

use std::collections::BTreeMap;

use super::tables;
use crate::Run;
use crate::claims::{Judgement, judge};
use crate::manifest::Claim;
use crate::page::Section;
use crate::table::{Cell, Table};
use crate::text::escape::plain;

/// What a figure shows.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject<'a> {
    /// A sweep's name and a column.
    Sweep(&'a str, &'a str),
    /// Query time against this column.
    TimeAgainst(&'a str),
}

/// The name of the figure of each subject.
pub(super) type Plots<'a> = BTreeMap<Subject<'a>, String>;

pub(super) fn judge_all(run: &Run) -> Vec<Judgement> {
    run.manifest.claims.iter().map(|claim| judge(run, claim)).collect()
}

pub(super) fn section<'a>(run: &'a Run, judgements: &[Judgement], plots: &Plots<'a>) -> Section {
    let caption = "Each claim of the experiment, judged from this run. A verdict needs the whole \
                   95% interval, in brackets, on its side.";
    let headings = ["Claim", "Verdict", "Figure", "Evidence", "Plot"];
    let mut table = Table::new("claims", caption, run.origin(&run.all_points()), headings);
    for (claim, judged) in run.manifest.claims.iter().zip(judgements) {
        table.push([
            Cell::text(&claim.text),
            Cell::Badge(judged.verdict.words(), judged.verdict.tone()),
            judged.figure.clone().into(),
            Cell::text(&judged.explanation),
            plot(run, claim, plots).cloned().map_or(Cell::Empty, Cell::Link),
        ]);
    }
    let blocks = tables::open_block(table.without_empty_columns());
    Section::new("claims", "Claims", blocks.into_iter().collect())
}

fn plot<'a, 'p>(run: &Run, claim: &'a Claim, plots: &'p Plots<'a>) -> Option<&'p String> {
    let over = claim.over.as_deref().filter(|_| claim.metric == run.query_time().name);
    let scatter = over.and_then(|over| plots.get(&Subject::TimeAgainst(over)));
    scatter.or_else(|| plots.get(&Subject::Sweep(&claim.sweep, &claim.metric)))
}

pub(super) fn terminal(run: &Run, judgements: &[Judgement]) -> Option<String> {
    let width = judgements.iter().map(|judged| judged.verdict.words().len()).max()?;
    let line = |(claim, judged): (&Claim, &Judgement)| {
        let evidence = judged.figure.as_ref().map_or(judged.explanation.clone(), |f| f.to_string());
        let text = plain(&format!("{}: {evidence}", claim.text.trim_end_matches('.')));
        format!("  {:width$}  {text}\n", judged.verdict.words())
    };
    let lines: String = run.manifest.claims.iter().zip(judgements).map(line).collect();
    Some(format!("Claims.\n{lines}"))
}
