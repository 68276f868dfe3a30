//! How time is measured.
