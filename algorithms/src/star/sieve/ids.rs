//! The kinds of numbers in the index, each a type of its own so that they cannot be mixed up.

use bytemuck::{Pod, Zeroable};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
        #[repr(transparent)]
        pub(crate) struct $name(pub(super) u32);

        impl $name {
            #[inline(always)]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A block of 16 frames. Blocks are numbered by video and then by time, the order of ties.
    BlockId
}
id! {
    /// One object during one block.
    CellId
}
id! {
    /// A data object, by its position in its own video's objects.
    ObjectId
}
id! {
    /// A data object, numbered across all videos.
    TrackId
}
id! {
    /// One of the different sets of labels that the objects have.
    LabelSetId
}
id! {
    /// A single label.
    LabelId
}
id! {
    /// An object of the query, by its position in [`Query::labels`](crate::star::Query::labels).
    QueryObject
}

impl BlockId {
    pub(crate) const NONE: Self = Self(u32::MAX);
}

impl ObjectId {
    /// Stands for leaving a query object unassigned.
    pub(crate) const NONE: Self = Self(u32::MAX);
}

impl LabelId {
    /// The label that every object has.
    pub(crate) const ANY: Self = Self(0);
}

/// A pair of an angle bucket and a distance bucket, as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BucketCode(pub(super) u16);

/// A set of the frames of one block: bit `i` stands for its frame `i`.
pub(crate) type FrameMask = u16;

/// A set of the windows that start in one block: bit `i` stands for the one at its frame `i`.
pub(crate) type WindowMask = u16;

/// A number of matched query frames, or an upper bound on one. It is as wide as a vector's lane.
pub(crate) type Score = u16;
