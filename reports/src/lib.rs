//! A run directory in; tables, figures and pages out.

pub mod manifest;
