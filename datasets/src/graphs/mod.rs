//! Small attributed graphs: read from GXL and CXL files, made from video frames, or generated.

mod attributes;
mod frames;
mod gxl;
mod letters;
mod model;
mod read;
mod xml;

#[cfg(test)]
mod tests;

pub use attributes::{AttributeValue, Attributes, GraphAttributes};
pub use frames::from_frames;
pub use letters::{Distortion, letters};
pub use model::{Graph, GraphError, GraphSet, NamedGraph, Node};
pub use read::{read, read_with_attributes};
