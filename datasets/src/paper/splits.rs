//! Knows the splits of UA-DETRAC and BDD100K by their paths and their content.

use std::collections::BTreeMap;
use std::io::Read;
use std::ops::RangeInclusive;

use crate::SourceFile;

/// The numbers of UA-DETRAC's test sequences. The training sequences lie around and between them.
const DETRAC_TEST: [RangeInclusive<u32>; 5] =
    [39031..=39511, 40701..=40714, 40742..=40743, 40761..=40864, 40891..=40905];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Split {
    DetracTest,
    DetracTestTracks,
    DetracTrain,
    DetracTrainTracks,
    BddTrain,
    BddVal,
}

impl Split {
    /// The split that a file's path suggests, and the folder that holds that copy of it.
    fn of(file: &SourceFile) -> Option<(Self, &str)> {
        let (stem, folder) = (file.stem().to_ascii_lowercase(), file.folder());
        let split = match file.extension().as_str() {
            "xml" if is_detrac_test(stem.trim_end_matches("_v3"))? => Self::DetracTest,
            "xml" => Self::DetracTrain,
            "json" if folder.ends_with("/train") && is_bdd_video(&stem) => Self::BddTrain,
            "json" if folder.ends_with("/val") && is_bdd_video(&stem) => Self::BddVal,
            _ => {
                let (folder, sequence) =
                    file.path().strip_suffix("/gt/gt.txt")?.rsplit_once('/')?;
                let is_test = is_detrac_test(&sequence.to_ascii_lowercase())?;
                let split = if is_test { Self::DetracTestTracks } else { Self::DetracTrainTracks };
                return Some((split, folder));
            }
        };
        Some((split, folder))
    }

    /// What the split is, and how many videos it has when whole.
    pub(super) fn facts(self) -> (&'static str, usize) {
        match self {
            Self::DetracTest => ("UA-DETRAC test split, ground truth", 40),
            Self::DetracTestTracks => ("UA-DETRAC test videos, tracks in MOTChallenge layout", 40),
            Self::DetracTrain => ("UA-DETRAC training split, ground truth", 60),
            Self::DetracTrainTracks => {
                ("UA-DETRAC training videos, tracks in MOTChallenge layout", 60)
            }
            Self::BddTrain => ("BDD100K box_track_20 training split", 1400),
            Self::BddVal => {
                ("BDD100K box_track_20 validation split, which the paper did not use", 200)
            }
        }
    }

    /// Tells the split from files of the same names, such as BDD100K's image labels and masks.
    /// A copy in its official folder is taken on trust, so that damage to it gets reported.
    fn fits(self, folder: &str, files: &[&SourceFile]) -> bool {
        let folder = folder.to_ascii_lowercase();
        let mut heads = files.iter().take(3).map(|file| head(file));
        match self {
            Self::DetracTest | Self::DetracTrain => {
                folder.contains("annotations-xml") || heads.any(|head| head.contains("<sequence"))
            }
            Self::BddTrain | Self::BddVal => {
                let has_video =
                    |head: &str| head.contains("videoName") || head.contains("video_name");
                let has_tracks = |head: String| has_video(&head) && head.contains("box2d");
                folder.rsplit('/').nth(1) == Some("box_track_20")
                    || (!folder.contains("seg_track") && heads.any(has_tracks))
            }
            Self::DetracTestTracks | Self::DetracTrainTracks => true,
        }
    }
}

/// Whether a name such as `mvi_39031` is a test sequence's, or nothing if it is no sequence's.
fn is_detrac_test(name: &str) -> Option<bool> {
    let number = name.strip_prefix("mvi_").filter(|digits| digits.len() == 5)?.parse().ok()?;
    Some(DETRAC_TEST.iter().any(|range| range.contains(&number)))
}

/// BDD100K names a video with two groups of eight hexadecimal digits.
fn is_bdd_video(name: &str) -> bool {
    let is_group = |group: &str| group.len() == 8 && group.bytes().all(|b| b.is_ascii_hexdigit());
    name.split_once('-').is_some_and(|(first, second)| is_group(first) && is_group(second))
}

/// The start of a file, legible in UTF-16 too, or nothing if it cannot be read.
fn head(file: &SourceFile) -> String {
    let mut bytes = Vec::new();
    let read = file.stream(|source| source.take(64 << 10).read_to_end(&mut bytes));
    read.map(|_| String::from_utf8_lossy(&bytes).replace('\0', "")).unwrap_or_default()
}

/// The files of each copy, in name order, by split, folder and whether it is version 3.
pub(super) type Copies<'a> = BTreeMap<(Split, &'a str, bool), Vec<&'a SourceFile>>;

pub(super) fn copies(files: &[SourceFile]) -> Copies<'_> {
    let mut copies = Copies::new();
    for file in files {
        if let Some((split, folder)) = Split::of(file) {
            copies.entry((split, folder, file.stem().ends_with("_v3"))).or_default().push(file);
        }
    }
    copies.retain(|(split, folder, _), files| split.fits(folder, files));
    copies
}
