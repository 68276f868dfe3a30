//! Steps through the outer layers of a JSON file, so that only one frame or record is in
//! memory at a time.

use std::io::BufRead;

use serde::Deserialize;
use serde::de::IgnoredAny;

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
            match parse(window) {
                // Only a number can seem whole when the window's end has split it.
                Ok((value, end)) if is_final || end < window.len() || window.ends_with('}') => {
                    self.text.consume(end);
                    return Ok(value);
                }
                // An error near the window's end may only mean that a word there is split.
                Err(error) if is_final || offset(window, &error) + 16 < window.len() => {
                    return Err(self.explain(&error));
                }
                _ => self.text.grow().map_err(|problem| self.fault(problem))?,
            }
        }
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

    fn explain(&self, error: &serde_json::Error) -> Fault {
        let window = self.text.window();
        let at = offset(window, error);
        let rest = &window.as_bytes()[at..];
        let word = ["NaN", "Infinity"].into_iter().find(|word| rest.starts_with(word.as_bytes()));
        let problem = match word {
            Some(word) => Problem::value("a number", word, "a finite number"),
            None if error.is_eof()
                || (self.text.is_exhausted()
                    && rest.trim_ascii().len() <= 1
                    && error.is_syntax()) =>
            {
                Problem::CutOff
            }
            None => {
                let message = error.to_string();
                let reason =
                    message.rsplit_once(" at line ").map_or(&*message, |(reason, _)| reason);
                Problem::malformed(self.format, reason)
            }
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
