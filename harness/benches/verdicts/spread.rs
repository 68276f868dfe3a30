//! How far the times of identical code lie apart. The reports' stated margins rest on this.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::Result;

#[derive(Deserialize)]
struct Row {
    strategy: String,
    round: u64,
    seconds: f64,
}

/// Prints the spread within each of the `pairs` of runs, which asked the same queries.
pub(crate) fn print(pairs: &[[PathBuf; 2]]) -> Result<()> {
    let (mut within_rounds, mut between_runs) = (Vec::new(), Vec::new());
    for [old, new] in pairs {
        let (old, new) = (rows(old)?, rows(new)?);
        between_runs.push(mean_log(&new, "a") - mean_log(&old, "a"));
        for run in [old, new] {
            let mut by_round = BTreeMap::<u64, Vec<Row>>::new();
            run.into_iter().for_each(|row| by_round.entry(row.round).or_default().push(row));
            let ratios = by_round.values().map(|rows| mean_log(rows, "b") - mean_log(rows, "a"));
            within_rounds.extend(ratios);
        }
    }
    describe("One process of `a` and one of `b`", within_rounds);
    describe("Two runs of `a`", between_runs);
    Ok(())
}

fn rows(run: &Path) -> Result<Vec<Row>> {
    let mut reader = csv::Reader::from_path(run.join("measurements.csv"))?;
    Ok(reader.deserialize().collect::<csv::Result<_>>()?)
}

fn mean_log(rows: &[Row], strategy: &str) -> f64 {
    let own = rows.iter().filter(|row| row.strategy == strategy);
    let logs: Vec<f64> = own.map(|row| row.seconds.ln()).collect();
    logs.iter().sum::<f64>() / logs.len() as f64
}

fn describe(what: &str, log_ratios: Vec<f64>) {
    let mut factors: Vec<f64> = log_ratios.into_iter().map(|log| log.abs().exp()).collect();
    factors.sort_by(f64::total_cmp);
    if let Some(worst) = factors.last() {
        let usual = factors[(factors.len() * 95).div_ceil(100) - 1];
        let cases = factors.len();
        println!(
            "{what} differ by up to {usual:.3}× in 95% of {cases} cases, and {worst:.3}× at worst."
        );
    }
}
