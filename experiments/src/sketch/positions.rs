//! Sketches that give each object's position.

use starbench_algorithms::star::Point;
use starbench_datasets::FrameSize;

use super::Frames;
use super::file::{ObjectEntry, SketchFile};
use super::timeline::Timeline;
use crate::yaml::{Fault, Under};

pub(super) fn lay_out(file: &SketchFile) -> Result<Frames, Fault> {
    let size = file.frame_size()?;
    let mut timelines = Vec::new();
    for (name, object) in file.objects.iter() {
        timelines.push(timeline(object, size).under(name.as_str()).under("objects")?);
    }
    let centres = |frame| {
        timelines.iter().map(|timeline| timeline.at(frame).map(|[x, y]| Point { x, y })).collect()
    };
    let frames: Frames = (0..file.frame_count(timelines.iter())?).map(centres).collect();
    // Shares of the frame would put every object on one pixel, and match only by accident.
    if frames.iter().flatten().flatten().all(|centre| centre.x <= 1.0 && centre.y <= 1.0) {
        let cure = "positions are pixels, so multiply them by the frame's width and height";
        return Err(format!("no position is above 1; {cure}")).under("objects");
    }
    Ok(frames)
}

fn timeline(object: &ObjectEntry, size: Option<FrameSize>) -> Result<Timeline, Fault> {
    let check = |position: &[f64; 2]| near_frame(*position, size);
    match (&object.at, &object.path) {
        (Some(position), None) => Ok(Timeline::Constant(check(position).under("at")?)),
        (None, Some(keys)) => Timeline::keyed(keys, check).under("path"),
        (Some(_), Some(_)) => Err("this has both `at` and `path`; keep one".into()),
        (None, None) => {
            Err("this has no position; add `at: [x, y]` or `path`, or give `relations`".into())
        }
    }
}

/// A centre may lie somewhat outside the frame, as that of a cut-off box can.
fn near_frame([x, y]: [f64; 2], size: Option<FrameSize>) -> Result<[f64; 2], Fault> {
    let Some(size) = size else {
        return Err("positions are pixels, so add a line such as `frame_size: 1280x720`".into());
    };
    let is_near = |value: f64, extent: u32| (-0.5..=1.5).contains(&(value / f64::from(extent)));
    if is_near(x, size.width) && is_near(y, size.height) {
        Ok([x, y])
    } else {
        Err(format!("[{x}, {y}] lies far outside {size}; correct it or `frame_size`").into())
    }
}
