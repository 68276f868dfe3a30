//! A stream of decoded text that knows its place.

use std::io::{self, BufRead, Read};

use super::decoder::Decoder;
use crate::error::{Fault, within};
use crate::{Problem, limits};

const CHUNK: usize = 64 << 10;

/// A window of decoded text that slides along a file.
pub(crate) struct TextReader<'a> {
    source: &'a mut dyn Read,
    decoder: Decoder,
    undecoded: Vec<u8>,
    is_exhausted: bool,
    text: String,
    /// How much of `text` has been consumed.
    at: usize,
    /// The line and column of `at`.
    place: (u64, u64),
    /// The bytes consumed since the current record began.
    record: u64,
}

impl<'a> TextReader<'a> {
    pub(crate) fn new(
        source: &'a mut dyn Read,
        encoding: Option<&'static encoding_rs::Encoding>,
    ) -> Result<Self, Problem> {
        let mut undecoded = Vec::with_capacity(CHUNK);
        source.take(1024).read_to_end(&mut undecoded)?;
        let (decoder, text) = (Decoder::for_start(&undecoded, encoding), String::new());
        let (at, place, record) = (0, (1, 1), 0);
        Ok(Self { source, decoder, undecoded, is_exhausted: false, text, at, place, record })
    }

    /// The text that is decoded and not yet consumed.
    pub(crate) fn window(&self) -> &str {
        self.text.get(self.at..).unwrap_or_default()
    }

    /// Whether the window reaches the end of the file.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// At least doubles the window, so that retrying a parse on it takes linear time in all.
    pub(crate) fn grow(&mut self) -> Result<(), Problem> {
        self.text.drain(..std::mem::take(&mut self.at));
        within(self.text.len() as u64, limits::RECORD_BYTES, "bytes in a line or frame")?;
        if !self.is_exhausted {
            let wanted = CHUNK.max(self.text.len());
            let got = self.source.take(wanted as u64).read_to_end(&mut self.undecoded)?;
            self.is_exhausted = got < wanted;
            let used = self.decoder.decode(&self.undecoded, self.is_exhausted, &mut self.text)?;
            self.undecoded.drain(..used);
        }
        Ok(())
    }

    /// Skips white space, and returns a window that is empty only at the end of the file.
    pub(crate) fn skip_space(&mut self) -> Result<&str, Problem> {
        loop {
            self.consume(self.window().len() - self.window().trim_start().len());
            if self.is_exhausted || !self.window().is_empty() {
                return Ok(self.window());
            }
            self.grow()?;
        }
    }

    /// Skips blank lines, and fills the window with enough text to tell its format by.
    pub(crate) fn fill_head(&mut self) -> Result<(), Problem> {
        loop {
            let space = self.window().len() - self.window().trim_start().len();
            self.consume(self.window()[..space].rfind('\n').map_or(0, |end| end + 1));
            if self.is_exhausted || self.window().trim_start().len() >= CHUNK / 2 {
                return Ok(());
            }
            self.grow()?;
        }
    }

    /// Appends the next line, with its line end, and returns whether there was one.
    pub(crate) fn append_line(&mut self, line: &mut String) -> Result<bool, Fault> {
        loop {
            let window = self.window();
            let end = window.find('\n').map(|end| end + 1);
            if let Some(end) = end.or(self.is_exhausted.then_some(window.len())) {
                line.push_str(&window[..end]);
                self.consume(end);
                return Ok(end > 0);
            }
            self.grow().map_err(|problem| problem.on_line(self.line()))?;
        }
    }

    pub(crate) fn line(&self) -> u64 {
        self.place.0
    }

    /// The line and column that lie `ahead` bytes into the window.
    pub(crate) fn place_at(&self, ahead: usize) -> (u64, u64) {
        let passed = &self.text.as_bytes()[self.at..][..ahead];
        let (line, column) = self.place;
        if !passed.contains(&b'\n') {
            return (line, column + ahead as u64);
        }
        let lines = passed.iter().filter(|&&byte| byte == b'\n').count();
        let last_line = passed.iter().rev().take_while(|&&byte| byte != b'\n').count();
        (line + lines as u64, last_line as u64 + 1)
    }

    /// Starts a record for a parser that reads through [`BufRead`] into a buffer of its own.
    pub(crate) fn begin_record(&mut self) {
        self.record = 0;
    }

    pub(crate) fn guessed_code_page(&self) -> bool {
        self.decoder.guessed_code_page
    }
}

impl BufRead for TextReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.at == self.text.len() && !self.is_exhausted {
            within(self.record, limits::RECORD_BYTES, "bytes in a tag")
                .and_then(|()| self.grow())
                .map_err(io::Error::other)?;
        }
        Ok(&self.text.as_bytes()[self.at..])
    }

    fn consume(&mut self, amount: usize) {
        self.place = self.place_at(amount);
        self.at += amount;
        self.record += amount as u64;
    }
}

impl Read for TextReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}
