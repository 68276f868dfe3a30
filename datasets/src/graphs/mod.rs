//! Small attributed graphs: read from GXL and CXL files, made from video frames, or generated.

mod frames;
mod letters;
mod model;

pub use frames::from_frames;
pub use letters::{Distortion, letters};
pub use model::{Graph, GraphError, GraphSet, NamedGraph, Node};
