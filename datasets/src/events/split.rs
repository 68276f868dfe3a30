//! The fixed split of a dataset's videos into one half to tune on and one to measure on.

use serde::Deserialize;

use crate::Dataset;

/// Which videos are used. They are dealt to the two halves in turn, in the order of their names,
/// so that takes of one scene with neighbouring names land in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Split {
    /// Every video.
    All,
    /// The first, the third and so on.
    Tuning,
    /// The second, the fourth and so on.
    HeldOut,
}

impl Split {
    /// The videos of `data` that are in this part.
    pub fn of(self, data: &Dataset) -> Dataset {
        let (first, step) = match self {
            Self::All => (0, 1),
            Self::Tuning => (0, 2),
            Self::HeldOut => (1, 2),
        };
        let videos = data.videos().iter().skip(first).step_by(step).cloned().collect();
        Dataset { videos, ..Dataset::default() }.with_notes(data.notes())
    }
}
