//! Shapes and text on plotters' SVG back end, in pixels that need not be whole.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::font;
use super::palette::Marker;

pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<io::Error>>;
pub(super) type Spot = (f64, f64);

pub(super) const PAPER: RGBColor = WHITE;
pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(super) const FAINT_INK: RGBColor = RGBColor(0x66, 0x66, 0x66);
pub(super) const GRID: RGBColor = RGBColor(0xe2, 0xe2, 0xe2);

/// plotters has whole coordinates only, so it draws this much larger and the SVG scales back.
const FINENESS: f64 = 10.0;
/// plotters divides every font size by this.
const FONT_DIVISOR: f64 = 1.24;

/// Where a line of text lies relative to its spot, which is always at its vertical middle.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// Reading upwards, centred on the spot.
    UpMiddle,
    /// Reading upwards, ending at the spot.
    UpEnd,
}

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

/// An SVG document of the given size, with whatever `draw` puts on it.
pub(super) fn svg(
    (width, height): (f64, f64),
    draw: impl FnOnce(&Canvas) -> Drawn,
) -> Drawn<String> {
    let (width, height) = (width.ceil(), height.ceil());
    let size = (units(width), units(height));
    let mut svg = String::new();
    {
        let canvas = Canvas(SVGBackend::with_string(&mut svg, size).into_drawing_area());
        canvas.0.fill(&PAPER)?;
        draw(&canvas)?;
        canvas.0.present()?;
    }
    let drawn_size = format!(r#"width="{}" height="{}""#, size.0, size.1);
    let svg = svg.replacen(&drawn_size, &format!(r#"width="{width}" height="{height}""#), 1);
    // These defaults are a third of the bytes of a page full of dots.
    Ok(svg.replace(r#" opacity="1""#, "").replace(r#" stroke="none" stroke-width="1""#, ""))
}

fn units(pixels: f64) -> u32 {
    (pixels * FINENESS).round() as u32
}

fn at((x, y): Spot) -> (i32, i32) {
    (units(x) as i32, units(y) as i32)
}

impl Canvas<'_> {
    pub(super) fn line(&self, spots: &[Spot], colour: RGBColor, width: f64) -> Drawn {
        let spots: Vec<_> = spots.iter().copied().map(at).collect();
        self.0.draw(&PathElement::new(spots, colour.stroke_width(units(width))))
    }

    pub(super) fn fill(&self, from: Spot, to: Spot, colour: RGBColor) -> Drawn {
        self.0.draw(&Rectangle::new([at(from), at(to)], colour.filled()))
    }

    pub(super) fn outline(&self, from: Spot, to: Spot, colour: RGBColor, width: f64) -> Drawn {
        self.line(&[from, (to.0, from.1), to, (from.0, to.1), from, (to.0, from.1)], colour, width)
    }

    pub(super) fn dot(&self, centre: Spot, radius: f64, colour: RGBColor) -> Drawn {
        self.0.draw(&Circle::new(at(centre), units(radius), colour.filled()))
    }

    pub(super) fn marker(&self, shape: Marker, centre: Spot, size: f64, colour: RGBColor) -> Drawn {
        const ARM: f64 = 0.4;
        #[rustfmt::skip]
        let corners: &[Spot] = match shape {
            Marker::Circle => return self.dot(centre, size, colour),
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
                (-ARM, -1.2), (ARM, -1.2), (ARM, -ARM), (1.2, -ARM), (1.2, ARM), (ARM, ARM),
                (ARM, 1.2), (-ARM, 1.2), (-ARM, ARM), (-1.2, ARM), (-1.2, -ARM), (-ARM, -ARM),
            ],
        };
        self.polygon(&placed(corners, centre, size), colour)
    }

    /// A hollow triangle that points up, towards where the true value lies.
    pub(super) fn stopped(&self, centre: Spot, colour: RGBColor) -> Drawn {
        let corners = [(0.0, -1.2), (1.1, 0.8), (-1.1, 0.8), (0.0, -1.2), (1.1, 0.8)];
        let corners = placed(&corners, centre, 3.0);
        self.polygon(&corners[..3], PAPER)?;
        self.line(&corners, colour, 1.1)
    }

    pub(super) fn cross(&self, centre: Spot, colour: RGBColor) -> Drawn {
        self.line(&placed(&[(-1.0, -1.0), (1.0, 1.0)], centre, 3.0), colour, 1.4)?;
        self.line(&placed(&[(-1.0, 1.0), (1.0, -1.0)], centre, 3.0), colour, 1.4)
    }

    fn polygon(&self, corners: &[Spot], colour: RGBColor) -> Drawn {
        let corners: Vec<_> = corners.iter().copied().map(at).collect();
        self.0.draw(&Polygon::new(corners, colour.filled()))
    }

    pub(super) fn text(&self, text: &str, spot: Spot, anchor: Anchor, colour: RGBColor) -> Drawn {
        let (along, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::UpMiddle => (HPos::Center, FontTransform::Rotate270),
            Anchor::UpEnd => (HPos::Right, FontTransform::Rotate270),
        };
        let font = (font::FAMILY, font::SIZE * FINENESS * FONT_DIVISOR).into_font().transform(turn);
        self.0.draw_text(text, &font.color(&colour).pos(Pos::new(along, VPos::Center)), at(spot))
    }

    /// Centred lines, one below the other, from `top` down.
    pub(super) fn lines(&self, lines: &[String], (x, top): Spot) -> Drawn {
        lines.iter().zip(0..).try_for_each(|(line, row)| {
            self.text(line, (x, top + font::LINE * (f64::from(row) + 0.5)), Anchor::Middle, INK)
        })
    }

    /// Lines that read upwards, side by side and centred on `x`.
    pub(super) fn upright_lines(&self, lines: &[String], (x, y): Spot, anchor: Anchor) -> Drawn {
        let left = x - font::LINE * (lines.len() as f64 - 1.0) / 2.0;
        lines.iter().zip(0..).try_for_each(|(line, column)| {
            self.text(line, (left + font::LINE * f64::from(column), y), anchor, INK)
        })
    }
}

fn placed(corners: &[Spot], (x, y): Spot, size: f64) -> Vec<Spot> {
    corners.iter().map(|(right, down)| (x + right * size, y + down * size)).collect()
}
