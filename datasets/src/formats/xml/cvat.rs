//! CVAT's XML for video: `<meta>` describes the tasks, and each `<track>` holds a shape for each
//! of its frames.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::elements::{Handler, attributes, required, walk};
use crate::error::{Fault, within};
use crate::formats::input::Input;
use crate::formats::naming;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::text::{TextReader, canonical, frame_number, frame_size};
use crate::warning::Warning;
use crate::{Format, Problem, Rect, limits};

const FORMAT: Format = Format::Cvat;
const CORNERS: [&str; 4] = ["xtl", "ytl", "xbr", "ybr"];

/// The elements of `<meta>` whose text is kept.
const FIELDS: [&str; 9] = [
    "id",
    "name",
    "size",
    "start_frame",
    "stop_frame",
    "frame_filter",
    "source",
    "width",
    "height",
];

pub(super) fn is_cvat(head: &str) -> bool {
    let head = head.to_ascii_lowercase();
    head.contains("<annotations")
        && ["<version>", "<meta", "<track "].iter().any(|t| head.contains(t))
}

pub(in crate::formats) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    input.admit(FORMAT)?;
    tracks.is_recognised = true;
    walk(FORMAT, text, &mut CvatParser::new(input, tracks))?;
    tracks.check()?;
    tracks.set_format(FORMAT, "the root element <annotations>");
    if input.options.frame_size.is_none() && tracks.videos.iter().any(|v| v.size.is_none()) {
        return Err(Problem::NoFrameSize { or: "add <original_size> to the task" }.into());
    }
    Ok(())
}

/// The text of each of [`FIELDS`] in one task or job.
type Task = FxHashMap<&'static str, String>;

struct OpenTrack {
    video: usize,
    id: String,
    class: String,
}

struct CvatParser<'a> {
    input: Input<'a>,
    tracks: &'a mut FileTracks,
    /// The names of the open elements, in lower case.
    open: Vec<String>,
    /// The text of the innermost element so far.
    text: String,
    tasks: Vec<Task>,
    is_project: bool,
    /// The position of each task's video, by the task's id.
    videos: FxHashMap<String, usize>,
    track: Option<OpenTrack>,
    /// The key of the label that the open `<attribute>` gives.
    label: Option<String>,
}

impl Handler for CvatParser<'_> {
    fn start(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let name = tag.local_name().as_ref().to_ascii_lowercase();
        self.text.clear();
        match (self.open.len(), self.open.last().map(String::as_str), name.as_str()) {
            (0, _, "annotations") => {}
            (0, ..) => return Err(Problem::malformed(FORMAT, "its root is not <annotations>")),
            (_, Some("meta"), "project") => self.is_project = true,
            (_, Some("meta"), "task" | "job") | (_, Some("tasks"), "task") => {
                self.tasks.push(Task::default())
            }
            (1, _, "image") => {
                let cure = "export the task as \"CVAT for video\"";
                return Err(Problem::UnreadFormat {
                    what: "CVAT's XML for images",
                    cure,
                    has_tracks: false,
                });
            }
            (1, _, "track") => self.start_track(tag)?,
            (2, Some("track"), shape) => self.add_shape(shape, tag)?,
            (3, _, "attribute") if self.track.is_some() => {
                let [name] = attributes(FORMAT, tag, ["name"])?;
                self.label = self.label_key(&name.unwrap_or_default());
            }
            _ => {}
        }
        self.open.push(name);
        Ok(())
    }

    fn text(&mut self, text: &str, is_escaped: bool) -> Result<(), Problem> {
        if self.track.is_some() && self.open.len() == 2 && !is_escaped && text.contains('>') {
            return Err(Problem::malformed(FORMAT, "a tag has lost its `<`"));
        }
        self.text.push_str(text);
        within(self.text.len() as u64, limits::RECORD_BYTES, "bytes in a tag")
    }

    fn end(&mut self) -> Result<(), Problem> {
        let (name, text) = (self.open.pop().unwrap_or_default(), std::mem::take(&mut self.text));
        match (self.open.last().map(String::as_str), name.as_str()) {
            (Some("annotations"), "meta") => self.add_videos()?,
            (Some("annotations"), "track") => self.track = None,
            // A job has its size and its source beside it, and a task within it.
            (Some("task" | "job" | "original_size" | "meta"), _) => {
                let field = FIELDS.into_iter().find(|&field| field == name);
                if let Some((field, task)) = field.zip(self.tasks.last_mut()) {
                    task.insert(field, text.trim().to_owned());
                }
            }
            _ => {
                if let Some((key, track)) = self.label.take().zip(self.track.as_ref()) {
                    let value = Some(text.trim()).filter(|&value| value != "__undefined__");
                    self.tracks.label(track.video, &track.id, (&key, value.unwrap_or_default()))?;
                }
            }
        }
        Ok(())
    }
}

impl<'a> CvatParser<'a> {
    fn new(input: Input<'a>, tracks: &'a mut FileTracks) -> Self {
        let (open, text, tasks, videos) = Default::default();
        Self {
            input,
            tracks,
            open,
            text,
            tasks,
            is_project: false,
            videos,
            track: None,
            label: None,
        }
    }

    fn add_videos(&mut self) -> Result<(), Problem> {
        for task in std::mem::take(&mut self.tasks) {
            let field = |name| task.get(name).map(String::as_str).filter(|text| !text.is_empty());
            let id = field("id").unwrap_or_default();
            let known = self.tracks.videos.len();
            let mut video = match field("name").or(field("source")) {
                Some(name) => {
                    naming::add_below(self.tracks, name, &naming::folders(self.input.file))?
                }
                None => self.unnamed_video()?,
            };
            if video < known {
                // The tasks of a project may share a name.
                video = self.tracks.video(&format!("{}-{id}", self.tracks.videos[video].name))?;
            }
            self.videos.insert(id.to_owned(), video);
            let draft = &mut self.tracks.videos[video];
            let size = field("width")
                .zip(field("height"))
                .filter(|_| self.input.options.frame_size.is_none());
            if let Some((width, height)) = size {
                draft.set_size(frame_size([("width", width), ("height", height)])?)?;
            }
            // A project's export numbers frames on from one task to the next, so there the range
            // in `<meta>` does not hold for the boxes.
            let number = |name| field(name).map(|text| frame_number(name, text)).transpose();
            let first = number("start_frame")?.unwrap_or(0);
            let by_size = number("size")?.map(|size| first.saturating_add(size.saturating_sub(1)));
            let last = number("stop_frame")?.or(by_size).unwrap_or(first);
            draft.declare(first, last, !self.is_project)?;
            if field("frame_filter").is_some_and(|filter| filter != "step=1") {
                let text = "its task has a frame step, so the frames in between are empty";
                self.tracks.warnings.push(Warning::new(text));
            }
        }
        Ok(())
    }

    fn unnamed_video(&mut self) -> Result<usize, Problem> {
        match self.input.file.stem() {
            "annotations" => naming::add_by_folder(self.tracks, self.input.file, 1),
            stem => self.tracks.video(stem),
        }
    }

    fn start_track(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let [id, class] = required(FORMAT, tag, ["id", "label"])?;
        let [task] = attributes(FORMAT, tag, ["task_id"])?;
        let video = match task.and_then(|task| self.videos.get(task.trim())) {
            Some(&video) => video,
            None if self.tracks.videos.is_empty() => self.unnamed_video()?,
            None if self.tracks.videos.len() == 1 => 0,
            None => {
                let cure =
                    "give each track the id of a task in <meta>, or export one task at a time";
                return Err(Problem::Missing { field: "a known task_id", cure });
            }
        };
        self.track =
            Some(OpenTrack { video, id: canonical(id.trim()).into(), class: class.trim().into() });
        Ok(())
    }

    fn add_shape(&mut self, shape: &str, tag: &BytesStart) -> Result<(), Problem> {
        let Some(OpenTrack { video, id, class }) = &self.track else { return Ok(()) };
        let [outside] = attributes(FORMAT, tag, ["outside"])?;
        if shape != "box" {
            self.tracks.leave_out("shapes other than boxes");
        } else if outside.is_some_and(|o| o.trim() == "1" || o.eq_ignore_ascii_case("true")) {
            self.tracks.leave_out("boxes out of view");
        } else {
            let [frame] = required(FORMAT, tag, ["frame"])?;
            let (frame, texts) =
                (frame_number("frame", frame.trim())?, required(FORMAT, tag, CORNERS)?);
            let [x1, y1, x2, y2] =
                self.tracks.coordinates.parse(CORNERS, texts.each_ref().map(|text| text.trim()))?;
            let rect = Rect::from_corners(x1, y1, x2, y2);
            self.tracks.add(*video, BoxRecord { frame, id, class, rect })?;
        }
        Ok(())
    }

    /// The key under which an `<attribute>` of this name becomes a label, if it does.
    fn label_key(&self, name: &str) -> Option<String> {
        let wanted = self.input.rules.label_columns.iter().find(|(_, c)| c.is_named(name));
        let is_color = name.eq_ignore_ascii_case("color") || name.eq_ignore_ascii_case("colour");
        wanted.map(|(key, _)| key.clone()).or_else(|| is_color.then(|| "color".to_owned()))
    }
}
