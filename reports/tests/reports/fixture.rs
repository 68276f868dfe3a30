//! Writes run directories whose every figure a test chooses.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use starbench_reports::{Run, csv_text};
use tempfile::TempDir;

pub(crate) const TIMEOUT: f64 = 10.0;

/// One row of a CSV file, by column.
pub(crate) type Row = BTreeMap<&'static str, String>;

/// The measurement that a test is asked to fill in.
pub(crate) struct At<'a> {
    pub(crate) dataset: &'a str,
    pub(crate) strategy: &'a str,
    pub(crate) query: usize,
    pub(crate) repeat: usize,
    values: &'a Value,
}

impl At<'_> {
    pub(crate) fn value(&self, parameter: &str) -> &str {
        self.values[parameter].as_str().unwrap()
    }

    pub(crate) fn number(&self, parameter: &str) -> f64 {
        self.value(parameter).parse().unwrap()
    }

    /// How hard the query is: from 1 to 100, and the same for every strategy and setting.
    pub(crate) fn hardness(&self) -> f64 {
        100.0_f64.powf(scatter(&format!("{} {}", self.dataset, self.query)))
    }

    /// A factor within `share` of 1 that differs from row to row.
    pub(crate) fn noise(&self, share: f64) -> f64 {
        let Self { dataset, strategy, query, repeat, values } = self;
        let key = format!("{dataset} {strategy} {query} {repeat} {values}");
        1.0 + share * (2.0 * scatter(&key) - 1.0)
    }
}

/// A number from 0 to 1 that depends only on `key`.
fn scatter(key: &str) -> f64 {
    let mix = |hash: u64, byte: u8| {
        (hash ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
    };
    (key.bytes().chain([0; 4]).fold(1, mix) >> 11) as f64 / (1_u64 << 53) as f64
}

pub(crate) fn ok(seconds: f64) -> Row {
    Row::from([("status", "ok".into()), ("seconds", seconds.to_string()), ("answer", "a".into())])
}

pub(crate) fn built(seconds: f64) -> Row {
    Row::from([("status", "ok".into()), ("build_seconds", seconds.to_string())])
}

/// A row that is not `ok`. Any but a time-out ends at once, as if it were very fast.
pub(crate) fn ended(status: &str) -> Row {
    let seconds = if status == "timeout" { TIMEOUT } else { 1e-6 };
    ok(seconds).with("status", status).with("note", format!("the {status} note"))
}

pub(crate) trait With {
    fn with(self, column: &'static str, value: impl ToString) -> Self;
}

impl With for Row {
    fn with(mut self, column: &'static str, value: impl ToString) -> Self {
        self.insert(column, value.to_string());
        self
    }
}

#[derive(Clone)]
pub(crate) struct Fixture {
    pub(crate) manifest: Value,
    pub(crate) rows: Vec<Row>,
    pub(crate) builds: Vec<Row>,
    pub(crate) queries: usize,
}

impl Fixture {
    /// A run with no sweep yet. A dataset is synthetic if its name starts with `toy`.
    pub(crate) fn new(datasets: &[&str], strategies: &[&str]) -> Self {
        let dataset = |name: &&str| {
            json!({ "name": name, "source": "a test", "synthetic": name.starts_with("toy"),
                    "hash": "d1", "statistics": [["Frames", 56300], ["Objects per frame", 24.64]] })
        };
        let strategy = |name: &&str| json!({ "name": name, "version": "1" });
        let metric = |name, label, kind| json!({ "name": name, "label": label, "kind": kind });
        let manifest = json!({
            "format_version": 1, "name": "test", "title": "A test run", "suite": "star",
            "fingerprint": "f1", "shard": { "index": 1, "count": 1 },
            "started": "2026-01-01T00:00:00Z", "seed": 7, "timeout_seconds": TIMEOUT, "notes": [],
            "method": "rounds",
            "harness": { "version": "0.1.0", "code": "c1", "compiler": "rustc", "profile": "release" },
            "machine": { "system": "linux", "cpu": "one chip", "cores": 2 },
            "experiment": { "name": "test", "build_timeout": TIMEOUT },
            "datasets": datasets.iter().map(dataset).collect::<Value>(),
            "strategies": strategies.iter().map(strategy).collect::<Value>(),
            "parameters": [{ "name": "k", "label": "Results (k)" }, { "name": "grid", "label": "Grid" },
                           { "name": "size", "label": "Size (%)" }],
            "metrics": [
                metric("edges", "Edges retrieved", "counter"),
                metric("phase_fetch_seconds", "Fetch", "phase"),
                metric("phase_rank_seconds", "Rank", "phase"),
                metric("recall", "Recall", "quality"),
                metric("selectivity", "Selectivity", "workload"),
                metric("frames", "Frames", "index"),
            ],
            "sweeps": [], "claims": [], "illustrations": [], "points": [],
        });
        Self { manifest, rows: Vec::new(), builds: Vec::new(), queries: 20 }
    }

    pub(crate) fn queries(self, queries: usize) -> Self {
        Self { queries, ..self }
    }

    fn names(&self, list: &str) -> Vec<String> {
        let entries = self.manifest[list].as_array().unwrap().iter();
        entries.map(|entry| entry["name"].as_str().unwrap().to_owned()).collect()
    }

    pub(crate) fn push(&mut self, list: &str, entry: Value) {
        self.manifest[list].as_array_mut().unwrap().push(entry);
    }

    /// Adds a sweep over the grid of `varies`.
    pub(crate) fn sweep(mut self, name: &str, varies: &[(&str, &[&str])], plot: &[&str]) -> Self {
        let mut settings = vec![json!({ "k": "100", "grid": "df2", "size": "100" })];
        for (parameter, values) in varies {
            let varied = |(mut setting, value): (Value, &&str)| {
                setting[parameter] = json!(value);
                setting
            };
            let pairs = settings.iter().flat_map(|old| values.iter().map(|new| (old.clone(), new)));
            settings = pairs.map(varied).collect();
        }
        let (strategies, mut ids) = (self.names("strategies"), Vec::new());
        let query =
            |number| json!({ "id": format!("q{number}"), "query": [number], "source": null });
        for dataset in self.names("datasets") {
            for values in &settings {
                let id = format!("{:.12}", scatter(&format!("{dataset} {values}")));
                if self.manifest["points"].as_array().unwrap().iter().all(|old| old["id"] != id) {
                    let queries: Value = (0..self.queries).map(query).collect();
                    let point = json!({ "id": id, "index": id, "dataset": dataset, "values": values,
                                        "strategies": strategies, "queries": queries });
                    self.push("points", point);
                }
                ids.push(id);
            }
        }
        let varies: Vec<&str> = varies.iter().map(|(parameter, _)| *parameter).collect();
        let sweep = json!({ "name": name, "title": format!("Sweep {name}"), "varies": varies,
                            "plot": plot, "strategies": strategies, "points": ids });
        self.push("sweeps", sweep);
        self
    }

    /// Adds one sweep that varies nothing.
    pub(crate) fn at_default(self) -> Self {
        self.sweep("default", &[], &["seconds"])
    }

    /// Adds a claim about the first sweep, by default about its time.
    pub(crate) fn claim(mut self, mut claim: Value) -> Self {
        let sweep = self.manifest["sweeps"][0]["name"].clone();
        for (key, default) in
            [("text", json!("So")), ("sweep", sweep), ("metric", json!("seconds"))]
        {
            claim.as_object_mut().unwrap().entry(key).or_insert(default);
        }
        self.push("claims", claim);
        self
    }

    /// Fills in three repeats of every query, in six rounds unless a row names its own.
    pub(crate) fn measure(self, row: impl Fn(&At) -> Row) -> Self {
        Self { rows: self.fill(false, row), ..self }
    }

    /// Fills in three repeats of every build.
    pub(crate) fn build(self, row: impl Fn(&At) -> Row) -> Self {
        Self { builds: self.fill(true, row), ..self }
    }

    fn fill(&self, is_build: bool, row: impl Fn(&At) -> Row) -> Vec<Row> {
        let mut rows = Vec::new();
        for point in self.manifest["points"].as_array().unwrap() {
            let [id, dataset] = ["id", "dataset"].map(|key| point[key].as_str().unwrap());
            let (values, keys) = (&point["values"], row_keys(id, point, is_build));
            for strategy in &self.names("strategies") {
                for (query, key) in keys.iter().enumerate() {
                    for repeat in 0..3 {
                        let mut row = row(&At { dataset, strategy, query, repeat, values });
                        let is_last = row["status"] != "ok";
                        row.extend(key.clone());
                        if !is_build {
                            let round = (2 * repeat + query % 2).to_string();
                            for column in ["round", "process"] {
                                row.entry(column).or_insert_with(|| round.clone());
                            }
                        }
                        rows.push(row.with("strategy", csv_text(strategy)).with("repeat", repeat));
                        if is_last {
                            break;
                        }
                    }
                }
            }
        }
        rows
    }

    /// The part of the run that holds every `count`th query.
    pub(crate) fn shard(&self, index: usize, count: usize) -> Self {
        let mut shard = self.clone();
        shard.manifest["shard"] = json!({ "index": index, "count": count });
        shard.rows.retain(|row| row["query"][1..].parse::<usize>().unwrap() % count == index - 1);
        shard
    }

    pub(crate) fn write(&self) -> TempDir {
        let directory = tempfile::tempdir().unwrap();
        fs::write(directory.path().join("manifest.json"), self.manifest.to_string()).unwrap();
        write_csv(&directory.path().join("measurements.csv"), &self.rows);
        write_csv(&directory.path().join("builds.csv"), &self.builds);
        directory
    }

    pub(crate) fn open(&self) -> Run {
        Run::open(&[self.write().path().to_owned()]).unwrap()
    }
}

/// The cells that name a point's build, or each of its queries.
fn row_keys(id: &str, point: &Value, is_build: bool) -> Vec<Row> {
    if is_build {
        return vec![Row::new().with("index", id)];
    }
    let ids = point["queries"].as_array().unwrap().iter().map(|query| &query["id"]);
    ids.map(|query| Row::new().with("point", id).with("query", query.as_str().unwrap())).collect()
}

fn write_csv(path: &Path, rows: &[Row]) {
    let columns: BTreeSet<&str> = rows.iter().flat_map(Row::keys).copied().collect();
    let mut writer = csv::Writer::from_path(path).unwrap();
    if !rows.is_empty() {
        writer.write_record(&columns).unwrap();
    }
    for row in rows {
        writer
            .write_record(columns.iter().map(|name| row.get(name).map_or("", String::as_str)))
            .unwrap();
    }
    writer.flush().unwrap();
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
