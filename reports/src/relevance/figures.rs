//! The figures of relevance at one point.

use super::scores::{Over, Ranking, Scores};
use super::{MEASURES, PRECISION, tables};
use crate::chart::{Axis, Chart, Datum, Kind, Panel, Series, Style};
use crate::page::{Figure, Picture};
use crate::stats::Reading;
use crate::text::Unit;

/// The point's strategies by family. A figure has a series for each family, not for each variant.
fn families(scores: &Scores) -> Vec<Vec<usize>> {
    let family = |strategy: usize| scores.run.manifest.strategies[strategy].family.as_str();
    let mut families: Vec<Vec<usize>> = Vec::new();
    for strategy in scores.strategies() {
        match families.iter_mut().find(|members| family(members[0]) == family(strategy)) {
            Some(members) => members.push(strategy),
            None => families.push(vec![strategy]),
        }
    }
    families
}

fn family_series(scores: &Scores, families: &[Vec<usize>]) -> Vec<Series> {
    let strategies = &scores.run.manifest.strategies;
    let names: Vec<&str> =
        families.iter().map(|members| strategies[members[0]].family.as_str()).collect();
    let styled = names.iter().zip(Style::for_names(&names));
    styled.map(|(name, style)| Series { name: (*name).to_owned(), style }).collect()
}

fn datum(scores: &Scores, ranking: Ranking, over: Over, series: usize, x: f64) -> Option<Datum> {
    let estimate = scores.mean(ranking, PRECISION, over)?;
    let datum = Datum::new(series, x, vec![Reading::exact(estimate.value)]);
    Some(Datum { interval: estimate.interval, ..datum })
}

fn chart(scores: &Scores, kind: Kind, x: Axis, series: Vec<Series>, panel: Panel) -> Picture {
    let y = Axis::new(MEASURES[0].1, Unit::Share, false);
    Picture::Chart(Chart { kind, x, y, series, panels: vec![panel], notices: scores.notices() })
}

pub(super) fn by_label(scores: &Scores, name: String) -> Figure {
    let families = families(scores);
    let mut series = family_series(scores, &families);
    let precision =
        |ranking| scores.mean(ranking, PRECISION, Over::Labels).map_or(0.0, |it| it.value);
    let best_variant = |members: &Vec<usize>| {
        let variants = members.iter().map(|&strategy| Ranking::Strategy(strategy));
        variants.max_by(|&a, &b| precision(a).total_cmp(&precision(b)))
    };
    let mut rankings: Vec<Ranking> = families.iter().filter_map(best_variant).collect();
    for (series, &ranking) in series.iter_mut().zip(&rankings) {
        scores.name(ranking).clone_into(&mut series.name);
    }
    rankings.push(Ranking::Chance);
    series.push(Series { name: "chance".to_owned(), style: Style::NEUTRAL });
    let overs = (0..scores.labels.len()).map(Over::Label).chain([Over::Labels]);
    let mut data = Vec::new();
    for (x, over) in overs.enumerate() {
        let bars = rankings.iter().enumerate();
        data.extend(bars.filter_map(|(series, &it)| datum(scores, it, over, series, x as f64)));
    }
    let categories = scores.labels.iter().cloned().chain(["Mean".to_owned()]).collect();
    let panel = Panel { title: scores.place(), categories, data };
    let caption = format!(
        "Precision at 10 on {} by label, with 95% intervals. Of a strategy with several settings, \
         the one with the highest mean is shown.",
        scores.place()
    );
    let x = Axis::new("Label of the query", Unit::Plain, false);
    Figure { name, caption, picture: chart(scores, Kind::Bars, x, series, panel) }
}

pub(super) fn against_time(scores: &Scores, name: String) -> Figure {
    let families = families(scores);
    let mut data = Vec::new();
    for (series, members) in families.iter().enumerate() {
        data.extend(members.iter().filter_map(|&strategy| {
            let time = tables::median_time(scores, strategy)?;
            datum(scores, Ranking::Strategy(strategy), Over::Labels, series, time.value)
        }));
    }
    let caption = format!(
        "Precision at 10 on {}, as a mean over labels, against the median query time. Up and to \
         the left is better. A mark is one setting of a strategy.",
        scores.place()
    );
    let panel = Panel { title: scores.place(), categories: Vec::new(), data };
    let (x, series) =
        (Axis::new("Median query time", Unit::Seconds, true), family_series(scores, &families));
    Figure { name, caption, picture: chart(scores, Kind::Scatter, x, series, panel) }
}
