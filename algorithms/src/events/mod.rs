//! Event graphs.
