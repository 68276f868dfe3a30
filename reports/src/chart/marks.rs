//! The boxes, bars, lines and dots inside a panel.

use super::canvas::{Drawn, INK, PAPER, Spot};
use super::panel::Frame;
use super::{Datum, Kind, Style, thinned};
use crate::stats::{Reading, quantile};

impl Frame<'_, '_> {
    pub(super) fn draw_marks(&self) -> Drawn {
        let mut data = self.panel.data.iter();
        match self.chart.kind {
            Kind::Boxes => data.try_for_each(|datum| self.draw_box(datum))?,
            Kind::Bars => data.try_for_each(|datum| self.draw_bar(datum))?,
            Kind::Stacks => self.draw_stacks()?,
            Kind::Lines => (0..self.chart.series.len()).try_for_each(|one| self.draw_line(one))?,
            Kind::Scatter => data.try_for_each(|datum| self.draw_marker(datum, 2.2))?,
        }
        self.panel.data.iter().filter(|datum| datum.is_partial).try_for_each(|datum| {
            self.canvas.cross((self.middle(datum), self.top + 7.0), self.style(datum).colour)
        })
    }

    fn style(&self, datum: &Datum) -> Style {
        self.chart.series[datum.series].style
    }

    fn middle(&self, datum: &Datum) -> f64 {
        match self.chart.kind {
            Kind::Boxes | Kind::Bars => self.lane(datum.x, datum.series),
            // Nudged apart, so that equal values and their intervals all show.
            Kind::Lines => {
                let (centre, lane) = (self.x_of(datum.x), self.lane(datum.x, datum.series));
                centre + (lane - centre) * (4.0 / self.lane_width()).min(1.0)
            }
            _ => self.x_of(datum.x),
        }
    }

    /// Quartiles, with whiskers to the least and greatest value.
    fn draw_box(&self, datum: &Datum) -> Drawn {
        let mut readings = datum.values.clone();
        readings.sort_by(|a, b| a.value.total_cmp(&b.value));
        let sorted: Vec<f64> = readings.iter().map(|reading| reading.value).collect();
        let heights = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| quantile(&sorted, share));
        let [Some(least), Some(lower), Some(median), Some(upper), Some(most)] =
            heights.map(|value| value.map(|value| self.y_of(value)))
        else {
            return Ok(());
        };
        let (style, x, half) = (self.style(datum), self.middle(datum), self.lane_width() * 0.42);
        self.draw_whisker(x, (least, most), half / 2.0, style)?;
        self.canvas.fill((x - half, upper), (x + half, lower), style.tint())?;
        self.canvas.outline((x - half, upper), (x + half, lower), style.colour, 1.0)?;
        self.draw_dots(&readings, x, half * 0.7, style)?;
        self.canvas.line(&[(x - half, median), (x + half, median)], INK, 1.6)
    }

    fn draw_dots(&self, sorted: &[Reading], middle: f64, spread: f64, style: Style) -> Drawn {
        // Steps of the golden ratio keep neighbouring values apart without any randomness.
        const STEP: f64 = 0.618_034;
        let is_crowded = spread < 5.0 || sorted.len() > 60;
        let radius = if is_crowded { 1.1 } else { 1.5 };
        thinned(sorted, self.chart.dots_per_box()).zip(0..).try_for_each(|(reading, rank)| {
            let aside = (0.5 + f64::from(rank) * STEP).fract() * 2.0 - 1.0;
            let spot = (middle + aside * spread, self.y_of(reading.value));
            if reading.at_least {
                self.canvas.stopped(spot, style.shade())
            } else {
                self.canvas.dot(spot, radius, style.shade())
            }
        })
    }

    fn draw_whisker(&self, x: f64, (from, to): (f64, f64), cap: f64, style: Style) -> Drawn {
        let start = [(x - cap, from), (x + cap, from), (x, from)];
        let end = [(x, to), (x - cap, to), (x + cap, to)];
        self.canvas.line(&[start, end].concat(), style.shade(), 0.7)
    }

    fn draw_interval(&self, datum: &Datum) -> Drawn {
        let Some((low, high)) = datum.interval.filter(|(low, high)| low < high) else {
            return Ok(());
        };
        let ends = (self.y_of(low), self.y_of(high));
        self.draw_whisker(self.middle(datum), ends, 2.5, self.style(datum))
    }

    fn spot(&self, datum: &Datum) -> Option<(Spot, Reading)> {
        let reading = *datum.values.first()?;
        Some(((self.middle(datum), self.y_of(reading.value)), reading))
    }

    fn draw_bar(&self, datum: &Datum) -> Drawn {
        let Some(((x, y), reading)) = self.spot(datum) else { return Ok(()) };
        let (style, half, base) = (self.style(datum), self.lane_width() * 0.44, self.y_of(0.0));
        self.canvas.fill((x - half, y.min(base)), (x + half, y.max(base)), style.colour)?;
        if let Some((low, _)) = datum.interval {
            // Without this the whisker would vanish in a dark bar.
            self.canvas.line(&[(x, y), (x, self.y_of(low))], PAPER, 2.2)?;
        }
        self.draw_interval(datum)?;
        if reading.at_least { self.canvas.stopped((x, y), style.shade()) } else { Ok(()) }
    }

    fn draw_stacks(&self) -> Drawn {
        let half = (self.slot_width * 0.35).min(22.0);
        let mut heights = vec![0.0; self.panel.categories.len()];
        for datum in &self.panel.data {
            let Some(((x, _), reading)) = self.spot(datum) else { continue };
            let height = &mut heights[datum.x as usize];
            let (from, to) = (self.y_of(*height), self.y_of(*height + reading.value));
            self.canvas.fill((x - half, to), (x + half, from), self.style(datum).colour)?;
            *height += reading.value;
        }
        Ok(())
    }

    fn draw_line(&self, series: usize) -> Drawn {
        let mut data: Vec<&Datum> = self.panel.data.iter().filter(|d| d.series == series).collect();
        data.sort_by(|a, b| a.x.total_cmp(&b.x));
        let spots: Vec<Spot> = data.iter().filter_map(|datum| Some(self.spot(datum)?.0)).collect();
        if spots.len() > 1 {
            self.canvas.line(&spots, self.chart.series[series].style.colour, 1.5)?;
        }
        data.into_iter().try_for_each(|datum| {
            self.draw_interval(datum)?;
            self.draw_marker(datum, 3.2)
        })
    }

    fn draw_marker(&self, datum: &Datum, size: f64) -> Drawn {
        let style = self.style(datum);
        match self.spot(datum) {
            Some((spot, reading)) if reading.at_least => self.canvas.stopped(spot, style.colour),
            Some((spot, _)) => self.canvas.marker(style.marker, spot, size, style.colour),
            None => Ok(()),
        }
    }
}
