//! Compares datasets by what decides the cost of a STAR query, as a Markdown table.
//!
//! ```text
//! cargo run --release -p starbench-experiments --example compare_datasets -- REAL bdd100kA bdd100kB
//! ```
//!
//! Each argument is a path to annotations or the name of a synthetic scene. The first is the
//! reference, and scenes are generated with as many frames as it has, since scores grow with size.

use std::collections::{BTreeMap, HashMap};
use std::error::Error;
use std::path::Path;
use std::sync::Arc;

use starbench_algorithms::star::{Bucket, Checker, Grid, Pattern};
use starbench_datasets::synthetic::generate;
use starbench_datasets::{Dataset, ReadOptions, Stats, Video, read};
use starbench_experiments::generator::{ClipSize, draw_clips};
use starbench_experiments::seeded_rng;

const SEED: u64 = 0;
const QUERIES: usize = 200;
const K: usize = 100;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Column = Vec<(&'static str, String)>;

fn main() -> Result<()> {
    let names: Vec<String> = std::env::args().skip(1).collect();
    let mut reference: Option<(usize, Edges)> = None;
    let mut columns = Vec::new();
    for name in &names {
        let data = Arc::new(match name.parse() {
            Ok(scene) => generate(scene, SEED, reference.as_ref().map(|(frames, _)| *frames)),
            Err(_) => read(Path::new(name), &ReadOptions::default()).map_err(|e| e.to_string())?,
        });
        let edges = Edges::of(&data);
        let (_, first) = reference.get_or_insert_with(|| (data.frame_count(), edges.clone()));
        let file = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
        let kind = if data.is_synthetic() { "synthetic" } else { "real" };
        let heading = vec![("", format!("{file} ({kind})"))];
        columns.push([heading, tracks(&data), edges.figures(first), queries(&data)?].concat());
    }
    for (row, (label, _)) in columns.first().ok_or("name at least one dataset")?.iter().enumerate()
    {
        let cells: Vec<&str> = columns.iter().map(|column| column[row].1.as_str()).collect();
        println!("| {label} | {} |", cells.join(" | "));
        if row == 0 {
            println!("|---|{}", "---:|".repeat(cells.len()));
        }
    }
    Ok(())
}

fn tracks(data: &Dataset) -> Column {
    let Stats { frames, boxes, density, track_length: length, classes, .. } = Stats::of(data);
    let commonest = classes.values().map(|count| count.boxes).max().unwrap_or(0);
    vec![
        ("Frames", frames.to_string()),
        (
            "Objects in a frame: mean, 95th percentile",
            format!("{:.1}, {}", density.mean, density.p95),
        ),
        ("Boxes in a track: mean, median", format!("{:.1}, {}", length.mean, length.median)),
        (
            "Boxes of the commonest class",
            format!("{:.0}%", 100.0 * commonest as f64 / boxes as f64),
        ),
    ]
}

/// The edges of a dataset at the default granularity.
#[derive(Clone, Default)]
struct Edges {
    in_bucket: BTreeMap<Bucket, u64>,
    /// The length of each run of frames in which a pair of objects stays in one bucket.
    intervals: Vec<u32>,
}

impl Edges {
    fn of(data: &Dataset) -> Self {
        let mut edges = Self::default();
        data.videos().iter().for_each(|video| edges.add(video));
        edges
    }

    fn add(&mut self, video: &Video) {
        let mut open = HashMap::new();
        for frame in video.frames() {
            let mut continued = HashMap::new();
            for from in frame {
                for to in frame.iter().filter(|to| to.object != from.object) {
                    let edge = Grid::default().edge(from.rect.into(), to.rect.into(), video.size());
                    let Some(bucket) = edge else { continue };
                    *self.in_bucket.entry(bucket).or_default() += 1;
                    let key = (from.object, to.object, bucket);
                    continued.insert(key, open.remove(&key).unwrap_or(0) + 1);
                }
            }
            self.intervals.extend(std::mem::replace(&mut open, continued).into_values());
        }
        self.intervals.extend(open.into_values());
    }

    fn share(&self, bucket: &Bucket) -> f64 {
        let all: u64 = self.in_bucket.values().sum();
        self.in_bucket.get(bucket).map_or(0.0, |&count| count as f64 / all as f64)
    }

    fn figures(&self, reference: &Self) -> Column {
        let shares = || self.in_bucket.keys().map(|bucket| self.share(bucket));
        let entropy: f64 = shares().map(|share| -share * share.ln()).sum();
        let common = |bucket| self.share(bucket).min(reference.share(bucket));
        let overlap: f64 = self.in_bucket.keys().map(common).sum();
        let lengths: Vec<f64> = self.intervals.iter().copied().map(f64::from).collect();
        let [median, long] = percentiles(&lengths, [50, 90]);
        vec![
            ("Effective buckets, of 80", format!("{:.1}", entropy.exp())),
            (
                "Edges in the fullest bucket",
                format!("{:.1}%", 100.0 * shares().fold(0.0, f64::max)),
            ),
            ("Bucket overlap with the first column", format!("{:.0}%", 100.0 * overlap)),
            (
                "Edge interval: mean, median, 90th percentile",
                format!("{:.1}, {median}, {long}", mean(&lengths)),
            ),
        ]
    }
}

/// How the paper's default queries fare, by the exhaustive checker.
fn queries(data: &Arc<Dataset>) -> Result<Column> {
    let checker = Checker::new(Arc::clone(data), Grid::default());
    let (mut selectivities, mut last_scores) = (Vec::new(), Vec::new());
    for clip in draw_clips(data, ClipSize::new(10, 4), QUERIES, &mut seeded_rng(SEED, "compare")) {
        let video = &data.videos()[clip.video];
        let pattern = Pattern::from_example(video, clip.first, clip.frames, &clip.objects)?;
        let expected = checker.expected(&pattern.to_query(&Grid::default(), K)?);
        selectivities.push(100.0 * expected.selectivity());
        last_scores.push(expected.windows().get(K - 1).map_or(0.0, |&(_, _, score)| score.into()));
    }
    let [low, middle, high] = percentiles(&selectivities, [25, 50, 75]);
    let quartiles = percentiles(&last_scores, [25, 50, 75]).map(|score| score.to_string());
    let full = last_scores.iter().map(|&score| if score == 10.0 { 100.0 } else { 0.0 });
    Ok(vec![
        ("Selectivity: quartiles", format!("{low:.1}%, {middle:.1}%, {high:.1}%")),
        ("100th score: mean", format!("{:.1}", mean(&last_scores))),
        ("100th score: quartiles", quartiles.join(", ")),
        ("Queries whose 100th score is 10", format!("{:.0}%", mean(&full.collect::<Vec<_>>()))),
    ])
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn percentiles<const N: usize>(values: &[f64], percents: [usize; N]) -> [f64; N] {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    percents.map(|percent| sorted.get(sorted.len() * percent / 100).copied().unwrap_or(f64::NAN))
}
