//! What the released binary stored still opens and replays.
