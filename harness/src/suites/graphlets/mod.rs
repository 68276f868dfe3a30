//! Template search over graphlets as a suite.

pub(crate) mod columns;
mod referee;

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use starbench_algorithms::Entry;
use starbench_algorithms::graphlets::{
    self, Answer, Config, Graphlet, Graphlets, Match, Matches, Query, Sample, Template, Tolerances,
    form_graphlets, oracle,
};
use starbench_datasets::{Dataset, list_files};
use starbench_experiments::{DatasetSpec, Parameter, Settings, read_template};
use starbench_reports::manifest::Metric;

use super::tracks;
use crate::error::{Error, Result};
use crate::suite::{Draw, Loaded, Measures, Reply, Suite, WorkloadQuery};

pub(crate) struct GraphletsSuite {
    /// Templates come from here, so that every size of collection gets the same ones.
    whole: Vec<Graphlet>,
    data: Vec<Graphlet>,
    config: Config,
}

/// Where a template came from.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    Graphlet { video: String, frame: u32 },
    File(String),
}

/// Refuses a gap that the reach would cut short in silence.
pub(crate) fn form(dataset: &Dataset, tolerances: &Tolerances) -> Result<Vec<Graphlet>> {
    let Tolerances { reach, connected, near, .. } = *tolerances;
    match [("near", near), ("connected", connected)].into_iter().find(|&(_, gap)| gap > reach) {
        Some((name, gap)) => Err(Error::Unsuitable(format!(
            "{name} is {gap}, but no link is longer than the reach of {reach}; raise reach"
        ))),
        None => Ok(form_graphlets(dataset, tolerances)),
    }
}

fn to_query(
    id: String,
    template: Template,
    source: Source,
    matches: Matches,
) -> WorkloadQuery<GraphletsSuite> {
    WorkloadQuery { id, query: Query { template, matches }, source }
}

pub(crate) fn count_graphlets(matches: &[Match]) -> usize {
    matches.chunk_by(|a, b| a.graphlet == b.graphlet).count()
}

impl Suite for GraphletsSuite {
    type Task = Graphlets;
    type Dataset = Dataset;
    type Source = Source;
    type Expected = Answer;

    const NAME: &str = "graphlets";
    const SUMMARY: &str = "The groups of related objects in a frame that fit a template";

    fn strategies() -> Vec<Entry<Graphlets>> {
        graphlets::strategies()
    }

    fn parameters() -> Vec<Parameter> {
        columns::parameters()
    }

    fn metrics() -> Vec<Metric> {
        columns::metrics()
    }

    fn synthetic_datasets() -> Vec<String> {
        tracks::scenes()
    }

    fn load(spec: &DatasetSpec, seed: u64) -> Result<Loaded<Dataset>> {
        tracks::load(spec, seed)
    }

    fn prepare(dataset: &Arc<Dataset>, settings: &Settings, seed: u64) -> Result<Self> {
        let whole = form(dataset, &columns::tolerances(settings)?)?;
        let data = Sample::draw(&whole, columns::COLLECTION.of(settings)?, seed).graphlets();
        let mut config = Config::default();
        config.incremental = columns::LOADING.of(settings)? == "incremental";
        if data.is_empty() {
            return Err(Error::unsuitable("no frame has a box; check the files"));
        }
        Ok(Self { whole, data, config })
    }

    fn data(&self) -> &Vec<Graphlet> {
        &self.data
    }

    fn config(&self) -> &Config {
        &self.config
    }

    fn draw(&self, draw: &Draw<'_>) -> Result<Vec<WorkloadQuery<Self>>> {
        let matches = columns::MATCHES.of(draw.settings)?;
        let size = columns::TEMPLATE_SIZE.of(draw.settings)?;
        let sample = Sample::draw(&self.whole, 100.0, draw.seed);
        let templates = sample.templates(
            size,
            columns::DETAIL.of(draw.settings)?,
            columns::SLACK.of(draw.settings)?,
        );
        let numbered = templates.take(columns::TEMPLATES.of(draw.settings)?).enumerate();
        let asked = Vec::from_iter(numbered.map(|(number, (graphlet, template))| {
            let source =
                Source::Graphlet { video: graphlet.video.to_string(), frame: graphlet.frame };
            to_query(format!("o{size}-{number:02}"), template, source, matches)
        }));
        if asked.is_empty() {
            return Err(Error::Unsuitable(format!(
                "no graphlet has {size} linked objects; lower template_size, or raise reach and near"
            )));
        }
        Ok(asked)
    }

    fn read_workload(&self, folder: &Path, draw: &Draw<'_>) -> Result<Vec<WorkloadQuery<Self>>> {
        let matches = columns::MATCHES.of(draw.settings)?;
        let mut asked: Vec<WorkloadQuery<Self>> = Vec::new();
        for file in list_files(folder)?.iter().filter(|f| matches!(&*f.extension(), "yaml" | "yml"))
        {
            let (id, path) = (file.stem().replace(char::is_control, " "), file.path());
            if asked.iter().any(|earlier| earlier.id == id) {
                return Err(Error::Unsuitable(format!(
                    "{path}: two templates are named {id}; rename one"
                )));
            }
            let source = Source::File(file.name().to_owned());
            asked.push(to_query(id, read_template(Path::new(path))?, source, matches));
        }
        if asked.is_empty() {
            let folder = folder.display();
            return Err(Error::Unsuitable(format!("{folder} holds no template; add a .yaml file")));
        }
        Ok(asked)
    }

    fn own_settings(asked: &WorkloadQuery<Self>) -> Vec<(&'static str, String)> {
        let size = asked.query.template.objects.len().to_string();
        match asked.source {
            Source::Graphlet { .. } => Vec::new(),
            Source::File(_) => {
                vec![("template_size", size), ("detail", String::new()), ("slack", String::new())]
            }
        }
    }

    fn expect(&self, asked: &WorkloadQuery<Self>) -> Result<(Answer, Measures)> {
        asked.query.template.validate().map_err(Error::unsuitable)?;
        let expected = oracle::answer(&self.data, &asked.query);
        let selectivity = count_graphlets(&expected.matches) as f64 / self.data.len() as f64;
        Ok((expected, vec![("selectivity", selectivity)]))
    }

    fn check(
        &self,
        asked: &WorkloadQuery<Self>,
        expected: &Answer,
        reply: Reply<'_, Self>,
    ) -> Result<Measures, String> {
        referee::check(&self.data, &asked.query, &expected.matches, &reply.answer.matches)?;
        let opened = reply.counters.get("graphlets_opened");
        Ok(Vec::from_iter(opened.map(|&n| ("share_opened", n as f64 / self.data.len() as f64))))
    }

    /// Which of a graphlet's matches comes first is up to the strategy.
    fn canonical_answer<'a>(query: &Query, answer: &'a Answer) -> impl Serialize + 'a {
        let is_fixed = query.matches != Matches::First;
        Vec::from_iter(answer.matches.iter().map(|m| (m.graphlet, is_fixed.then_some(&m.objects))))
    }

    fn build_measures(&self, _seconds: f64) -> Measures {
        vec![("graphlets", self.data.len() as f64)]
    }
}
