//! A [`Suite`] of any type, so that the shared code is written and compiled once.
//!
//! On this side queries and answers are JSON, as they are in the manifest and the protocol.

use std::any::Any;
use std::io;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde_json::value::RawValue;
use starbench_algorithms::Entry;
use starbench_datasets::synthetic::Scene;
use starbench_datasets::{Dataset, Format, Video};
use starbench_experiments::{DatasetSpec, Schema, Settings};
use starbench_reports::manifest::{
    Illustration, Judging, Metric, MetricKind, Standard, StoredQuery,
};

use super::checker::Checker;
use super::contract::{ANSWER_SIZE, BUILD_METRICS, QUERY_METRICS};
use super::{
    Deadline, Draw, Loaded, Measures, QueryChecker, Ranking, Suite, WorkloadQuery, metric,
};
use crate::error::{Error, Result};
use crate::{digest, worker};

/// A suite with its strategies.
pub(crate) trait AnySuite: Any {
    fn name(&self) -> &'static str;
    fn summary(&self) -> &'static str;
    /// Each strategy's name and summary.
    fn strategies(&self) -> Vec<(&'static str, &'static str)>;
    fn judging(&self) -> Judging;
    fn schema(&self) -> Schema;
    fn metrics(&self) -> Vec<Metric>;
    fn citation(&self, strategy: Option<&str>) -> Option<&'static str>;
    fn load(&self, spec: &DatasetSpec, seed: u64) -> Result<Box<dyn AnyDataset>>;
    /// Acts as the worker of `strategy` until standard input ends.
    fn serve(&self, strategy: &str, threads: usize) -> Result<()>;
}

/// A dataset as loaded.
pub(crate) trait AnyDataset {
    /// The same for every copy of the data, wherever it is.
    fn hash(&self) -> Result<String>;
    /// The hash that version 0.1.0 gave this copy, if that is another.
    fn earlier_hash(&self) -> Option<String>;
    /// Whether its tracks say that they were generated, as a table or an index of them does.
    fn has_synthetic_tracks(&self) -> bool;
    fn statistics(&self) -> &Measures;
    /// Names by which a published dataset can be recognised.
    fn marks(&self) -> &[String];
    fn prepare(&self, settings: &Settings, seed: u64) -> Result<Rc<dyn AnyStage>>;
}

/// A dataset that is prepared for one setting of the index.
pub(crate) trait AnyStage {
    /// The queries of a point: those in `folder`, or else drawn ones.
    fn queries(&self, draw: &Draw<'_>, folder: Option<&Path>) -> Result<Vec<StoredQuery>>;
    fn illustrations(
        &self,
        dataset: &str,
        queries: &[StoredQuery],
        deadline: &Deadline,
    ) -> Result<Vec<Illustration>>;
    fn config_json(&self) -> Result<Box<RawValue>>;
    /// Writes the data into `folder`, in the form that this kind of worker reads.
    fn hand_over(&self, folder: &Path, to_outside_program: bool) -> io::Result<()>;
    fn measure_build(&self, seconds: f64) -> Measures;
    fn right_answer(&self, query: &StoredQuery) -> Result<Box<RawValue>>;
    /// The checker of one query, whose oracle may take as long as `limit`.
    fn query_checker(
        self: Rc<Self>,
        query: &StoredQuery,
        limit: Duration,
    ) -> Result<Box<dyn QueryChecker>>;
}

pub(crate) struct Registered<S: Suite> {
    entries: Vec<Entry<S::Task>>,
}

impl<S: Suite> Registered<S> {
    /// The suite with its built-in strategies, and then those that another program `added`.
    pub(crate) fn boxed(added: impl Iterator<Item = Entry<S::Task>>) -> Box<dyn AnySuite> {
        Box::new(Self { entries: S::strategies().into_iter().chain(added).collect() })
    }

    pub(crate) fn entry(&self, name: &str) -> Result<&Entry<S::Task>> {
        let unknown = || Error::unknown("strategy", name, self.entries.iter().map(Entry::name));
        self.entries.iter().find(|e| e.name() == name).ok_or_else(unknown)
    }
}

impl<S: Suite> AnySuite for Registered<S> {
    fn name(&self) -> &'static str {
        S::NAME
    }

    fn summary(&self) -> &'static str {
        S::SUMMARY
    }

    fn strategies(&self) -> Vec<(&'static str, &'static str)> {
        self.entries.iter().map(|entry| (entry.name(), entry.summary())).collect()
    }

    fn judging(&self) -> Judging {
        Judging { size_column: Some(ANSWER_SIZE.to_owned()), ..S::judging() }
    }

    fn schema(&self) -> Schema {
        let mut schema = Schema::default();
        schema.suite = S::NAME;
        schema.parameters = S::parameters();
        schema.strategies = self.entries.iter().map(Entry::name).collect();
        let approximate = self.entries.iter().filter(|entry| !entry.is_exact());
        schema.approximate = approximate.map(Entry::name).collect();
        let named = self.entries.iter().filter(|entry| !entry.is_default());
        schema.only_when_named = named.map(Entry::name).collect();
        schema.strategy_parameters =
            self.entries.iter().map(|entry| (entry.name(), entry.parameters())).collect();
        let names = |of_build: bool| {
            let metrics = self.metrics().into_iter();
            metrics.filter(move |m| (m.kind == MetricKind::Index) == of_build).map(|m| m.name)
        };
        schema.build_metrics =
            BUILD_METRICS.map(str::to_owned).into_iter().chain(names(true)).collect();
        schema.metrics = QUERY_METRICS.map(str::to_owned).into_iter().chain(names(false)).collect();
        schema.metrics.extend(schema.build_metrics.clone());
        let Judging { measures, ungated_measures, .. } = S::judging();
        schema.shares = measures.into_iter().map(|it| it.column).chain(ungated_measures).collect();
        schema.synthetic = S::synthetic_datasets();
        schema
    }

    fn metrics(&self) -> Vec<Metric> {
        let has_recall = S::judging().standard == Standard::Recall;
        let recall = Ranking::metrics().into_iter().filter(|_| has_recall);
        let size = metric(MetricKind::Answer, ANSWER_SIZE, "Items in the answer");
        S::metrics().into_iter().chain(recall).chain([size]).collect()
    }

    fn citation(&self, strategy: Option<&str>) -> Option<&'static str> {
        S::citation(strategy)
    }

    fn load(&self, spec: &DatasetSpec, seed: u64) -> Result<Box<dyn AnyDataset>> {
        let Loaded { mut dataset, statistics } = S::load(spec, seed)?;
        let has_warnings = S::tracks_mut(&mut dataset).is_some_and(|t| t.serialises_warnings());
        let earlier_hash = has_warnings.then(|| digest::of_value(&dataset)).transpose()?;
        let (marks, has_synthetic_tracks) = match S::tracks_mut(&mut dataset) {
            Some(tracks) => {
                tracks.stop_serialising_warnings();
                (marks(tracks), is_generated(tracks))
            }
            None => (Vec::new(), false),
        };
        let dataset = Arc::new(dataset);
        Ok(Box::new(LoadedDataset::<S> {
            dataset,
            earlier_hash,
            has_synthetic_tracks,
            statistics,
            marks,
        }))
    }

    fn serve(&self, strategy: &str, threads: usize) -> Result<()> {
        worker::serve(self.entry(strategy)?, threads)
    }
}

/// Whether to label `tracks` as synthetic. A table may have lost its column `synthetic`, and still
/// have the generator's names.
pub(crate) fn is_generated(tracks: &Dataset) -> bool {
    let has_generated_name = |video: &Video| {
        let scene = video.name().strip_prefix("synthetic-").and_then(|rest| rest.split('-').next());
        scene.is_some_and(|scene| scene.parse::<Scene>().is_ok())
    };
    tracks.is_synthetic() || tracks.videos().iter().any(has_generated_name)
}

struct LoadedDataset<S: Suite> {
    dataset: Arc<S::Dataset>,
    earlier_hash: Option<String>,
    has_synthetic_tracks: bool,
    statistics: Measures,
    marks: Vec<String>,
}

/// The names of the videos, and of those formats that only their own dataset comes in.
fn marks(tracks: &Dataset) -> Vec<String> {
    let formats = tracks.formats().iter().map(|choice| choice.format);
    let telling = formats.filter(|it| matches!(it, Format::Detrac | Format::Caviar));
    let videos = tracks.videos().iter().map(|video| video.name().to_owned());
    videos.chain(telling.map(|format| format.name().to_owned())).collect()
}

impl<S: Suite> AnyDataset for LoadedDataset<S> {
    fn hash(&self) -> Result<String> {
        digest::of_value(&*self.dataset)
    }

    fn earlier_hash(&self) -> Option<String> {
        self.earlier_hash.clone()
    }

    fn has_synthetic_tracks(&self) -> bool {
        self.has_synthetic_tracks
    }

    fn statistics(&self) -> &Measures {
        &self.statistics
    }

    fn marks(&self) -> &[String] {
        &self.marks
    }

    fn prepare(&self, settings: &Settings, seed: u64) -> Result<Rc<dyn AnyStage>> {
        Ok(Rc::new(S::prepare(&self.dataset, settings, seed)?))
    }
}

fn to_json(value: &impl Serialize) -> Result<Box<RawValue>> {
    serde_json::value::to_raw_value(value).map_err(Error::internal)
}

impl<S: Suite> WorkloadQuery<S> {
    pub(crate) fn store(&self) -> Result<StoredQuery> {
        let (query, source) = (to_json(&self.query)?, to_json(&self.source)?);
        Ok(StoredQuery { id: self.id.clone(), query, source })
    }

    fn restore(stored: &StoredQuery) -> Result<Self> {
        let damaged = |error: serde_json::Error| Error::Damaged {
            what: format!("the stored query {}", stored.id),
            fault: error.to_string(),
            cure: "restore it",
        };
        Ok(Self {
            id: stored.id.clone(),
            query: serde_json::from_str(stored.query.get()).map_err(damaged)?,
            source: serde_json::from_str(stored.source.get()).map_err(damaged)?,
        })
    }
}

impl<S: Suite> AnyStage for S {
    fn queries(&self, draw: &Draw<'_>, folder: Option<&Path>) -> Result<Vec<StoredQuery>> {
        let queries = match folder {
            Some(folder) => self.read_workload(folder, draw)?,
            None => self.draw(draw)?,
        };
        queries.iter().map(WorkloadQuery::store).collect()
    }

    fn illustrations(
        &self,
        dataset: &str,
        queries: &[StoredQuery],
        deadline: &Deadline,
    ) -> Result<Vec<Illustration>> {
        let queries = queries.iter().map(WorkloadQuery::restore).collect::<Result<Vec<_>>>()?;
        Ok(self.illustrate_until(dataset, &queries, deadline))
    }

    fn config_json(&self) -> Result<Box<RawValue>> {
        to_json(self.config())
    }

    fn hand_over(&self, folder: &Path, to_outside_program: bool) -> io::Result<()> {
        if to_outside_program {
            self.export(folder)
        } else {
            worker::write_snapshot(folder, self.data())
        }
    }

    fn measure_build(&self, seconds: f64) -> Measures {
        self.build_measures(seconds)
    }

    fn right_answer(&self, query: &StoredQuery) -> Result<Box<RawValue>> {
        to_json(&super::right_answer::of(self, &WorkloadQuery::restore(query)?)?)
    }

    fn query_checker(
        self: Rc<Self>,
        query: &StoredQuery,
        limit: Duration,
    ) -> Result<Box<dyn QueryChecker>> {
        Ok(Box::new(Checker::new(self, WorkloadQuery::restore(query)?, limit)))
    }
}
