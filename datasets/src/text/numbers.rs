//! Numbers as programs and spreadsheets write them.

use std::borrow::Cow;

use crate::error::excerpt;
use crate::{FrameSize, Problem, limits};

const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Parses a number with either decimal mark. A lone comma is a decimal comma.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| respell(text.trim())?.parse().ok())
}

/// The number without thousands separators, and with a plain minus and a decimal point.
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

/// Whether `mark` in `text` could as well set off thousands, as in `1,234`.
fn may_be_thousands(text: &str, mark: u8) -> bool {
    match *text.trim_start_matches('-').as_bytes() {
        [b'1'..=b'9', found, a, b, c] | [b'1'..=b'9', b'0'..=b'9', found, a, b, c] => {
            found == mark && [a, b, c].iter().all(u8::is_ascii_digit)
        }
        _ => false,
    }
}

/// Parses a whole number, also when written as `3.0` or `3e0`.
pub(crate) fn whole(text: &str) -> Option<i64> {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    text.parse().ok().or_else(|| {
        let value = number(text).filter(|value| value.fract() == 0.0 && value.abs() < EXACT)?;
        (!may_be_thousands(text, b',')).then_some(value as i64)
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
        if may_be_thousands(text, b',') {
            return Problem::AmbiguousNumber { value: excerpt(text) };
        }
        let expected = match number(text).is_some_and(|value| value > 0.0) {
            true => "a whole number from 0 to 4294967295 (a timestamp is no frame number)",
            false => "a whole number from 0 to 4294967295",
        };
        Problem::value(field, text, expected)
    })
}

/// Parses a width and a height, each with the name of its field.
pub(crate) fn frame_size(sides: [(&'static str, &str); 2]) -> Result<FrameSize, Problem> {
    let [width, height] = sides.map(|(field, text)| {
        // A side is whole, so `1,920` and `1.920` can only be 1920.
        let is_grouped = may_be_thousands(text, b',') || may_be_thousands(text, b'.');
        let side = if is_grouped { whole(&text.replace([',', '.'], "")) } else { whole(text) };
        let side = side.filter(|side| (1..=limits::FRAME_SIDE.into()).contains(side));
        side.ok_or_else(|| Problem::value(field, text, "a whole number from 1 to 1000000"))
    });
    Ok(FrameSize::new(width? as u32, height? as u32))
}

/// Parses the coordinates of one file. `1,234` may be a little over one or over a thousand, so
/// this also notes whether other numbers of the file show which mark is the decimal one.
#[derive(Default)]
pub(crate) struct CoordinateParser {
    /// Whether the file has semicolons between its cells. That is usual in countries where a
    /// point sets off thousands.
    pub(crate) is_continental: bool,
    point: Mark,
    comma: Mark,
}

/// What a file has shown about one mark.
#[derive(Default)]
struct Mark {
    is_decimal: bool,
    /// The first number, such as `1,234`, that the rest of the file must explain.
    doubtful: Option<String>,
}

impl Mark {
    fn note(&mut self, text: &str, value: f64, mark: u8) {
        if value.abs() < 10.0 && may_be_thousands(text, mark) {
            self.doubtful.get_or_insert_with(|| text.to_owned());
        } else {
            self.is_decimal = true;
        }
    }
}

impl CoordinateParser {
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
        let value = number(text)?;
        match text.bytes().find(|byte| matches!(byte, b'.' | b',')) {
            Some(first) if value.abs() < 1000.0 => self.mark(first).note(text, value, first),
            Some(_) => {
                let last = text.bytes().rfind(|byte| matches!(byte, b'.' | b','))?;
                self.mark(last).is_decimal = true;
            }
            None => {}
        }
        Some(value)
    }

    fn mark(&mut self, byte: u8) -> &mut Mark {
        if byte == b'.' { &mut self.point } else { &mut self.comma }
    }

    /// Refuses a number that the whole file has left ambiguous.
    pub(crate) fn finish(self) -> Result<(), Problem> {
        let Self { is_continental, point, comma } = self;
        let trusts_comma = comma.is_decimal && !point.is_decimal;
        let trusts_point = !comma.is_decimal && (point.is_decimal || !is_continental);
        let doubtful = comma.doubtful.filter(|_| !trusts_comma);
        let doubtful = doubtful.or(point.doubtful.filter(|_| !trusts_point));
        doubtful.map_or(Ok(()), |value| Err(Problem::AmbiguousNumber { value }))
    }
}
