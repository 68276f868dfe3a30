//! A file to read, and what is known about it from outside.

use super::sidecars::Sidecars;
use crate::error::Fault;
use crate::text::TextReader;
use crate::{Format, Problem, ReadOptions, ReadRules, SourceFile};

#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) file: &'a SourceFile,
    pub(crate) options: &'a ReadOptions,
    pub(crate) rules: &'a ReadRules,
    pub(crate) sidecars: &'a Sidecars<'a>,
    /// Whether the user named this very file, so that it must be in the format they gave.
    pub(crate) is_named: bool,
}

impl Input<'_> {
    /// The format that the file must be read as, whatever it looks like.
    pub(super) fn forced_format(&self) -> Option<Format> {
        self.options.format.filter(|_| self.is_named)
    }

    /// Passes over a file in a folder when the user asked for another format.
    pub(super) fn admit(&self, format: Format) -> Result<(), Problem> {
        match self.options.format {
            Some(wanted) if wanted != format => Err(Problem::UnknownFormat),
            _ => Ok(()),
        }
    }

    /// Opens the file from its start. The window holds enough text to tell the format by.
    pub(super) fn with_text<T>(
        &self,
        read: impl FnOnce(&mut TextReader) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.file.open(|source| {
            let mut text = TextReader::new(source, self.rules.encoding)?;
            text.fill_head()?;
            read(&mut text)
        })
    }
}
