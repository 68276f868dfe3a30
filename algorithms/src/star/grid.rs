//! Edge discretization (section 4.2): from two centres to an angle and a distance bucket.

use std::f64::consts::PI;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use starbench_datasets::{FrameSize, Rect};

/// Sends a value on a boundary to the upper bucket, however the last bit of it was rounded.
const NUDGE: f64 = 1e-9;

/// The centre of a box, in pixels from the frame's top left corner.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Point {
    /// Pixels across.
    pub x: f64,
    /// Pixels down.
    pub y: f64,
}

impl From<Rect> for Point {
    fn from(rect: Rect) -> Self {
        Self { x: rect.x, y: rect.y }
    }
}

/// The discretized angle and distance of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Bucket {
    /// From 0, which points straight up, clockwise to the last, which points straight down.
    pub angle: u16,
    /// From 0, the nearest.
    pub distance: u16,
}

/// A granularity or distance unit that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum GridError {
    #[error("`{text}` is no granularity; write df1, df2, df3, df4 or ANGLESxDISTANCES, as in 8x10")]
    Granularity { text: String },
    #[error(
        "granularity {angles}x{distances} is out of range; use 1 to {} buckets of each kind, \
         and at most {} in all",
        Granularity::MAX_SIDE,
        Granularity::MAX_BUCKETS
    )]
    BucketCount { angles: u64, distances: u64 },
    #[error("`{text}` is no distance unit; write diagonal or width+height")]
    DistanceUnit { text: String },
}

/// How many angle and distance buckets there are. Written `8x10`, or `df1` to `df4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Granularity {
    angles: u16,
    distances: u16,
}

impl Granularity {
    /// The most angle buckets, and the most distance buckets.
    const MAX_SIDE: u16 = 1_000;
    /// The most pairs of an angle and a distance bucket.
    const MAX_BUCKETS: u16 = 30_000;

    /// `angles` by `distances` buckets: 1 to 1,000 of each, and at most 30,000 pairs.
    pub fn new(angles: u64, distances: u64) -> Result<Self, GridError> {
        let side = 1..=u64::from(Self::MAX_SIDE);
        if side.contains(&angles)
            && side.contains(&distances)
            && angles * distances <= u64::from(Self::MAX_BUCKETS)
        {
            Ok(Self { angles: angles as u16, distances: distances as u16 })
        } else {
            Err(GridError::BucketCount { angles, distances })
        }
    }

    /// The number of angle buckets. They divide the right half plane.
    pub fn angles(self) -> u16 {
        self.angles
    }

    /// The number of distance buckets.
    pub fn distances(self) -> u16 {
        self.distances
    }

    /// The bucket of an `angle` in radians, from -π/2 (up) through 0 (right) to π/2 (down), and a
    /// `distance` as a share of the [`DistanceUnit`]. Values out of range go to the nearest bucket.
    pub fn bucket(self, angle: f64, distance: f64) -> Bucket {
        // The cast rounds down and saturates.
        let index = |share: f64, n: u16| ((share * f64::from(n) + NUDGE) as u16).min(n - 1);
        Bucket {
            angle: index(angle / PI + 0.5, self.angles),
            distance: index(distance, self.distances),
        }
    }

    /// How many different buckets there are.
    pub(super) fn bucket_count(self) -> usize {
        usize::from(self.angles) * usize::from(self.distances)
    }

    /// A dense number for `bucket`, or none if it lies outside this granularity.
    pub(super) fn code(self, bucket: Bucket) -> Option<u16> {
        (bucket.angle < self.angles && bucket.distance < self.distances)
            .then(|| bucket.angle * self.distances + bucket.distance)
    }
}

impl Default for Granularity {
    /// The paper's `df2`.
    fn default() -> Self {
        Self { angles: 8, distances: 10 }
    }
}

impl FromStr for Granularity {
    type Err = GridError;

    fn from_str(text: &str) -> Result<Self, GridError> {
        let counts = match text.trim().to_lowercase().as_str() {
            "df1" => Some((4, 10)),
            "df2" => Some((8, 10)),
            "df3" => Some((8, 15)),
            "df4" => Some((12, 15)),
            other => other
                .split_once(['x', '×'])
                .and_then(|(a, d)| a.trim().parse().ok().zip(d.trim().parse().ok())),
        };
        let (angles, distances) = counts.ok_or(GridError::Granularity { text: text.into() })?;
        Self::new(angles, distances)
    }
}

impl fmt::Display for Granularity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.angles, self.distances)
    }
}

impl TryFrom<String> for Granularity {
    type Error = GridError;

    fn try_from(text: String) -> Result<Self, GridError> {
        text.parse()
    }
}

impl From<Granularity> for String {
    fn from(granularity: Granularity) -> Self {
        granularity.to_string()
    }
}

/// The length that distances are divided by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DistanceUnit {
    /// The frame's diagonal, as in the paper.
    #[default]
    #[serde(rename = "diagonal")]
    Diagonal,
    /// The frame's width plus its height, as in the authors' released code.
    #[serde(rename = "width+height")]
    WidthPlusHeight,
}

impl DistanceUnit {
    /// The unit in pixels, for frames of this size.
    pub fn length(self, size: FrameSize) -> f64 {
        match self {
            Self::Diagonal => size.diagonal(),
            Self::WidthPlusHeight => f64::from(size.width) + f64::from(size.height),
        }
    }
}

impl FromStr for DistanceUnit {
    type Err = GridError;

    fn from_str(text: &str) -> Result<Self, GridError> {
        match text.replace(' ', "").to_lowercase().as_str() {
            "diagonal" => Ok(Self::Diagonal),
            "width+height" => Ok(Self::WidthPlusHeight),
            _ => Err(GridError::DistanceUnit { text: text.into() }),
        }
    }
}

impl fmt::Display for DistanceUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Diagonal => "diagonal",
            Self::WidthPlusHeight => "width+height",
        })
    }
}

/// Everything that decides the bucket of an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Grid {
    /// How many buckets there are.
    pub granularity: Granularity,
    /// What distances are a share of.
    pub distance_unit: DistanceUnit,
}

impl Grid {
    /// The bucket of the edge from `from` to `to` in a frame of this `size`.
    ///
    /// There is no edge if `to` comes before `from`, comparing x and then y. Coincident centres
    /// have an edge each way, of angle 0 and distance 0.
    pub fn edge(&self, from: Point, to: Point, size: FrameSize) -> Option<Bucket> {
        (from <= to).then(|| {
            self.bucket_of_offset(to.x - from.x, to.y - from.y, self.distance_unit.length(size))
        })
    }

    /// The bucket of an edge that runs `dx` to the right and `dy` down.
    pub(super) fn bucket_of_offset(&self, dx: f64, dy: f64, unit: f64) -> Bucket {
        // `abs` only clears the sign of a negative zero, which atan2 would read as leftwards.
        self.granularity.bucket(libm::atan2(dy, dx.abs()), libm::hypot(dx, dy) / unit)
    }
}
