//! Splits the text of a query or a time into words, numbers and signs.

use crate::Refusal;

/// A fault in the text of a query or a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}column {column}: {message}", if *.line > 1 { format!("line {}, ", .line) } else { String::new() })]
#[non_exhaustive]
pub struct SyntaxError {
    /// The line, from 1.
    pub line: usize,
    /// The character within the line, from 1.
    pub column: usize,
    /// What is wrong there.
    pub message: String,
}

impl From<SyntaxError> for Refusal {
    fn from(error: SyntaxError) -> Self {
        Self::Declined(error.to_string())
    }
}

/// A line and a column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place(usize, usize);

impl Place {
    pub(super) fn error(self, message: impl Into<String>) -> SyntaxError {
        SyntaxError { line: self.0, column: self.1, message: message.into() }
    }
}

/// Bounds the recursion of the parser and of the evaluation.
const MAX_DEPTH: usize = 64;

/// Each spelling with the token that it stands for. The paper's symbols are spellings too. A
/// longer spelling comes before any that it starts with.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("->*", "->*"), ("→*", "->*"), ("->", "->"), ("→", "->"),
    ("<=", "<="), ("⇐", "<="), ("≤", "<="), (">=", ">="), ("≥", ">="),
    ("=>", "implies"), ("⇒", "implies"), ("<", "<"), (">", ">"), ("=", "="),
    ("∧", "and"), ("∨", "or"), ("¬", "not"), ("∃", "exists"), ("∀", "forall"),
    ("∈", "in"), ("∇", "reach"), ("⊕", "rel"), ("⊗", "rel"), ("∞", "inf"),
    ("(", "("), (")", ")"), ("[", "["), ("]", "]"), (",", ","), ("&", "&"), ("|", "|"),
    (".", "."),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Sign(&'static str),
    Word,
    Number,
    /// What stood between the quotes.
    Text(String),
    /// What followed the `#`.
    Id(String),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) source: &'a str,
    pub(super) place: Place,
}

/// The tokens of a text, and how far they have been read.
pub(super) struct Tokens<'a> {
    /// The unread tokens in reverse, so that reading one is a pop. The `End` token always stays.
    rest: Vec<Token<'a>>,
    depth: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(mut text: &'a str) -> Result<Self, SyntaxError> {
        let (mut rest, mut place) = (Vec::new(), Place(1, 1));
        text = text.trim_end();
        loop {
            let spaces = text.len() - text.trim_start().len();
            advance(&mut text, &mut place, spaces);
            let (kind, length) = next_token(text).map_err(|message| place.error(message))?;
            rest.push(Token { kind, source: &text[..length], place });
            if length == 0 {
                rest.reverse();
                return Ok(Self { rest, depth: 0 });
            }
            advance(&mut text, &mut place, length);
        }
    }

    pub(super) fn peek(&self) -> &Token<'a> {
        &self.rest[self.rest.len() - 1]
    }

    pub(super) fn skip(&mut self) {
        self.rest.truncate((self.rest.len() - 1).max(1));
    }

    /// Whether a sign or keyword comes next. Keywords may be in any letter case.
    pub(super) fn sees(&self, wanted: &str) -> bool {
        match self.peek().kind {
            Kind::Sign(sign) => sign == wanted,
            Kind::Word => self.peek().source.eq_ignore_ascii_case(wanted),
            _ => false,
        }
    }

    pub(super) fn take(&mut self, wanted: &str) -> bool {
        let seen = self.sees(wanted);
        if seen {
            self.skip();
        }
        seen
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Result<(), SyntaxError> {
        if self.take(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    pub(super) fn expect_end(&self, or_else: &str) -> Result<(), SyntaxError> {
        if self.peek().kind == Kind::End { Ok(()) } else { Err(self.expected(or_else)) }
    }

    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let Token { kind, source, place } = self.peek();
        match kind {
            Kind::End => place.error(format!("expected {what}, but the text ends")),
            _ => place.error(format!("expected {what}, found `{source}`")),
        }
    }

    /// Goes one level of nesting down. [`leave`](Self::leave) comes back up.
    pub(super) fn enter(&mut self) -> Result<(), SyntaxError> {
        self.depth += 1;
        if self.depth <= MAX_DEPTH {
            return Ok(());
        }
        Err(self.peek().place.error(format!("this is nested more than {MAX_DEPTH} levels deep")))
    }

    pub(super) fn leave(&mut self) {
        self.depth -= 1;
    }
}

fn advance(text: &mut &str, Place(line, column): &mut Place, length: usize) {
    for passed in text[..length].chars() {
        (*line, *column) = if passed == '\n' { (*line + 1, 1) } else { (*line, *column + 1) };
    }
    *text = &text[length..];
}

/// The token that `text` starts with, and its length in bytes.
fn next_token(text: &str) -> Result<(Kind, usize), String> {
    let Some(first) = text.chars().next() else { return Ok((Kind::End, 0)) };
    if first.is_alphabetic() || first == '_' {
        return Ok((Kind::Word, name_length(text, "_'′″")));
    }
    if text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit()) {
        return Ok((Kind::Number, 1 + name_length(&text[1..], ".-+")));
    }
    if let Some(id) = text.strip_prefix('#') {
        return match (quoted(id)?, name_length(id, "_.-")) {
            (Some((id, length)), _) => Ok((Kind::Id(id), 1 + length)),
            (None, 0) => Err("expected the id of an object after `#`".to_owned()),
            (None, length) => Ok((Kind::Id(id[..length].to_owned()), 1 + length)),
        };
    }
    if let Some((content, length)) = quoted(text)? {
        return Ok((Kind::Text(content), length));
    }
    match SIGNS.iter().find(|(spelling, _)| text.starts_with(spelling)) {
        Some((spelling, sign)) => Ok((Kind::Sign(sign), spelling.len())),
        None if first == '!' => Err("there is no `!`; put `not` before the condition".to_owned()),
        None => Err(format!("`{first}` has no meaning here")),
    }
}

/// The length of the letters, digits and `extra` characters at the start, up to any arrow.
fn name_length(text: &str, extra: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        !(c.is_alphanumeric() || extra.contains(c)) || text[at..].starts_with("->")
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

/// The content and the length of the quoted text at the start, if there is one. A backslash
/// keeps the character after it.
fn quoted(text: &str) -> Result<Option<(String, usize)>, String> {
    let mut characters = text.char_indices();
    let closing = match characters.next() {
        Some((_, quote @ ('"' | '\''))) => quote,
        Some((_, '“')) => '”',
        _ => return Ok(None),
    };
    let mut content = String::new();
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => content.extend(characters.next().map(|(_, kept)| kept)),
            _ if character == closing => return Ok(Some((content, at + closing.len_utf8()))),
            _ => content.push(character),
        }
    }
    Err(format!("this text has no closing {closing}"))
}
