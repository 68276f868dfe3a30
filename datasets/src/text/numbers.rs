//! Numbers as programs and spreadsheets write them.

use std::borrow::Cow;

use crate::error::excerpt;
use crate::{FrameSize, Problem, limits};

const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Parses a number with either decimal mark. A lone comma is a decimal comma.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| respell(text.trim())?.parse().ok())
}

fn respell(text: &str) -> Option<String> {
    if !text.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let text = text.replace('−', "-");
    let (integer, fraction) = text.rsplit_once(['.', ',']).unwrap_or((&text, ""));
    let mark = text[integer.len()..].chars().next();
    let is_separator = |c| SPACERS.contains(&c) || (matches!(c, '.' | ',') && Some(c) != mark);
    let mut groups = integer.split(is_separator);
    let mut plain = groups.next()?.to_owned();
    for group in groups {
        (group.len() == 3 && plain.ends_with(|c: char| c.is_ascii_digit())).then_some(())?;
        plain.push_str(group);
    }
    Some(if mark.is_some() { format!("{plain}.{fraction}") } else { plain })
}

/// Whether `text` could as well be a count of thousands, as `1,234` could.
fn may_be_thousands(text: &str) -> bool {
    text.trim_start_matches('-').split_once(',').is_some_and(|(before, after)| {
        (1..=2).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && before.bytes().chain(after.bytes()).all(|byte| byte.is_ascii_digit())
    })
}

/// Parses a whole number, also when written as `3.0` or `3e0`.
pub(crate) fn whole(text: &str) -> Option<i64> {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    text.parse().ok().or_else(|| {
        let value = number(text).filter(|value| value.fract() == 0.0 && value.abs() < EXACT)?;
        (!may_be_thousands(text)).then_some(value as i64)
    })
}

/// An id or class that may be text: `3.0` becomes `3`, while `007` and `1e5` stay as they are.
pub(crate) fn canonical(text: &str) -> Cow<'_, str> {
    let is_spelt_as_float = text.bytes().any(|byte| matches!(byte, b'.' | b',' | b'+'));
    let value = is_spelt_as_float.then(|| whole(text)).flatten();
    value.map_or(Cow::Borrowed(text), |value| Cow::Owned(value.to_string()))
}

pub(crate) fn frame_number(field: &'static str, text: &str) -> Result<u32, Problem> {
    whole(text).and_then(|value| u32::try_from(value).ok()).ok_or_else(|| {
        if may_be_thousands(text) {
            return Problem::AmbiguousNumber { value: excerpt(text) };
        }
        Problem::value(field, text, "a whole number from 0 to 4294967295")
    })
}

/// Parses a width and a height, each with the name of its field.
pub(crate) fn frame_size(sides: [(&'static str, &str); 2]) -> Result<FrameSize, Problem> {
    let [width, height] = sides.map(|(field, text)| {
        let side = whole(text).filter(|side| (1..=limits::FRAME_SIDE.into()).contains(side));
        side.ok_or_else(|| Problem::value(field, text, "a whole number from 1 to 1000000"))
    });
    Ok(FrameSize::new(width? as u32, height? as u32))
}

/// Parses the coordinates of one file, and sees that its commas can only be decimal commas.
#[derive(Default)]
pub(crate) struct Coordinates {
    has_decimal_point: bool,
    has_decimal_comma: bool,
    /// The first number, such as `1,234`, that the rest of the file must explain.
    doubtful: Option<String>,
    /// The first number such as `1.234`, which is doubtful among decimal commas.
    doubtful_point: Option<String>,
}

impl Coordinates {
    /// Parses the four numbers of a box.
    pub(crate) fn parse(
        &mut self,
        fields: [&'static str; 4],
        texts: [&str; 4],
    ) -> Result<[f64; 4], Problem> {
        let mut values = [0.0; 4];
        for ((value, field), text) in values.iter_mut().zip(fields).zip(texts) {
            let parsed = self.parse_one(text).filter(|value| value.is_finite());
            *value = parsed.ok_or_else(|| Problem::value(field, text, "a finite number"))?;
        }
        Ok(values)
    }

    fn parse_one(&mut self, text: &str) -> Option<f64> {
        if let Ok(value) = text.parse() {
            if self.doubtful_point.is_none() && text.as_bytes().iter().rev().nth(3) == Some(&b'.') {
                self.doubtful_point =
                    may_be_thousands(&text.replace('.', ",")).then(|| excerpt(text));
            }
            self.has_decimal_point = self.has_decimal_point || text.contains('.');
            return Some(value);
        }
        if may_be_thousands(text) {
            self.doubtful.get_or_insert_with(|| excerpt(text));
        } else {
            self.has_decimal_point |= text.rfind('.') > text.rfind(',');
            self.has_decimal_comma |= text.rfind(',') > text.rfind('.');
        }
        number(text)
    }

    /// Refuses a number that the whole file has left ambiguous.
    pub(crate) fn finish(self) -> Result<(), Problem> {
        let comma = self.doubtful.filter(|_| self.has_decimal_point || !self.has_decimal_comma);
        let point = self.doubtful_point.filter(|_| self.has_decimal_comma);
        comma.or(point).map_or(Ok(()), |value| Err(Problem::AmbiguousNumber { value }))
    }
}
