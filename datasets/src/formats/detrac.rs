//! UA-DETRAC XML: `<sequence>`, `<frame>`, `<target>`, and in it `<box>` and `<attribute>`.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::Input;
use super::draft::{Drafts, Sighting};
use crate::error::{Fault, within};
use crate::text::{TextReader, canonical, frame_number};
use crate::{Format, FrameSize, Problem, Rect, limits};

const SIZE: FrameSize = FrameSize::new(960, 540);
const BOX: [&str; 4] = ["left", "top", "width", "height"];

/// Whether the text is XML. MOTChallenge's legend, `<frame>, <id>, ...`, is not.
pub(super) fn is_xml(head: &str) -> bool {
    let (_, after_tag) = head.split_once('>').unwrap_or_default();
    let is_legend = after_tag.trim_start_matches(' ').starts_with([',', ';']);
    (head.starts_with('<') && !is_legend) || has_targets(head)
}

fn has_targets(head: &str) -> bool {
    head.contains("<target id=") && head.contains("<box ")
}

pub(super) fn read(input: Input, text: &mut TextReader, drafts: &mut Drafts) -> Result<(), Fault> {
    input.admit(Format::Detrac)?;
    drafts.is_recognised = has_targets(text.window());
    let mut parser =
        Parser { input, drafts, open: Vec::new(), video: 0, frame: None, target: None };
    let (mut xml, mut buffer) = (Reader::from_reader(text), Vec::new());
    loop {
        buffer.clear();
        xml.get_mut().begin_record();
        let step = match xml.read_event_into(&mut buffer) {
            Ok(Event::Start(tag)) => parser.start(&tag),
            Ok(Event::Empty(tag)) => parser.start(&tag).and_then(|()| parser.end()),
            Ok(Event::End(_)) => parser.end(),
            Ok(Event::Eof) if parser.open.is_empty() && !parser.drafts.videos.is_empty() => break,
            Ok(Event::Eof) => Err(Problem::CutOff),
            Ok(Event::Text(text)) if parser.frame.is_some() && text.contains('>') => {
                Err(malformed("a tag has lost its `<`"))
            }
            Ok(_) => Ok(()),
            Err(error) => Err(explain(error, xml.get_ref())),
        };
        step.map_err(|problem| problem.on_line(xml.get_ref().line()))?;
    }
    drafts.default_size(SIZE);
    Ok(())
}

fn explain(error: quick_xml::Error, text: &TextReader) -> Problem {
    match error {
        quick_xml::Error::Io(error) => match std::sync::Arc::try_unwrap(error) {
            Ok(error) => error.into(),
            Err(error) => malformed(error),
        },
        quick_xml::Error::Syntax(_) if text.is_exhausted() && text.window().is_empty() => {
            Problem::CutOff
        }
        other => malformed(other),
    }
}

fn malformed(reason: impl std::fmt::Display) -> Problem {
    Problem::malformed(Format::Detrac, reason)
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
    rect: Option<Rect>,
}

struct Parser<'a> {
    input: Input<'a>,
    drafts: &'a mut Drafts,
    open: Vec<Element>,
    video: usize,
    frame: Option<u32>,
    target: Option<Target>,
}

impl Parser<'_> {
    fn start(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let (element, parent) = (Element::of(tag), self.open.last().copied());
        self.open.push(element);
        within(self.open.len() as u64, limits::XML_DEPTH, "nested XML elements")?;
        match (element, parent, &mut self.target) {
            (Element::Sequence, None, _) => self.start_sequence(tag)?,
            (_, None, _) if !self.drafts.is_recognised => return Err(foreign(tag)),
            (Element::Frame, Some(Element::Sequence), _) => self.start_frame(tag)?,
            (Element::Target, _, None) if self.frame.is_some() => {
                let [id] = required(tag, ["id"])?;
                self.target = Some(Target { id: canonical(id.trim()).into(), ..Target::default() });
            }
            (Element::Box, Some(Element::IgnoredRegion), _) => {
                self.drafts.leave_out("ignored regions")
            }
            (Element::Box, Some(Element::Target), Some(Target { rect: rect @ None, .. })) => {
                let texts = required(tag, BOX)?;
                let [left, top, width, height] =
                    self.drafts.coordinates.parse(BOX, texts.each_ref().map(|text| text.trim()))?;
                *rect = Some(Rect::from_origin(left, top, width, height));
            }
            (Element::Attribute, Some(Element::Target), Some(target)) => {
                let [class, color] = attributes(tag, ["vehicle_type", "color"])?;
                class.inspect(|class| class.trim().clone_into(&mut target.class));
                color.inspect(|color| color.trim().clone_into(&mut target.color));
            }
            (Element::Other | Element::IgnoredRegion | Element::Attribute, Some(_), _) => {}
            _ => return Err(malformed(format_args!("<{}> is out of place", tag.name().as_ref()))),
        }
        Ok(())
    }

    fn start_sequence(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let [name] = attributes(tag, ["name"])?;
        let name = name.as_deref().map(str::trim).filter(|name| !name.is_empty());
        self.video = self.drafts.video(name.unwrap_or(self.input.file.stem()))?;
        Ok(())
    }

    fn start_frame(&mut self, tag: &BytesStart) -> Result<(), Problem> {
        let [text] = required(tag, ["num"])?;
        let frame = frame_number("num", text.trim())?;
        if frame == 0 {
            return Err(Problem::value("num", &text, "1 or more"));
        }
        self.frame = Some(frame);
        let video = &mut self.drafts.videos[self.video];
        video.cover(1).and_then(|()| video.cover(frame))
    }

    fn end(&mut self) -> Result<(), Problem> {
        match (self.open.pop(), self.frame) {
            (Some(Element::Frame), _) => self.frame = None,
            (Some(Element::Target), Some(frame)) => {
                let Target { id, class, color, rect } = &self.target.take().unwrap_or_default();
                let cure = "give each <target> one <box>";
                let rect = rect.ok_or(Problem::Missing { field: "<box>", cure })?;
                self.drafts.add(self.video, Sighting { frame, id, class, color, rect })?;
            }
            _ => {}
        }
        Ok(())
    }
}

/// The problem with XML whose root is not `<sequence>`.
fn foreign(root: &BytesStart) -> Problem {
    if root.name().as_ref().eq_ignore_ascii_case("html") {
        return Problem::Unsupported { what: "a web page", cure: "download the file itself" };
    }
    Problem::UnknownFormat
}

/// The values of the attributes with these names, in any letter case.
fn attributes<'a, const N: usize>(
    tag: &'a BytesStart,
    names: [&str; N],
) -> Result<[Option<Cow<'a, str>>; N], Problem> {
    let mut values = [const { None }; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        let key = attribute.key.as_ref();
        if let Some(at) = names.iter().position(|name| name.eq_ignore_ascii_case(key)) {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            if values[at].replace(value).is_some() {
                return Err(malformed(format_args!("{key} is given twice")));
            }
        }
    }
    Ok(values)
}

fn required<'a, const N: usize>(
    tag: &'a BytesStart,
    names: [&'static str; N],
) -> Result<[Cow<'a, str>; N], Problem> {
    let values = attributes(tag, names)?;
    match values.iter().position(Option::is_none) {
        Some(at) => Err(Problem::Missing { field: names[at], cure: "add it to this tag" }),
        None => Ok(values.map(Option::unwrap_or_default)),
    }
}
