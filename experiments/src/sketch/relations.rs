//! Sketches that give the angles and distances between objects.
//!
//! The relations of a frame fix its objects' positions up to a shift. From there on the sketch
//! is like any other, so its star has the same anchor that a clip of that arrangement would have.

use starbench_algorithms::star::Point;
use starbench_datasets::FrameSize;

use super::Frames;
use super::file::{Polar, Relation, SketchFile};
use super::timeline::Timeline;
use crate::unknown_name;
use crate::yaml::{Fault, Under};

const MAX_RELATIONS: usize = 1_000;

impl Polar {
    fn checked(&self) -> Result<[f64; 2], Fault> {
        if !(-360.0..=360.0).contains(&self.angle) {
            return Err("write degrees from -360 to 360: 0 is right, 90 is down").under("angle");
        }
        if !(0.0..=1.0).contains(&self.distance) {
            return Err("write a share of the frame's diagonal, from 0 to 1").under("distance");
        }
        Ok([self.angle, self.distance])
    }
}

/// A checked relation, between objects by their positions in the file.
struct Link {
    from: usize,
    to: usize,
    timeline: Timeline,
}

impl Link {
    fn new(relation: &Relation, names: &[&str]) -> Result<Self, Fault> {
        let find = |name: &str| {
            let position = names.iter().position(|known| *known == name);
            position.ok_or_else(|| unknown_name("object", name, names))
        };
        let (from, to) = (find(&relation.from).under("from")?, find(&relation.to).under("to")?);
        if from == to {
            return Err("this is the same object as `from`; name another").under("to");
        }
        let timeline = match (relation.angle, relation.distance, &relation.path) {
            (Some(angle), Some(distance), None) => {
                Timeline::Constant(Polar { angle, distance }.checked()?)
            }
            (None, None, Some(keys)) => Timeline::keyed(keys, Polar::checked).under("path")?,
            _ => return Err("give either both `angle` and `distance`, or a `path`".into()),
        };
        Ok(Self { from, to, timeline })
    }

    fn offset(&self, frame: u32, unit: f64) -> Option<Point> {
        let [degrees, distance] = self.timeline.at(frame)?;
        let (sin, cos) = libm::sincos(degrees.to_radians());
        // Straight up or down must be exactly so: the sign of a rounding error would pick the anchor.
        let cos = if cos.abs() < 1e-12 { 0.0 } else { cos };
        Some(Point { x: cos * distance * unit, y: sin * distance * unit })
    }
}

/// Positions at which every relation holds, with distances as shares of `unit`.
pub(super) fn lay_out(file: &SketchFile, unit: f64) -> Result<Frames, Fault> {
    if file.relations.len() > MAX_RELATIONS {
        let cure = "give one for each pair, with a `path`";
        return Err(format!("there are more than {MAX_RELATIONS}; {cure}")).under("relations");
    }
    let names: Vec<&str> = file.objects.iter().map(|(name, _)| name.as_str()).collect();
    let links = file.relations.iter().enumerate().map(|(at, it)| Link::new(it, &names).under(at));
    let links: Vec<Link> = links.collect::<Result<_, _>>().under("relations")?;
    for (at, (name, object)) in file.objects.iter().enumerate() {
        let fault = if object.at.is_some() || object.path.is_some() {
            "a sketch gives positions or `relations`, but not both; remove one kind"
        } else if links.iter().all(|link| link.from != at && link.to != at) {
            "no relation names this object; add one or remove the object"
        } else {
            continue;
        };
        return Err(fault).under(name.as_str()).under("objects");
    }
    let count = file.frame_count(links.iter().map(|link| &link.timeline))?;
    (0..count).map(|frame| place(&links, &names, frame, unit).under("relations")).collect()
}

/// Puts the first relation's `from` at the origin, and walks out from there.
fn place(
    links: &[Link],
    names: &[&str],
    frame: u32,
    unit: f64,
) -> Result<Vec<Option<Point>>, Fault> {
    let in_force = links.iter().enumerate();
    let mut waiting: Vec<(usize, &Link, Point)> =
        in_force.filter_map(|(at, link)| Some((at, link, link.offset(frame, unit)?))).collect();
    let mut centres = vec![None; names.len()];
    if let Some((_, first, _)) = waiting.first() {
        centres[first.from] = Some(Point { x: 0.0, y: 0.0 });
    }
    while !waiting.is_empty() {
        let touches = |link: &Link| centres[link.from].or(centres[link.to]).is_some();
        let next = waiting.iter().position(|(_, link, _)| touches(link));
        let (at, &Link { from, to, .. }, offset) = waiting.remove(next.unwrap_or(0));
        let fault = |what: &str| {
            Err(format!("in frame {frame}, `{}` and `{}` {what}", names[from], names[to])).under(at)
        };
        match (centres[from], centres[to]) {
            (Some(p), None) => centres[to] = Some(Point { x: p.x + offset.x, y: p.y + offset.y }),
            (None, Some(p)) => centres[from] = Some(Point { x: p.x - offset.x, y: p.y - offset.y }),
            (Some(_), Some(_)) => return fault("are already tied by other relations; remove one"),
            (None, None) => return fault("are not tied to the other objects; add a relation"),
        }
    }
    Ok(centres)
}

/// `frames`, stretched by `scale` and moved to the middle of a frame of this `size`.
pub(super) fn centred(frames: &[Vec<Option<Point>>], scale: f64, size: FrameSize) -> Frames {
    let shift = |axis: fn(&Point) -> f64, extent: u32| {
        let values = || frames.iter().flatten().flatten().map(axis);
        let middle = (values().fold(0.0, f64::min) + values().fold(0.0, f64::max)) / 2.0;
        f64::from(extent) / 2.0 - middle * scale
    };
    let (dx, dy) = (shift(|p| p.x, size.width), shift(|p| p.y, size.height));
    let moved = |p: Point| Point { x: p.x * scale + dx, y: p.y * scale + dy };
    frames.iter().map(|centres| centres.iter().map(|centre| centre.map(moved)).collect()).collect()
}
