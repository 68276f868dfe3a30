//! Describes a job, its inputs and its machine for the manifest.

use std::path::Path;
use std::time::SystemTime;
use std::{env, fs, thread};

use starbench_experiments::{DataSource, DatasetSpec, StrategySpec};
use starbench_reports::manifest::{
    DatasetInfo, FORMAT_VERSION, Harness, Machine, Manifest, Parameter, StrategyInfo, Sweep,
};

use super::claim::stored_claim;
use super::describe::describe_source;
use super::{Inputs, Job, workload};
use crate::digest;
use crate::error::{Error, Result};
use crate::worker::{Worker, memory::installed_bytes};

pub(super) fn describe(job: &Job<'_>, inputs: &Inputs, notes: Vec<String>) -> Result<Manifest> {
    let experiment = &job.experiment;
    let strategies = experiment.strategies.iter().map(|spec| strategy(spec, job, inputs));
    let strategies = strategies.collect::<Result<_>>()?;
    let datasets = experiment.datasets.iter().map(|spec| dataset(spec, inputs));
    let datasets = datasets.collect::<Result<Vec<_>>>()?;
    let (points, illustrations) = workload::gather(job, inputs, &datasets)?;
    let parameters = job.suite.schema().parameters.into_iter();
    let mut manifest = Manifest {
        format_version: FORMAT_VERSION,
        name: experiment.name.clone(),
        title: experiment.title.clone(),
        suite: experiment.suite.clone(),
        fingerprint: String::new(),
        shard: job.shard,
        merged: Vec::new(),
        method: Default::default(),
        transport: None,
        started: utc(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()),
        seed: experiment.seed,
        timeout_seconds: experiment.timeout.as_secs_f64(),
        notes,
        harness: harness()?,
        machine: machine(),
        experiment: serde_json::to_value(experiment).map_err(Error::internal)?,
        datasets,
        strategies,
        parameters: parameters
            .map(|p| Parameter { name: p.name.into(), label: p.label.into() })
            .collect(),
        metrics: job.suite.metrics(),
        sweeps: sweeps(job),
        claims: experiment.claims.iter().map(stored_claim).collect(),
        illustrations,
        points,
    };
    manifest.fingerprint = fingerprint(job, &manifest)?;
    Ok(manifest)
}

/// Covers all that could change a row, and nothing else: not paths, titles, plots or claims.
fn fingerprint(job: &Job<'_>, manifest: &Manifest) -> Result<String> {
    let e = &job.experiment;
    let rules = (e.seed, e.warmup, e.timeout, e.build_timeout, e.repeat_budget, e.memory_limit);
    let data: Vec<_> = manifest.datasets.iter().map(|d| (&d.name, &d.hash)).collect();
    let counts: Vec<_> = (job.plan.stages.iter())
        .map(|stage| (&stage.builds, stage.points.iter().map(|p| &p.repeats).collect::<Vec<_>>()))
        .collect();
    let code = (&manifest.harness, &manifest.strategies, &e.strategies);
    digest::of_value(&(&e.suite, rules, data, counts, code, &manifest.points))
}

fn dataset(spec: &DatasetSpec, inputs: &Inputs) -> Result<DatasetInfo> {
    let loaded = &inputs.datasets[&spec.name];
    Ok(DatasetInfo {
        name: spec.name.clone(),
        source: describe_source(&spec.source),
        synthetic: matches!(spec.source, DataSource::Synthetic { .. }),
        hash: loaded.hash()?,
        statistics: loaded.statistics().iter().map(|&(name, value)| (name.into(), value)).collect(),
    })
}

fn strategy(spec: &StrategySpec, job: &Job<'_>, inputs: &Inputs) -> Result<StrategyInfo> {
    let launch = &inputs.launches[&spec.name];
    let version = if launch.is_outside() {
        // A failed greeting fails again when it is measured, and is recorded then.
        Worker::spawn(launch, job.limits())?.greet().unwrap_or_default()
    } else {
        env!("CARGO_PKG_VERSION").to_owned()
    };
    Ok(StrategyInfo {
        name: spec.name.clone(),
        version,
        code: launch.code_hash()?,
        family: spec.name.clone(),
        built_as: spec.name.clone(),
        exact: true,
        build: Default::default(),
        search: Default::default(),
    })
}

fn sweeps(job: &Job<'_>) -> Vec<Sweep> {
    let stored = |(sweep, points): (&starbench_experiments::Sweep, &Vec<String>)| Sweep {
        name: sweep.name.clone(),
        title: sweep.title.clone(),
        varies: sweep.varies().map(str::to_owned).collect(),
        plot: sweep.plot.clone(),
        strategies: sweep.strategies.clone(),
        points: points.clone(),
    };
    job.experiment.sweeps.iter().zip(&job.plan.sweeps).map(stored).collect()
}

fn harness() -> Result<Harness> {
    let executable = env::current_exe().map_err(Error::io("find", Path::new("starbench")))?;
    Ok(Harness {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        code: digest::of_file(&executable)?,
        compiler: env!("STARBENCH_COMPILER").to_owned(),
        profile: env!("STARBENCH_PROFILE").to_owned(),
    })
}

fn machine() -> Machine {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    Machine {
        system: format!("{} {}", env::consts::OS, env::consts::ARCH),
        cpu: model.map(|(_, name)| name.trim().to_owned()),
        cores: thread::available_parallelism().map_or(1, usize::from),
        memory_bytes: installed_bytes(),
        simd: None,
    }
}

/// Seconds since 1970 as an RFC 3339 time.
fn utc(seconds: u64) -> String {
    let (mut year, mut month, mut day) = (1970u64, 1, seconds / 86_400);
    loop {
        let leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length = match month {
            2 => 28 + u64::from(leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if day < length {
            break;
        }
        (year, month, day) = (year + month / 12, month % 12 + 1, day - length);
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z", day + 1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn times_follow_the_calendar() {
        assert_eq!(super::utc(0), "1970-01-01T00:00:00Z");
        assert_eq!(super::utc(951_868_799), "2000-02-29T23:59:59Z");
        assert_eq!(super::utc(1_735_689_600), "2025-01-01T00:00:00Z");
    }
}
