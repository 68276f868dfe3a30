//! Describes a job and its inputs for the manifest.

use std::collections::{BTreeMap, HashMap};

use chrono::{SecondsFormat, Utc};
use starbench_algorithms::Params;
use starbench_experiments::{
    DataSource, DatasetSpec, Experiment, Scale, StrategySpec, parse_width,
};
use starbench_reports::manifest::{
    DatasetInfo, FORMAT_VERSION, Manifest, Method, Parameter, Presentation, Program, StrategyInfo,
    Sweep,
};

use super::claim::stored_claim;
use super::describe::describe_source;
use super::progress::Progress;
use super::workload::{Spares, Workload};
use super::{Inputs, Job, machine, references, workload};
use crate::digest;
use crate::error::{Error, Result};
use crate::output::warn;
use crate::worker::{Identity, Launch, Worker, language_of, transport};

/// The manifest, and the spare queries, which it does not hold.
pub(super) fn describe(
    job: &Job<'_>,
    inputs: &Inputs,
    mut notes: Vec<String>,
    progress: &Progress,
) -> Result<(Manifest, Spares)> {
    let experiment = &job.experiment;
    let strategies = strategies(job, inputs, progress)?;
    let machine = machine::machine()?;
    notes.extend(too_many_threads(job, machine.cores).inspect(|note| warn(note)));
    let has_outside_programs = inputs.launches.values().any(Launch::is_outside);
    let datasets = datasets(job, inputs)?;
    if let Some(original) = &job.original {
        original.check_data(experiment, &datasets)?;
    }
    let Workload { points, spares, illustrations } =
        workload::gather(job, inputs, &datasets, &mut notes, progress)?;
    progress.doing("Describing this program and this machine".to_owned());
    let parameters = job.suite.schema().parameters.into_iter();
    let mut manifest = Manifest {
        format_version: FORMAT_VERSION,
        name: experiment.name.clone(),
        title: experiment.title.clone(),
        suite: experiment.suite.clone(),
        fingerprint: String::new(),
        shard: job.shard,
        merged: Vec::new(),
        method: Method::Rounds,
        transport: has_outside_programs.then(transport::calibrate).transpose()?,
        started: Utc::now().to_rfc3339_opts(SecondsFormat::Secs, true),
        seed: experiment.seed,
        timeout_seconds: experiment.timeout.as_secs_f64(),
        precision_seconds: 0.0,
        notes,
        harness: machine::harness()?,
        machine,
        experiment: serde_json::to_value(experiment).map_err(Error::internal)?,
        datasets,
        strategies,
        unlisted_code: job.unlisted_code.clone(),
        programs: programs(job),
        parameters: parameters
            .map(|p| Parameter {
                name: p.name.into(),
                label: p.label.into(),
                value_names: p.names_by_value(),
            })
            .collect(),
        metrics: job.suite.metrics(),
        judging: job.suite.judging(),
        sweeps: sweeps(job),
        claims: experiment.claims.iter().map(stored_claim).collect(),
        presentation: presentation(experiment)?,
        references: references::of(job, inputs)?,
        illustrations,
        points,
    };
    for note in job.original.iter().flat_map(|it| it.differences(&manifest)).collect::<Vec<_>>() {
        warn(&note);
        manifest.notes.push(note);
    }
    manifest.fingerprint = fingerprint(job, &manifest)?;
    Ok((manifest, spares))
}

fn too_many_threads(job: &Job<'_>, cores: usize) -> Option<String> {
    let spec = job.experiment.strategies.iter().find(|spec| spec.threads as usize > cores);
    spec.map(|StrategySpec { family, threads, .. }| {
        format!("{family} is allowed {threads} threads, but can run only {cores} at once here.")
    })
}

/// Covers all that could change a row, and nothing else: not paths, titles, plots, claims, or
/// how the report presents it.
fn fingerprint(job: &Job<'_>, manifest: &Manifest) -> Result<String> {
    let e = &job.experiment;
    let limits = (e.timeout, e.build_timeout, job.check_timeout(), e.memory_limit);
    let rules = (e.seed, e.warmup, e.repeat_budget, limits);
    let data: Vec<_> = manifest.datasets.iter().map(|d| (&d.name, &d.hash)).collect();
    let counts: Vec<_> = (job.plan.stages.iter())
        .map(|stage| (&stage.builds, stage.points.iter().map(|p| &p.repeats).collect::<Vec<_>>()))
        .collect();
    let code = (&manifest.harness, &manifest.strategies, &e.strategies);
    digest::of_value(&(&e.suite, rules, data, counts, code, &manifest.points))
}

pub(super) fn datasets(job: &Job<'_>, inputs: &Inputs) -> Result<Vec<DatasetInfo>> {
    job.experiment.datasets.iter().map(|spec| dataset(job, spec, inputs)).collect()
}

fn dataset(job: &Job<'_>, spec: &DatasetSpec, inputs: &Inputs) -> Result<DatasetInfo> {
    let loaded = &inputs.datasets[&spec.name];
    Ok(DatasetInfo {
        name: spec.name.clone(),
        source: describe_source(&spec.source),
        synthetic: matches!(spec.source, DataSource::Synthetic { .. })
            || loaded.has_synthetic_tracks(),
        hash: loaded.hash()?,
        earlier_hash: loaded.earlier_hash(),
        statistics: loaded.statistics().iter().map(|&(name, value)| (name.into(), value)).collect(),
        published: job.experiment.report.published.get(&spec.name).cloned().unwrap_or_default(),
    })
}

fn strategies(job: &Job<'_>, inputs: &Inputs, progress: &Progress) -> Result<Vec<StrategyInfo>> {
    let mut identities = HashMap::new();
    for (family, launch) in &inputs.launches {
        let identity = if launch.is_outside() {
            progress.doing(format!("Starting {family}"));
            let said = match Worker::spawn(launch, job.limits())?.greet() {
                Err(failure) if job.original.is_some() => {
                    let fault = format!("{}; install what it lacks", failure.note);
                    return Err(Error::input(format_args!("{family} does not start"), fault));
                }
                // A failed greeting fails again when it is measured, and is recorded then.
                said => said.unwrap_or_default(),
            };
            let guessed = language_of(launch.code_files()).map(str::to_owned);
            Identity { language: said.language.or(guessed), ..said }
        } else {
            let compiler = env!("STARBENCH_COMPILER").trim_start_matches("rustc ");
            let libraries = [("rustc".to_owned(), compiler.to_owned())].into();
            Identity { language: Some("Rust".to_owned()), libraries, ..Identity::own() }
        };
        identities.insert(family, (identity, launch.code_hash()?));
    }
    let as_json = |params: &Params| {
        params.iter().map(|(name, value)| (name.to_owned(), serde_json::json!(value))).collect()
    };
    let describe = job.experiment.strategies.iter().map(|spec| {
        let (Identity { version, language, libraries, device }, code) =
            identities[&spec.family].clone();
        StrategyInfo {
            name: spec.name.clone(),
            version,
            code,
            registered_as: spec.registered_as.clone(),
            family: spec.family.clone(),
            built_as: spec.built_as.clone(),
            exact: spec.exact,
            build: as_json(&spec.build),
            search: as_json(&spec.search),
            threads: spec.threads,
            language,
            libraries,
            device,
        }
    });
    Ok(describe.collect())
}

fn programs(job: &Job<'_>) -> BTreeMap<String, Program> {
    let outside = job.experiment.strategies.iter().filter(|spec| spec.command.is_some());
    let program = |spec: &StrategySpec| Program {
        folder: spec.folder.to_string_lossy().as_ref().into(),
        code: spec.code.clone(),
    };
    outside.map(|spec| (spec.family.clone(), program(spec))).collect()
}

fn presentation(experiment: &Experiment) -> Result<Presentation> {
    let options = &experiment.report;
    let points = |width: &Option<String>| width.as_deref().map(parse_width).transpose();
    let mut presentation = Presentation::default();
    presentation.baseline.clone_from(&experiment.baseline);
    presentation.labels.clone_from(&options.labels);
    presentation.strategies = options.strategies.clone().unwrap_or_default();
    presentation.column_width = points(&options.column_width).map_err(Error::usage)?;
    presentation.page_width = points(&options.page_width).map_err(Error::usage)?;
    Ok(presentation)
}

fn sweeps(job: &Job<'_>) -> Vec<Sweep> {
    let stored = |(sweep, points): (&starbench_experiments::Sweep, &Vec<String>)| Sweep {
        name: sweep.name.clone(),
        title: sweep.title.clone(),
        varies: sweep.varies().map(str::to_owned).collect(),
        plot: sweep.plot.clone(),
        is_log: sweep.scale.map(|scale| scale == Scale::Log),
        strategies: sweep.strategies.clone(),
        points: points.clone(),
    };
    job.experiment.sweeps.iter().zip(&job.plan.sweeps).map(stored).collect()
}
