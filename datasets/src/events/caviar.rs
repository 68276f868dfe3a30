//! The group events of CAVIAR's XML, as that project labelled them.
//!
//! Each frame lists its groups, with their members and their situation. An event is a run of
//! consecutive frames in which one group keeps both.

use std::collections::BTreeMap;

use quick_xml::Reader;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event as Xml};

use super::error::frame_number;
use super::{Event, EventError, EventProblem};
use crate::text::canonical;
use crate::{Dataset, SourceFile};

/// Whether a file with this text is in CAVIAR's format.
pub(super) fn fits(text: &str) -> bool {
    text.contains("<dataset") && text.contains("<objectlist")
}

pub(super) fn read(
    file: &SourceFile,
    text: &str,
    data: &Dataset,
) -> Result<Vec<Event>, EventError> {
    let mut parser = Parser { video: file.stem().to_owned(), ..Parser::default() };
    let mut xml = Reader::from_str(text);
    let line_at = |byte: u64| 1 + text.bytes().take(byte as usize).filter(|&b| b == b'\n').count();
    loop {
        let step = match xml.read_event() {
            Ok(Xml::Start(tag)) => parser.start(&tag, xml.buffer_position()),
            Ok(Xml::End(tag)) => {
                let content = text.get(parser.content_start as usize..).unwrap_or_default();
                parser.end(tag.name().as_ref(), content, xml.buffer_position());
                Ok(())
            }
            Ok(Xml::Eof) => break,
            Ok(_) => Ok(()),
            Err(error) => Err(EventProblem::Malformed(error.to_string())),
        };
        step.map_err(|problem| problem.at(file, line_at(xml.buffer_position()) as u64))?;
    }
    // The reader of the tracks may have left this video out.
    let Some(video) = data.find_video(&parser.video) else { return Ok(Vec::new()) };
    let checked = |(mut event, byte): (Event, u64)| {
        data.videos()[video].name().clone_into(&mut event.video);
        event.locate(data).map_err(|problem| problem.at(file, line_at(byte) as u64))?;
        Ok(event)
    };
    parser.events.into_iter().map(checked).collect()
}

#[derive(Default)]
struct Group {
    id: String,
    members: Vec<String>,
    situation: String,
}

#[derive(Default)]
struct Parser {
    video: String,
    frame: u32,
    /// The `<group>` that is being read.
    group: Option<Group>,
    /// The byte after the latest start tag.
    content_start: u64,
    /// Each event, with the byte at which it is first mentioned.
    events: Vec<(Event, u64)>,
    /// The position in `events` of each group's latest event.
    latest: BTreeMap<String, usize>,
}

impl Parser {
    fn start(&mut self, tag: &BytesStart<'_>, byte: u64) -> Result<(), EventProblem> {
        self.content_start = byte;
        match tag.name().as_ref() {
            "dataset" => {
                if let Some(name) = attribute(tag, "name").filter(|name| !name.is_empty()) {
                    self.video = name;
                }
            }
            "frame" => {
                self.frame = frame_number("number", &attribute(tag, "number").unwrap_or_default())?
            }
            "group" => {
                let id = attribute(tag, "id").unwrap_or_default();
                self.group = Some(Group { id, ..Group::default() });
            }
            _ => {}
        }
        Ok(())
    }

    /// `content` starts with the text of the element that ends here, if it has no children.
    fn end(&mut self, name: &str, content: &str, byte: u64) {
        let Some(group) = &mut self.group else { return };
        let content = content.split('<').next().unwrap_or_default().trim();
        match name {
            "members" => {
                group.members = content.split(',').map(|id| canonical(id.trim()).into()).collect();
            }
            // Of several hypotheses, the first one counts.
            "situation" if group.situation.is_empty() => group.situation = content.to_owned(),
            "group" => self.end_group(byte),
            _ => {}
        }
    }

    fn end_group(&mut self, byte: u64) {
        let group = self.group.take().filter(|group| !group.situation.is_empty());
        let Some(Group { id, members, situation }) = group else { return };
        let frame = self.frame;
        if let Some((event, _)) = self.latest.get(&id).map(|&at| &mut self.events[at])
            && frame.checked_sub(1) == Some(event.last)
            && event.objects == members
            && event.label == situation
        {
            event.last = frame;
            return;
        }
        self.latest.insert(id, self.events.len());
        let video = self.video.clone();
        let event = Event { video, first: frame, last: frame, label: situation, objects: members };
        self.events.push((event, byte));
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let attribute = tag.try_get_attribute(name).ok()??;
    Some(attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.trim().to_owned())
}
