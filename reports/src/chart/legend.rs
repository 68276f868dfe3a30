//! The key above a chart's panels.
//!
//! plotters' own legend is a single column that covers part of one panel, and its width is guessed
//! from the number of bytes. This one flows in rows above all the panels.

use plotters::style::RGBColor;

use super::canvas::{Anchor, Canvas, Drawn, INK, Pixel};
use super::symbol::Symbol;
use super::{Chart, Kind, Series, font};

const SYMBOL_WIDTH: f64 = 15.0;
const GAP: f64 = 14.0;
const ROW_HEIGHT: f64 = 16.0;

struct Entry {
    symbol: Symbol,
    colour: RGBColor,
    label: String,
    left: f64,
    row: usize,
}

pub(super) struct Legend(Vec<Entry>);

impl Legend {
    /// Entries in rows no wider than `room`.
    pub(super) fn new(chart: &Chart, room: f64) -> Self {
        let size = if chart.kind == Kind::Stacks { 5.0 } else { 4.0 };
        let series = chart.series.iter().map(|Series { name, style }| {
            (Symbol::Marker(style.marker, size), style.colour, name.as_str())
        });
        let stopped = chart.has_stopped().then_some((Symbol::Stopped, INK, "time-out (≥)"));
        let partial =
            chart.has_partial().then_some((Symbol::Partial, INK, "some unanswered or wrong"));
        let (mut left, mut row) = (0.0, 0);
        let place = |(symbol, colour, name): (Symbol, RGBColor, &str)| {
            let label = font::wrap(name, room - SYMBOL_WIDTH, 1).concat();
            let width = SYMBOL_WIDTH + font::width(&label);
            if left > 0.0 && left + width > room {
                (left, row) = (0.0, row + 1);
            }
            let entry = Entry { symbol, colour, label, left, row };
            left += width + GAP;
            entry
        };
        Self(series.chain(stopped).chain(partial).map(place).collect())
    }

    pub(super) fn rows(&self) -> usize {
        self.0.last().map_or(0, |entry| entry.row + 1)
    }

    pub(super) fn height(&self) -> f64 {
        self.rows() as f64 * ROW_HEIGHT
    }

    pub(super) fn draw(&self, canvas: &Canvas, (left, top): Pixel) -> Drawn {
        self.0.iter().try_for_each(|entry| {
            let (x, y) = (left + entry.left, top + (entry.row as f64 + 0.5) * ROW_HEIGHT);
            entry.symbol.draw(canvas, (x + 5.0, y), entry.colour)?;
            canvas.text(&entry.label, (x + SYMBOL_WIDTH, y + 0.5), Anchor::Start, INK)
        })
    }
}
