//! The colour and marker of each series.

use plotters::style::RGBColor;

/// Mostly from Paul Tol's colour-blind-safe schemes. The first four also differ in lightness.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0xdd, 0xaa, 0x33),
    RGBColor(0xbb, 0x55, 0x66),
    RGBColor(0x00, 0x44, 0x88),
    RGBColor(0x44, 0xaa, 0x99),
    RGBColor(0x33, 0x33, 0x33),
    RGBColor(0x66, 0xcc, 0xee),
    RGBColor(0x11, 0x77, 0x33),
    RGBColor(0x88, 0x77, 0xdd),
];

/// Dark to light and free of the strategies' hues, for the parts of a whole.
const PART_COLOURS: [RGBColor; 6] = [
    RGBColor(0x3b, 0x2a, 0x6b),
    RGBColor(0xb9, 0xa8, 0xdc),
    RGBColor(0x7a, 0x62, 0xb0),
    RGBColor(0xe6, 0xd9, 0xbf),
    RGBColor(0x6b, 0x4e, 0x2e),
    RGBColor(0xb0, 0x90, 0x68),
];

/// Chosen so that the strategies of each built-in suite hash to different colours.
const SALT: u64 = 852_698;

/// A shape that tells series apart without colour. An upward triangle is kept for stopped work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Marker {
    Circle,
    Square,
    Diamond,
    Wedge,
    Plus,
    Right,
    Left,
    Star,
}

const MARKERS: [Marker; 8] = {
    use Marker::*;
    [Circle, Square, Diamond, Wedge, Plus, Right, Left, Star]
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Style {
    pub(super) colour: RGBColor,
    pub(super) marker: Marker,
}

impl Style {
    /// For a series that is no strategy, or the part of a whole that has no name.
    pub(crate) const NEUTRAL: Self =
        Self { colour: RGBColor(0xbb, 0xbb, 0xbb), marker: Marker::Square };

    /// A distinct style for each name. A name keeps its style from report to report unless an
    /// earlier name has the same hash.
    pub(crate) fn for_names(names: &[&str]) -> Vec<Self> {
        let mut slots: Vec<Option<usize>> = Vec::new();
        for name in names {
            let home = Some(home_slot(name));
            slots.push(home.filter(|_| !slots.contains(&home)));
        }
        let taken = slots.clone();
        let mut free = (0..).filter(|&slot| !taken.contains(&Some(slot)));
        let style = |slot: usize| Self {
            colour: COLOURS[slot % COLOURS.len()],
            marker: MARKERS[(slot + slot / COLOURS.len()) % MARKERS.len()],
        };
        slots.into_iter().filter_map(|slot| slot.or_else(|| free.next())).map(style).collect()
    }

    /// For one of `count` values of a parameter, from light to dark.
    pub(crate) fn step(position: usize, count: usize) -> Self {
        let along = position as f64 / count.saturating_sub(1).max(1) as f64;
        let between = |light: f64, dark: f64| (light + (dark - light) * along) as u8;
        let colour = RGBColor(between(200.0, 45.0), between(165.0, 10.0), between(225.0, 80.0));
        Self { colour, marker: MARKERS[position % MARKERS.len()] }
    }

    /// For one of `count` variants of the strategy with this style: its hue, from light to dark.
    pub(crate) fn variant(self, position: usize, count: usize) -> Self {
        if count == 1 {
            return self;
        }
        let along = position as f64 / (count - 1) as f64;
        let colour = self.mapped(|channel| {
            let (light, dark) = (255.0 - (255.0 - channel) * 0.6, channel * 0.6);
            light + (dark - light) * along
        });
        Self { colour, marker: MARKERS[position % MARKERS.len()] }
    }

    pub(crate) fn part(position: usize) -> Self {
        Self { colour: PART_COLOURS[position % PART_COLOURS.len()], marker: Marker::Square }
    }

    /// The colour mixed with white. Transparency would make every dot a separate object in a PDF.
    pub(super) fn tint(self) -> RGBColor {
        self.mapped(|channel| 255.0 - (255.0 - channel) * 0.4)
    }

    pub(super) fn shade(self) -> RGBColor {
        self.mapped(|channel| channel * 0.6)
    }

    fn mapped(self, channel: impl Fn(f64) -> f64) -> RGBColor {
        let RGBColor(red, green, blue) = self.colour;
        let [red, green, blue] = [red, green, blue].map(|value| channel(f64::from(value)) as u8);
        RGBColor(red, green, blue)
    }
}

/// The style that a name gets unless another has it. The hash must never change, or colours would.
fn home_slot(name: &str) -> usize {
    let mix = |hash: u64, bits: u64| (hash ^ bits).wrapping_mul(0x100_0000_01b3);
    let hash = name.bytes().map(u64::from).fold(SALT, mix);
    (mix(hash, hash >> 32) >> 32) as usize % COLOURS.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strategy_keeps_its_style_in_other_company() {
        let all = Style::for_names(&["base", "prop_s", "prop", "sieve"]);
        assert_eq!(all.iter().map(|style| style.colour).collect::<Vec<_>>(), COLOURS[..4]);
        assert_eq!(Style::for_names(&["sieve", "prop", "mine"])[..2], [all[3], all[2]]);
    }

    #[test]
    fn many_strategies_all_look_different() {
        let names: Vec<String> = (0..30).map(|number| format!("s{number}")).collect();
        let styles = Style::for_names(&names.iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(styles.len(), 30);
        assert!((0..30).all(|at| !styles[..at].contains(&styles[at])));
    }
}
