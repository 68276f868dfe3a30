//! Small XML files as trees whose elements know their place.

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{Fault, within};
use crate::{Place, Problem, limits};

pub(super) struct Element<'a> {
    /// In lower case, like the names of `attributes`.
    pub(super) name: String,
    attributes: Vec<(String, String)>,
    pub(super) text: String,
    pub(super) children: Vec<Element<'a>>,
    /// The file up to its start.
    before: &'a str,
}

impl<'a> Element<'a> {
    /// A nameless element around the file's root.
    pub(super) fn parse(file: &'a str) -> Result<Self, Fault> {
        let mut xml = Reader::from_str(file);
        let mut open = vec![Self::nameless("")];
        loop {
            let before = &file[..file.floor_char_boundary(xml.buffer_position() as usize)];
            let step = match xml.read_event() {
                Ok(Event::Eof) if open.len() == 1 => return Ok(open.swap_remove(0)),
                Ok(Event::Eof) => Err(Problem::CutOff),
                Ok(event) => Self::take(event, before, &mut open),
                Err(_) if !file[before.len()..].contains('>') => Err(Problem::CutOff),
                Err(error) => Err(malformed(error)),
            };
            step.map_err(|problem| Self::nameless(before).fault(problem))?;
        }
    }

    /// The attribute's value without the spaces around it.
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    pub(super) fn required(&self, name: &'static str) -> Result<&str, Fault> {
        let missing = || self.fault(Problem::Missing { field: name, cure: "add it to this tag" });
        self.attribute(name).ok_or_else(missing)
    }

    pub(super) fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// This element and everything in it, in the file's order.
    pub(super) fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|next| pending.extend(next.children.iter().rev()))
        })
    }

    pub(super) fn fault(&self, problem: Problem) -> Fault {
        let line = self.before.matches('\n').count() + 1;
        let column = self.before.rsplit('\n').next().unwrap_or_default().len() + 1;
        problem.at(Place::LineAndColumn(line as u64, column as u64))
    }

    fn nameless(before: &'a str) -> Self {
        let (name, text) = Default::default();
        Self { name, attributes: Vec::new(), text, children: Vec::new(), before }
    }

    fn take(event: Event<'_>, before: &'a str, open: &mut Vec<Self>) -> Result<(), Problem> {
        let innermost = open.len() - 1;
        match event {
            Event::Start(tag) => open.push(Self::of(&tag, before)?),
            Event::Empty(tag) => open[innermost].children.push(Self::of(&tag, before)?),
            // The parser refuses an end tag that closes nothing.
            Event::End(_) => {
                let closed = open.remove(innermost);
                open[innermost - 1].children.push(closed);
            }
            Event::Text(text) => open[innermost].text += &text.xml10_content(),
            Event::CData(text) => open[innermost].text += &text.xml10_content(),
            Event::GeneralRef(reference) => open[innermost].text += &resolve(&reference)?,
            _ => {}
        }
        within(open.len() as u64, limits::XML_DEPTH, "nested XML elements")
    }

    fn of(tag: &BytesStart<'_>, before: &'a str) -> Result<Self, Problem> {
        let mut element = Self::nameless(before);
        element.name = tag.local_name().as_ref().to_lowercase();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(malformed)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            element.attributes.push((attribute.key.as_ref().to_lowercase(), value.into_owned()));
        }
        Ok(element)
    }
}

fn resolve(reference: &BytesRef<'_>) -> Result<String, Problem> {
    let character = reference.resolve_char_ref().map_err(malformed)?.map(String::from);
    let name = reference.xml10_content();
    let text = character.or_else(|| resolve_predefined_entity(&name).map(str::to_owned));
    text.ok_or_else(|| Problem::value("an entity", &name, "one that XML defines"))
}

fn malformed(reason: impl std::fmt::Display) -> Problem {
    Problem::graph(format_args!("this is not valid XML ({reason}); correct it"))
}
