//! The four scenes: the figures that each must reach, and how its videos look.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::road_user::{self, ClassMix};
use crate::FrameSize;

/// A stand-in for one of the STAR paper's datasets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Scene {
    /// `drtest`: dense traffic under a fixed camera, like UA-DETRAC's test videos.
    DrTest,
    /// `drtrain`: lighter traffic under a fixed camera, like UA-DETRAC's training videos.
    DrTrain,
    /// `bdd100kA`: streets and highways from a moving car, like BDD100K.
    Bdd100kA,
    /// `bdd100kB`: the same, with more objects in view.
    Bdd100kB,
}

/// A name that no [`Scene`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no synthetic scene `{0}`; choose drtest, drtrain, bdd100kA or bdd100kB")]
pub struct UnknownScene(String);

/// One column of the paper's Table 1.
#[derive(Clone, Copy)]
pub(super) struct Targets {
    pub(super) frames: usize,
    pub(super) boxes_per_frame: f64,
    pub(super) objects: f64,
    /// The mean of a track's last frame minus its first.
    pub(super) duration: f64,
}

/// Where the camera is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mount {
    Bridge,
    Dashboard,
}

/// What the videos of a scene have in common.
pub(super) struct Style {
    pub(super) mount: Mount,
    pub(super) size: FrameSize,
    pub(super) first_frame: u32,
    pub(super) frames_per_second: f64,
    pub(super) video_frames: Range<f64>,
    /// How much the number of objects in view differs between videos, on a log scale.
    pub(super) busyness_spread: f64,
    pub(super) vehicles: ClassMix,
    pub(super) has_colours: bool,
    /// The most that a box's side moves from frame to frame by error, as a share of its extent.
    pub(super) box_noise: f64,
}

const DETRAC: Style = Style {
    mount: Mount::Bridge,
    size: FrameSize::new(960, 540),
    first_frame: 1,
    frames_per_second: 25.0,
    video_frames: 400.0..2400.0,
    busyness_spread: 0.5,
    vehicles: road_user::DETRAC_VEHICLES,
    has_colours: true,
    box_noise: 0.012,
};

const BDD100K: Style = Style {
    mount: Mount::Dashboard,
    size: FrameSize::new(1280, 720),
    first_frame: 0,
    frames_per_second: 5.0,
    video_frames: 192.0..205.0,
    busyness_spread: 0.5,
    vehicles: road_user::BDD100K_VEHICLES,
    has_colours: false,
    box_noise: 0.04,
};

impl Scene {
    /// Every scene, in the paper's order.
    pub const ALL: [Self; 4] = [Self::DrTest, Self::DrTrain, Self::Bdd100kA, Self::Bdd100kB];

    fn name(self) -> &'static str {
        match self {
            Self::DrTest => "drtest",
            Self::DrTrain => "drtrain",
            Self::Bdd100kA => "bdd100kA",
            Self::Bdd100kB => "bdd100kB",
        }
    }

    pub(super) fn targets(self) -> Targets {
        let (frames, boxes_per_frame, objects, duration) = match self {
            Self::DrTest => (56_300, 24.64, 37_480.0, 38.41),
            Self::DrTrain => (83_730, 17.32, 32_860.0, 45.71),
            Self::Bdd100kA => (138_250, 9.51, 53_210.0, 25.48),
            Self::Bdd100kB => (138_780, 11.33, 59_610.0, 27.85),
        };
        Targets { frames, boxes_per_frame, objects, duration }
    }

    pub(super) fn style(self) -> &'static Style {
        match self {
            Self::DrTest | Self::DrTrain => &DETRAC,
            Self::Bdd100kA | Self::Bdd100kB => &BDD100K,
        }
    }
}

impl fmt::Display for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Scene {
    type Err = UnknownScene;

    fn from_str(name: &str) -> Result<Self, UnknownScene> {
        let known = Self::ALL.into_iter().find(|scene| scene.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| UnknownScene(name.to_owned()))
    }
}

impl TryFrom<String> for Scene {
    type Error = UnknownScene;

    fn try_from(name: String) -> Result<Self, UnknownScene> {
        name.parse()
    }
}

impl From<Scene> for String {
    fn from(scene: Scene) -> Self {
        scene.name().to_owned()
    }
}
