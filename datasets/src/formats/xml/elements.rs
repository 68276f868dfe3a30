//! Steps through the elements of an XML file, within the limits.

use std::borrow::Cow;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{Fault, within};
use crate::text::TextReader;
use crate::{Format, Problem, limits};

/// Hears of each element's start, text and end.
pub(super) trait Handler {
    fn start(&mut self, tag: &BytesStart) -> Result<(), Problem>;

    /// Text comes in pieces. `is_escaped` marks a piece that was written as `&gt;` or as CDATA.
    fn text(&mut self, text: &str, is_escaped: bool) -> Result<(), Problem>;

    fn end(&mut self) -> Result<(), Problem>;
}

pub(super) fn walk(
    format: Format,
    text: &mut TextReader,
    handler: &mut impl Handler,
) -> Result<(), Fault> {
    let (mut xml, mut buffer) = (Reader::from_reader(text), Vec::new());
    let (mut depth, mut has_root) = (0, false);
    loop {
        buffer.clear();
        xml.get_mut().begin_record();
        let event = xml.read_event_into(&mut buffer);
        has_root |= matches!(event, Ok(Event::Start(_) | Event::Empty(_)));
        let step = match event {
            Ok(Event::Start(tag)) => {
                depth += 1;
                within(depth, limits::XML_DEPTH, "nested XML elements")
                    .and_then(|()| handler.start(&tag))
            }
            Ok(Event::Empty(tag)) => handler.start(&tag).and_then(|()| handler.end()),
            Ok(Event::End(_)) => {
                depth = depth.saturating_sub(1);
                handler.end()
            }
            Ok(Event::Eof) if depth == 0 && has_root => return Ok(()),
            Ok(Event::Eof) => Err(Problem::CutOff),
            Ok(Event::Text(text)) => handler.text(&text, false),
            Ok(Event::CData(text)) => handler.text(&text, true),
            Ok(Event::GeneralRef(name)) => {
                let written = format!("&{};", &*name);
                handler.text(&unescape(&written).unwrap_or(Cow::Borrowed(&written)), true)
            }
            Ok(_) => Ok(()),
            Err(error) => Err(explain(format, error, xml.get_ref())),
        };
        step.map_err(|problem| problem.on_line(xml.get_ref().line()))?;
    }
}

fn explain(format: Format, error: quick_xml::Error, text: &TextReader) -> Problem {
    match error {
        quick_xml::Error::Io(error) => match std::sync::Arc::try_unwrap(error) {
            Ok(error) => error.into(),
            Err(error) => Problem::malformed(format, error),
        },
        quick_xml::Error::Syntax(_) if text.is_exhausted() && text.window().is_empty() => {
            Problem::CutOff
        }
        other => Problem::malformed(format, other),
    }
}

pub(super) fn attribute<'a>(
    format: Format,
    tag: &'a BytesStart,
    name: &str,
) -> Result<Option<Cow<'a, str>>, Problem> {
    attributes(format, tag, [name]).map(|[value]| value)
}

/// The values of the attributes with these names, in any letter case.
pub(super) fn attributes<'a, const N: usize>(
    format: Format,
    tag: &'a BytesStart,
    names: [&str; N],
) -> Result<[Option<Cow<'a, str>>; N], Problem> {
    let mut values = [const { None }; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|e| Problem::malformed(format, e))?;
        let key = attribute.key.as_ref();
        if let Some(at) = names.iter().position(|name| name.eq_ignore_ascii_case(key)) {
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|e| Problem::malformed(format, e))?;
            if values[at].replace(value).is_some() {
                return Err(Problem::malformed(format, format_args!("{key} is given twice")));
            }
        }
    }
    Ok(values)
}

pub(super) fn required<'a, const N: usize>(
    format: Format,
    tag: &'a BytesStart,
    names: [&'static str; N],
) -> Result<[Cow<'a, str>; N], Problem> {
    let values = attributes(format, tag, names)?;
    match values.iter().position(Option::is_none) {
        Some(at) => Err(Problem::Missing { field: names[at], cure: "add it to this tag" }),
        None => Ok(values.map(Option::unwrap_or_default)),
    }
}
