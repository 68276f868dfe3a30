//! The tables of relevance at one point.

use super::MEASURES;
use super::scores::{Over, Ranking, Scores};
use crate::stats::{Bound, Reading, median};
use crate::table::{Cell, Number, Table};
use crate::text::{Unit, counted};

pub(super) fn median_time(scores: &Scores, strategy: usize) -> Option<Reading> {
    median(scores.run.readings(&[scores.point], strategy, scores.run.query_time()))
}

fn cell(scores: &Scores, ranking: Ranking, measure: &str, over: Over) -> Cell {
    let estimate = scores.mean(ranking, measure, over);
    estimate.map(|estimate| Number::estimate(estimate, Unit::Share, Bound::Exact)).into()
}

/// Every measure of every ranking, beside its time.
pub(super) fn overall(scores: &Scores, name: &str, over: Over) -> Table {
    let run = scores.run;
    let caption = format!(
        "Relevance on {}, as a mean over {}, with 95% intervals. The queries are {}.",
        scores.place(),
        if matches!(over, Over::Labels) { "labels" } else { "queries" },
        scores.describe_queries(),
    );
    let headings = MEASURES.map(|(_, heading)| heading);
    let headings = ["Strategy"].into_iter().chain(headings).chain(["Median time", "Remarks"]);
    let mut table = Table::new(name, caption, scores.notices(), headings);
    for ranking in scores.rankings() {
        let (time, remarks) = match ranking {
            Ranking::Strategy(strategy) => (
                median_time(scores, strategy).map(|time| Number::reading(time, Unit::Seconds)),
                run.faults_and_flags(&[scores.point], strategy, run.query_time()).join(", "),
            ),
            Ranking::Chance | Ranking::BestPossible => (None, String::new()),
        };
        let measures = MEASURES.map(|(measure, _)| cell(scores, ranking, measure, over));
        let name = [Cell::text(scores.name(ranking))];
        table.push(name.into_iter().chain(measures).chain([time.into(), Cell::text(remarks)]));
    }
    table.without_empty_columns()
}

pub(super) fn by_label(scores: &Scores, name: &str, (measure, title): (&str, &str)) -> Table {
    let overs = || (0..scores.labels.len()).map(Over::Label);
    let sizes = overs().zip(&scores.labels).map(|(over, label)| {
        let (queries, videos) = scores.size(over);
        format!("{label}, {queries} from {}", counted(videos, "video"))
    });
    let caption = format!(
        "{title} on {} by label, with 95% intervals. Queries: {}.",
        scores.place(),
        sizes.collect::<Vec<_>>().join("; ")
    );
    let headings = ["Strategy"].into_iter().chain(scores.labels.iter().map(String::as_str));
    let mut table = Table::new(name, caption, scores.notices(), headings);
    for ranking in scores.rankings() {
        let cells = overs().map(|over| cell(scores, ranking, measure, over));
        table.push([Cell::text(scores.name(ranking))].into_iter().chain(cells));
    }
    table
}
