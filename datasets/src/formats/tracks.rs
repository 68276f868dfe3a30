//! What a reader gathers from one file.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::extent::Extent;
use crate::error::{excerpt, within};
use crate::rules::Unit;
use crate::text::CoordinateParser;
use crate::warning::Warning;
use crate::{Format, FrameSize, Problem, Rect, Video, VideoBuilder, limits};

/// The class of an object whose file gives none.
const NO_CLASS: &str = "object";

/// The rule that leaves out boxes which belong to no track.
const UNTRACKED: &str = "boxes without a track id";

/// With fewer boxes than this, it may be chance that no id occurs twice.
const FEW_BOXES: u64 = 6;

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
    extent: Extent,
    builder: VideoBuilder,
}

impl VideoDraft {
    /// Widens the video to hold `frame`.
    pub(super) fn cover(&mut self, frame: u32) -> Result<(), Problem> {
        let (first, last) = self.frames.unwrap_or((frame, frame));
        self.frames = Some((first.min(frame), last.max(frame)));
        within(self.frame_count(), limits::VIDEO_FRAMES, "frames in a video")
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

    pub(super) fn set_size(&mut self, second: FrameSize) -> Result<(), Problem> {
        match self.size.replace(second).filter(|&first| first != second) {
            Some(first) => {
                Err(Problem::TwoFrameSizes { video: excerpt(&self.name), first, second })
            }
            None => Ok(()),
        }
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
        let video = self.builder.finish(&self.name, size, first..=last);
        video.map_err(|error| Problem::Track { video: excerpt(&self.name), error })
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

    pub(super) fn add(&mut self, video: usize, record: BoxRecord<'_>) -> Result<(), Problem> {
        let BoxRecord { frame, id, class, rect } = record;
        self.videos[video].cover(frame)?;
        if matches!(id, "" | "-1") {
            self.leave_out(UNTRACKED);
            return Ok(());
        }
        check_name("the id", id)?;
        check_name("the class", class)?;
        self.boxes += 1;
        within(self.boxes, limits::FILE_BOXES, "boxes in a file")?;
        let VideoDraft { extent, builder, .. } = &mut self.videos[video];
        extent.add(rect);
        builder.add(frame, id, if class.is_empty() { NO_CLASS } else { class }, rect);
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
        let doubt = |video: &VideoDraft| video.extent.warning(video.size?, video.unit);
        self.warnings.extend(self.videos.iter().find_map(doubt));
        let objects: usize = self.videos.iter().map(|video| video.builder.track_count()).sum();
        let has_motion = self.videos.iter().any(|video| video.frame_count() > 2);
        if has_motion && self.boxes >= FEW_BOXES && objects as u64 == self.boxes {
            self.warnings.push(Warning::new(
                "no id occurs twice, so the ids may be row numbers and not tracks; in a table, \
                 name the right column with --columns id=NAME",
            ));
        }
    }

    /// Gives `size` to each video that has none.
    pub(super) fn default_size(&mut self, size: FrameSize) {
        self.videos.iter_mut().for_each(|video| video.size = video.size.or(Some(size)));
    }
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
