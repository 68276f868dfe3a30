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
pub struct Assignment(SmallVec<[Option<u32>; 6]>);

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
