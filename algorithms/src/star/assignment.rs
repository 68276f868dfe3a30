//! Which data object plays each query object.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// For each query object, a position in [`Video::objects`](starbench_datasets::Video::objects),
/// or none.
///
/// It reads as a slice, and is made with `into` or `collect`. A short one is stored in place:
/// an allocation for each hit would take a sixth of a fast query's time.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Assignment(SmallVec<[Option<u32>; IN_PLACE]>);

/// The most objects that are stored in place.
const IN_PLACE: usize = 6;

impl Assignment {
    /// The assignment that gives each of `len` query objects `object(query_object)`.
    #[inline(always)]
    pub(super) fn from_fn(len: usize, object: impl Fn(usize) -> Option<u32>) -> Self {
        if len > IN_PLACE {
            return Self(SmallVec::from_vec((0..len).map(object).collect()));
        }
        // Filling every place takes a few instructions, while copying an exact length takes a call.
        let places = std::array::from_fn(|at| if at < len { object(at) } else { None });
        Self(SmallVec::from_buf_and_len(places, len))
    }
}

impl Deref for Assignment {
    type Target = [Option<u32>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Assignment {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl From<&[Option<u32>]> for Assignment {
    #[inline]
    fn from(objects: &[Option<u32>]) -> Self {
        Self(SmallVec::from_slice(objects))
    }
}

impl From<Vec<Option<u32>>> for Assignment {
    fn from(objects: Vec<Option<u32>>) -> Self {
        Self(objects.into())
    }
}

impl FromIterator<Option<u32>> for Assignment {
    fn from_iter<I: IntoIterator<Item = Option<u32>>>(objects: I) -> Self {
        Self(objects.into_iter().collect())
    }
}
