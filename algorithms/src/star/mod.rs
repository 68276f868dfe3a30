//! STAR retrieval.
