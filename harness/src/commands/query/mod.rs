//! One search, by example or by sketch.

mod answer;
mod distinct;
mod page;
mod question;

use std::path::PathBuf;
use std::sync::Arc;

use clap::{ArgGroup, value_parser};
use starbench_algorithms::Probe;
use starbench_algorithms::star::{self, DistanceUnit, Granularity, Grid, Hit};
use starbench_datasets::Dataset;

use super::example::Example;
use crate::commands::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::output::{inform, print, print_json};
use crate::registry::Registry;
use crate::suites::star::StarSuite;
use answer::Answer;
use question::Question;

const DEFAULT_STRATEGY: &str = "sieve";

/// Find the clips in which objects move as in an example clip or a sketch
#[derive(clap::Args)]
#[command(group(ArgGroup::new("question").required(true).args(["example", "sketch"])))]
pub(crate) struct Query {
    #[command(flatten)]
    data: DataArgs,

    /// A clip of the data and two or more of its objects. `stats` prints one to start from
    #[arg(long, value_name = "VIDEO:FIRST-LAST:ID,ID", allow_hyphen_values = true)]
    example: Option<Example>,

    /// A sketch file, or the name of a built-in one. `sketches` lists those
    #[arg(long, value_name = "FILE")]
    sketch: Option<PathBuf>,

    /// The most hits to return
    #[arg(short, default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
    k: u32,

    /// Return only clips that do not overlap a better one
    #[arg(long)]
    distinct: bool,

    /// Angle buckets by distance buckets, or df1 to df4. More buckets ask for a closer match
    #[arg(long, value_name = "AxD", default_value_t)]
    granularity: Granularity,

    /// What distances are a share of: diagonal or width+height
    #[arg(long, value_name = "UNIT", default_value_t)]
    distance_unit: DistanceUnit,

    /// The percentage of frames to keep
    #[arg(long, value_name = "PERCENT", default_value_t = 100)]
    #[arg(value_parser = value_parser!(u32).range(1..=100))]
    sample_rate: u32,

    /// The strategy that searches. The built-in ones all return the same list
    #[arg(long, value_name = "NAME", default_value = DEFAULT_STRATEGY)]
    strategy: String,

    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,

    /// Also write a page that plays the query beside each hit
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Verb for Query {
    const NAME: &str = "query";
    const EXAMPLES: &str = "\
starbench query synthetic:bdd100kA --sketch overtaking --distinct -k 10 --html hits.html
starbench query MVI_20011.xml --example MVI_20011:12-21:3,7 --json";

    fn run(self, registry: &Registry) -> Result<Outcome> {
        // Whatever can be refused without the data is, before the data is read.
        let entry = registry.strategy::<StarSuite>(&self.strategy)?;
        let sketch = self.sketch.as_deref().map(question::read_sketch).transpose()?;
        self.html.as_deref().map(page::check_destination).transpose()?;

        let whole = Arc::new(self.data.load()?);
        let data = match self.sample_rate {
            100 => Arc::clone(&whole),
            percent => Arc::new(whole.sampled(percent)),
        };
        let question = match (&self.example, &sketch) {
            (Some(example), _) => Question::by_example(example, &whole, &data)?,
            (None, Some(sketch)) => Question::by_sketch(sketch, self.distance_unit)?,
            (None, None) => unreachable!("clap requires one of the two"),
        };
        question.warn_of_unknown_labels(&data);

        let grid = Grid { granularity: self.granularity, distance_unit: self.distance_unit };
        let query = self.to_query(&question, &grid, &data)?;
        let index = entry.build(&data, &grid)?;
        let hits = index.answer(&query, &mut Probe::default())?;
        let hits = self.choose(hits, &query);
        self.show(&question, &Answer::new(&data, &grid, &query, hits)?)?;
        Ok(Outcome::Success)
    }
}

impl Query {
    fn to_query(
        &self,
        question: &Question<'_>,
        grid: &Grid,
        data: &Dataset,
    ) -> Result<star::Query> {
        let (k, frames) = (self.k as usize, question.pattern.frames().len());
        let wanted = if self.distinct { distinct::windows_needed(k, frames) } else { k };
        let wanted = wanted.min(data.frame_count().max(1));
        question.pattern.to_query(grid, wanted).map_err(Error::usage)
    }

    fn choose(&self, hits: Vec<Hit>, query: &star::Query) -> Vec<Hit> {
        match self.distinct {
            true => distinct::best(hits, self.k as usize, query.frames().len()),
            false => hits,
        }
    }

    fn show(&self, question: &Question<'_>, answer: &Answer<'_>) -> Result<()> {
        if self.json {
            print_json(&answer.listing())?;
        } else if !answer.hits.is_empty() {
            print(answer.table(&question.names))?;
        }
        if answer.hits.is_empty() {
            inform("No clip matches. Try fewer frames, objects or labels, or --granularity 4x5.");
        }
        if let Some(path) = &self.html {
            page::write(path, question, answer, &self.settings())?;
            inform(format_args!("Wrote {}", path.display()));
        }
        Ok(())
    }

    /// What the hits depend on, in words.
    fn settings(&self) -> String {
        let Self { granularity, distance_unit, sample_rate, .. } = self;
        let path = &self.data.data;
        let data = path.file_name().unwrap_or(path.as_os_str()).display();
        let overlap = if self.distinct { "no overlapping clips" } else { "clips may overlap" };
        format!(
            "{data} · granularity {granularity} · distances over the {distance_unit} · \
             {sample_rate}% of the frames · {overlap}"
        )
    }
}
