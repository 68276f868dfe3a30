//! The list of verbs. It parses the command line, runs one and turns its result into an exit status.

use std::process::ExitCode;

use clap::{Args, FromArgMatches};

use crate::commands::completions::Completions;
use crate::commands::{self, Command, Verb};
use crate::error::{Error, Outcome, Result};
use crate::files::signals;
use crate::limits;
use crate::output::inform;
use crate::registry::{Plugins, Registry};

const AFTER_HELP: &str = "\
Example:
  starbench run quick    Compare the strategies on built-in data and write a report

Exit status: 0 success, 1 a failed check, 2 bad usage or input, 3 a fault in starbench.";

/// Every verb, in the order of the help.
fn verbs() -> Vec<Command> {
    vec![
        Command::of::<commands::run::Run>(),
        Command::of::<commands::report::Report>(),
        Command::of::<commands::compare::Compare>(),
        Command::of::<commands::new::New>(),
        Command::of::<commands::check::Check>(),
        Command::of::<commands::stats::Stats>(),
        Command::of::<commands::convert::Convert>(),
        Command::of::<commands::index::Index>(),
        Command::of::<commands::query::Query>(),
        Command::of::<commands::sketches::Sketches>(),
        Command::of::<commands::similar::Similar>(),
        Command::of::<commands::graphlets::Find>(),
        Command::of::<commands::mine::Mine>(),
        Command::of::<commands::events::Ask>(),
        Command::of::<commands::init::Init>(),
        Command::of::<commands::list::List>(),
        Command::of::<commands::worker::Worker>(),
        Command::of::<commands::export::ExportTracks>(),
        Command::of::<commands::export::ExportPoint>(),
    ]
}

pub(crate) fn main(plugins: Plugins) -> ExitCode {
    let result = dispatch(plugins);
    // After a signal, the status must be the signal's, and an error may be only its effect.
    signals::wait_if_interrupted();
    match result {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::FailedCheck) => ExitCode::from(1),
        Err(error) => {
            inform(format_args!("error: {error}"));
            ExitCode::from(error.exit_status())
        }
    }
}

fn definition() -> clap::Command {
    clap::Command::new("starbench")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(AFTER_HELP)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(verbs().into_iter().map(|verb| verb.definition))
        .subcommand(Completions::augment_args(clap::Command::new(Completions::NAME)))
}

fn dispatch(plugins: Plugins) -> Result<Outcome> {
    let registry = Registry::new(plugins)?;
    let matches = definition().get_matches();
    let (name, arguments) = matches.subcommand().expect("clap requires a subcommand");
    // A worker's lack of memory is a result, which the harness reads from the way that it ends.
    if name != commands::worker::Worker::NAME {
        limits::refuse_at_system_limits(name);
    }
    match verbs().into_iter().find(|verb| verb.definition.get_name() == name) {
        Some(verb) => (verb.run)(arguments, &registry),
        None => {
            Completions::from_arg_matches(arguments).map_err(Error::internal)?.run(definition())
        }
    }
}
