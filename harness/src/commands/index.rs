use super::Verb;
use crate::error::{Error, Outcome, Result};
use crate::registry::Registry;

/// Save tracks with sieve's index
#[derive(clap::Args)]
pub(crate) struct Index {}

impl Verb for Index {
    const NAME: &str = "index";
    const EXAMPLES: &str = "starbench index";

    fn run(self, _: &Registry) -> Result<Outcome> {
        Err(Error::internal("this verb is not built yet"))
    }
}
