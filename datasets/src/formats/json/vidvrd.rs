//! VidVRD and VidOR: a file for each video, whose `trajectories` list the boxes of each frame.

use rustc_hash::FxHashMap;

use super::schema::{Scalar, object, text, track_id};
use super::stream::{JsonStream, first_value};
use crate::error::{Fault, within};
use crate::formats::input::Input;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::text::{TextReader, frame_number, frame_size};
use crate::{Format, Problem, Rect, limits};

const FORMAT: Format = Format::Vidvrd;
const CORNERS: [&str; 4] = ["xmin", "ymin", "xmax", "ymax"];

object!(Item, "an object with a tid", {
    id: Scalar<'a> = "tid",
    category: Scalar<'a> = "category",
    corners: Corners<'a> = "bbox",
});

object!(Corners, "a bbox with xmin, ymin, xmax and ymax", {
    x1: Scalar<'a> = "xmin",
    y1: Scalar<'a> = "ymin",
    x2: Scalar<'a> = "xmax",
    y2: Scalar<'a> = "ymax",
});

pub(super) fn is_vidvrd(head: &str) -> bool {
    let head = head.to_ascii_lowercase().replace("\\/", "/");
    let has = |key: &str| head.contains(&format!("\"{key}\""));
    head.trim_start().starts_with('{') && (has("subject/objects") || has("relation_instances"))
}

/// The keys may come in any order, so all is gathered before any box is added.
#[derive(Default)]
struct Contents {
    /// The video's id, length and size, by their keys.
    facts: FxHashMap<String, String>,
    classes: FxHashMap<String, String>,
    boxes: Vec<(u32, String, Rect)>,
    frames: u32,
}

pub(super) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let mut contents = Contents::default();
    let json = &mut JsonStream { text, format: FORMAT };
    json.each_entry(|json, key| match key {
        "video_id" | "frame_count" | "width" | "height" => {
            contents.facts.insert(key.to_owned(), json.cell()?);
            Ok(())
        }
        "subject/objects" => json.each_item(|text| {
            first_value(text).map(|(item, end)| (contents.add_object(&item), end))
        }),
        "trajectories" => {
            tracks.is_recognised = true;
            json.each_item(|text| {
                let (items, end): (Vec<Item>, _) = first_value(text)?;
                Ok((contents.add_frame(&items, tracks), end))
            })
        }
        _ => json.skip(),
    })?;
    json.expect_end()?;
    if !tracks.is_recognised {
        return Err(Problem::UnknownFormat.into());
    }
    tracks.set_format(FORMAT, "the keys `subject/objects` and `trajectories`");
    Ok(contents.add_to(input, tracks)?)
}

impl Contents {
    fn add_object(&mut self, item: &Item) -> Result<(), Problem> {
        let (id, class) = (track_id(text(&item.id)), text(&item.category));
        match self.classes.insert(id.to_string(), class.to_owned()) {
            Some(earlier) if earlier != class => Err(Problem::value("a tid", &id, "unique")),
            _ => Ok(()),
        }
    }

    fn add_frame(&mut self, items: &[Item], tracks: &mut FileTracks) -> Result<(), Problem> {
        for item in items {
            let missing = Problem::Missing { field: "a bbox", cure: "give one with each tid" };
            let Corners { x1, y1, x2, y2 } = item.corners.as_ref().ok_or(missing)?;
            let [x1, y1, x2, y2] = tracks.coordinates.parse(CORNERS, [x1, y1, x2, y2].map(text))?;
            let id = track_id(text(&item.id)).into_owned();
            self.boxes.push((self.frames, id, Rect::from_corners(x1, y1, x2, y2)));
        }
        self.frames += 1;
        within(self.frames.into(), limits::VIDEO_FRAMES, "frames in a video")?;
        within(self.boxes.len() as u64, limits::FILE_BOXES, "boxes in a file")
    }

    fn add_to(self, input: Input, tracks: &mut FileTracks) -> Result<(), Problem> {
        let fact = |key| self.facts.get(key).map(String::as_str).filter(|text| !text.is_empty());
        let video = tracks.video(fact("video_id").unwrap_or(input.file.stem()))?;
        // The list of frames may end with the last that has a box.
        let length = fact("frame_count").map(|text| frame_number("frame_count", text));
        let frames = length.transpose()?.unwrap_or(0).max(self.frames);
        tracks.videos[video].declare(0, frames.checked_sub(1).ok_or(Problem::Empty)?, true)?;
        if input.options.frame_size.is_none() {
            let or = "give the keys width and height";
            let (width, height) =
                fact("width").zip(fact("height")).ok_or(Problem::NoFrameSize { or })?;
            tracks.videos[video].set_size(frame_size([("width", width), ("height", height)])?)?;
        }
        self.boxes.iter().try_for_each(|&(frame, ref id, rect)| {
            let class = self.classes.get(id).map_or("", String::as_str);
            tracks.add(video, BoxRecord { frame, id, class, rect })
        })
    }
}
