//! Parses the command line, runs the command and turns its result into an exit status.

use std::process::ExitCode;

use crate::commands::{self, Command};
use crate::error::{Outcome, Result};
use crate::output::inform;
use crate::registry::{Plugins, Registry};

const AFTER_HELP: &str = "\
Example:
  starbench run quick    Compare the strategies on built-in data and write a report

Exit status: 0 success, 1 a failed check, 2 bad usage or input.";

pub(crate) fn main(plugins: Plugins) -> ExitCode {
    match dispatch(plugins) {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::FailedCheck) => ExitCode::from(1),
        Err(error) => {
            inform(format_args!("error: {error}"));
            ExitCode::from(2)
        }
    }
}

fn all_commands(registry: &Registry) -> impl Iterator<Item = Command> {
    let of_suites = registry.suites().flat_map(|suite| suite.commands());
    commands::measuring().into_iter().chain(of_suites).chain(commands::helping())
}

pub(crate) fn definition(registry: &Registry) -> clap::Command {
    clap::Command::new("starbench")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(AFTER_HELP)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(all_commands(registry).map(|command| command.definition))
}

fn dispatch(plugins: Plugins) -> Result<Outcome> {
    let registry = Registry::new(plugins)?;
    let matches = definition(&registry).get_matches();
    let chosen = all_commands(&registry).find_map(|command| {
        Some((command.run, matches.subcommand_matches(command.definition.get_name())?))
    });
    let (run, arguments) = chosen.expect("clap requires one of these subcommands");
    run(arguments, &registry)
}
