//! How the camera moves, as far as the boxes show it.
//!
//! When the camera turns, everything shifts by the same number of pixels. When it advances, things
//! that stand still grow and move away from the middle of the frame, the nearer ones faster. A
//! box's size stands in for its nearness, so three numbers describe a step of the camera. They are
//! fitted to whatever most of the objects in view agree on.

use serde::{Deserialize, Serialize};
use starbench_datasets::{FrameSize, Rect, Video};

/// With fewer objects than this, a common motion is as likely their own as the camera's.
const LEAST_OBJECTS: usize = 3;
/// A camera counts as moving if the fit leaves less than this share of a video's motion
/// unexplained. Under a fixed camera a fit still explains a tenth or two, by chance.
const MOST_UNEXPLAINED: f64 = 0.7;
/// Rounds of reweighting. Each makes objects that disagree with the rest count for less.
const ROUNDS: usize = 6;
/// A residual below this many box sizes is noise, and earns an object no more weight.
const NOISE: f64 = 0.005;

/// How the camera moved from one frame to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CameraStep {
    /// By how many pixels everything shifted, across and down.
    pub shift: [f64; 2],
    /// By what share a box that stands still grew, for each pixel of its size.
    pub advance: f64,
}

/// One number for the extent of a box, in pixels.
pub(super) fn box_size(rect: &Rect) -> f64 {
    (rect.width * rect.height).abs().sqrt().max(1.0)
}

/// How a box changed from one frame to the next.
#[derive(Clone, Copy)]
pub(super) struct BoxStep {
    /// Across and down in units of its own size, and then the share by which it grew.
    change: [f64; 3],
    /// From the middle of the frame to the box, in pixels.
    position: [f64; 2],
    size: f64,
}

impl BoxStep {
    pub(super) fn new(from: &Rect, to: &Rect, frame: FrameSize) -> Self {
        let (before, after) = (box_size(from), box_size(to));
        let size = (before + after) / 2.0;
        let position =
            [from.x + to.x - f64::from(frame.width), from.y + to.y - f64::from(frame.height)];
        let change = [(to.x - from.x) / size, (to.y - from.y) / size, libm::log(after / before)];
        Self { change, position: position.map(|twice| twice / 2.0), size }
    }

    /// The part of the change that `camera` does not explain.
    pub(super) fn own_change(&self, camera: &CameraStep) -> [f64; 3] {
        let moved =
            |axis: usize| camera.shift[axis] / self.size + camera.advance * self.position[axis];
        let [across, down, growth] = self.change;
        [across - moved(0), down - moved(1), growth - camera.advance * self.size]
    }

    fn residual(&self, camera: &CameraStep) -> f64 {
        self.own_change(camera).iter().map(|part| part * part).sum::<f64>().sqrt()
    }
}

/// The step to each frame of `video`, or none at all if the camera seems to stand still.
pub(super) fn steps(video: &Video) -> Vec<CameraStep> {
    let mut steps = vec![CameraStep::default(); video.frame_count()];
    let (mut unexplained, mut all) = (0.0, 0.0);
    let mut boxes = Vec::new();
    for (position, step) in steps.iter_mut().enumerate().skip(1) {
        boxes.clear();
        boxes.extend(video.frame(position).iter().filter_map(|now| {
            let before = video.rect_of(position - 1, now.object)?;
            let is_whole = [before, now.rect].iter().all(|rect| is_whole(rect, video.size()));
            is_whole.then(|| BoxStep::new(&before, &now.rect, video.size()))
        }));
        if boxes.len() >= LEAST_OBJECTS {
            let fitted = fit(&boxes);
            let total = |camera| boxes.iter().map(|it| it.residual(camera)).sum::<f64>();
            let (with, without) = (total(&fitted), total(&CameraStep::default()));
            if with < without {
                *step = fitted;
            }
            unexplained += with.min(without);
            all += without;
        }
    }
    if unexplained < MOST_UNEXPLAINED * all { steps } else { Vec::new() }
}

/// A box that the frame cuts off does not move or grow as its object does.
fn is_whole(rect: &Rect, frame: FrameSize) -> bool {
    const MARGIN: f64 = 2.0;
    let fits = |centre: f64, extent: f64, side: u32| {
        centre.min(f64::from(side) - centre) - extent / 2.0 >= MARGIN
    };
    fits(rect.x, rect.width, frame.width) && fits(rect.y, rect.height, frame.height)
}

/// The step that leaves the least sum of residuals, by iteratively reweighted least squares.
fn fit(boxes: &[BoxStep]) -> CameraStep {
    let mut camera = CameraStep::default();
    for round in 0..ROUNDS {
        // These are the normal equations. A shift is tied only to the advance, not to the other
        // shift, so both can be eliminated first.
        let (mut shift_shift, mut advance_advance, mut advance_change) = (0.0, 0.0, 0.0);
        let (mut shift_advance, mut shift_change) = ([0.0; 2], [0.0; 2]);
        for step in boxes {
            let weight = if round == 0 { 1.0 } else { step.residual(&camera).max(NOISE).recip() };
            let BoxStep { change, position: [x, y], size } = *step;
            shift_shift += weight / (size * size);
            advance_advance += weight * (x * x + y * y + size * size);
            advance_change += weight * (x * change[0] + y * change[1] + size * change[2]);
            for axis in 0..2 {
                shift_advance[axis] += weight * step.position[axis] / size;
                shift_change[axis] += weight * change[axis] / size;
            }
        }
        let through_shift =
            |v: [f64; 2]| (shift_advance[0] * v[0] + shift_advance[1] * v[1]) / shift_shift;
        let advance = (advance_change - through_shift(shift_change))
            / (advance_advance - through_shift(shift_advance));
        let shift =
            [0, 1].map(|axis| (shift_change[axis] - advance * shift_advance[axis]) / shift_shift);
        camera = CameraStep { shift, advance };
    }
    camera
}
