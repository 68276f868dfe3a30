//! Patterns as an SVG: each drawn evenly with its labels, above its longest trail as it was seen.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use starbench_algorithms::mining::{Occurrence, Pattern, Trail};

use super::ranking::VideoPattern;

type Point = (f64, f64);

const COLUMNS: usize = 4;
const WIDTH: f64 = 220.0;
const HEIGHT: f64 = 350.0;
const PATTERN_CENTRE: Point = (WIDTH / 2.0, 112.0);
const PATTERN_RADIUS: f64 = 68.0;
const TRAIL_CENTRE: Point = (WIDTH / 2.0, 250.0);
const TRAIL_SIZE: Point = (WIDTH - 40.0, 90.0);
/// The width of an average letter of a label, and how many letters fit a line under a panel.
const LETTER: f64 = 6.6;
const LINE_LETTERS: usize = 34;
const KEY: [&str; 2] =
    ["Above: the pattern, with its nodes' labels.", "Below: as seen, with its trail in orange."];
const KEY_LINE: f64 = 13.0;
const FACE: &str = r##"fill="#d6e8f5" stroke="#0072b2" stroke-linejoin="round""##;

pub(crate) fn svg(patterns: &[VideoPattern<'_>]) -> String {
    let width = WIDTH * patterns.len().clamp(1, COLUMNS) as f64;
    let bottom = HEIGHT * patterns.len().div_ceil(COLUMNS).max(1) as f64;
    let height = bottom + KEY_LINE * KEY.len() as f64;
    let key = (0..)
        .zip(KEY)
        .map(|(at, line)| text((width / 2.0, bottom + KEY_LINE * f64::from(at)), 9.0, line));
    let panels = patterns.iter().enumerate().map(|(at, found)| {
        let (x, y) = (WIDTH * (at % COLUMNS) as f64, HEIGHT * (at / COLUMNS) as f64);
        let parts = [captions(found), diagram(&found.pattern), trail(found)].concat();
        format!("<g transform=\"translate({x} {y})\">\n{parts}</g>\n")
    });
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans, sans-serif\" \
         text-anchor=\"middle\" fill=\"#222\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
        panels.chain(key).collect::<String>()
    )
}

/// Whether `text`, the end of a file, is that of a drawing by [`svg`] in any release.
pub(crate) fn ends_a_drawing(text: &str) -> bool {
    let last_element = text.trim_end().strip_suffix("</svg>").unwrap_or_default().trim_end();
    last_element.strip_suffix("</text>").is_some_and(|before| before.ends_with(KEY[1]))
}

fn captions(found: &VideoPattern<'_>) -> String {
    let faces = if found.faces() == 1 { "face" } else { "faces" };
    let heading = match found.longest_frames() {
        0 => format!("{} {faces}, no trail", found.faces()),
        frames => format!("{} {faces}, {frames} frames", found.faces()),
    };
    let example = found.longest().and_then(|trail| trail.example(found.video));
    let source = example.as_deref().unwrap_or(found.video.name());
    let (clip, objects) = source.split_at(source.rfind(':').map_or(source.len(), |at| at + 1));
    // A cut-off example would be of no use, so a long line shrinks instead.
    let lines = [(313.0, clip), (326.0, objects)].into_iter().map(|(y, line)| {
        let size = 10.0 * LINE_LETTERS as f64 / line.chars().count().max(LINE_LETTERS) as f64;
        text((WIDTH / 2.0, y), size, line)
    });
    text((WIDTH / 2.0, 18.0), 13.0, &heading) + &lines.collect::<String>()
}

fn diagram(pattern: &Pattern) -> String {
    let (cx, cy) = PATTERN_CENTRE;
    let positions = layout(pattern).into_iter();
    let positions: Vec<_> =
        positions.map(|(x, y)| (cx + x * PATTERN_RADIUS, cy + y * PATTERN_RADIUS)).collect();
    let mut svg = faces(pattern, &positions);
    for edge in pattern.edges.iter().filter(|edge| !edge.label.is_empty()) {
        let middle = mean([edge.from, edge.to].iter().map(|&node| positions[node as usize]));
        svg += &text(middle, 9.0, &shortened(&edge.label));
    }
    for (&(x, y), label) in positions.iter().zip(&pattern.labels) {
        let label = shortened(label);
        let width = 11.4 + LETTER * label.chars().count().max(1) as f64;
        svg += &format!(
            "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"18\" rx=\"9\" \
             fill=\"#fff\" stroke=\"#0072b2\"/>\n{}",
            x - width / 2.0,
            y - 9.0,
            text((x, y), 11.0, &label)
        );
    }
    svg
}

/// Puts the outer nodes on the unit circle and each inner node at the mean of its faces, after
/// Tutte. A real occurrence is often too thin to be read, so its own positions are not used.
fn layout(pattern: &Pattern) -> Vec<Point> {
    let sides = pattern.faces.iter().flat_map(|face| face.iter().zip(face.iter().cycle().skip(1)));
    let sides: BTreeSet<(&u32, &u32)> = sides.collect();
    let outer = sides.iter().filter(|&&(from, to)| !sides.contains(&(to, from)));
    let outer: BTreeMap<u32, u32> = outer.map(|&(&from, &to)| (from, to)).collect();

    let mut positions = vec![(0.0, 0.0); pattern.labels.len()];
    let around = std::iter::successors(outer.keys().next(), |node| outer.get(node));
    for (step, &node) in around.take(outer.len()).enumerate() {
        let (sin, cos) = (TAU * step as f64 / outer.len() as f64).sin_cos();
        positions[node as usize] = (-sin, -cos);
    }
    let inner: Vec<u32> =
        (0..positions.len() as u32).filter(|node| !outer.contains_key(node)).collect();
    for &node in std::iter::repeat_n(&inner, 100).flatten() {
        let faces = pattern.faces.iter().filter(|face| face.contains(&node));
        positions[node as usize] =
            mean(faces.map(|face| mean(face.iter().map(|&n| positions[n as usize]))));
    }
    positions
}

/// The first occurrence and the path of the centre, scaled to fill their box.
fn trail(found: &VideoPattern<'_>) -> String {
    let positions = |occurrence: &Occurrence| -> Vec<Point> {
        let nodes = occurrence.nodes.iter();
        nodes.filter_map(|&node| found.video.position(occurrence.frame, node)).collect()
    };
    let Some(Trail { occurrences }) = found.longest() else { return String::new() };
    let first = occurrences.first().map(positions).unwrap_or_default();
    let frames = occurrences.chunk_by(|a, b| a.frame == b.frame);
    let path: Vec<Point> = frames.map(|frame| mean(frame.iter().flat_map(positions))).collect();

    let corner = |pick: fn(f64, f64) -> f64| {
        let all = first.iter().chain(&path).copied();
        all.reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1))).unwrap_or_default()
    };
    let (low, high) = (corner(f64::min), corner(f64::max));
    let scale = (TRAIL_SIZE.0 / (high.0 - low.0)).min(TRAIL_SIZE.1 / (high.1 - low.1)).min(1e9);
    let (middle, (cx, cy)) = (mean([low, high].into_iter()), TRAIL_CENTRE);
    let fit = |&(x, y): &Point| (cx + (x - middle.0) * scale, cy + (y - middle.1) * scale);
    format!(
        "{}<polyline points=\"{}\" fill=\"none\" stroke=\"#d55e00\" stroke-width=\"2.5\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\"/>\n",
        faces(&found.pattern, &first.iter().map(fit).collect::<Vec<_>>()),
        points(path.iter().map(fit))
    )
}

fn faces(pattern: &Pattern, positions: &[Point]) -> String {
    let polygon = |face: &Vec<u32>| {
        let corners = face.iter().filter_map(|&node| positions.get(node as usize).copied());
        format!("<polygon points=\"{}\" {FACE}/>\n", points(corners))
    };
    pattern.faces.iter().map(polygon).collect()
}

fn points(points: impl Iterator<Item = Point>) -> String {
    let mut points: Vec<String> = points.map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    points.dedup();
    // A line needs two points to show, even as a dot.
    points.extend(points.first().filter(|_| points.len() == 1).cloned());
    points.join(" ")
}

/// Text centred on a point.
fn text((x, y): Point, size: f64, content: &str) -> String {
    let y = y + 0.36 * size;
    let not_xml = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    let content = content.replace(not_xml, " ").replace('&', "&amp;").replace('<', "&lt;");
    let content = content.replace('>', "&gt;");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size:.1}\">{content}</text>\n")
}

fn shortened(label: &str) -> String {
    match label.chars().count() {
        ..=7 => label.to_owned(),
        _ => label.chars().take(6).chain(['…']).collect(),
    }
}

fn mean(points: impl Iterator<Item = Point>) -> Point {
    let (x, y, count) =
        points.fold((0.0, 0.0, 0.0), |sum, p| (sum.0 + p.0, sum.1 + p.1, sum.2 + 1.0));
    (x / count, y / count)
}
