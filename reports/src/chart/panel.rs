//! One panel's grid, axes and labels.

use super::axis::Scale;
use super::canvas::{Anchor, Canvas, Drawn, FAINT_INK, GRID, INK};
use super::{Chart, Kind, Panel, font};

/// Keeps marks at the ends of a scale inside the frame.
const PADDING: f64 = 8.0;
/// The band under the axis that repeats each series' marker, so that grey print needs no colour.
const KEY_HEIGHT: f64 = 12.0;
const LONGEST_UPRIGHT_LABEL: f64 = 130.0;

/// The labels under a panel: level if their words fit, else upright.
pub(super) struct CategoryLabels {
    lines: Vec<Vec<String>>,
    is_upright: bool,
    /// How far below the axis they start.
    offset: f64,
}

impl CategoryLabels {
    pub(super) fn new(chart: &Chart, panel: &Panel, slot_width: f64) -> Self {
        const ROOMY_SLOT: f64 = 80.0;
        let room = slot_width - 5.0;
        let fits =
            |label: &String| font::widest_word(label) <= room && font::width(label) < 3.0 * room;
        let is_upright = room < ROOMY_SLOT && !panel.categories.iter().all(fits);
        let wrap = |label: &String| match is_upright {
            true => font::wrap(label, LONGEST_UPRIGHT_LABEL, (room / font::LINE).max(1.0) as usize),
            false => font::wrap(label, room, 4),
        };
        let offset = if has_keys(chart) { KEY_HEIGHT + 2.0 } else { 5.0 };
        Self { lines: panel.categories.iter().map(wrap).collect(), is_upright, offset }
    }

    pub(super) fn height(&self) -> f64 {
        let text = if self.is_upright {
            self.lines.iter().flatten().map(|line| font::width(line)).fold(0.0, f64::max)
        } else {
            self.lines.iter().map(Vec::len).max().unwrap_or(1) as f64 * font::LINE
        };
        self.offset + text + 3.0
    }
}

fn has_keys(chart: &Chart) -> bool {
    matches!(chart.kind, Kind::Boxes | Kind::Bars) && chart.series.len() > 1
}

/// A panel at its place on the canvas.
pub(super) struct Frame<'a, 'c> {
    pub(super) canvas: &'a Canvas<'c>,
    pub(super) chart: &'a Chart,
    pub(super) panel: &'a Panel,
    pub(super) x: &'a Scale,
    pub(super) y: &'a Scale,
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) slot_width: f64,
    /// Whether the top of the plot is kept free for the crosses over partial data.
    pub(super) has_crosses: bool,
}

impl Frame<'_, '_> {
    pub(super) fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub(super) fn x_of(&self, x: f64) -> f64 {
        if self.panel.categories.is_empty() {
            self.left + 2.0 * PADDING + self.x.share(x) * (self.width - 4.0 * PADDING)
        } else {
            self.left + (x + 0.5) * self.slot_width
        }
    }

    pub(super) fn y_of(&self, y: f64) -> f64 {
        let stands = matches!(self.chart.kind, Kind::Bars | Kind::Stacks);
        let below = if stands { 0.0 } else { PADDING };
        let above = if self.has_crosses { 2.0 * PADDING } else { PADDING };
        self.bottom() - below - self.y.share(y) * (self.height - below - above)
    }

    /// The width that one series has within a category.
    pub(super) fn lane_width(&self) -> f64 {
        (self.slot_width * 0.82 / self.chart.series.len() as f64).min(42.0)
    }

    /// The middle of a series' lane at a category.
    pub(super) fn lane(&self, x: f64, series: usize) -> f64 {
        let from_middle = series as f64 - (self.chart.series.len() as f64 - 1.0) / 2.0;
        self.x_of(x) + from_middle * self.lane_width()
    }

    pub(super) fn draw(&self, labels: &CategoryLabels, labels_y: bool) -> Drawn {
        self.draw_y_axis(labels_y)?;
        if self.panel.categories.is_empty() {
            self.draw_x_axis()?;
        } else {
            self.draw_categories(labels)?;
        }
        self.draw_marks()?;
        let corner = (self.left + self.width, self.bottom());
        self.canvas.outline((self.left, self.top), corner, FAINT_INK, 0.7)
    }

    fn draw_y_axis(&self, is_labelled: bool) -> Drawn {
        for (value, label) in &self.y.ticks {
            let y = self.y_of(*value);
            self.canvas.line(&[(self.left, y), (self.left + self.width, y)], GRID, 0.7)?;
            self.canvas.line(&[(self.left - 4.0, y), (self.left, y)], FAINT_INK, 0.7)?;
            if is_labelled {
                self.canvas.text(label, (self.left - 6.0, y + 0.7), Anchor::End, INK)?;
            }
        }
        self.y.minor_ticks.iter().map(|&value| self.y_of(value)).try_for_each(|y| {
            self.canvas.line(&[(self.left - 2.0, y), (self.left, y)], FAINT_INK, 0.5)
        })
    }

    fn draw_x_axis(&self) -> Drawn {
        let bottom = self.bottom();
        let widest = self.x.ticks.iter().map(|(_, label)| font::width(label)).fold(0.0, f64::max);
        let mut last_label = f64::MIN;
        for (value, label) in &self.x.ticks {
            let x = self.x_of(*value);
            self.canvas.line(&[(x, self.top), (x, bottom)], GRID, 0.7)?;
            self.canvas.line(&[(x, bottom), (x, bottom + 4.0)], FAINT_INK, 0.7)?;
            let overhang =
                font::width(label) / 2.0 - (x - self.left).min(self.left + self.width - x);
            if x - last_label > widest + 4.0 && overhang < 5.0 {
                self.canvas.text(
                    label,
                    (x, bottom + 5.0 + font::LINE / 2.0),
                    Anchor::Middle,
                    INK,
                )?;
                last_label = x;
            }
        }
        self.x
            .minor_ticks
            .iter()
            .map(|&value| self.x_of(value))
            .try_for_each(|x| self.canvas.line(&[(x, bottom), (x, bottom + 2.0)], FAINT_INK, 0.5))
    }

    fn draw_categories(&self, labels: &CategoryLabels) -> Drawn {
        for (lines, category) in labels.lines.iter().zip(0..) {
            let spot = (self.x_of(f64::from(category)), self.bottom() + labels.offset);
            if labels.is_upright {
                self.canvas.upright_lines(lines, spot, Anchor::UpEnd)?;
            } else {
                self.canvas.lines(lines, spot)?;
            }
        }
        for datum in self.panel.data.iter().filter(|_| has_keys(self.chart)) {
            let style = self.chart.series[datum.series].style;
            let spot = (self.lane(datum.x, datum.series), self.bottom() + KEY_HEIGHT * 0.6);
            self.canvas.marker(style.marker, spot, 2.8, style.colour)?;
        }
        Ok(())
    }
}
