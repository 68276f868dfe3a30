//! CAVIAR's XML: `<dataset>`, `<frame>`, `<objectlist>`, `<object>`, and in it a `<box>`.
//!
//! The roles and groups in these files say what happens in a scene. They are the answers that a
//! search is judged by, so they do not become labels.

use quick_xml::events::BytesStart;

use super::elements::{Handler, attributes, required, walk};
use crate::error::Fault;
use crate::formats::input::Input;
use crate::formats::table::BoxForm;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::text::{TextReader, canonical, frame_number};
use crate::{Format, FrameSize, Problem};

const FORMAT: Format = Format::Caviar;
const SIZE: FrameSize = FrameSize::new(384, 288);
const BOX: [&str; 4] = ["xc", "yc", "w", "h"];

pub(super) fn is_caviar(head: &str) -> bool {
    let head = head.to_ascii_lowercase();
    head.contains("<dataset") && head.contains("<objectlist")
}

pub(in crate::formats) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    input.admit(FORMAT)?;
    tracks.is_recognised = true;
    walk(
        FORMAT,
        text,
        &mut CaviarParser { input, tracks, depth: 0, video: 0, frame: 0, id: None },
    )?;
    tracks.default_size(SIZE);
    tracks.set_format(FORMAT, "the elements <dataset> and <objectlist>");
    Ok(())
}

struct CaviarParser<'a> {
    input: Input<'a>,
    tracks: &'a mut FileTracks,
    depth: usize,
    video: usize,
    frame: u32,
    /// The id of the open `<object>`, until its box is read.
    id: Option<String>,
}

impl Handler for CaviarParser<'_> {
    fn start(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        self.depth += 1;
        match (self.depth, tag.local_name().as_ref().to_ascii_lowercase().as_str()) {
            (1, "dataset") => {
                let [name] = attributes(FORMAT, tag, ["name"])?;
                let name = name.as_deref().map(str::trim).filter(|name| !name.is_empty());
                self.video = self.tracks.video(name.unwrap_or(self.input.file.stem()))?;
            }
            (1, _) => return Err(Problem::malformed(FORMAT, "its root is not <dataset>")),
            (2, "frame") => {
                let [number] = required(FORMAT, tag, ["number"])?;
                self.frame = frame_number("number", number.trim())?;
                self.tracks.videos[self.video].declare(0, self.frame, true)?;
            }
            (4, "object") => {
                let [id] = required(FORMAT, tag, ["id"])?;
                self.id = Some(canonical(id.trim()).into());
            }
            (4, "group") => self.tracks.leave_out("boxes around groups"),
            (5, "box") => {
                if let Some(id) = &self.id.take() {
                    let texts = required(FORMAT, tag, BOX)?;
                    let numbers =
                        self.tracks.coordinates.parse(BOX, texts.each_ref().map(|t| t.trim()))?;
                    let (rect, _) = BoxForm::Centre.rect(numbers);
                    self.tracks
                        .add(self.video, BoxRecord { frame: self.frame, id, class: "", rect })?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, _: &str, _: bool) -> Result<(), Problem> {
        Ok(())
    }

    fn end(&mut self) -> Result<(), Problem> {
        self.depth -= 1;
        if self.depth == 3 && self.id.is_some() {
            return Err(Problem::Missing { field: "<box>", cure: "give each <object> one <box>" });
        }
        Ok(())
    }
}
