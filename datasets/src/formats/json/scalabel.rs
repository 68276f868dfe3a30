//! BDD100K and Scalabel JSON: a list of frames, bare or under `"frames"`.

use super::schema::{Record, Scalar, cell, object, text, track_id};
use super::stream::{JsonStream, first_value};
use crate::error::Fault;
use crate::formats::input::Input;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::text::{TextReader, frame_number, frame_size};
use crate::{Format, FrameSize, Problem, Rect};

const SIZE: FrameSize = FrameSize::new(1280, 720);

object!(Frame, "a frame", {
    video_name: Scalar<'a> = "videoName",
    old_video_name: Scalar<'a> = "video_name",
    index: Scalar<'a> = "frameIndex" | "frame_index",
    old_index: Scalar<'a> = "index",
    size: Size<'a> = "size",
    labels: Vec<Label<'a>> = "labels",
});

object!(Label, "a label", {
    id: Scalar<'a> = "id",
    category: Scalar<'a> = "category",
    attributes: Record<'a> = "attributes",
    corners: Corners<'a> = "box2d",
});

object!(Corners, "a box with x1, y1, x2 and y2", {
    x1: Scalar<'a> = "x1",
    y1: Scalar<'a> = "y1",
    x2: Scalar<'a> = "x2",
    y2: Scalar<'a> = "y2",
});

object!(Size, "a size with width and height", {
    width: Scalar<'a> = "width",
    height: Scalar<'a> = "height",
});

object!(Config, "a config", {
    image_size: Size<'a> = "imageSize" | "image_size",
});

/// Returns [`Problem::Coco`] if the file turns out to be COCO JSON.
pub(super) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let head = text.window().to_ascii_lowercase();
    let has = |key: &str| head.contains(&format!("\"{key}\""));
    tracks.is_recognised = ["videoname", "frameindex", "box2d"].into_iter().any(has)
        || (has("video_name") && has("index"));
    if !tracks.is_recognised && has("image_id") && has("bbox") {
        return Err(Problem::Coco.into());
    }
    let mut parser = ScalabelParser { input, tracks, size: SIZE, names_videos: None };
    let outcome = parser.document(&mut JsonStream { text, format: Format::Scalabel });
    parser.tracks.default_size(parser.size);
    tracks.set_format(Format::Scalabel, "a list of frames, each with its index");
    if tracks.is_recognised || input.forced_format().is_some() {
        return outcome;
    }
    outcome.map_err(|fault| match *fault.problem {
        Problem::Coco | Problem::CutOff | Problem::Text(_) => fault,
        Problem::Io(_) | Problem::Zip { .. } => fault,
        _ => Problem::UnknownFormat.into(),
    })
}

struct ScalabelParser<'a> {
    input: Input<'a>,
    tracks: &'a mut FileTracks,
    /// The size of frames that give none.
    size: FrameSize,
    /// Whether the frames name their video. All must, or none.
    names_videos: Option<bool>,
}

impl ScalabelParser<'_> {
    fn document(&mut self, json: &mut JsonStream) -> Result<(), Fault> {
        if json.peek()? == Some(b'{') {
            self.wrapper(json)?;
        } else {
            self.frames(json)?;
        }
        json.expect_end()
    }

    fn wrapper(&mut self, json: &mut JsonStream) -> Result<(), Fault> {
        let mut has_frames = false;
        json.each_entry(|json, key| match (key, json.peek()?) {
            ("frames", Some(b'[')) => {
                has_frames = true;
                self.frames(json)
            }
            ("config", Some(b'{')) => self.config(json),
            ("images" | "annotations", Some(b'[')) if !has_frames => Err(Problem::Coco.into()),
            _ => json.skip(),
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
        json.each_item(|text| first_value(text).map(|(frame, end)| (self.add_frame(&frame), end)))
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
        let video = self.tracks.video(name.unwrap_or(self.input.file.stem()))?;
        self.fill_frame(video, number, frame)
            .map_err(|problem| Problem::InFrame { frame: number, problem: Box::new(problem) })
    }

    fn fill_frame(&mut self, video: usize, number: u32, frame: &Frame) -> Result<(), Problem> {
        let size = self.size_of(frame.size.as_ref())?;
        let draft = &mut self.tracks.videos[video];
        draft.cover(0)?;
        draft.cover(number)?;
        size.map_or(Ok(()), |size| draft.set_size(size))?;
        frame.labels.iter().flatten().try_for_each(|label| self.add_label(video, number, label))
    }

    fn add_label(&mut self, video: usize, frame: u32, label: &Label) -> Result<(), Problem> {
        let Some(Corners { x1, y1, x2, y2 }) = &label.corners else {
            self.tracks.leave_out("labels without a box2d");
            return Ok(());
        };
        let corners = [x1, y1, x2, y2].map(|corner| corner.as_ref().map_or("null", Scalar::text));
        let [x1, y1, x2, y2] = self.tracks.coordinates.parse(["x1", "y1", "x2", "y2"], corners)?;
        let (id, class) = (&track_id(text(&label.id)), text(&label.category));
        let rect = Rect::from_corners(x1, y1, x2, y2);
        self.tracks.add(video, BoxRecord { frame, id, class, rect })?;
        let Some(attributes) = &label.attributes else { return Ok(()) };
        let wanted = &self.input.rules.label_columns;
        for (name, value) in &attributes.0 {
            let by_user = wanted.iter().find(|(_, column)| column.is_named(name));
            let key = by_user.map(|(key, _)| key.as_str());
            if let Some(key) = key.or(name.eq_ignore_ascii_case("color").then_some("color")) {
                self.tracks.label(video, id, (key, &cell(value)))?;
            }
        }
        Ok(())
    }

    fn size_of(&self, size: Option<&Size>) -> Result<Option<FrameSize>, Problem> {
        size.filter(|_| self.input.options.frame_size.is_none())
            .map(|size| frame_size([("width", text(&size.width)), ("height", text(&size.height))]))
            .transpose()
    }
}
