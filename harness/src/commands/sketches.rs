use starbench_experiments::{Sketch, builtin_sketches, unknown_name};

use crate::commands::Verb;
use crate::error::{Error, Outcome, Result};
use crate::output::{print, table};
use crate::registry::Registry;

/// List the built-in sketches for `query --sketch`, or print one as a start for your own
#[derive(clap::Args)]
pub(crate) struct Sketches {
    /// The sketch to print
    name: Option<String>,
}

impl Verb for Sketches {
    const NAME: &str = "sketches";
    const EXAMPLES: &str = "starbench sketches\nstarbench sketches overtaking > mine.yaml";

    fn run(self, _: &Registry) -> Result<Outcome> {
        match self.name {
            Some(name) => print(builtin(&name).map_err(Error::Usage)?)?,
            None => print(overview()?)?,
        }
        Ok(Outcome::Success)
    }
}

/// The text of a built-in sketch.
pub(super) fn builtin(name: &str) -> Result<&'static str, String> {
    let names = builtin_sketches().iter().map(|(name, _)| name);
    let found = builtin_sketches().iter().find(|(known, _)| *known == name);
    found.map(|(_, text)| *text).ok_or_else(|| unknown_name("built-in sketch", name, names))
}

fn overview() -> Result<String> {
    let mut rows = Vec::new();
    for &(name, text) in builtin_sketches() {
        rows.push([name.to_owned(), Sketch::parse(name, text)?.description().to_owned()]);
    }
    Ok(table(&rows))
}
