//! Frequent plane patterns.
