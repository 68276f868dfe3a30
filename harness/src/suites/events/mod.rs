//! VideoGraph as a suite. The graphs with all their times are the truth; strategies get them with
//! some times hidden.

pub(crate) mod columns;
pub(crate) mod statement;

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use rand::Rng;
use starbench_algorithms::Entry;
use starbench_algorithms::events::{
    self, Answer, Events, Form, Oracle, Query, Tightness, VideoGraph, VideoGraphError,
    VideoGraphFile, generate_queries,
};
use starbench_datasets::list_files;
use starbench_experiments::{DatasetSpec, Parameter, Settings, seeded_rng, unknown_name};
use starbench_reports::manifest::Metric;

use self::columns::Inference;
use super::tracks;
use super::videos::{self, Graph, Videos};
use crate::error::{Error, Result};
use crate::suite::{Draw, Loaded, Measures, Reply, Suite, WorkloadQuery};

pub(crate) struct EventsSuite {
    truth: Vec<VideoGraph>,
    hidden: Vec<VideoGraph>,
    /// One for each of `hidden`.
    oracles: Vec<OnceCell<Oracle>>,
}

impl Graph for VideoGraph {
    type File = VideoGraphFile;
    const UNIT: &str = "Objects";

    fn name(&self) -> &str {
        self.name()
    }

    fn size(&self) -> usize {
        self.object_count()
    }

    fn path_to(file: &VideoGraphFile, error: &VideoGraphError) -> Option<String> {
        file.path_to(error)
    }
}

/// `graphs`, set to this kind of inference. An error ends with `cure`.
pub(crate) fn with_inference(
    graphs: Vec<VideoGraph>,
    inference: Inference,
    cure: &str,
) -> Result<Vec<VideoGraph>> {
    if inference == Inference::Bounds {
        return Ok(graphs);
    }
    let complete = graphs.into_iter().map(|graph| {
        let place = format!("video `{}`", graph.name());
        graph
            .with_complete_inference()
            .map_err(|error| Error::input(place, format!("{error}\n{cure}")))
    });
    complete.collect()
}

impl EventsSuite {
    fn find(&self, query: &Query) -> Result<usize, String> {
        let names = || self.truth.iter().map(VideoGraph::name);
        let unknown = || unknown_name("video", &query.video, names());
        names().position(|name| name == query.video).ok_or_else(unknown)
    }
}

impl Suite for EventsSuite {
    type Task = Events;
    type Dataset = Videos<VideoGraph>;
    type Source = ();
    type Expected = Result<Answer, String>;

    const NAME: &str = "events";
    const SUMMARY: &str = "When events happened, inferred from how they relate (VideoGraph)";

    fn strategies() -> Vec<Entry<Events>> {
        events::strategies()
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

    fn load(spec: &DatasetSpec, seed: u64) -> Result<Loaded<Self::Dataset>> {
        videos::load(spec, seed)
    }

    fn prepare(dataset: &Arc<Self::Dataset>, settings: &Settings, seed: u64) -> Result<Self> {
        let neighbours = columns::NEIGHBOURS.of(settings)?;
        let truth = videos::graphs(dataset, None, |v| VideoGraph::from_tracks(v, neighbours))?;
        let (inference, cure) =
            (columns::INFERENCE.of(settings)?, "`inference: bounds` accepts this graph.");
        let truth = with_inference(truth, inference, cure)?;
        let percent = columns::HIDDEN.of(settings)?;
        let hidden = truth.iter().map(|graph| {
            let seed = seeded_rng(seed, &format!("hide {}", graph.name())).next_u64();
            graph.with_hidden_times(percent, seed)
        });
        let oracles = truth.iter().map(|_| OnceCell::new()).collect();
        Ok(Self { hidden: with_inference(hidden.collect(), inference, cure)?, truth, oracles })
    }

    fn data(&self) -> &Vec<VideoGraph> {
        &self.hidden
    }

    fn config(&self) -> &() {
        &()
    }

    fn draw(&self, &Draw { seed, settings, .. }: &Draw<'_>) -> Result<Vec<WorkloadQuery<Self>>> {
        let (name, form) = (columns::FORM.text(settings)?, columns::FORM.of(settings)?);
        // Every video's times are asked for once, since asking again would tell nothing new.
        let most = if form == Form::All { self.truth.len() } else { usize::MAX };
        let count = most.min(columns::QUERIES.of(settings)?);
        let queries = generate_queries(&self.truth, form, count, seeded_rng(seed, name).next_u64());
        if queries.is_empty() {
            return Err(Error::unsuitable("it holds no event to ask about; use other data"));
        }
        let to_query = |(number, query)| WorkloadQuery {
            id: format!("{name}-{number:02}"),
            query,
            source: (),
        };
        Ok(queries.into_iter().enumerate().map(to_query).collect())
    }

    /// Each file holds one query, which is put to every video that has the objects it names.
    fn read_workload(&self, folder: &Path, _: &Draw<'_>) -> Result<Vec<WorkloadQuery<Self>>> {
        let mut asked = Vec::new();
        for file in list_files(folder)? {
            let queries = statement::queries_for(&self.truth, &file.text()?, file.path())?;
            asked.extend(queries.into_iter().map(|query| WorkloadQuery {
                id: format!("{}@{}", file.name(), query.video),
                query,
                source: (),
            }));
        }
        if asked.is_empty() {
            let folder = folder.display();
            return Err(Error::Unsuitable(format!("{folder} is empty; add a file for each query")));
        }
        Ok(asked)
    }

    fn expect(&self, asked: &WorkloadQuery<Self>) -> Result<(Self::Expected, Measures)> {
        let video = self.find(&asked.query).map_err(Error::Unsuitable)?;
        let graph = &self.hidden[video];
        let oracle = self.oracles[video].get_or_init(|| Oracle::new(graph));
        let expected = oracle.answer(&asked.query).map_err(|error| error.to_string());
        Ok((expected, vec![("events", graph.object_count() as f64)]))
    }

    fn check(
        &self,
        WorkloadQuery { query, .. }: &WorkloadQuery<Self>,
        expected: &Self::Expected,
        Reply { answer, .. }: Reply<'_, Self>,
    ) -> Result<Measures, String> {
        let video = self.find(query)?;
        let (asked, truth) = (&self.hidden[video], &self.truth[video]);
        compare(answer, expected.as_ref()?)?;

        let mut measures = vec![("results", answer.objects().len() as f64)];
        if let Some(Tightness { mean, exact, .. }) =
            Tightness::of(answer, asked, truth).map_err(|untrue| untrue.to_string())?
        {
            measures.extend([("tightness", mean), ("recovered", exact)]);
        }
        Ok(measures)
    }
}

/// Says where two answers first differ.
fn compare(given: &Answer, expected: &Answer) -> Result<(), String> {
    match (given, expected) {
        (Answer::Time(given), Answer::Time(expected)) => compare_results(given, expected),
        (Answer::Sem(given), Answer::Sem(expected)) => compare_results(given, expected),
        _ => Err("the answer is not of the kind that the query asks for".to_owned()),
    }
}

fn compare_results<T: PartialEq + serde::Serialize>(
    given: &[T],
    right: &[T],
) -> Result<(), String> {
    let Some(at) = (0..given.len().max(right.len())).find(|&at| given.get(at) != right.get(at))
    else {
        return Ok(());
    };
    let [given, right] = [given, right].map(|results| {
        let json = results.get(at).and_then(|result| serde_json::to_string(result).ok());
        json.unwrap_or_else(|| "absent".to_owned())
    });
    Err(format!("result {} is {given}, and should be {right}", at + 1))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_wrong_answer_is_told_where_it_differs() {
        let answer = |times: &[&str]| {
            let times =
                times.iter().map(|time| json!({"object": "a", "time": time, "exact": false}));
            serde_json::from_value::<Answer>(json!({"time": Vec::from_iter(times)})).unwrap()
        };
        let right = answer(&["[1, 2]", "[3, 4]"]);
        assert_eq!(compare(&answer(&["[1,2]", "[3,4]"]), &right), Ok(()));
        let fault = |given: &Answer| compare(given, &right).unwrap_err();
        assert!(fault(&answer(&["[1, 2]"])).starts_with("result 2 is absent, and should be {"));
        assert!(fault(&answer(&["[1, 3]", "[3, 4]"])).starts_with("result 1 is {"));
        assert!(fault(&Answer::Sem(Vec::new())).contains("not of the kind"));
    }
}
