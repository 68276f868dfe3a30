//! What a report says about a run of the `relevance` suite, where the question is not who is
//! fastest but who finds the most.

mod figures;
mod scores;
mod tables;

use crate::Run;
use crate::notices::Notices;
use crate::page::{Block, Names, Section};
use crate::stats::Estimate;
use crate::table::Table;
use crate::text::{Unit, counted};
use scores::{Over, Ranking, Scores};

/// The column and the name of each measure. The first is the one that findings are about.
const MEASURES: [(&str, &str); 3] = [
    ("precision_at_10", "Precision at 10"),
    ("average_precision", "Average precision"),
    ("ndcg", "nDCG"),
];
const PRECISION: &str = MEASURES[0].0;

const METHOD: &str = "A query is one event's clip. A hit is relevant if it is from another video, \
    has the objects of an event with the query's label, and overlaps that event by half. Each event \
    counts once. Tied hits are averaged over all their orders, and a query without a valid answer \
    counts as 0. Intervals are 95% and resample the videos that the queries come from; the videos \
    that are searched stay the same.";

/// Whether the run measures relevance.
pub(crate) fn is_measured(run: &Run) -> bool {
    run.manifest.suite == "relevance"
}

fn all_scores(run: &Run) -> Vec<Scores<'_>> {
    let points = run.all_points().into_iter().filter(|_| is_measured(run));
    points.filter_map(|point| Scores::at(run, point)).collect()
}

impl Scores<'_> {
    /// The dataset, and the settings that tell this point from the others.
    fn place(&self) -> String {
        self.run.place(self.point, &self.run.varying(&self.run.all_points()))
    }

    fn strategies(&self) -> Vec<usize> {
        self.run.strategies_at(&[self.point])
    }

    fn rankings(&self) -> Vec<Ranking> {
        let strategies = self.strategies().into_iter().map(Ranking::Strategy);
        strategies.chain([Ranking::Chance, Ranking::BestPossible]).collect()
    }

    fn name(&self, ranking: Ranking) -> &str {
        match ranking {
            Ranking::Strategy(strategy) => self.run.strategy_name(strategy),
            Ranking::Chance => "(chance)",
            Ranking::BestPossible => "(best possible)",
        }
    }

    fn describe_queries(&self) -> String {
        let (queries, videos) = self.size(Over::Labels);
        let kind = if self.is_rule_derived { "rule-derived event" } else { "labelled event" };
        format!("{} from {}", counted(queries, kind), counted(videos, "video"))
    }

    fn notices(&self) -> Notices {
        let mut notices = self.run.notices(&[self.point]);
        notices.caveats.extend(self.is_rule_derived.then(|| "Rule-derived events".to_owned()));
        notices
    }

    /// Who has the highest precision, and whether the lead is more than the videos' noise.
    fn statement(&self) -> Option<String> {
        let precision = |ranking| Some((ranking, self.mean(ranking, PRECISION, Over::Labels)?));
        let mut ranked: Vec<(Ranking, Estimate)> = self
            .strategies()
            .into_iter()
            .filter_map(|it| precision(Ranking::Strategy(it)))
            .collect();
        // On small data the precisions often tie, and average precision then sets the order.
        let merit = |(ranking, precision): &(Ranking, Estimate)| {
            (precision.value, self.mean(*ranking, MEASURES[1].0, Over::Labels).map(|it| it.value))
        };
        ranked.sort_by(|a, b| merit(b).partial_cmp(&merit(a)).unwrap_or(std::cmp::Ordering::Equal));
        let share = |estimate: &Estimate| Unit::Share.format(estimate.value);
        let (first, highest) = ranked.first()?;
        let mut text = format!(
            "On {}, with {} as queries, {} has a precision at 10 of {} as a mean over labels",
            self.place(),
            self.describe_queries(),
            self.name(*first),
            share(highest),
        );
        if let Some((_, chance)) = precision(Ranking::Chance) {
            text += &format!(", against {} by chance", share(&chance));
        }
        if let Some((second, next)) = ranked.get(1) {
            let leads = |(other, _): &(Ranking, _)| {
                let lead = self.lead(*first, *other, PRECISION);
                lead.and_then(|lead| lead.interval).is_some_and(|(low, _)| low > 0.0)
            };
            let verdict = match ranked[1..].iter().all(leads) {
                true => "holds over every other strategy when the videos are resampled",
                false => "is not certain from these videos",
            };
            text += &format!(
                ". Next is {} with {}. The lead {verdict}",
                self.name(*second),
                share(next)
            );
        }
        Some(text + ".")
    }
}

/// A finding for each point.
pub(crate) fn statements(run: &Run) -> Vec<String> {
    all_scores(run).iter().filter_map(Scores::statement).collect()
}

/// The main table of each point, for a terminal.
pub(crate) fn overviews(run: &Run) -> Vec<Table> {
    all_scores(run).iter().map(|scores| tables::overall(scores, "", Over::Labels)).collect()
}

pub(crate) fn section(run: &Run, names: &mut Names) -> Section {
    let all = all_scores(run);
    let mut blocks = Vec::from_iter(all.first().map(|_| Block::Text(METHOD.to_owned())));
    for scores in &all {
        let mut name = |kind: &str| match all.len() {
            1 => names.take(&format!("relevance-{kind}")),
            _ => names.take(&format!("relevance-{kind}-{}", scores.place())),
        };
        blocks.extend([
            Block::Table(tables::overall(scores, &name("overall"), Over::Labels)),
            Block::Figure(figures::by_label(scores, name("labels"))),
            Block::Figure(figures::against_time(scores, name("time"))),
            Block::Table(tables::by_label(scores, &name(PRECISION), MEASURES[0])),
        ]);
        for measure in &MEASURES[1..] {
            blocks.push(Block::FoldedTable(tables::by_label(scores, &name(measure.0), *measure)));
        }
        blocks.push(Block::FoldedTable(tables::overall(scores, &name("queries"), Over::Queries)));
    }
    Section::new("relevance", "Relevance", blocks)
}
