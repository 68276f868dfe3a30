//! The `relevance` suite and the `motion` ranking.
