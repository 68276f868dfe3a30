//! Which clips are compared with a query, and at which frames.

use super::QueryObject;

/// How long a clip may be beside the query. The steps are equal on a logarithmic scale.
const STRETCHES: [f64; 5] =
    [1.0, std::f64::consts::FRAC_1_SQRT_2, std::f64::consts::SQRT_2, 0.5, 2.0];
/// A clip of another length than the query's may start at about this many frames within its own
/// length. One of the same length may start at any frame, so that a copy is found exactly.
const STARTS_PER_LENGTH: usize = 6;

/// The windows of one length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Windows {
    /// The last frame minus the first.
    pub(super) span: usize,
    stride: usize,
}

/// The frames of a window at which the counterpart of one query object is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sampling<const N: usize> {
    /// They ascend, and count from the start of the window.
    pub(super) offsets: [usize; N],
    /// By how many frames a track may fall short of either end. Without this, a track that just
    /// fills a window would be lost whenever the stride steps over its start.
    pub(super) tolerance: usize,
}

impl Windows {
    /// The lengths from half to double that of a query with this many frames, its own first.
    pub(super) fn for_query(frame_count: usize) -> Vec<Self> {
        let own_span = frame_count.saturating_sub(1);
        let mut all: Vec<Self> = Vec::new();
        for stretch in STRETCHES {
            let span = (own_span as f64 * stretch).round() as usize;
            let stride = if all.is_empty() {
                1
            } else {
                ((span + STARTS_PER_LENGTH / 2) / STARTS_PER_LENGTH).max(1)
            };
            if all.iter().all(|windows| windows.span != span) {
                all.push(Self { span, stride });
            }
        }
        all
    }

    /// The windows of exactly this many frames.
    pub(super) fn of_length(frame_count: usize) -> Self {
        Self { span: frame_count.saturating_sub(1), stride: 1 }
    }

    pub(super) fn sampling<const N: usize>(self, object: &QueryObject) -> Sampling<N> {
        let offsets = offsets(object, self.span);
        Sampling { offsets, tolerance: (self.stride / 2).min((offsets[N - 1] - offsets[0]) / 2) }
    }

    /// The first frame of each window in a video with this many frames.
    pub(super) fn starts(self, frame_count: usize) -> impl Iterator<Item = usize> {
        // The last window ends with the video, even if the stride would step over it.
        let last = frame_count.checked_sub(self.span + 1);
        (0..last.unwrap_or(0)).step_by(self.stride).chain(last)
    }
}

/// `N` evenly spaced frames of a window with this `span`, counted from its start, at which to look
/// at the counterpart of `object`.
///
/// If the object is in only a part of the query, the frames outside that part move to its nearer
/// end. A counterpart therefore has to be there for the same part of its window only.
pub(super) fn offsets<const N: usize>(object: &QueryObject, span: usize) -> [usize; N] {
    let own_span = object.boxes.len().saturating_sub(1).max(1) as f64;
    let presence = object.presence();
    let [first, last] = [presence.start, presence.end.max(1) - 1].map(|at| at as f64 / own_span);
    std::array::from_fn(|at| {
        let share = (at as f64 / (N - 1) as f64).clamp(first, last);
        (share * span as f64).round() as usize
    })
}
