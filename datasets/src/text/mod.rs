//! Text and numbers, however they were saved.

mod decoder;
mod numbers;
mod reader;

pub(crate) use decoder::decode;
pub use decoder::{DecodeError, decode_text};
pub(crate) use numbers::{CoordinateParser, canonical, frame_number, frame_size, number, whole};
pub(crate) use reader::TextReader;
