//! The dialects of files whose columns are known by position.
//!
//! To add one, give it a [`Format`], a test in `clues` and an entry in [`DIALECTS`].

use std::ops::RangeInclusive;

use super::clues::{Clues, Fit};
use crate::formats::table::BoxForm;
use crate::{Format, FrameSize};

/// How a dialect is recognised, and what its columns mean. Columns are numbered from 1.
pub(super) struct Dialect {
    pub(super) format: Format,
    pub(super) fit: fn(&Clues<'_>) -> Fit,
    /// Whether `--format mot` may choose it.
    pub(super) is_mot: bool,
    /// How many columns a row has. `--format` allows any number from `fewest_columns` on.
    pub(super) widths: RangeInclusive<usize>,
    pub(super) fewest_columns: usize,
    pub(super) frame: usize,
    pub(super) id: usize,
    /// The first of the box's four columns, and what they mean.
    pub(super) rect: (usize, BoxForm),
    pub(super) class: ClassSource,
    /// The rows that are no objects. The first rule that fits a row counts it.
    pub(super) exclusions: &'static [Exclusion],
    /// The number of the first frame, unless a lower one occurs.
    pub(super) first_frame: u32,
    pub(super) naming: Naming,
    pub(super) size: SizeSource,
}

#[derive(Clone, Copy)]
pub(super) enum ClassSource {
    /// A column, as text.
    Text(usize),
    /// A column of numbers, and their names from 1.
    Numbered(usize, &'static [&'static str]),
    /// A column of line numbers in `labels.txt`.
    LabelsFile(usize),
    /// The role of each id in `gameinfo.ini`.
    RolesFile,
    /// Whichever column after the box looks like a class.
    Tracker,
    None,
}

/// Leaves out the rows that have `value` in `column`, and counts them as `rule`.
pub(super) struct Exclusion {
    pub(super) column: usize,
    pub(super) value: Mark,
    pub(super) rule: &'static str,
}

pub(super) enum Mark {
    Number(f64),
    Word(&'static str),
}

/// Where a video's name comes from, unless `seqinfo.ini` gives it.
#[derive(Clone, Copy)]
pub(super) enum Naming {
    Stem,
    /// The file's name up to this mark.
    StemBefore(&'static str),
    /// This many folders above the file, where it has the name that all files of its kind have.
    Folders(usize, &'static str),
    /// This column, in a file of several videos.
    Column(usize),
}

/// Where the size of the frames comes from, unless the user gives it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SizeSource {
    /// `seqinfo.ini`, which then also gives the name and the length, or a picture nearby.
    Sidecars,
    Fixed(FrameSize),
    /// The size of most of the dataset's videos, taken with a warning.
    Usual(FrameSize),
}

const MOT17_CLASSES: &[&str] = &[
    "pedestrian",
    "person_on_vehicle",
    "car",
    "bicycle",
    "motorbike",
    "non_motorized_vehicle",
    "static_person",
    "distractor",
    "occluder",
    "occluder_on_ground",
    "occluder_full",
    "reflection",
    "crowd",
];

const VISDRONE_CLASSES: &[&str] = &[
    "pedestrian",
    "people",
    "bicycle",
    "car",
    "van",
    "truck",
    "tricycle",
    "awning-tricycle",
    "bus",
    "motor",
    "others",
];

const ZERO_FLAG: Exclusion =
    Exclusion { column: 7, value: Mark::Number(0.0), rule: "ground-truth rows with 0 in column 7" };

/// What remains when no other dialect fits. The others say how they differ from it.
pub(super) const TRACKER: Dialect = Dialect {
    format: Format::MotTracker,
    fit: |clues| clues.tracker(),
    is_mot: true,
    // Decimal commas without quotes add columns, and would shift the box.
    widths: 6..=11,
    fewest_columns: 6,
    frame: 1,
    id: 2,
    rect: (3, BoxForm::Origin),
    class: ClassSource::Tracker,
    exclusions: &[],
    first_frame: 1,
    naming: Naming::Stem,
    size: SizeSource::Sidecars,
};

/// A file is read in the first of these that it fits.
pub(super) static DIALECTS: [Dialect; 13] = [
    Dialect {
        format: Format::Kitti,
        fit: |clues| clues.kitti(),
        is_mot: false,
        widths: 17..=18,
        fewest_columns: 10,
        rect: (7, BoxForm::Corners),
        class: ClassSource::Text(3),
        exclusions: &[Exclusion {
            column: 3,
            value: Mark::Word("DontCare"),
            rule: "DontCare rows",
        }],
        first_frame: 0,
        size: SizeSource::Fixed(FrameSize::new(1242, 375)),
        ..TRACKER
    },
    Dialect {
        format: Format::StanfordDrone,
        fit: |clues| clues.stanford_drone(),
        is_mot: false,
        widths: 10..=10,
        fewest_columns: 10,
        frame: 6,
        id: 1,
        rect: (2, BoxForm::Corners),
        class: ClassSource::Text(10),
        exclusions: &[Exclusion { column: 7, value: Mark::Number(1.0), rule: "boxes out of view" }],
        first_frame: 0,
        naming: Naming::Folders(2, "annotations"),
        ..TRACKER
    },
    Dialect {
        format: Format::Virat,
        fit: |clues| clues.virat(),
        is_mot: false,
        widths: 8..=8,
        fewest_columns: 8,
        frame: 3,
        id: 1,
        rect: (4, BoxForm::Origin),
        class: ClassSource::Numbered(8, &["person", "car", "vehicle", "object", "bike"]),
        first_frame: 0,
        naming: Naming::StemBefore(".viratdata"),
        ..TRACKER
    },
    Dialect {
        format: Format::AicityCameras,
        fit: |clues| clues.aicity_cameras(),
        is_mot: false,
        widths: 9..=9,
        fewest_columns: 7,
        frame: 3,
        rect: (4, BoxForm::Origin),
        class: ClassSource::None,
        naming: Naming::Column(1),
        ..TRACKER
    },
    Dialect {
        format: Format::CvatMot,
        fit: |clues| clues.cvat_mot(),
        fewest_columns: 8,
        class: ClassSource::LabelsFile(8),
        exclusions: &[ZERO_FLAG],
        naming: Naming::Folders(1, "gt"),
        ..TRACKER
    },
    Dialect {
        format: Format::Soccernet,
        fit: |clues| clues.soccernet(),
        class: ClassSource::RolesFile,
        ..TRACKER
    },
    Dialect {
        format: Format::Uavdt,
        fit: |clues| clues.uavdt(),
        is_mot: false,
        fewest_columns: 9,
        class: ClassSource::Numbered(9, &["car", "truck", "bus"]),
        exclusions: &[ZERO_FLAG],
        naming: Naming::StemBefore("_gt"),
        size: SizeSource::Usual(FrameSize::new(1024, 540)),
        ..TRACKER
    },
    Dialect {
        format: Format::Visdrone,
        fit: |clues| clues.visdrone(),
        is_mot: false,
        fewest_columns: 8,
        class: ClassSource::Numbered(8, VISDRONE_CLASSES),
        exclusions: &[
            Exclusion { column: 8, value: Mark::Number(0.0), rule: "ignored regions" },
            ZERO_FLAG,
        ],
        ..TRACKER
    },
    Dialect {
        format: Format::MotIndexed,
        fit: |clues| clues.indexed(),
        is_mot: false,
        widths: 7..=12,
        fewest_columns: 7,
        frame: 2,
        id: 3,
        rect: (4, BoxForm::Origin),
        ..TRACKER
    },
    Dialect {
        format: Format::MotGt,
        fit: |clues| clues.mot17(),
        fewest_columns: 8,
        class: ClassSource::Numbered(8, MOT17_CLASSES),
        exclusions: &[ZERO_FLAG],
        ..TRACKER
    },
    Dialect {
        format: Format::Mot15,
        fit: |clues| clues.mot15(),
        fewest_columns: 7,
        exclusions: &[ZERO_FLAG],
        ..TRACKER
    },
    Dialect {
        format: Format::MotCorners,
        fit: |clues| clues.corners(),
        is_mot: false,
        rect: (3, BoxForm::Corners),
        ..TRACKER
    },
    TRACKER,
];

impl Dialect {
    pub(super) fn of(format: Format) -> Option<&'static Self> {
        DIALECTS.iter().find(|dialect| dialect.format == format)
    }
}
