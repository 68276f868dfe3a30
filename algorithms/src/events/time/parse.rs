//! Parses i-expressions. `&` binds more tightly than `|`.

use std::str::FromStr;

use super::{MAX_ALTERNATIVES, MAX_TIME, Segment, Time};
use crate::events::tokens::{Kind, SyntaxError, Tokens};

impl FromStr for Time {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let mut tokens = Tokens::new(text)?;
        let time = time_expression(&mut tokens)?;
        tokens.expect_end("`&` or `|`")?;
        Ok(time)
    }
}

impl TryFrom<String> for Time {
    type Error = SyntaxError;

    fn try_from(text: String) -> Result<Self, SyntaxError> {
        text.parse()
    }
}

/// Reads one time from `tokens`, and leaves whatever follows it.
pub(in crate::events) fn time_expression(tokens: &mut Tokens<'_>) -> Result<Time, SyntaxError> {
    let place = tokens.peek().place;
    let too_many = || place.error(format!("this has more than {MAX_ALTERNATIVES} alternatives"));
    let mut alternatives = Vec::new();
    loop {
        let mut factors = vec![factor(tokens)?];
        while tokens.take("&") {
            factors.push(factor(tokens)?);
        }
        alternatives.extend(Time::product(&factors).ok_or_else(too_many)?.alternatives);
        if alternatives.len() > MAX_ALTERNATIVES {
            return Err(too_many());
        }
        if !tokens.take("|") {
            return Ok(Time { alternatives });
        }
    }
}

fn factor(tokens: &mut Tokens<'_>) -> Result<Time, SyntaxError> {
    if tokens.take("(") {
        tokens.enter()?;
        let time = time_expression(tokens)?;
        tokens.leave();
        return tokens.expect(")").map(|()| time);
    }
    let place = tokens.peek().place;
    if !tokens.take("[") {
        return Err(tokens.expected("a segment such as [10, 20]"));
    }
    let start = instant(tokens)?;
    tokens.expect(",")?;
    let end = if tokens.take("inf") { Segment::OPEN } else { instant(tokens)? };
    tokens.expect("]")?;
    if start > end {
        return Err(place.error(format!("this segment ends at {end}, before it starts at {start}")));
    }
    Ok(Time::between(start, end))
}

fn instant(tokens: &mut Tokens<'_>) -> Result<u64, SyntaxError> {
    let token = tokens.peek();
    let time = token.source.parse().ok().filter(|&t| token.kind == Kind::Number && t <= MAX_TIME);
    let time = time.ok_or_else(|| tokens.expected("a whole number from 0 to 10^15"))?;
    tokens.skip();
    Ok(time)
}
