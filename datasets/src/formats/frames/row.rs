//! One row of a frame's file.

use crate::text::number;
use crate::{Problem, Rect};

/// An empty id is none.
pub(super) struct FrameBox {
    pub(super) id: String,
    pub(super) class: String,
    pub(super) rect: Rect,
}

/// The lines that are neither blank nor comments, with their numbers.
pub(super) fn rows(text: &str) -> impl Iterator<Item = (&str, u64)> {
    let lines = text.lines().map(str::trim).zip(1..);
    lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
}

pub(super) fn finite(word: &str) -> Result<f64, Problem> {
    let value = number(word).filter(|value| value.is_finite());
    value.ok_or_else(|| Problem::value("a number", word, "a finite number"))
}
