//! DyPLAGRAM: a pattern is frequent when enough frames hold it with no long gap between them.
//!
//! No trail can cross such a gap, so this prunes more than PLAGRAM and loses no trail.

use std::sync::Arc;

use super::search::{Index, Measure};
use super::{Answer, Frequency, Mining, PlaneVideo, Query};
use crate::{Probe, Refusal, Strategy};

pub(super) struct DyPlagram(Index);

impl Measure for DyPlagram {
    const KIND: Frequency = Frequency::Subsequence;

    fn frequency(frames: impl Iterator<Item = u32>, query: &Query) -> u32 {
        let (mut longest, mut run, mut last) = (0, 0, None);
        for frame in frames {
            run = match last.replace(frame).map(|last| frame - last) {
                Some(0) => run,
                Some(gap) if gap <= query.time_gap => run + 1,
                _ => 1,
            };
            longest = longest.max(run);
        }
        longest
    }
}

impl Strategy<Mining> for DyPlagram {
    fn build(data: &Arc<Vec<PlaneVideo>>, (): &()) -> Result<Self, Refusal> {
        Ok(Self(Index::new(data)))
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        self.0.mine::<Self>(query, probe)
    }

    fn index_bytes(&self) -> usize {
        self.0.bytes()
    }
}
