//! What a reader gathers from one file.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::extent::Extent;
use super::spacing;
use crate::error::{excerpt, within};
use crate::rules::Unit;
use crate::text::CoordinateParser;
use crate::warning::Warning;
use crate::{Format, FrameSize, Problem, ReadOptions, Rect, Video, VideoBuilder, limits};

/// The class of an object whose file gives none.
const NO_CLASS: &str = "object";

/// The rule that leaves out boxes which belong to no track.
const UNTRACKED: &str = "boxes without a track id";

/// With fewer boxes than this, it may be chance that no id occurs twice.
const FEW_BOXES: u64 = 6;

/// Fewer repeats of a frame and an id than this, or than one box in ten, are slips in the data.
const FEW_REPEATS: u64 = 3;

/// One video whose frames are not laid out yet, so that limits can be checked first.
#[derive(Default)]
pub(crate) struct VideoDraft {
    pub(crate) name: String,
    /// Longer names, shortest first, for when another video has the same name.
    pub(crate) longer_names: Vec<String>,
    /// Further names that should find this video.
    pub(crate) other_names: Vec<String>,
    pub(super) size: Option<FrameSize>,
    /// `None` where pixels are only assumed.
    pub(super) unit: Option<Unit>,
    /// The lowest and the highest frame number.
    frames: Option<(u32, u32)>,
    /// The frames to take if no box shows any.
    frames_if_empty: Option<(u32, u32)>,
    /// What many repeats of a frame and an id would mean, with the cure. It follows "so".
    cause_of_repeats: Option<String>,
    builder: VideoBuilder,
}

impl VideoDraft {
    /// Widens the video to hold `frame`.
    pub(super) fn cover(&mut self, frame: u32) -> Result<(), Problem> {
        let (first, last) = self.frames.unwrap_or((frame, frame));
        self.frames = Some((first.min(frame), last.max(frame)));
        let what = "frames in a video, as timestamps in place of frame numbers do";
        within(self.frame_count(), limits::VIDEO_FRAMES, what)
    }

    /// Notes the range of frames that a file states. Unless it `is_binding`, it counts only if
    /// the video gets no boxes.
    pub(super) fn declare(
        &mut self,
        first: u32,
        last: u32,
        is_binding: bool,
    ) -> Result<(), Problem> {
        if is_binding {
            return self.cover(first).and_then(|()| self.cover(last));
        }
        self.frames_if_empty = Some((first.min(last), last));
        within(self.frame_count(), limits::VIDEO_FRAMES, "frames in a video")
    }

    /// The lowest and the highest frame so far.
    pub(super) fn covered(&self) -> Option<(u32, u32)> {
        self.frames
    }

    /// Takes `offset` off every frame number so far. None may be lower than it.
    pub(super) fn move_frames_back(&mut self, offset: u32) {
        self.frames = self.frames.map(|(first, last)| (first - offset, last - offset));
        self.builder.move_frames_back(offset);
    }

    pub(super) fn set_size(&mut self, second: FrameSize) -> Result<(), Problem> {
        match self.size.replace(second).filter(|&first| first != second) {
            Some(first) => {
                Err(Problem::TwoFrameSizes { video: excerpt(&self.name), first, second })
            }
            None => Ok(()),
        }
    }

    /// Moves the tracks out, and leaves only the names.
    pub(crate) fn take_tracks(&mut self) -> Self {
        let tracks = std::mem::take(self);
        self.name.clone_from(&tracks.name);
        self.longer_names.clone_from(&tracks.longer_names);
        self.other_names.clone_from(&tracks.other_names);
        tracks
    }

    pub(crate) fn frame_count(&self) -> u64 {
        self.frames.or(self.frames_if_empty).map_or(0, |(first, last)| u64::from(last - first) + 1)
    }

    pub(crate) fn finish(mut self) -> Result<Video, Problem> {
        let size = self.size.ok_or(Problem::NoFrameSize { or: "add it to the file" })?;
        let (first, last) = self.frames.or(self.frames_if_empty).ok_or(Problem::Empty)?;
        let (width, height) = (f64::from(size.width), f64::from(size.height));
        match self.unit.unwrap_or_default() {
            Unit::Pixels => {}
            Unit::Shares => self.builder.scale(width, height),
            Unit::Percent => self.builder.scale(width / 100.0, height / 100.0),
        }
        self.builder.sort_tracks();
        self.refuse_many_repeats()?;
        let video = self.builder.finish(&self.name, size, first..=last);
        video.map_err(|error| Problem::Track { video: excerpt(&self.name), error })
    }

    fn refuse_many_repeats(&mut self) -> Result<(), Problem> {
        let Some(cause) = self.cause_of_repeats.take() else { return Ok(()) };
        let boxes = self.builder.boxes().len() as u64;
        let mut all = self.builder.repeats();
        let Some((frame, id)) = all.next() else { return Ok(()) };
        let (video, id, repeats) = (excerpt(&self.name), excerpt(id), 1 + all.count() as u64);
        if repeats < FEW_REPEATS.max(boxes / 10) {
            return Ok(());
        }
        Err(Problem::ManyRepeats { video, frame, id, repeats, boxes, cause })
    }
}

/// One box as a file gives it. An empty id or class is none.
pub(super) struct BoxRecord<'a> {
    pub(super) frame: u32,
    pub(super) id: &'a str,
    pub(super) class: &'a str,
    pub(super) rect: Rect,
}

/// The videos of one file, and what was left out of them.
#[derive(Default)]
pub(crate) struct FileTracks {
    pub(crate) videos: Vec<VideoDraft>,
    pub(crate) left_out: BTreeMap<&'static str, u64>,
    pub(crate) warnings: Vec<Warning>,
    /// The format that the file was read as, and the evidence for it.
    pub(crate) format: Option<(Format, String)>,
    /// Whether the file has shown that it holds annotations, so that any problem is damage.
    pub(crate) is_recognised: bool,
    /// Whether the file says that the generator made its tracks.
    pub(crate) is_synthetic: bool,
    pub(super) coordinates: CoordinateParser,
    /// How many boxes end left of or above where they start.
    pub(super) inverted: u64,
    /// Whether positions are on the ground, where the origin need not be a corner of the frame.
    pub(super) is_on_ground: bool,
    positions: FxHashMap<String, usize>,
    boxes: u64,
}

impl FileTracks {
    /// The position of the video with this name, which is added if it is new.
    pub(super) fn video(&mut self, name: &str) -> Result<usize, Problem> {
        if let Some(&position) = self.positions.get(name) {
            return Ok(position);
        }
        self.is_recognised = true;
        check_name("the video's name", name)?;
        let normal = normal_name(name);
        let position = self.positions.get(&normal).copied().unwrap_or(self.videos.len());
        if position == self.videos.len() {
            self.videos.push(VideoDraft { name: normal.clone(), ..VideoDraft::default() });
        }
        self.positions.extend([(normal, position), (name.to_owned(), position)]);
        Ok(position)
    }

    /// Gives the file's only video this name in place of all that it had.
    pub(super) fn rename_only_video(&mut self, name: &str) -> Result<(), Problem> {
        let tracks = self.videos.pop().unwrap_or_default();
        self.positions.clear();
        let at = self.video(name)?;
        let VideoDraft { name, longer_names, other_names, .. } =
            std::mem::take(&mut self.videos[at]);
        self.videos[at] = VideoDraft { name, longer_names, other_names, ..tracks };
        Ok(())
    }

    /// Says what it would mean if many boxes repeated a frame and an id. The text follows "so".
    pub(super) fn explain_repeats(&mut self, cause: &str) {
        self.videos.iter_mut().for_each(|video| video.cause_of_repeats = Some(cause.to_owned()));
    }

    pub(super) fn add(&mut self, video: usize, record: BoxRecord<'_>) -> Result<(), Problem> {
        let BoxRecord { frame, id, class, rect } = record;
        self.videos[video].cover(frame)?;
        if is_untracked(id) {
            self.leave_out(UNTRACKED);
            return Ok(());
        }
        check_name("the id", id)?;
        check_name("the class", class)?;
        self.boxes += 1;
        within(self.boxes, limits::FILE_BOXES, "boxes in a file")?;
        let class = if class.is_empty() { NO_CLASS } else { class };
        self.videos[video].builder.add(frame, id, class, rect);
        Ok(())
    }

    /// Gives the label `key=value` to a track that has a box already. An empty value is none.
    pub(super) fn label(
        &mut self,
        video: usize,
        id: &str,
        (key, value): (&str, &str),
    ) -> Result<(), Problem> {
        if !value.is_empty() {
            check_name("a label", value)?;
            self.videos[video].builder.add_attribute(id, key, value);
        }
        Ok(())
    }

    pub(super) fn has_boxes(&self) -> bool {
        self.boxes > 0
    }

    pub(super) fn leave_out(&mut self, rule: &'static str) {
        *self.left_out.entry(rule).or_default() += 1;
    }

    pub(super) fn set_format(&mut self, format: Format, evidence: impl Into<String>) {
        self.format = Some((format, evidence.into()));
    }

    /// Runs the checks that need the whole file.
    pub(super) fn check(&mut self) -> Result<(), Problem> {
        if self.boxes == 0 && self.left_out.contains_key(UNTRACKED) {
            return Err(Problem::Detections);
        }
        if self.videos.is_empty() {
            return Err(Problem::Empty);
        }
        std::mem::take(&mut self.coordinates).finish()
    }

    /// Warns of what a user who never looks at the statistics would not expect.
    pub(super) fn add_warnings(&mut self) {
        if let Some(count) = self.left_out.get(UNTRACKED) {
            self.warnings.push(Warning::hashed(format!("{count} {UNTRACKED} were left out")));
        }
        if self.boxes == 0 {
            self.warnings.push(Warning::hashed("it has frames but no boxes"));
        }
        if self.inverted > 0 {
            let text = format!(
                "{} boxes have a negative width or height; check the order and names of the columns",
                self.inverted
            );
            self.warnings.push(Warning::hashed(text).and(", and correct them with --columns"));
        }
        self.warnings.extend(self.doubt_of_extent());
        let uneven = |video: &VideoDraft| spacing::warning(&video.name, video.builder.boxes());
        self.warnings.extend(self.videos.iter().find_map(uneven));
        let objects: usize = self.videos.iter().map(|video| video.builder.track_count()).sum();
        let has_motion = self.videos.iter().any(|video| video.frame_count() > 2);
        if has_motion && self.boxes >= FEW_BOXES && objects as u64 == self.boxes {
            self.warnings.push(Warning::new(
                "no id occurs twice, so the ids may be row numbers and not tracks; in a table, \
                 name the right column with --columns id=NAME",
            ));
        }
    }

    fn doubt_of_extent(&self) -> Option<Warning> {
        let extents = Vec::from_iter(self.videos.iter().filter_map(|video| {
            Some((Extent::of(video.builder.boxes(), video.size?, video.unit), &video.name))
        }));
        extents.iter().find_map(|(extent, _)| extent.misfit()).or_else(|| {
            let mut overhangs = extents.iter().filter_map(|(extent, name)| extent.overhang(name));
            let first = overhangs.next()?;
            // Among many videos, a few have objects that linger just out of view.
            let is_common = (1 + overhangs.count()) * 10 >= extents.len();
            (is_common && !self.is_on_ground).then_some(first)
        })
    }

    /// Whether some video gets no frame size from the file or from the user.
    pub(super) fn lacks_frame_size(&self, options: &ReadOptions) -> bool {
        options.frame_size.is_none() && self.videos.iter().any(|video| video.size.is_none())
    }

    /// Gives `size` to each video that has none.
    pub(super) fn default_size(&mut self, size: FrameSize) {
        self.videos.iter_mut().for_each(|video| video.size = video.size.or(Some(size)));
    }
}

/// Whether `id` marks a box that belongs to no track.
pub(super) fn is_untracked(id: &str) -> bool {
    matches!(id, "" | "-1")
}

/// A video's name in Unicode's composed form, and with plain spaces.
pub(super) fn normal_name(name: &str) -> String {
    name.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect()
}

fn check_name(field: &'static str, name: &str) -> Result<(), Problem> {
    within(name.len() as u64, limits::NAME_BYTES, "bytes in an id, class or name")?;
    if name.bytes().any(|byte| byte.is_ascii_control()) {
        return Err(Problem::value(field, name, "plain text on one line"));
    }
    Ok(())
}
