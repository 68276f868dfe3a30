//! UA-DETRAC XML: `<sequence>`, `<frame>`, `<target>`, and in it `<box>` and `<attribute>`.

use quick_xml::events::BytesStart;

use super::elements::{Handler, attribute, attributes, required, walk};
use crate::error::Fault;
use crate::formats::input::Input;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::rules::ColumnRef;
use crate::text::{TextReader, canonical, frame_number};
use crate::{Format, FrameSize, Problem, Rect};

const FORMAT: Format = Format::Detrac;
const SIZE: FrameSize = FrameSize::new(960, 540);
const BOX: [&str; 4] = ["left", "top", "width", "height"];

pub(super) fn has_targets(head: &str) -> bool {
    head.contains("<target id=") && head.contains("<box ")
}

pub(in crate::formats) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    input.admit(FORMAT)?;
    tracks.is_recognised = has_targets(text.window());
    let (open, video, frame, target) = (Vec::new(), 0, None, None);
    walk(FORMAT, text, &mut DetracParser { input, tracks, open, video, frame, target })?;
    tracks.default_size(SIZE);
    tracks.set_format(FORMAT, "the root element <sequence>");
    Ok(())
}

fn malformed(reason: impl std::fmt::Display) -> Problem {
    Problem::malformed(FORMAT, reason)
}

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Sequence,
    IgnoredRegion,
    Frame,
    Target,
    Box,
    Attribute,
    Other,
}

impl Element {
    fn of(tag: &BytesStart) -> Self {
        let known = [
            ("box", Self::Box),
            ("attribute", Self::Attribute),
            ("target", Self::Target),
            ("frame", Self::Frame),
            ("ignored_region", Self::IgnoredRegion),
            ("sequence", Self::Sequence),
        ];
        let found =
            known.iter().find(|(name, _)| tag.local_name().as_ref().eq_ignore_ascii_case(name));
        found.map_or(Self::Other, |&(_, element)| element)
    }
}

#[derive(Default)]
struct Target {
    id: String,
    class: String,
    color: String,
    /// The value of each of the user's label columns.
    labels: Vec<String>,
    rect: Option<Rect>,
}

struct DetracParser<'a> {
    input: Input<'a>,
    tracks: &'a mut FileTracks,
    open: Vec<Element>,
    video: usize,
    frame: Option<u32>,
    target: Option<Target>,
}

impl Handler for DetracParser<'_> {
    fn start(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let (element, parent) = (Element::of(tag), self.open.last().copied());
        self.open.push(element);
        match (element, parent, &mut self.target) {
            (Element::Sequence, None, _) => self.start_sequence(tag)?,
            (_, None, _) if !self.tracks.is_recognised => return Err(foreign(tag)),
            (Element::Frame, Some(Element::Sequence), _) => self.start_frame(tag)?,
            (Element::Target, _, None) if self.frame.is_some() => {
                let [id] = required(FORMAT, tag, ["id"])?;
                self.target = Some(Target { id: canonical(id.trim()).into(), ..Target::default() });
            }
            (Element::Box, Some(Element::IgnoredRegion), _) => {
                self.tracks.leave_out("ignored regions")
            }
            (Element::Box, Some(Element::Target), Some(Target { rect: rect @ None, .. })) => {
                let texts = required(FORMAT, tag, BOX)?;
                let [left, top, width, height] =
                    self.tracks.coordinates.parse(BOX, texts.each_ref().map(|text| text.trim()))?;
                *rect = Some(Rect::from_origin(left, top, width, height));
            }
            (Element::Attribute, Some(Element::Target), Some(target)) => {
                let [class, color] = attributes(FORMAT, tag, ["vehicle_type", "color"])?;
                class.inspect(|class| class.trim().clone_into(&mut target.class));
                color.inspect(|color| color.trim().clone_into(&mut target.color));
                for (_, column) in &self.input.rules.label_columns {
                    let value = match column {
                        ColumnRef::Name(name) => attribute(FORMAT, tag, name)?,
                        ColumnRef::Position(_) => None,
                    };
                    target.labels.push(value.unwrap_or_default().trim().to_owned());
                }
            }
            (Element::Other | Element::IgnoredRegion | Element::Attribute, Some(_), _) => {}
            _ => return Err(malformed(format_args!("<{}> is out of place", tag.name().as_ref()))),
        }
        Ok(())
    }

    fn text(&mut self, text: &str, is_escaped: bool) -> Result<(), Problem> {
        if self.frame.is_some() && !is_escaped && text.contains('>') {
            return Err(malformed("a tag has lost its `<`"));
        }
        Ok(())
    }

    fn end(&mut self) -> Result<(), Problem> {
        match (self.open.pop(), self.frame) {
            (Some(Element::Frame), _) => self.frame = None,
            (Some(Element::Target), Some(frame)) => {
                let Target { id, class, color, labels, rect } =
                    &self.target.take().unwrap_or_default();
                let cure = "give each <target> one <box>";
                let rect = rect.ok_or(Problem::Missing { field: "<box>", cure })?;
                self.tracks.add(self.video, BoxRecord { frame, id, class, rect })?;
                let keys = self.input.rules.label_columns.iter().map(|(key, _)| key.as_str());
                for label in
                    keys.zip(labels.iter().map(String::as_str)).chain([("color", &**color)])
                {
                    self.tracks.label(self.video, id, label)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

impl DetracParser<'_> {
    fn start_sequence(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let [name] = attributes(FORMAT, tag, ["name"])?;
        let name = name.as_deref().map(str::trim).filter(|name| !name.is_empty());
        self.video = self.tracks.video(name.unwrap_or(self.input.file.stem()))?;
        Ok(())
    }

    fn start_frame(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let [text] = required(FORMAT, tag, ["num"])?;
        let frame = frame_number("num", text.trim())?;
        if frame == 0 {
            return Err(Problem::value("num", &text, "1 or more"));
        }
        self.frame = Some(frame);
        let video = &mut self.tracks.videos[self.video];
        video.cover(1).and_then(|()| video.cover(frame))
    }
}

/// The problem with XML whose root is not `<sequence>`.
fn foreign(root: &BytesStart) -> Problem {
    match root.name().as_ref().to_ascii_lowercase().as_str() {
        "html" => Problem::Unsupported { what: "a web page", cure: "download the file itself" },
        "annotation" => Problem::image_labels("Pascal VOC XML"),
        _ => Problem::UnknownFormat,
    }
}
