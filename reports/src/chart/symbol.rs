//! The small shapes that mark a value, as plotters elements.

use plotters::prelude::*;

use super::canvas::{Canvas, Drawn, PAPER, Pixel, in_units, stroke, units};
use super::palette::Marker;

/// Anything that plotters can draw at coordinates of type `At`.
pub(super) type Element<'a, At> = DynElement<'static, SVGBackend<'a>, At>;

#[derive(Clone, Copy)]
pub(super) enum Symbol {
    /// A series' marker, with its radius in pixels.
    Marker(Marker, f64),
    /// A hollow triangle for a time-out. It points up, towards where the true value lies.
    Stopped,
    /// A cross for data from which some queries are missing.
    Partial,
}

impl Symbol {
    /// The symbol's parts. `place` turns pixels right of and below its centre into coordinates.
    pub(super) fn elements<'a, At: Clone + 'static>(
        self,
        colour: RGBColor,
        place: impl Fn(Pixel) -> At,
    ) -> Vec<Element<'a, At>> {
        let scaled = |corners: &[Pixel], size: f64| -> Vec<At> {
            corners.iter().map(|(right, down)| place((right * size, down * size))).collect()
        };
        let path = |corners: &[Pixel], width: f64| {
            PathElement::new(scaled(corners, 3.0), stroke(colour, width)).into_dyn()
        };
        match self {
            Self::Marker(marker, size) => vec![match corners(marker) {
                [] => Circle::new(place((0.0, 0.0)), units(size), colour.filled()).into_dyn(),
                corners => Polygon::new(scaled(corners, size), colour.filled()).into_dyn(),
            }],
            Self::Stopped => {
                // The outline repeats its first side, so that every corner is a proper joint.
                let outline = [(0.0, -1.2), (1.1, 0.8), (-1.1, 0.8), (0.0, -1.2), (1.1, 0.8)];
                let inside = Polygon::new(scaled(&outline[..3], 3.0), PAPER.filled());
                vec![inside.into_dyn(), path(&outline, 1.1)]
            }
            Self::Partial => {
                vec![path(&[(-1.0, -1.0), (1.0, 1.0)], 1.4), path(&[(-1.0, 1.0), (1.0, -1.0)], 1.4)]
            }
        }
    }

    /// Draws the symbol outside any panel.
    pub(super) fn draw(self, canvas: &Canvas, (x, y): Pixel, colour: RGBColor) -> Drawn {
        let elements = self.elements(colour, |(right, down)| in_units((x + right, y + down)));
        elements.iter().try_for_each(|element| canvas.0.draw(element))
    }
}

/// The corners of a marker of radius 1. A circle has none.
#[rustfmt::skip]
fn corners(marker: Marker) -> &'static [Pixel] {
    match marker {
        Marker::Circle => &[],
        Marker::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
        Marker::Diamond => &[(0.0, -1.3), (1.1, 0.0), (0.0, 1.3), (-1.1, 0.0)],
        Marker::Wedge => &[(-1.2, -0.9), (1.2, -0.9), (0.0, 1.2)],
        Marker::Right => &[(-0.9, -1.2), (1.2, 0.0), (-0.9, 1.2)],
        Marker::Left => &[(0.9, -1.2), (-1.2, 0.0), (0.9, 1.2)],
        Marker::Star => &[
            (0.0, -1.4), (0.4, -0.5), (1.35, -0.4), (0.65, 0.25), (0.85, 1.2),
            (0.0, 0.7), (-0.85, 1.2), (-0.65, 0.25), (-1.35, -0.4), (-0.4, -0.5),
        ],
        Marker::Plus => &[
            (-0.4, -1.2), (0.4, -1.2), (0.4, -0.4), (1.2, -0.4), (1.2, 0.4), (0.4, 0.4),
            (0.4, 1.2), (-0.4, 1.2), (-0.4, 0.4), (-1.2, 0.4), (-1.2, -0.4), (-0.4, -0.4),
        ],
    }
}
