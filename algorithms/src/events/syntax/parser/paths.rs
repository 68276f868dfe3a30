//! Parses path expressions and the variables in them (Definition 8).

use super::{Parsed, Parser};
use crate::events::syntax::{Path, Step, Term};
use crate::events::tokens::Kind;

const MAX_VARIABLES: usize = 64;
const KEYWORDS: [&str; 9] =
    ["and", "or", "not", "implies", "exists", "forall", "in", "reach", "rel"];

impl<'a> Parser<'a> {
    pub(super) fn path(&mut self) -> Parsed<Path> {
        let mut path = Path { head: self.term()?, steps: Vec::new() };
        while self.tokens.sees("->") || self.tokens.sees("->*") {
            path.steps.push(self.step()?);
        }
        if path.head == Term::Video && path.steps.is_empty() {
            return Err(self.tokens.expected("`->`, since `video` itself is no object"));
        }
        Ok(path)
    }

    fn step(&mut self) -> Parsed<Step> {
        let any_depth = self.tokens.sees("->*");
        self.tokens.skip();
        if self.sees_primed_variable() {
            return Ok(Step { any_depth, label: None, target: Some(self.term()?) });
        }
        let label = if self.tokens.sees("(") { None } else { Some(self.label()?) };
        let target = self.tokens.sees("(").then(|| self.bracketed(Self::term)).transpose()?;
        Ok(Step { any_depth, label, target })
    }

    /// Whether the next word is a known variable with primes added. The paper's fifth example
    /// writes such a variable as a step, `o. →* o'`, where any other word would be a label.
    fn sees_primed_variable(&self) -> bool {
        self.variable_name().is_some_and(|name| {
            let stem = name.trim_end_matches(['\'', '′', '″']);
            stem != name && self.in_scope.iter().any(|&(known, _)| known == stem)
        })
    }

    fn label(&mut self) -> Parsed<usize> {
        let token = self.tokens.peek();
        let text = match &token.kind {
            Kind::Word => token.source,
            Kind::Text(text) => text,
            _ => return Err(self.tokens.expected("a label, or a variable in brackets")),
        };
        if text == "TIME" {
            return Err(token.place.error("a time is no step of a path; test it with rel(...)"));
        }
        let label = self.labels.number(text);
        self.tokens.skip();
        Ok(label as usize)
    }

    pub(super) fn term(&mut self) -> Parsed<Term> {
        let token = self.tokens.peek();
        let term = if let Kind::Id(id) = &token.kind {
            self.ids.push((id.clone(), token.place));
            Term::Object(self.ids.len() - 1)
        } else if let Some(name) = self.variable_name() {
            Term::Variable(self.variable(name)?)
        } else if self.tokens.sees("video") {
            Term::Video
        } else {
            return Err(self.tokens.expected("a variable, or an object such as `#scene1`"));
        };
        self.tokens.skip();
        // The paper writes a dot after the node at which a path starts, as in `o. → Where`.
        self.tokens.take(".");
        Ok(term)
    }

    pub(super) fn variable_name(&self) -> Option<&'a str> {
        let reserved = KEYWORDS.iter().chain(&["video"]).any(|word| self.tokens.sees(word));
        (self.tokens.peek().kind == Kind::Word && !reserved).then_some(self.tokens.peek().source)
    }

    fn variable(&mut self, name: &'a str) -> Parsed<usize> {
        match self.in_scope.iter().rev().find(|(known, _)| *known == name) {
            Some(&(_, variable)) => Ok(variable),
            None if self.declares => self.declare(name),
            None => Err(self.tokens.peek().place.error(format!(
                "`{name}` is no variable of the result or of a quantifier; write \"{name}\" for \
                 a text, or #{name} for an object"
            ))),
        }
    }

    pub(super) fn declare(&mut self, name: &'a str) -> Parsed<usize> {
        if self.variables == MAX_VARIABLES {
            let message = format!("a query may have {MAX_VARIABLES} variables at most");
            return Err(self.tokens.peek().place.error(message));
        }
        self.in_scope.push((name, self.variables));
        self.variables += 1;
        Ok(self.variables - 1)
    }
}
