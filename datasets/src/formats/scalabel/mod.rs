//! BDD100K and Scalabel JSON: a list of frames, bare or under `"frames"`.

mod schema;
mod stream;

use serde::de::IgnoredAny;

use super::Input;
use super::draft::{Drafts, Sighting};
use crate::error::Fault;
use crate::text::{TextReader, canonical, frame_number, frame_size};
use crate::{Format, FrameSize, Problem, Rect};
use schema::{Config, Corners, Frame, Label, Scalar, Size};
use stream::{JsonStream, first_value};

const SIZE: FrameSize = FrameSize::new(1280, 720);

/// Whether the text is JSON, or was. `[Sequence]` and titles in brackets are not.
pub(super) fn is_json(head: &str) -> bool {
    let is_list = head
        .strip_prefix('[')
        .map(str::trim_start)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['{', '[', ']', '"']));
    is_list || head.starts_with('{') || head.contains("\"box2d\":")
}

pub(super) fn read(input: Input, text: &mut TextReader, drafts: &mut Drafts) -> Result<(), Fault> {
    input.admit(Format::Scalabel)?;
    let head = text.window().to_ascii_lowercase();
    let has = |key: &str| head.contains(&format!("\"{key}\""));
    drafts.is_recognised = ["videoname", "frameindex", "box2d"].into_iter().any(has)
        || (has("video_name") && has("index"));
    if !drafts.is_recognised && has("image_id") && has("bbox") {
        return Err(Problem::Coco.into());
    }
    let mut parser = Parser { input, drafts, size: SIZE, names_videos: None };
    let outcome = parser.document(&mut JsonStream(text));
    parser.drafts.default_size(parser.size);
    if drafts.is_recognised || input.forced_format().is_some() {
        return outcome;
    }
    outcome.map_err(|fault| match *fault.problem {
        Problem::Coco | Problem::CutOff | Problem::Text(_) => fault,
        Problem::Io(_) | Problem::Zip { .. } => fault,
        _ => Problem::UnknownFormat.into(),
    })
}

struct Parser<'a> {
    input: Input<'a>,
    drafts: &'a mut Drafts,
    /// The size of frames that give none.
    size: FrameSize,
    /// Whether the frames name their video. All must, or none.
    names_videos: Option<bool>,
}

impl Parser<'_> {
    fn document(&mut self, json: &mut JsonStream) -> Result<(), Fault> {
        if json.peek()? == Some(b'{') {
            self.wrapper(json)?;
        } else {
            self.frames(json)?;
        }
        match json.peek()? {
            Some(_) => {
                Err(json.fault(Problem::malformed(Format::Scalabel, "text follows its end")))
            }
            None => Ok(()),
        }
    }

    fn wrapper(&mut self, json: &mut JsonStream) -> Result<(), Fault> {
        let mut has_frames = false;
        json.each(*b"{}", |json| {
            let key: String = json.value(|text| first_value(text))?;
            json.expect(b':')?;
            match (key.to_ascii_lowercase().as_str(), json.peek()?) {
                ("frames", Some(b'[')) => {
                    has_frames = true;
                    self.frames(json)
                }
                ("config", Some(b'{')) => self.config(json),
                ("images" | "annotations", Some(b'[')) if !has_frames => Err(Problem::Coco.into()),
                (_, Some(b'[')) => json.each(*b"[]", skip),
                _ => skip(json),
            }
        })?;
        let cure = "write a list of frames, bare or as {\"frames\": [...]}";
        if has_frames { Ok(()) } else { Err(Problem::Missing { field: "\"frames\"", cure }.into()) }
    }

    fn config(&mut self, json: &mut JsonStream) -> Result<(), Fault> {
        let place = json.place();
        let size = json.value(|text| {
            let (config, end): (Config, _) = first_value(text)?;
            Ok((self.size_of(config.image_size.as_ref()), end))
        })?;
        self.size = size.map_err(|problem| problem.at(place))?.unwrap_or(self.size);
        Ok(())
    }

    fn frames(&mut self, json: &mut JsonStream) -> Result<(), Fault> {
        json.each(*b"[]", |json| {
            let place = json.place();
            let added = json.value(|text| {
                let (frame, end) = first_value(text)?;
                Ok((self.add_frame(&frame), end))
            })?;
            added.map_err(|problem| problem.at(place))
        })
    }

    fn add_frame(&mut self, frame: &Frame) -> Result<(), Problem> {
        let name = frame.video_name.as_ref().or(frame.old_video_name.as_ref());
        // A bare `index` is too common in other JSON to mark a frame by itself.
        let old_index =
            frame.old_index.as_ref().filter(|_| name.is_some() || frame.labels.is_some());
        let index = frame.index.as_ref().or(old_index).ok_or(Problem::Missing {
            field: "frameIndex",
            cure: "detections on single images hold no tracks; use tracking labels, such as box_track_20",
        })?;
        let number = frame_number("frameIndex", index.text())?;
        let name = name.map(Scalar::text).filter(|name| !name.is_empty());
        if *self.names_videos.get_or_insert(name.is_some()) != name.is_some() {
            let cure = "give it in every frame of the file, or in none";
            return Err(Problem::Missing { field: "a videoName", cure });
        }
        let video = self.drafts.video(name.unwrap_or(self.input.file.stem()))?;
        self.fill_frame(video, number, frame)
            .map_err(|problem| Problem::InFrame { frame: number, problem: Box::new(problem) })
    }

    fn fill_frame(&mut self, video: usize, number: u32, frame: &Frame) -> Result<(), Problem> {
        let size = self.size_of(frame.size.as_ref())?;
        let draft = &mut self.drafts.videos[video];
        draft.cover(0)?;
        draft.cover(number)?;
        size.map_or(Ok(()), |size| draft.set_size(size))?;
        frame.labels.iter().flatten().try_for_each(|label| self.add_label(video, number, label))
    }

    fn add_label(&mut self, video: usize, frame: u32, label: &Label) -> Result<(), Problem> {
        let Some(Corners { x1, y1, x2, y2 }) = &label.corners else {
            self.drafts.leave_out("labels without a box2d");
            return Ok(());
        };
        let corners = [x1, y1, x2, y2].map(|corner| corner.as_ref().map_or("null", Scalar::text));
        let [x1, y1, x2, y2] = self.drafts.coordinates.parse(["x1", "y1", "x2", "y2"], corners)?;
        let color = label.attributes.as_ref().map_or("", |attributes| text(&attributes.color));
        let (id, class) = (&canonical(text(&label.id)), text(&label.category));
        let rect = Rect::from_corners(x1, y1, x2, y2);
        self.drafts.add(video, Sighting { frame, id, class, color, rect })
    }

    fn size_of(&self, size: Option<&Size>) -> Result<Option<FrameSize>, Problem> {
        size.filter(|_| self.input.options.frame_size.is_none())
            .map(|size| frame_size([("width", text(&size.width)), ("height", text(&size.height))]))
            .transpose()
    }
}

fn text<'a>(scalar: &'a Option<Scalar>) -> &'a str {
    scalar.as_ref().map_or("", Scalar::text)
}

fn skip(json: &mut JsonStream) -> Result<(), Fault> {
    json.value(|text| first_value::<IgnoredAny>(text)).map(drop)
}
