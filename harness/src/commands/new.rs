use super::Verb;
use crate::error::{Error, Outcome, Result};
use crate::registry::Registry;

/// Start a project for a strategy of your own
#[derive(clap::Args)]
pub(crate) struct New {}

impl Verb for New {
    const NAME: &str = "new";
    const EXAMPLES: &str = "starbench new";

    fn run(self, _: &Registry) -> Result<Outcome> {
        Err(Error::internal("this verb is not built yet"))
    }
}
