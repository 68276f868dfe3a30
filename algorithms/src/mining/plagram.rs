//! PLAGRAM: a pattern is frequent when enough frames hold it, wherever in the video they are.

use std::sync::Arc;

use super::search::{DartIndex, Measure};
use super::{Answer, Frequency, Mining, PlaneVideo, Query};
use crate::{Probe, Refusal, Strategy};

pub(super) struct Plagram(DartIndex);

impl Measure for Plagram {
    const KIND: Frequency = Frequency::Frames;

    fn frequency(frames: impl Iterator<Item = u32>, _: &Query) -> u32 {
        let mut last = None;
        frames.filter(|&frame| last.replace(frame) != Some(frame)).count() as u32
    }
}

impl Strategy<Mining> for Plagram {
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
