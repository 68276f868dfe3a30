//! DyPLAGRAM: a pattern is frequent when enough frames hold it with no long gap between them.
//!
//! No trail can cross such a gap, so this prunes more than PLAGRAM and loses no trail.

use std::sync::Arc;

use super::search::{DartIndex, Measure};
use super::{Answer, Frequency, Mining, PlaneVideo, Query};
use crate::{Probe, Refusal, Strategy};

pub(super) struct DyPlagram(DartIndex);

/// Mines the query's video with DyPLAGRAM, and ends in a [`Refusal::Limit`] once `stop` returns
/// true. From then on `stop` must keep returning true.
pub fn mine_until(
    video: &PlaneVideo,
    query: &Query,
    stop: &dyn Fn() -> bool,
) -> Result<Answer, Refusal> {
    let index = DartIndex::new(&Arc::new(vec![video.clone()]));
    index.mine::<DyPlagram>(query, &mut Probe::default(), stop)
}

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
        Ok(Self(DartIndex::new(data)))
    }

    fn answer(&self, query: &Query, probe: &mut Probe<'_>) -> Result<Answer, Refusal> {
        self.0.mine::<Self>(query, probe, &|| false)
    }

    fn index_bytes(&self) -> usize {
        self.0.bytes()
    }
}
