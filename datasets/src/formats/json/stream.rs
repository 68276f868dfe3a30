//! Steps through the outer layers of a JSON file, so that only one frame or record is in
//! memory at a time.

use std::io::BufRead;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::non_finite::Quoted;
use super::schema::cell;
use crate::error::Fault;
use crate::text::TextReader;
use crate::{Format, Place, Problem};

/// A value and how many bytes it took.
pub(super) type Parsed<T> = Result<(T, usize), serde_json::Error>;

/// Parses the value at the start of `text`.
pub(super) fn first_value<'a, T: Deserialize<'a>>(text: &'a str) -> Parsed<T> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter();
    let value = values.next().unwrap_or_else(|| serde_json::from_str(""))?;
    Ok((value, values.byte_offset()))
}

/// Runs `parse` on the value at the start of `text`, which may hold Python's `NaN`. An error comes
/// with the byte at which it arose.
pub(super) fn parse_leniently<T>(
    text: &str,
    mut parse: impl FnMut(&str) -> Parsed<T>,
) -> Result<(T, usize), (usize, serde_json::Error)> {
    parse(text).or_else(|error| match Quoted::first_value(text) {
        None => Err((offset(text, &error), error)),
        Some(quoted) => match parse(&quoted.text) {
            Ok((value, end)) => Ok((value, quoted.original(end))),
            Err(error) => Err((quoted.original(offset(&quoted.text, &error)), error)),
        },
    })
}

pub(super) struct JsonStream<'a, 'b> {
    pub(super) text: &'a mut TextReader<'b>,
    /// The format that messages name.
    pub(super) format: Format,
}

impl JsonStream<'_, '_> {
    /// The next byte that is not white space.
    pub(super) fn peek(&mut self) -> Result<Option<u8>, Fault> {
        let next = self.text.skip_space().map(|window| window.bytes().next());
        next.map_err(|problem| self.fault(problem))
    }

    /// Consumes `byte` if it comes next.
    pub(super) fn accept(&mut self, byte: u8) -> Result<bool, Fault> {
        let is_next = self.peek()? == Some(byte);
        self.text.consume(usize::from(is_next));
        Ok(is_next)
    }

    pub(super) fn expect(&mut self, byte: u8) -> Result<(), Fault> {
        if self.accept(byte)? {
            return Ok(());
        }
        Err(self.fault(match self.text.window() {
            "" => Problem::CutOff,
            _ => Problem::malformed(self.format, format_args!("expected `{}`", byte as char)),
        }))
    }

    /// Calls `item` at each item between a pair of brackets.
    pub(super) fn each(
        &mut self,
        [open, close]: [u8; 2],
        mut item: impl FnMut(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.expect(open)?;
        while !self.accept(close)? {
            item(self)?;
            if self.peek()? != Some(close) {
                self.expect(b',')?;
            }
        }
        Ok(())
    }

    /// Runs `parse` on the next value, with more text each time until the value is whole.
    pub(super) fn value<T>(
        &mut self,
        mut parse: impl FnMut(&str) -> Parsed<T>,
    ) -> Result<T, Fault> {
        self.peek()?;
        loop {
            let (window, is_final) = (self.text.window(), self.text.is_exhausted());
            match parse_leniently(window, &mut parse) {
                // Only a number can seem whole when the window's end has split it.
                Ok((value, end))
                    if is_final || end < window.len() || window.ends_with(['}', ']']) =>
                {
                    self.text.consume(end);
                    return Ok(value);
                }
                // An error near the window's end may only mean that a word there is split.
                Err((at, error)) if is_final || at + 16 < window.len() => {
                    return Err(self.explain(&error, at));
                }
                _ => self.text.grow().map_err(|problem| self.fault(problem))?,
            }
        }
    }

    /// The next value, as a table would hold it.
    pub(super) fn cell(&mut self) -> Result<String, Fault> {
        self.value(|text| first_value::<&RawValue>(text).map(|(it, end)| (cell(it).into(), end)))
    }

    /// Calls `item` with the text of each item of a list, which it parses and acts on.
    pub(super) fn each_item(
        &mut self,
        mut item: impl FnMut(&str) -> Parsed<Result<(), Problem>>,
    ) -> Result<(), Fault> {
        self.each(*b"[]", |json| {
            let place = json.place();
            json.value(&mut item)?.map_err(|problem| problem.at(place))
        })
    }

    /// Calls `entry` at each value of an object, with its key in lower case.
    pub(super) fn each_entry(
        &mut self,
        mut entry: impl FnMut(&mut Self, &str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.each(*b"{}", |json| {
            let key: String = json.value(|text| first_value(text))?;
            json.expect(b':')?;
            entry(json, &key.to_ascii_lowercase())
        })
    }

    /// Skips the next value. A list is skipped item by item, so that it may be of any length.
    pub(super) fn skip(&mut self) -> Result<(), Fault> {
        let skip = |json: &mut Self| json.value(|text| first_value::<IgnoredAny>(text)).map(drop);
        if self.peek()? == Some(b'[') { self.each(*b"[]", skip) } else { skip(self) }
    }

    pub(super) fn expect_end(&mut self) -> Result<(), Fault> {
        match self.peek()? {
            Some(_) => Err(self.fault(Problem::malformed(self.format, "text follows its end"))),
            None => Ok(()),
        }
    }

    pub(super) fn place(&self) -> Place {
        let (line, column) = self.text.place_at(0);
        Place::LineAndColumn(line, column)
    }

    pub(super) fn fault(&self, problem: Problem) -> Fault {
        problem.at(self.place())
    }

    /// `at` is the byte of the window at which `error` arose.
    fn explain(&self, error: &serde_json::Error, at: usize) -> Fault {
        let rest = self.text.window().as_bytes()[at..].trim_ascii();
        let is_at_end = self.text.is_exhausted() && rest.len() <= 1;
        let problem = if error.is_eof() || (is_at_end && error.is_syntax()) {
            Problem::CutOff
        } else {
            let message = error.to_string();
            let reason = message.rsplit_once(" at line ").map_or(&*message, |(reason, _)| reason);
            Problem::malformed(self.format, reason)
        };
        let (line, column) = self.text.place_at(at);
        problem.at(Place::LineAndColumn(line, column))
    }
}

/// The byte of `text` at which `error` arose.
fn offset(text: &str, error: &serde_json::Error) -> usize {
    let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    (lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1)).min(text.len())
}
