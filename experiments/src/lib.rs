//! What to measure.
