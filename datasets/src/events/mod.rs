//! Labelled events: which objects did what, and in which frames.
