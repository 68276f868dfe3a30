//! A strategy under its name, as a registry lists it.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::{ParamSpec, Params, Probe, Refusal, Strategy, Task};

type Built<T> = Result<Box<dyn Strategy<T>>, Refusal>;

/// Builds an index. The bounds let an [`Entry`] cross threads, as a plain function can.
type BuildClosure<T> = dyn Fn(&Arc<<T as Task>::Data>, &<T as Task>::Config, &Params) -> Built<T>
    + Send
    + Sync
    + RefUnwindSafe;

type BuildFunction<T> = fn(&Arc<<T as Task>::Data>, &<T as Task>::Config, &Params) -> Built<T>;

enum Builder<T: Task> {
    Function(BuildFunction<T>),
    Closure(Arc<BuildClosure<T>>),
}

/// One line of a registry: a strategy under its name.
pub struct Entry<T: Task> {
    name: &'static str,
    summary: &'static str,
    builder: Builder<T>,
    needs_naming: bool,
    is_exact: fn() -> bool,
    parameters: fn() -> Vec<ParamSpec>,
}

impl<T: Task> Entry<T> {
    /// Registers `S` under `name`, with a one-line `summary` for listings.
    pub const fn new<S: Strategy<T> + 'static>(name: &'static str, summary: &'static str) -> Self {
        Self {
            name,
            summary,
            builder: Builder::Function(|data, config, params| {
                Ok(Box::new(S::build_with(data, config, params)?))
            }),
            needs_naming: false,
            is_exact: S::is_exact,
            parameters: S::parameters,
        }
    }

    /// Keeps the strategy out of experiments that list no strategies.
    #[must_use]
    pub fn only_when_named(self) -> Self {
        Self { needs_naming: true, ..self }
    }

    /// Whether an experiment that lists no strategies measures this one. An approximate strategy
    /// is measured only when it is named.
    pub fn is_default(&self) -> bool {
        !self.needs_naming && self.is_exact()
    }

    /// The same strategy for a task whose data holds more. `convert` takes from that data what
    /// the strategy reads, as a part of each build.
    pub fn adapted<U>(self, convert: fn(&U::Data) -> Arc<T::Data>) -> Entry<U>
    where
        U: Task<Config = T::Config, Query = T::Query, Answer = T::Answer>,
    {
        let Self { name, summary, needs_naming, is_exact, parameters, .. } = self;
        let build = move |data: &Arc<U::Data>, config: &U::Config, params: &Params| -> Built<U> {
            Ok(Box::new(Adapted(self.build_with(&convert(data), config, params)?)))
        };
        let builder = Builder::Closure(Arc::new(build));
        Entry { name, summary, builder, needs_naming, is_exact, parameters }
    }

    /// The name used on the command line and in experiment files.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the strategy does, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Whether every answer of the strategy is complete.
    pub fn is_exact(&self) -> bool {
        (self.is_exact)()
    }

    /// The strategy's own parameters.
    pub fn parameters(&self) -> Vec<ParamSpec> {
        (self.parameters)()
    }

    /// Builds the strategy's index, with the default of each of its parameters.
    pub fn build(&self, data: &Arc<T::Data>, config: &T::Config) -> Built<T> {
        self.build_with(data, config, &Params::default())
    }

    /// Builds the strategy's index with these values of its `build` parameters.
    pub fn build_with(&self, data: &Arc<T::Data>, config: &T::Config, params: &Params) -> Built<T> {
        match &self.builder {
            Builder::Function(build) => build(data, config, params),
            Builder::Closure(build) => build(data, config, params),
        }
    }
}

/// An index of the task `T` that answers the same queries for another task.
struct Adapted<T: Task>(Box<dyn Strategy<T>>);

impl<T: Task, U: Task<Query = T::Query, Answer = T::Answer>> Strategy<U> for Adapted<T> {
    fn build(_: &Arc<U::Data>, _: &U::Config) -> Result<Self, Refusal> {
        Err(Refusal::Declined("an adapted strategy is built through its registry entry".into()))
    }

    fn answer(&self, query: &U::Query, probe: &mut Probe<'_>) -> Result<U::Answer, Refusal> {
        self.0.answer(query, probe)
    }

    fn answer_with(
        &self,
        query: &U::Query,
        params: &Params,
        probe: &mut Probe<'_>,
    ) -> Result<U::Answer, Refusal> {
        self.0.answer_with(query, params, probe)
    }

    fn index_bytes(&self) -> usize {
        self.0.index_bytes()
    }

    fn index_metrics(&self) -> Vec<(&'static str, f64)> {
        self.0.index_metrics()
    }
}
