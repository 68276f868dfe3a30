//! CVAT's XML for video: `<meta>` describes the tasks, and each `<track>` holds a shape for each
//! of its frames.

mod tasks;

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::elements::{Handler, attributes, required, walk};
use crate::error::{Fault, within};
use crate::formats::input::Input;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::text::{TextReader, canonical, frame_number};
use crate::{Format, Problem, Rect, limits};
use tasks::{FIELDS, Fields, Task};

const FORMAT: Format = Format::Cvat;
const CORNERS: [&str; 4] = ["xtl", "ytl", "xbr", "ybr"];

pub(super) fn is_cvat(head: &str) -> bool {
    let head = head.to_ascii_lowercase();
    head.contains("<annotations")
        && ["<version>", "<meta", "<track "].iter().any(|t| head.contains(t))
}

fn is_id(attribute: &str) -> bool {
    attribute.eq_ignore_ascii_case("id") || attribute.eq_ignore_ascii_case("track_id")
}

pub(in crate::formats) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    input.admit(FORMAT)?;
    tracks.is_recognised = true;
    let mut parser = CvatParser::new(input, tracks);
    walk(FORMAT, text, &mut parser)?;
    if parser.is_project {
        tasks::number_frames_by_task(&parser.tasks, parser.tracks)?;
    }
    tracks.check()?;
    tracks.set_format(FORMAT, "the root element <annotations>");
    if tracks.lacks_frame_size(input.options) {
        return Err(Problem::NoFrameSize { or: "add <original_size> to the task" }.into());
    }
    Ok(())
}

struct OpenTrack {
    video: usize,
    /// `None` until the first box ends, in a `<track>` without an id.
    id: Option<String>,
    class: String,
}

/// A shape is added when it ends, since one of its attributes may give the id.
#[derive(Default)]
struct OpenShape {
    /// `None` if the shape is left out.
    frame_and_rect: Option<(u32, Rect)>,
    attributes: Vec<(String, String)>,
}

struct CvatParser<'a> {
    input: Input<'a>,
    tracks: &'a mut FileTracks,
    /// The names of the open elements, in lower case.
    open: Vec<String>,
    /// The text of the innermost element so far.
    text: String,
    /// What `<meta>` has said about each task so far.
    fields: Vec<Fields>,
    tasks: Vec<Task>,
    is_project: bool,
    /// The position of each task, by its id.
    positions: FxHashMap<String, usize>,
    track: Option<OpenTrack>,
    /// How many tracks have ended.
    track_count: u64,
    shape: OpenShape,
    /// The name of the open `<attribute>`, if it is needed.
    attribute: Option<String>,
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
                self.fields.push(Fields::default())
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
            (2, Some("track"), shape) => self.start_shape(shape, tag)?,
            (3, _, "attribute") if self.track.is_some() => {
                let [name] = attributes(FORMAT, tag, ["name"])?;
                let is_needed = |name: &String| is_id(name) || self.label_key(name).is_some();
                self.attribute = name.map(String::from).filter(is_needed);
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
            (Some("annotations"), "meta") => self.add_tasks()?,
            (Some("annotations"), "track") => {
                self.track = None;
                self.track_count += 1;
            }
            (Some("track"), _) if self.open.len() == 2 => self.end_shape()?,
            // A job has its size and its source beside it, and a task within it.
            (Some("task" | "job" | "original_size" | "meta"), _) => {
                let field = FIELDS.into_iter().find(|&field| field == name);
                if let Some((field, task)) = field.zip(self.fields.last_mut()) {
                    task.insert(field, text.trim().to_owned());
                }
            }
            _ => {
                let name = self.attribute.take().filter(|_| text.trim() != "__undefined__");
                self.shape.attributes.extend(name.map(|name| (name, text.trim().to_owned())));
                within(self.shape.attributes.len() as u64, limits::COLUMNS, "attributes of a box")?;
            }
        }
        Ok(())
    }
}

impl<'a> CvatParser<'a> {
    fn new(input: Input<'a>, tracks: &'a mut FileTracks) -> Self {
        let (open, text, fields, tasks, positions, shape) = Default::default();
        Self {
            input,
            tracks,
            open,
            text,
            fields,
            tasks,
            is_project: false,
            positions,
            track: None,
            track_count: 0,
            shape,
            attribute: None,
        }
    }

    fn add_tasks(&mut self) -> Result<(), Problem> {
        for fields in std::mem::take(&mut self.fields) {
            self.positions.insert(fields.get("id").cloned().unwrap_or_default(), self.tasks.len());
            self.tasks.push(Task::add(&fields, self.is_project, self.input, self.tracks)?);
        }
        Ok(())
    }

    fn start_track(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let [class] = required(FORMAT, tag, ["label"])?;
        let [id, task, subset] = attributes(FORMAT, tag, ["id", "task_id", "subset"])?;
        let video = match task.and_then(|task| self.positions.get(task.trim())) {
            Some(&position) => {
                let task = &mut self.tasks[position];
                task.subset = task.subset.take().or(subset.map(|name| name.trim().to_owned()));
                task.video
            }
            None if self.tracks.videos.is_empty() => {
                tasks::add_unnamed_video(self.input, self.tracks)?
            }
            None if self.tracks.videos.len() == 1 => 0,
            None => {
                let cure =
                    "give each track the id of a task in <meta>, or export one task at a time";
                return Err(Problem::Missing { field: "a known task_id", cure });
            }
        };
        let id = id.map(|id| canonical(id.trim()).into());
        self.track = Some(OpenTrack { video, id, class: class.trim().into() });
        Ok(())
    }

    fn start_shape(&mut self, shape: &str, tag: &BytesStart) -> Result<(), Problem> {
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
            self.shape.frame_and_rect = Some((frame, Rect::from_corners(x1, y1, x2, y2)));
        }
        Ok(())
    }

    fn end_shape(&mut self) -> Result<(), Problem> {
        let OpenShape { frame_and_rect, attributes } = std::mem::take(&mut self.shape);
        let labels = attributes.iter().filter_map(|(name, it)| Some((self.label_key(name)?, it)));
        let labels: Vec<_> = labels.collect();
        let Some(OpenTrack { video, id, class }) = &mut self.track else { return Ok(()) };
        // JAAD and PIE give the id in each box. A track with none at all is still one object.
        let id = id.get_or_insert_with(|| {
            let given = attributes.iter().find(|(name, value)| is_id(name) && !value.is_empty());
            given
                .map_or_else(|| format!("track-{}", self.track_count), |it| canonical(&it.1).into())
        });
        if let Some((frame, rect)) = frame_and_rect {
            self.tracks.add(*video, BoxRecord { frame, id, class, rect })?;
        }
        labels.iter().try_for_each(|(key, value)| self.tracks.label(*video, id, (key, value)))
    }

    /// The key under which an `<attribute>` of this name becomes a label, if it does.
    fn label_key(&self, name: &str) -> Option<String> {
        let wanted = self.input.rules.label_columns.iter().find(|(_, c)| c.is_named(name));
        let is_color = name.eq_ignore_ascii_case("color") || name.eq_ignore_ascii_case("colour");
        wanted.map(|(key, _)| key.clone()).or_else(|| is_color.then(|| "color".to_owned()))
    }
}
