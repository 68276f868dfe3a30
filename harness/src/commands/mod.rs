//! A file for each verb. A suite's own verbs live in its folder.

mod compare;
mod completions;
mod data_args;
mod init;
mod list;
mod report;
mod run;
mod worker;

pub(crate) use data_args::DataArgs;

use crate::error::{Error, Outcome, Result};
use crate::registry::Registry;

/// A verb's arguments, and what it does with them. The doc comment is its help.
pub(crate) trait Verb: clap::Args {
    const NAME: &'static str;
    /// Shown at the end of the help.
    const EXAMPLES: &'static str;

    fn run(self, registry: &Registry) -> Result<Outcome>;
}

/// A [`Verb`] of any type.
pub(crate) struct Command {
    pub(crate) definition: clap::Command,
    pub(crate) run: fn(&clap::ArgMatches, &Registry) -> Result<Outcome>,
}

impl Command {
    pub(crate) fn of<V: Verb>() -> Self {
        let examples: String = V::EXAMPLES.lines().map(|line| format!("\n  {line}")).collect();
        Self {
            definition: V::augment_args(clap::Command::new(V::NAME))
                .after_help(format!("Examples:{examples}")),
            run: |matches, registry| {
                V::from_arg_matches(matches).map_err(Error::invalid)?.run(registry)
            },
        }
    }
}

pub(crate) fn measuring() -> Vec<Command> {
    vec![
        Command::of::<run::Run>(),
        Command::of::<report::Report>(),
        Command::of::<compare::Compare>(),
    ]
}

pub(crate) fn helping() -> Vec<Command> {
    vec![
        Command::of::<init::Init>(),
        Command::of::<list::List>(),
        Command::of::<completions::Completions>(),
        Command::of::<worker::Worker>(),
    ]
}

/// Parses an argument that is a number from 0 to `max`.
pub(crate) fn number_up_to(max: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (0.0..=max).contains(number));
        number.ok_or_else(|| format!("write a number from 0 to {max}"))
    }
}
