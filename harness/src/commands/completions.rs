use clap_complete::Shell;

use super::Verb;
use crate::cli;
use crate::error::{Outcome, Result};
use crate::output::print;
use crate::registry::Registry;

/// Print the completion script for a shell
#[derive(clap::Args)]
pub(super) struct Completions {
    shell: Shell,
}

impl Verb for Completions {
    const NAME: &str = "completions";
    const EXAMPLES: &str = "source <(starbench completions bash)";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut cli::definition(registry),
            "starbench",
            &mut script,
        );
        print(String::from_utf8_lossy(&script))?;
        Ok(Outcome::Success)
    }
}
