//! ImageNet VID: Pascal VOC's XML for each frame, whose objects have a `<trackid>`.

use std::io::Read;

use quick_xml::events::BytesStart;

use super::elements::{Handler, walk};
use crate::error::{Fault, within};
use crate::formats::input::Input;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::text::{canonical, decode, frame_size};
use crate::{Format, Problem, Rect, SourceFile, limits};

const FORMAT: Format = Format::ImagenetVid;
const CORNERS: [&str; 4] = ["xmin", "ymin", "xmax", "ymax"];

/// How much of a file is looked at for its first object.
const HEAD_BYTES: u64 = 8 << 10;

/// Whether the first of `files` that has an object gives its track.
pub(in crate::formats) fn are_frames(files: &[&SourceFile]) -> bool {
    let verdict = |file: &&SourceFile| {
        let mut head = Vec::new();
        file.stream(|source| source.take(HEAD_BYTES).read_to_end(&mut head)).ok()?;
        let head = decode(&head, None).ok()?.0.to_ascii_lowercase();
        let is_voc = head.contains("<annotation>") || head.contains("<annotation ");
        let has_no_objects = head.is_empty() || (is_voc && !head.contains("<object"));
        (!has_no_objects).then(|| is_voc && head.contains("<trackid"))
    };
    files.iter().find_map(verdict).unwrap_or(false)
}

/// Reads the file that `input` names as one frame of `video`.
pub(in crate::formats) fn read_frame(
    input: Input,
    (video, frame): (usize, u32),
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    tracks.videos[video].cover(frame)?;
    let (open, text, size, object) = Default::default();
    let mut parser = FrameParser { input, tracks, video, frame, open, text, size, object };
    input.with_text(|text| walk(FORMAT, text, &mut parser))
}

#[derive(Default)]
struct Object {
    id: String,
    class: String,
    corners: [String; 4],
}

struct FrameParser<'a> {
    input: Input<'a>,
    tracks: &'a mut FileTracks,
    video: usize,
    frame: u32,
    /// The names of the open elements in lower case, each after a `/`.
    open: String,
    /// The text of the innermost element so far.
    text: String,
    size: [String; 2],
    object: Object,
}

impl Handler for FrameParser<'_> {
    fn start(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let name = tag.local_name().as_ref().to_ascii_lowercase();
        if self.open.is_empty() && name != "annotation" {
            return Err(Problem::malformed(FORMAT, "its root is not <annotation>"));
        }
        self.open.extend(["/", &name]);
        self.text.clear();
        Ok(())
    }

    fn text(&mut self, text: &str, _: bool) -> Result<(), Problem> {
        self.text.push_str(text);
        within(self.text.len() as u64, limits::RECORD_BYTES, "bytes in a tag")
    }

    fn end(&mut self) -> Result<(), Problem> {
        let text = self.text.trim().to_owned();
        match self.open.strip_prefix("/annotation/").unwrap_or_default() {
            "size/width" => self.size[0] = text,
            "size/height" => self.size[1] = text,
            "size" if self.input.options.frame_size.is_none() => {
                let size = frame_size([("width", &self.size[0]), ("height", &self.size[1])])?;
                self.tracks.videos[self.video].set_size(size)?;
            }
            "object/trackid" => self.object.id = text,
            "object/name" => self.object.class = text,
            "object" => self.add_object()?,
            path => {
                let corner = path.strip_prefix("object/bndbox/");
                if let Some(at) = CORNERS.iter().position(|&name| Some(name) == corner) {
                    self.object.corners[at] = text;
                }
            }
        }
        self.open.truncate(self.open.rfind('/').unwrap_or(0));
        Ok(())
    }
}

impl FrameParser<'_> {
    fn add_object(&mut self) -> Result<(), Problem> {
        let Object { id, class, corners } = &std::mem::take(&mut self.object);
        let [x1, y1, x2, y2] =
            self.tracks.coordinates.parse(CORNERS, corners.each_ref().map(String::as_str))?;
        let (id, rect) = (&canonical(id), Rect::from_corners(x1, y1, x2, y2));
        self.tracks.add(self.video, BoxRecord { frame: self.frame, id, class, rect })
    }
}
