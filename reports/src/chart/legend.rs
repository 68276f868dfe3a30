//! The key above a chart's panels.

use super::canvas::{Anchor, Canvas, Drawn, INK};
use super::{Chart, Kind, Style, font};

const SYMBOL: f64 = 15.0;
const GAP: f64 = 14.0;
const ROW: f64 = 16.0;

enum Symbol {
    Series(Style),
    Stopped,
    Partial,
}

struct Entry {
    symbol: Symbol,
    label: String,
    left: f64,
    row: usize,
}

pub(super) struct Legend(Vec<Entry>);

impl Legend {
    /// Entries in rows no wider than `room`.
    pub(super) fn new(chart: &Chart, room: f64) -> Self {
        let series = chart.series.iter().map(|one| (Symbol::Series(one.style), one.name.as_str()));
        let stopped =
            chart.has_stopped().then_some((Symbol::Stopped, "time-out or other limit (≥)"));
        let partial = chart.has_partial().then_some((Symbol::Partial, "some unanswered or wrong"));
        let (mut left, mut row) = (0.0, 0);
        let place = |(symbol, name): (Symbol, &str)| {
            let label = font::wrap(name, room - SYMBOL, 1).concat();
            let width = SYMBOL + font::width(&label);
            if left > 0.0 && left + width > room {
                (left, row) = (0.0, row + 1);
            }
            let entry = Entry { symbol, label, left, row };
            left += width + GAP;
            entry
        };
        Self(series.chain(stopped).chain(partial).map(place).collect())
    }

    pub(super) fn height(&self) -> f64 {
        self.0.last().map_or(0.0, |entry| (entry.row + 1) as f64 * ROW)
    }

    pub(super) fn draw(&self, canvas: &Canvas, kind: Kind, (left, top): (f64, f64)) -> Drawn {
        for entry in &self.0 {
            let (x, y) = (left + entry.left, top + (entry.row as f64 + 0.5) * ROW);
            let centre = (x + 5.0, y);
            let size = if kind == Kind::Stacks { 5.0 } else { 4.0 };
            match entry.symbol {
                Symbol::Series(style) => canvas.marker(style.marker, centre, size, style.colour)?,
                Symbol::Stopped => canvas.stopped(centre, INK)?,
                Symbol::Partial => canvas.cross(centre, INK)?,
            }
            canvas.text(&entry.label, (x + SYMBOL, y + 0.5), Anchor::Start, INK)?;
        }
        Ok(())
    }
}
