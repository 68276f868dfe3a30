//! What a reader gathers from one file.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::scale::Scale;
use crate::error::{excerpt, within};
use crate::text::Coordinates;
use crate::{FrameSize, Problem, Rect, Video, VideoBuilder, limits};

/// The class of an object whose file gives none.
pub(super) const NO_CLASS: &str = "object";

/// The rule that leaves out boxes which belong to no track.
const UNTRACKED: &str = "boxes without a track id";

const NO_BREAK_SPACE: char = '\u{a0}';

/// One video whose frames are not laid out yet, so that limits can be checked first.
pub(crate) struct Draft {
    pub(crate) name: String,
    pub(super) size: Option<FrameSize>,
    /// The lowest and the highest frame number.
    frames: Option<(u32, u32)>,
    scale: Scale,
    builder: VideoBuilder,
}

impl Draft {
    /// Widens the video to hold `frame`.
    pub(super) fn cover(&mut self, frame: u32) -> Result<(), Problem> {
        let (first, last) = self.frames.unwrap_or((frame, frame));
        self.frames = Some((first.min(frame), last.max(frame)));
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
        self.frames.map_or(0, |(first, last)| u64::from(last - first) + 1)
    }

    pub(crate) fn finish(mut self) -> Result<Video, Problem> {
        let size = self.size.ok_or(Problem::NoFrameSize { or: "add it to the file" })?;
        let (first, last) = self.frames.ok_or(Problem::Empty)?;
        self.builder.sort_tracks();
        let video = self.builder.finish(&self.name, size, first..=last);
        video.map_err(|error| Problem::Track { video: excerpt(&self.name), error })
    }
}

/// One box as a file gives it. An empty class or colour is none.
pub(super) struct Sighting<'a> {
    pub(super) frame: u32,
    pub(super) id: &'a str,
    pub(super) class: &'a str,
    pub(super) color: &'a str,
    pub(super) rect: Rect,
}

/// The videos of one file, and what was left out of them.
#[derive(Default)]
pub(crate) struct Drafts {
    pub(crate) videos: Vec<Draft>,
    pub(crate) left_out: BTreeMap<&'static str, u64>,
    pub(crate) warnings: Vec<String>,
    /// Whether the file has shown that it holds annotations, so that any problem is damage.
    pub(crate) is_recognised: bool,
    pub(super) coordinates: Coordinates,
    /// How many boxes end left of or above where they start.
    pub(super) inverted: u64,
    positions: FxHashMap<String, usize>,
    boxes: u64,
}

impl Drafts {
    /// The position of the video with this name, which is added if it is new.
    pub(super) fn video(&mut self, name: &str) -> Result<usize, Problem> {
        if let Some(&position) = self.positions.get(name) {
            return Ok(position);
        }
        if name.contains(NO_BREAK_SPACE) {
            return self.video(&name.replace(NO_BREAK_SPACE, " "));
        }
        self.is_recognised = true;
        check_name("the video's name", name)?;
        self.positions.insert(name.to_owned(), self.videos.len());
        let (scale, builder) = Default::default();
        self.videos.push(Draft { name: name.to_owned(), size: None, frames: None, scale, builder });
        Ok(self.videos.len() - 1)
    }

    pub(super) fn add(&mut self, video: usize, sighting: Sighting<'_>) -> Result<(), Problem> {
        let Sighting { frame, id, class, color, rect } = sighting;
        self.videos[video].cover(frame)?;
        if matches!(id, "" | "-1") {
            self.leave_out(UNTRACKED);
            return Ok(());
        }
        check_name("the id", id)?;
        check_name("the class", class)?;
        self.boxes += 1;
        within(self.boxes, limits::FILE_BOXES, "boxes in a file")?;
        self.videos[video].scale.add(rect);
        let builder = &mut self.videos[video].builder;
        builder.add(frame, id, if class.is_empty() { NO_CLASS } else { class }, rect);
        if !color.is_empty() {
            check_name("the colour", color)?;
            builder.add_attribute(id, "color", color);
        }
        Ok(())
    }

    pub(super) fn leave_out(&mut self, rule: &'static str) {
        *self.left_out.entry(rule).or_default() += 1;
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

    /// Speaks up about what a user who never looks at the statistics would not expect.
    pub(super) fn warn_of_surprises(&mut self) {
        if let Some(count) = self.left_out.get(UNTRACKED) {
            self.warnings.push(format!("{count} {UNTRACKED} were left out"));
        }
        if self.boxes == 0 {
            self.warnings.push("it has frames but no boxes".to_owned());
        }
        if self.inverted > 0 {
            self.warnings.push(format!(
                "{} boxes have a negative width or height; check the order and names of the columns",
                self.inverted
            ));
        }
        self.warnings.extend(self.videos.iter().find_map(|video| video.scale.doubt(video.size?)));
    }

    /// Gives `size` to each video that has none.
    pub(super) fn default_size(&mut self, size: FrameSize) {
        self.videos.iter_mut().for_each(|video| video.size = video.size.or(Some(size)));
    }
}

fn check_name(field: &'static str, name: &str) -> Result<(), Problem> {
    within(name.len() as u64, limits::NAME_BYTES, "bytes in an id, class or name")?;
    if name.bytes().any(|byte| byte.is_ascii_control()) {
        return Err(Problem::value(field, name, "plain text on one line"));
    }
    Ok(())
}
