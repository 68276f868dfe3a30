use clap_complete::Shell;

use crate::error::{Outcome, Result};
use crate::output::print;

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  source <(starbench completions bash)")]
pub(crate) struct Completions {
    shell: Shell,
}

// This is no `Verb`, because it needs the definition of the whole command line.
impl Completions {
    pub(crate) const NAME: &str = "completions";

    pub(crate) fn run(self, mut command_line: clap::Command) -> Result<Outcome> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command_line, "starbench", &mut script);
        print(String::from_utf8_lossy(&script))?;
        Ok(Outcome::Success)
    }
}
