//! Small random graphs with a known truth, and random queries.

use std::cmp::Ordering::{Equal, Greater, Less};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

pub(super) type Span = (u64, u64);

pub(super) const RELATIONS: [&str; 7] = ["ABCD", "ABBD", "ACBD", "ACDB", "AACD", "AABB", "ACBB"];

/// The relation of the first interval to the second, unless it holds the other way round.
pub(super) fn relation((a, b): Span, (c, d): Span) -> Option<&'static str> {
    match (a.cmp(&c), b.cmp(&d), b.cmp(&c)) {
        (Less, Less, Less) => Some("ABCD"),
        (Less, Less, Equal) => Some("ABBD"),
        (Less, Less, Greater) => Some("ACBD"),
        (Less, Equal, _) => Some("ACBB"),
        (Less, Greater, _) => Some("ACDB"),
        (Equal, Less, _) => Some("AACD"),
        (Equal, Equal, _) => Some("AABB"),
        _ => None,
    }
}

pub(super) struct Generator {
    rng: ChaCha8Rng,
    objects: u64,
    end: u64,
}

impl Generator {
    /// For a graph of `objects` objects, with times up to `end`.
    pub(super) fn new(seed: u64, objects: u64, end: u64) -> Self {
        Self { rng: ChaCha8Rng::seed_from_u64(seed), objects, end }
    }

    pub(super) fn below(&mut self, count: u64) -> u64 {
        self.rng.random_range(0..count)
    }

    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.below(options.len() as u64) as usize]
    }

    pub(super) fn relation(&mut self) -> &'static str {
        self.pick(&RELATIONS)
    }

    pub(super) fn span(&mut self) -> Span {
        let (a, b) = (self.below(self.end + 1), self.below(self.end + 1));
        (a.min(b), a.max(b))
    }

    /// A graph file, and true times that fit it.
    pub(super) fn graph(&mut self) -> (Value, Vec<Span>) {
        let truth: Vec<Span> = (0..self.objects).map(|_| self.span()).collect();
        let (mut objects, mut relations) = (Vec::new(), Vec::new());
        for (id, &(a, b)) in truth.iter().enumerate() {
            let mut parts = [Vec::new(), Vec::new()];
            for (other, &(c, d)) in truth.iter().enumerate() {
                if other > id && a <= c && d <= b && self.below(3) > 0 {
                    parts[self.below(2) as usize].push(other);
                }
                if let Some(name) = relation((a, b), (c, d)).filter(|_| self.below(3) == 0) {
                    relations.push(json!([id, name, other]));
                }
            }
            objects.push(json!({
                "id": id,
                "time": self.time((a, b)),
                "values": {"N": [self.below(3), self.below(3)], "A": self.pick(&["x", "y", "1"])},
                "parts": {"A": parts[0], "B": parts[1]},
            }));
        }
        let end = (self.below(2) == 0).then_some(self.end);
        (json!({"end": end, "objects": objects, "relations": relations}), truth)
    }

    /// Any kind of time that `truth` fits.
    fn time(&mut self, (a, b): Span) -> Option<String> {
        let (from, to) = (a - self.below(a + 1), b + self.below(self.end - b + 1));
        let (c, d) = self.span();
        match self.below(8) {
            0 | 1 => Some(format!("[{a}, {b}]")),
            2 => Some(format!("[{b}, {b}] & [{a}, {a}]")),
            3 | 4 => Some(format!("[{from}, {to}] | [{c}, {d}]")),
            5 => Some(format!("[{from}, {a}] & ([{c}, {d}] | [{b}, {to}])")),
            _ => None,
        }
    }

    pub(super) fn query(&mut self) -> String {
        let (path, variables) = match self.below(6) {
            0 | 1 => ("o".to_owned(), vec!["o"]),
            2 => (self.path(&["o"]), vec!["o"]),
            3 => (format!("o {} (p)", self.pick(&["->", "->*", "-> A", "->* B"])), vec!["o", "p"]),
            4 => (format!("video -> SEM(o) ->* A(p){}", self.steps(&["o", "p"])), vec!["o", "p"]),
            _ => (format!("{} ->* (p)", self.id()), vec!["p"]),
        };
        let path = if path.starts_with('#') && variables == ["o"] { "o".to_owned() } else { path };
        let start = if self.below(4) == 0 { self.id() } else { "video".to_owned() };
        let filter = self.pick(&["TIME", "SEM"]);
        format!("{filter} <= {path}, {start}, {}", self.condition(&variables, 3))
    }

    fn condition(&mut self, variables: &[&str], depth: u32) -> String {
        if depth == 0 {
            return self.atom(variables);
        }
        let inner = |random: &mut Self| random.condition(variables, depth - 1);
        match self.below(6) {
            0 => format!("not {}", inner(self)),
            1 | 2 => format!("({} {} {})", inner(self), self.connective(), inner(self)),
            3 | 4 => {
                let name = self.pick(&["q", "r", "o"]);
                let variables = [variables, &[name, name]].concat();
                let (first, rest) = (self.atom(&variables), self.condition(&variables, depth - 1));
                let quantifier = self.pick(&["exists", "forall"]);
                format!("{quantifier} {name} ({first} {} {rest})", self.connective())
            }
            _ => self.atom(variables),
        }
    }

    fn connective(&mut self) -> &'static str {
        self.pick(&["and", "or", "implies"])
    }

    fn atom(&mut self, variables: &[&str]) -> String {
        let (a, b) = (self.path(variables), self.path(variables));
        let (sign, name) = (self.pick(&["=", "<", ">", "<=", ">="]), self.relation());
        let span = self.span();
        let time = self.time(span).unwrap_or(format!("[{}, inf]", span.0));
        match self.below(9) {
            0 => a,
            1 => format!("{a} {sign} {b}"),
            2 => format!("{a} {sign} {}", self.pick(&["1", "1.5", "\"x\"", "\"1\""])),
            3 => format!("rel({a}, {time}) = {name}"),
            4 => format!("rel({time}, {a}) = {name}"),
            5 => format!("{} in reach({})", self.term(variables), self.term(variables)),
            6 => format!("{} ->* ({})", self.term(variables), self.term(variables)),
            _ => format!("rel({a}, {b}) = {name}"),
        }
    }

    fn path(&mut self, variables: &[&str]) -> String {
        self.term(variables) + &self.steps(variables)
    }

    fn steps(&mut self, variables: &[&str]) -> String {
        let steps = (0..self.below(4).saturating_sub(1)).map(|_| {
            let (arrow, label) = (self.pick(&["->", "->*"]), self.pick(&["A", "A", "B", "N", "Z"]));
            match self.below(4) {
                0 => format!(" {arrow} {label}({})", self.term(variables)),
                _ => format!(" {arrow} {label}"),
            }
        });
        steps.collect()
    }

    fn term(&mut self, variables: &[&str]) -> String {
        if self.below(5) == 0 { self.id() } else { self.pick(variables).to_owned() }
    }

    fn id(&mut self) -> String {
        format!("#{}", self.below(self.objects))
    }
}
