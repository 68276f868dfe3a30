use super::Verb;
use crate::error::{Error, Outcome, Result};
use crate::registry::Registry;

/// Write tracks as they were understood
#[derive(clap::Args)]
pub(crate) struct Convert {}

impl Verb for Convert {
    const NAME: &str = "convert";
    const EXAMPLES: &str = "starbench convert";

    fn run(self, _: &Registry) -> Result<Outcome> {
        Err(Error::internal("this verb is not built yet"))
    }
}
