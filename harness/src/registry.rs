//! The suites and strategies that this executable knows.

use std::any::Any;
use std::collections::HashSet;

use starbench_algorithms::{Entry, Task};
use starbench_experiments::Schema;

use crate::error::{Error, Result};
use crate::suite::{AnySuite, Registered, Suite};
use crate::suites::{events, graphlets, mining, relevance, similarity, star};

/// The first suite is the default.
fn all_suites(plugins: &mut Plugins) -> Vec<Box<dyn AnySuite>> {
    vec![
        Registered::<star::StarSuite>::boxed(plugins.take()),
        Registered::<similarity::SimilaritySuite>::boxed(plugins.take()),
        Registered::<graphlets::GraphletsSuite>::boxed(
            graphlets::adapted(plugins.take()).into_iter().chain(plugins.take()),
        ),
        Registered::<mining::MiningSuite>::boxed(plugins.take()),
        Registered::<events::EventsSuite>::boxed(plugins.take()),
        Registered::<relevance::RelevanceSuite>::boxed(plugins.take()),
    ]
}

/// Strategies that a user's program added, each an `Entry` of some task.
#[derive(Default)]
pub(crate) struct Plugins(Vec<Box<dyn Any>>);

impl Plugins {
    pub(crate) fn add<T: Task>(&mut self, entry: Entry<T>) {
        self.0.push(Box::new(entry));
    }

    fn take<T: Task>(&mut self) -> impl Iterator<Item = Entry<T>> {
        let of_task = self.0.extract_if(.., |entry| entry.is::<Entry<T>>());
        of_task.filter_map(|entry| entry.downcast().ok()).map(|entry| *entry)
    }
}

pub(crate) struct Registry {
    suites: Vec<Box<dyn AnySuite>>,
}

impl Registry {
    pub(crate) fn new(mut plugins: Plugins) -> Result<Self> {
        let suites = all_suites(&mut plugins);
        if !plugins.0.is_empty() {
            return Err(Error::usage("a registered strategy is for no suite's task; see `list`"));
        }
        for suite in &suites {
            let mut seen = HashSet::new();
            if let Some((name, _)) = suite.strategies().into_iter().find(|(n, _)| !seen.insert(*n))
            {
                return Err(Error::Usage(format!("two strategies are named `{name}`; rename one")));
            }
        }
        Ok(Self { suites })
    }

    pub(crate) fn suites(&self) -> impl Iterator<Item = &dyn AnySuite> {
        self.suites.iter().map(Box::as_ref)
    }

    pub(crate) fn schemas(&self) -> Vec<Schema> {
        self.suites().map(AnySuite::schema).collect()
    }

    pub(crate) fn suite(&self, name: &str) -> Result<&dyn AnySuite> {
        let unknown = || Error::unknown("suite", name, self.suites().map(AnySuite::name));
        self.suites().find(|suite| suite.name() == name).ok_or_else(unknown)
    }

    /// The strategy of the suite `S` with this name, whether built in or added by the user.
    pub(crate) fn strategy<S: Suite>(&self, name: &str) -> Result<&Entry<S::Task>> {
        let suite: &dyn Any = self.suite(S::NAME)?;
        let suite = suite.downcast_ref::<Registered<S>>();
        suite
            .ok_or_else(|| Error::Internal(format!("two suites are named {}", S::NAME)))?
            .entry(name)
    }
}
