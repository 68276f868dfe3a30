//! Parses a query by recursive descent. From loose to tight: `implies`, `or`, `and`, `not`.

mod paths;

use std::cmp::Ordering::{Equal, Greater, Less};

use super::{Comparison, Condition, Filter, Interval, Operand, Statement, Term};
use crate::events::relation::Relation;
use crate::events::time::time_expression;
use crate::events::tokens::{Kind, Place, SyntaxError, Tokens};
use crate::events::value::Value;
use crate::name::Names;

const COMPARISONS: [(&str, Comparison); 5] = [
    ("=", Comparison(&[Equal])),
    ("<", Comparison(&[Less])),
    (">", Comparison(&[Greater])),
    ("<=", Comparison(&[Less, Equal])),
    (">=", Comparison(&[Greater, Equal])),
];

type Parsed<T> = Result<T, SyntaxError>;

pub(in crate::events) fn parse_query(text: &str) -> Parsed<Statement> {
    let parser = Parser {
        tokens: Tokens::new(text)?,
        in_scope: Vec::new(),
        variables: 0,
        declares: true,
        labels: Names::default(),
        ids: Vec::new(),
    };
    parser.statement()
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    /// Each variable's name and number, innermost last.
    in_scope: Vec<(&'a str, usize)>,
    variables: usize,
    /// Whether an unknown name is a new free variable, as it is in the result's path.
    declares: bool,
    labels: Names,
    ids: Vec<(String, Place)>,
}

impl<'a> Parser<'a> {
    fn statement(mut self) -> Parsed<Statement> {
        let filter = self.filter()?;
        self.tokens.expect("<=")?;
        let path = self.path()?;
        let free_variables = self.variables;
        self.declares = false;
        let start = self.start()?;
        let condition = if self.tokens.take(",") {
            self.condition()?
        } else {
            self.tokens.expect_end("`,` and a condition")?;
            Condition::All(Vec::new())
        };
        self.tokens.expect_end("`and`, `or`, `implies` or the end of the query")?;
        let Self { variables, labels: Names { texts: labels, .. }, ids, .. } = self;
        Ok(Statement { filter, path, start, condition, free_variables, variables, labels, ids })
    }

    fn filter(&mut self) -> Parsed<Filter> {
        let bracketed = self.tokens.take("(");
        let filters = [("TIME", Filter::Time), ("SEM", Filter::Sem)];
        let filter = filters.into_iter().find(|(word, _)| self.tokens.take(word));
        let (_, filter) = filter.ok_or_else(|| self.tokens.expected("`TIME` or `SEM`"))?;
        if bracketed {
            self.tokens.expect(")")?;
        }
        Ok(filter)
    }

    fn start(&mut self) -> Parsed<Term> {
        if !self.tokens.take(",") {
            return Err(self.tokens.expected("`->`, or `,` and a start node such as `video`"));
        }
        // The paper's examples call their video V.
        if self.tokens.take("V") {
            return Ok(Term::Video);
        }
        if self.tokens.sees("video") || matches!(self.tokens.peek().kind, Kind::Id(_)) {
            return self.term();
        }
        Err(self.tokens.expected("a start node: `video`, or an object such as `#scene1`"))
    }

    fn condition(&mut self) -> Parsed<Condition> {
        self.tokens.enter()?;
        let mut condition = self.joined("or", Condition::Any, |parser| {
            parser.joined("and", Condition::All, Self::unary)
        })?;
        if self.tokens.take("implies") {
            condition = Condition::Implies(Box::new(condition), Box::new(self.condition()?));
        }
        self.tokens.leave();
        Ok(condition)
    }

    fn joined(
        &mut self,
        keyword: &str,
        join: fn(Vec<Condition>) -> Condition,
        operand: fn(&mut Self) -> Parsed<Condition>,
    ) -> Parsed<Condition> {
        let mut operands = vec![operand(self)?];
        while self.tokens.take(keyword) {
            operands.push(operand(self)?);
        }
        Ok(if operands.len() == 1 { operands.remove(0) } else { join(operands) })
    }

    fn unary(&mut self) -> Parsed<Condition> {
        if self.tokens.take("not") {
            self.tokens.enter()?;
            let negated = self.unary()?;
            self.tokens.leave();
            Ok(Condition::Not(Box::new(negated)))
        } else if self.tokens.take("exists") {
            self.quantified(Condition::Exists)
        } else if self.tokens.take("forall") {
            self.quantified(Condition::ForAll)
        } else if self.tokens.sees("(") {
            self.bracketed(Self::condition)
        } else if self.tokens.take("rel") {
            self.related()
        } else {
            self.about_path()
        }
    }

    fn bracketed<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.expect("(")?;
        let parsed = inner(self)?;
        self.tokens.expect(")").map(|()| parsed)
    }

    fn quantified(&mut self, bind: fn(usize, Box<Condition>) -> Condition) -> Parsed<Condition> {
        let name = self.variable_name().ok_or_else(|| self.tokens.expected("a variable"))?;
        let variable = self.declare(name)?;
        self.tokens.skip();
        let body = self.bracketed(Self::condition)?;
        self.in_scope.pop();
        Ok(bind(variable, Box::new(body)))
    }

    fn related(&mut self) -> Parsed<Condition> {
        let (first, second) = self.bracketed(|parser| {
            let first = parser.interval()?;
            parser.tokens.expect(",")?;
            Ok((first, parser.interval()?))
        })?;
        self.tokens.expect("=")?;
        let (first, relation, second) = Relation::read(first, self.tokens.peek().source, second)
            .ok_or_else(|| self.tokens.expected(&format!("one of {}", Relation::choices())))?;
        self.tokens.skip();
        Ok(Condition::Related(first, relation, second))
    }

    fn interval(&mut self) -> Parsed<Interval> {
        if self.tokens.sees("[") || self.tokens.sees("(") {
            time_expression(&mut self.tokens).map(Interval::Time)
        } else {
            self.path().map(Interval::Path)
        }
    }

    fn about_path(&mut self) -> Parsed<Condition> {
        let path = self.path()?;
        if path.steps.is_empty() && self.tokens.take("in") {
            self.tokens.expect("reach")?;
            return Ok(Condition::Reachable(path.head, self.bracketed(Self::term)?));
        }
        match COMPARISONS.into_iter().find(|(sign, _)| self.tokens.take(sign)) {
            Some((_, comparison)) => Ok(Condition::Compare(path, comparison, self.operand()?)),
            None => Ok(Condition::Valid(path)),
        }
    }

    fn operand(&mut self) -> Parsed<Operand> {
        let token = self.tokens.peek();
        let value = match &token.kind {
            Kind::Text(text) => Value::Text(text.clone()),
            Kind::Number => match token.source.parse::<f64>() {
                Ok(number) if number.is_finite() => Value::Number(number),
                _ => return Err(self.tokens.expected("a number")),
            },
            Kind::Word | Kind::Id(_) => return self.path().map(Operand::Path),
            _ => return Err(self.tokens.expected("a number, a text in quotes or a path")),
        };
        self.tokens.skip();
        Ok(Operand::Value(value))
    }
}
