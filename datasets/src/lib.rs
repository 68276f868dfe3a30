//! Annotations in, tracks out.

pub mod graphs;

mod builder;
mod model;
pub mod synthetic;

pub use builder::{TrackError, VideoBuilder};
pub use model::{Dataset, FrameSize, Object, Rect, TrackedBox, Video};
