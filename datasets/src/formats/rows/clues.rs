//! How each dialect is recognised, from a file's name, its sidecars and its values.

use super::profile::{Profile, Values};

/// How well a file fits a dialect.
#[derive(Clone, Copy)]
pub(super) enum Fit {
    No,
    /// The bytes allow this dialect, though another is more likely. The text follows "since".
    Maybe(&'static str),
    /// The text is the evidence that `stats` shows.
    Yes(&'static str),
}

/// All that is known about a file that is read by position.
pub(super) struct Clues<'a> {
    /// The file's name without its extension, and that of its folder, in lower case.
    pub(super) stem: &'a str,
    pub(super) folder: &'a str,
    pub(super) has_header: bool,
    pub(super) has_index_header: bool,
    pub(super) has_labels_file: bool,
    pub(super) has_roles_file: bool,
    pub(super) profile: &'a Profile,
}

/// Whether the name of a file or of its folder calls it ground truth.
pub(super) fn is_named_truth(stem: &str, folder: &str) -> bool {
    let is_truth = |name: &str| {
        name.split(|c: char| !c.is_alphabetic())
            .any(|w| matches!(w, "gt" | "truth" | "groundtruth"))
    };
    is_truth(stem) || folder == "gt"
}

/// Trackers drop boxes whose confidence in percent is lower, so a lower number is a class.
const LOWEST_PERCENT: f64 = 25.0;

fn yes_if(fits: bool, evidence: &'static str) -> Fit {
    if fits { Fit::Yes(evidence) } else { Fit::No }
}

impl Clues<'_> {
    fn column(&self, number: usize) -> Values {
        self.profile.column(number)
    }

    fn is_named_truth(&self) -> bool {
        is_named_truth(self.stem, self.folder)
    }

    fn is_named_visdrone(&self) -> bool {
        self.stem.starts_with("uav") && self.stem.ends_with("_v")
    }

    /// Whether columns 7, 9 and 10 hold what they do in VisDrone's ground truth.
    fn has_visdrone_flags(&self) -> bool {
        self.column(7).are_codes(0..=1) && [9, 10].iter().all(|&n| self.column(n).are_codes(0..=2))
    }

    fn has_visdrone_classes(&self) -> bool {
        self.profile.width == 10 && self.column(8).are_codes(0..=11) && self.column(8).max() >= 1.0
    }

    pub(super) fn virat(&self) -> Fit {
        let signs = &self.profile.frame_third;
        match self.profile.width {
            8 if self.stem.ends_with(".viratdata.objects") => {
                Fit::Yes("the name ends in .viratdata.objects")
            }
            8 => yes_if(
                self.column(8).are_codes(0..=5) && signs.are_present() && signs.has_durations(),
                "an id, its track's length and a frame in columns 1 to 3",
            ),
            _ => Fit::No,
        }
    }

    /// Columns 8 and 9 are a position in the world, or -1.
    pub(super) fn aicity_cameras(&self) -> Fit {
        let [x, y] = [8, 9].map(|number| self.column(number));
        let has_world = (x.are_all(-1) && y.are_all(-1))
            || (x.has_fractions() && y.has_fractions())
            || (self.is_named_aicity() && !x.are_words());
        yes_if(
            self.profile.width == 9 && has_world && self.profile.frame_third.are_present(),
            "columns 1 and 2 repeat, and with the frame in column 3 make tracks",
        )
    }

    /// Whether the name is that of AI City's ground truth, or of a submission to it.
    pub(super) fn is_named_aicity(&self) -> bool {
        self.stem.starts_with("ground_truth") || matches!(self.stem, "track1" | "track3")
    }

    pub(super) fn kitti(&self) -> Fit {
        let fits = self.profile.width >= 10 && self.column(3).are_words();
        yes_if(fits, "a class name in column 3")
    }

    pub(super) fn stanford_drone(&self) -> Fit {
        let has_flags = (7..=9).all(|number| self.column(number).are_codes(0..=1));
        yes_if(has_flags && self.column(10).are_words(), "0 or 1 in columns 7 to 9, then a label")
    }

    pub(super) fn cvat_mot(&self) -> Fit {
        yes_if(self.has_labels_file && self.profile.width == 9, "labels.txt beside it")
    }

    pub(super) fn soccernet(&self) -> Fit {
        yes_if(self.has_roles_file, "the roles in gameinfo.ini")
    }

    pub(super) fn uavdt(&self) -> Fit {
        let [out_of_view, occlusion, class] = [7, 8, 9].map(|number| self.column(number));
        let is_sequence = |name: &str| {
            name.strip_prefix('m').is_some_and(|n| n.len() == 4 && n.parse::<u32>().is_ok())
        };
        let is_plain_copy = self.stem.strip_suffix("_gt").is_some_and(is_sequence);
        let has_codes =
            out_of_view.are_codes(1..=3) && occlusion.are_codes(1..=4) && class.are_codes(1..=3);
        match self.profile.width {
            _ if self.stem.ends_with("_gt_whole") => Fit::Yes("the name ends in _gt_whole"),
            9 if is_plain_copy && class.are_all(-1) => Fit::Yes("a name like M0101_gt"),
            // In MOT17 these columns are a flag and a visibility, which never pass 1.
            9 => yes_if(
                has_codes && out_of_view.max().max(class.max()) > 1.0,
                "only UAVDT's codes in columns 7 to 9",
            ),
            _ => Fit::No,
        }
    }

    pub(super) fn visdrone(&self) -> Fit {
        let [score, class, truncation, occlusion] = [7, 8, 9, 10].map(|n| self.column(n));
        if !self.has_visdrone_classes() {
            return Fit::No;
        }
        if self.is_named_visdrone() {
            // Only ground truth has ignored regions, so a tracker's class 0 is an object.
            return match self.has_visdrone_flags() || class.min() > 0.0 {
                true => Fit::Yes("a name like uav0000013_00000_v"),
                false => {
                    Fit::Maybe("it has the name of a VisDrone video, where class 0 is ignored")
                }
            };
        }
        if !self.has_visdrone_flags() {
            return Fit::No;
        }
        // Trackers fill the last columns with a constant, and give class 0 to real objects.
        let varies = score.vary() || truncation.vary() || occlusion.vary();
        if self.profile.kept_by_class[0] == 0 && (varies || self.folder == "annotations") {
            Fit::Yes("only VisDrone's codes in columns 7 to 10")
        } else if class.vary() {
            Fit::Maybe("columns 7 to 10 hold only VisDrone's codes")
        } else {
            Fit::No
        }
    }

    pub(super) fn indexed(&self) -> Fit {
        let signs = &self.profile.index;
        if self.profile.width < 7 || self.has_header {
            Fit::No
        } else if self.has_index_header {
            Fit::Yes("pandas' header, which starts with an empty cell")
        } else if signs.are_exact() {
            Fit::Yes("column 1 counts the rows from 0")
        } else if signs.are_present() {
            Fit::Maybe("column 1 ascends like a row number")
        } else {
            Fit::No
        }
    }

    /// Whether columns 7 and 8 hold nothing but what they do in MOT17.
    fn allows_mot17(&self) -> bool {
        self.profile.width == 9
            && self.profile.unlike_mot17.is_none()
            && !self.column(7).are_words()
    }

    /// In MOT17's own files, the rows that count are all pedestrians and the others have 0 in
    /// column 7. A tracker may write a constant there, or a confidence that was rounded.
    pub(super) fn mot17(&self) -> Fit {
        let [_, pedestrians, others] = self.profile.kept_by_class;
        let is_visibility = self.column(9).min() >= 0.0 && self.column(9).max() <= 1.0;
        let is_likely =
            if self.profile.has_zero_flag { is_visibility } else { pedestrians >= others };
        if !self.allows_mot17() {
            Fit::No
        } else if self.is_named_truth() {
            Fit::Yes("the name gt, with 0 or 1 in column 7 and 1 to 13 in column 8")
        } else if pedestrians + others == 0 {
            Fit::No
        } else if is_likely {
            Fit::Yes("0 or 1 in column 7 and 1 to 13 in column 8")
        } else {
            Fit::Maybe("column 7 holds only 0 or 1, and column 8 only 1 to 13")
        }
    }

    pub(super) fn mot15(&self) -> Fit {
        let flag = self.column(7);
        if !matches!(self.profile.width, 7 | 10) || !flag.are_codes(0..=1) || flag.are_all(0) {
            Fit::No
        } else if self.is_named_truth() && self.profile.width == 10 {
            Fit::Yes("the name gt, with ten columns and 0 or 1 in column 7")
        } else if flag.vary() {
            Fit::Maybe("some rows have 0 in column 7, which in ground truth leaves them out")
        } else {
            Fit::No
        }
    }

    pub(super) fn corners(&self) -> Fit {
        if self.profile.corners.are_present() && !self.has_header {
            Fit::Maybe("columns 5 and 6 always exceed 3 and 4, as right and bottom would")
        } else {
            Fit::No
        }
    }

    /// A tracker's output is what remains when nothing else fits, so this only raises doubts.
    pub(super) fn tracker(&self) -> Fit {
        if self.profile.index.are_exact() && !self.has_index_header {
            Fit::Maybe("column 1 would also count up if each frame held one box")
        } else if self.is_named_visdrone() && self.has_visdrone_classes() {
            if self.has_visdrone_flags() && self.profile.kept_by_class[0] == 0 {
                return Fit::No;
            }
            Fit::Maybe("its rows are unlike ground truth, and a tracker may number classes from 0")
        } else if !self.allows_mot17() {
            Fit::No
        } else if self.profile.kept_by_class[2] > 0 {
            Fit::Maybe("rows with 1 in column 7 have classes other than 1, which MOT17's never do")
        } else if !self.is_named_truth() && !self.profile.has_zero_flag {
            Fit::Maybe("it is not named gt and has no row to ignore")
        } else {
            Fit::No
        }
    }

    /// Where a tracker put the class, if anywhere. `skip` columns come before the frame.
    pub(super) fn tracker_class(&self, skip: usize) -> Option<usize> {
        let [seventh, eighth, ninth, tenth] = [7, 8, 9, 10].map(|n| self.column(n + skip));
        let width = self.profile.width.saturating_sub(skip);
        let is_swapped =
            eighth.has_fractions() && matches!(width, 8 | 9) && !seventh.has_fractions();
        if !self.has_header && !eighth.are_words() && (seventh.are_words() || is_swapped) {
            return Some(7 + skip);
        }
        // With ten columns, 8 to 10 are a position in the world unless the last two are unused.
        let has_class = match width {
            ..=7 => false,
            10 if self.is_named_visdrone() && self.has_visdrone_classes() => true,
            10 => eighth.are_words() || (ninth.are_all(-1) && tenth.are_all(-1)),
            _ => true,
        };
        (has_class && !eighth.has_fractions() && !eighth.are_all(-1))
            .then_some(8 + skip)
            .or_else(|| self.class_by_values().filter(|_| skip == 0 && !self.has_header))
    }

    /// Some trackers put the class after MOTChallenge's ten columns, or in place of the confidence.
    fn class_by_values(&self) -> Option<usize> {
        let holds_classes = |number: usize| self.profile.after_box.holds_classes(number - 1);
        let seventh = self.column(7);
        let is_no_confidence = seventh.max() > 1.0 && seventh.min() < LOWEST_PERCENT;
        [11, 7].into_iter().find(|&n| holds_classes(n) && (n == 11 || is_no_confidence))
    }
}
