use super::Verb;
use crate::error::{Outcome, Result};
use crate::registry::Registry;

/// Serve one registered strategy over the JSON Lines protocol
#[derive(clap::Args)]
#[command(hide = true)]
pub(crate) struct Worker {
    suite: String,
    strategy: String,
}

impl Verb for Worker {
    const NAME: &str = "worker";
    const EXAMPLES: &str = "starbench worker star prop";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        registry.suite(&self.suite)?.serve(&self.strategy)?;
        Ok(Outcome::Success)
    }
}
