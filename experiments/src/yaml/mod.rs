//! YAML as people save it, with errors that name the line and column.
//!
//! Text is parsed to a small tree first. Reading values from that tree forgives letter case in
//! keys and quotes around numbers, and lets any later check point back into the file.

mod forms;
mod merge;
mod place;
mod spelling;
mod syntax;
mod tree;

use std::io::Read;
use std::path::Path;
use std::{fmt, fs};

use serde::de::DeserializeOwned;

pub(crate) use forms::{Ordered, TextOr};
pub(crate) use tree::{Node, Typed};

const MAX_BYTES: u64 = 32 << 20;

/// A YAML file that cannot be read or holds something invalid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct YamlError {
    /// The file's name.
    pub file: String,
    /// The line and column, counted from 1, if the fault has a place.
    pub place: Option<(usize, usize)>,
    /// What is wrong, and the cure.
    pub message: String,
}

impl fmt::Display for YamlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some((line, column)) => write!(f, "{}, line {line}, column {column}", self.file)?,
            None => write!(f, "{}", self.file)?,
        }
        write!(f, ": {}", self.message)
    }
}

/// Parses YAML text. Errors call it `name`.
pub fn parse_yaml<T: DeserializeOwned>(name: &str, text: &str) -> Result<T, YamlError> {
    check_size(name, text.len())?;
    Document::parse(name, text)?.value()
}

/// The line and column in `text` of the value at `path`, which is written like `objects[2].time`.
pub fn place_in_yaml(text: &str, path: &str) -> Option<(usize, usize)> {
    Document::parse("", text).ok()?.locate(Fault::at(path, String::new())).place
}

/// What to tell the user if the YAML file at `path` is not Unicode, and so is read as
/// Windows-1252. Any other code page would be garbled without an error.
pub fn encoding_warning(path: &Path) -> Option<String> {
    // A pipe can be read only once, and that is left to the reader.
    let bytes = path.is_file().then(|| read_bytes(path).ok())??;
    // Every YAML file has ASCII characters, and in UTF-16 each of those has a zero byte.
    let valid = std::str::from_utf8(&bytes).err().filter(|_| !bytes.contains(&0))?.valid_up_to();
    let line = 1 + bytes[..valid].iter().filter(|&&byte| byte == b'\n').count();
    Some(format!(
        "{}, line {line}: this is not UTF-8, so it was read as Windows-1252; save it as UTF-8",
        path.display()
    ))
}

/// Reads one byte past the limit, so that a longer file can be told from one that just fits.
fn read_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn check_size(name: &str, bytes: usize) -> Result<(), YamlError> {
    if bytes as u64 <= MAX_BYTES {
        return Ok(());
    }
    let message = format!("passes the limit of {} MiB for YAML; split it", MAX_BYTES >> 20);
    Err(YamlError { file: name.to_owned(), place: None, message })
}

/// One step from a node to a child: a key of a mapping or a position in a list.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Key(String),
    Item(usize),
}

impl From<&str> for Step {
    fn from(key: &str) -> Self {
        Self::Key(key.to_owned())
    }
}

impl From<usize> for Step {
    fn from(position: usize) -> Self {
        Self::Item(position)
    }
}

/// Something wrong with a node, on its way up to the root.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Fault {
    /// Innermost first.
    path: Vec<Step>,
    message: String,
}

impl Fault {
    /// A fault of the value at `path`, which is written like `objects[2].time`.
    pub(crate) fn at(path: &str, message: String) -> Self {
        path.rsplit(['.', '[']).fold(message.into(), |fault: Self, step| {
            match step.strip_suffix(']').and_then(|position| position.parse::<usize>().ok()) {
                Some(position) => fault.under(position),
                None => fault.under(step),
            }
        })
    }

    pub(crate) fn under(mut self, step: impl Into<Step>) -> Self {
        self.path.push(step.into());
        self
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self { path: Vec::new(), message }
    }
}

impl From<&str> for Fault {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

/// Places the error of a check under a key or list position.
pub(crate) trait Under<T> {
    fn under(self, step: impl Into<Step>) -> Result<T, Fault>;
}

impl<T, E: Into<Fault>> Under<T> for Result<T, E> {
    fn under(self, step: impl Into<Step>) -> Result<T, Fault> {
        self.map_err(|error| error.into().under(step))
    }
}

pub(crate) struct Document {
    name: String,
    text: String,
    root: Node,
}

impl Document {
    pub(crate) fn read(path: &Path) -> Result<Self, YamlError> {
        let name = path.display().to_string();
        let fail = |message| YamlError { file: name.clone(), place: None, message };
        let bytes = read_bytes(path)
            .map_err(|error| fail(format!("cannot be read ({error}); check the path")))?;
        check_size(&name, bytes.len())?;
        let text = starbench_datasets::decode_text(&bytes).map_err(|e| fail(e.to_string()))?;
        Self::parse(&name, &text)
    }

    pub(crate) fn parse(name: &str, text: &str) -> Result<Self, YamlError> {
        // Text pasted from a web page often has a no-break space after a key.
        let text = indent_with_spaces(&text.replace(":\u{a0}", ": "));
        match syntax::parse(&text) {
            Ok(root) => {
                let mut document = Self { name: name.to_owned(), text, root };
                merge::expand(&mut document.root).map_err(|fault| document.locate(fault))?;
                Ok(document)
            }
            Err((place, message)) => Err(YamlError { file: name.to_owned(), place, message }),
        }
    }

    pub(crate) fn value<T: DeserializeOwned>(&self) -> Result<T, YamlError> {
        T::deserialize(&self.root).map_err(|fault| self.locate(fault))
    }

    pub(crate) fn locate(&self, Fault { mut path, message }: Fault) -> YamlError {
        path.reverse();
        let mut trail = String::new();
        for step in &path {
            match step {
                Step::Key(key) if trail.is_empty() => trail += key,
                Step::Key(key) => trail += &format!(".{key}"),
                Step::Item(position) => trail += &format!("[{position}]"),
            }
        }
        // A key that was left out has no place of its own, so its parent's is given.
        let place = (0..=path.len()).rev().find_map(|n| place::place_of(&self.text, &path[..n]));
        let message = if trail.is_empty() { message } else { format!("{trail}: {message}") };
        YamlError { file: self.name.clone(), place, message }
    }
}

/// YAML forbids tabs in indentation, but where nothing else indents their meaning is plain.
fn indent_with_spaces(text: &str) -> String {
    let indented_by_spaces = |line: &str| line.starts_with(' ') && !line.trim().is_empty();
    if text.lines().any(indented_by_spaces) {
        return text.to_owned();
    }
    let widen = |line: &str| {
        let rest = line.trim_start_matches('\t');
        "  ".repeat(line.len() - rest.len()) + rest
    };
    text.split_inclusive('\n').map(widen).collect()
}
