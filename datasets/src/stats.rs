//! A dataset in figures.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Dataset, FormatChoice, Notes, Video};

/// The counts that describe a dataset. The mean of no values is 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stats {
    /// How many videos there are.
    pub videos: u64,
    /// How many frames there are, empty ones included.
    pub frames: u64,
    /// How many boxes there are.
    pub boxes: u64,
    /// How many tracks there are.
    pub objects: u64,
    /// Whether the generator made the data.
    pub synthetic: bool,
    /// Boxes over frames.
    pub mean_objects_per_frame: f64,
    /// The mean over objects of the last frame's number minus the first's.
    pub mean_duration: f64,
    /// The unordered pairs of objects in a frame, summed over frames.
    pub object_pairs: u64,
    /// The objects and boxes of each class.
    pub classes: BTreeMap<String, LabelCount>,
    /// The objects and boxes with each `key=value` attribute.
    pub attributes: BTreeMap<String, LabelCount>,
    /// Boxes in a frame.
    pub density: Distribution,
    /// Boxes in a track.
    pub track_length: Distribution,
    /// How many rows or files each input rule left out, by the rule's description.
    pub left_out: BTreeMap<String, u64>,
    /// What the readers had to assume.
    pub warnings: Vec<String>,
    /// The formats that the files were read as, and why.
    #[serde(default)]
    pub formats: Vec<FormatChoice>,
}

/// How much of a dataset carries one label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LabelCount {
    /// The tracks with the label.
    pub objects: u64,
    /// The boxes of those tracks.
    pub boxes: u64,
}

/// The spread of some counts, as percentiles by nearest rank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Distribution {
    /// The lowest.
    pub min: u64,
    /// The lower quartile.
    pub p25: u64,
    /// The median.
    pub median: u64,
    /// The upper quartile.
    pub p75: u64,
    /// The 95th percentile.
    pub p95: u64,
    /// The highest.
    pub max: u64,
    /// The mean.
    pub mean: f64,
}

impl Stats {
    /// Counts everything in `dataset`.
    pub fn of(dataset: &Dataset) -> Self {
        Self::of_videos(dataset.videos(), &dataset.notes())
    }

    /// The same for a dataset whose videos need not be in memory together.
    pub fn of_videos(videos: impl IntoIterator<Item = impl Borrow<Video>>, notes: &Notes) -> Self {
        let mut stats = Self {
            synthetic: notes.is_synthetic(),
            left_out: notes.left_out.clone(),
            warnings: notes.warnings().to_vec(),
            formats: notes.unhashed.formats.clone(),
            ..Self::default()
        };
        let (mut density, mut lengths) = (Histogram::default(), Histogram::default());
        let mut durations = 0;
        for video in videos {
            let video: &Video = video.borrow();
            stats.videos += 1;
            for boxes in video.frames().map(|frame| frame.len() as u64) {
                density.add(boxes);
                stats.object_pairs += boxes * boxes.saturating_sub(1) / 2;
            }
            for (object, span) in video.objects().iter().zip(spans(video)) {
                lengths.add(span.boxes);
                durations += u64::from(span.last - span.first);
                count(&mut stats.classes, &object.class, span.boxes);
                object.attributes.iter().for_each(|a| count(&mut stats.attributes, a, span.boxes));
            }
        }
        (stats.frames, stats.boxes, stats.objects) = (density.count, density.sum, lengths.count);
        stats.mean_objects_per_frame = mean(stats.boxes, stats.frames);
        stats.mean_duration = mean(durations, stats.objects);
        (stats.density, stats.track_length) = (density.summary(), lengths.summary());
        stats
    }
}

fn count(counts: &mut BTreeMap<String, LabelCount>, label: &str, boxes: u64) {
    let count = counts.entry(label.to_owned()).or_default();
    count.objects += 1;
    count.boxes += boxes;
}

fn mean(sum: u64, count: u64) -> f64 {
    sum as f64 / count.max(1) as f64
}

#[derive(Clone, Copy, Default)]
struct TrackSpan {
    first: u32,
    last: u32,
    boxes: u64,
}

fn spans(video: &Video) -> Vec<TrackSpan> {
    let mut spans = vec![TrackSpan::default(); video.objects().len()];
    for (&number, frame) in video.frame_numbers().iter().zip(video.frames()) {
        for tracked in frame {
            let span = &mut spans[tracked.object as usize];
            let first = if span.boxes == 0 { number } else { span.first };
            *span = TrackSpan { first, last: number, boxes: span.boxes + 1 };
        }
    }
    spans
}

#[derive(Default)]
struct Histogram {
    occurrences: BTreeMap<u64, u64>,
    count: u64,
    sum: u64,
}

impl Histogram {
    fn add(&mut self, value: u64) {
        *self.occurrences.entry(value).or_default() += 1;
        self.count += 1;
        self.sum += value;
    }

    fn percentile(&self, percent: u64) -> u64 {
        let rank = (self.count * percent).div_ceil(100);
        let mut seen = 0;
        let reached = self.occurrences.iter().find(|&(_, times)| {
            seen += times;
            seen >= rank
        });
        reached.map_or(0, |(&value, _)| value)
    }

    fn summary(&self) -> Distribution {
        let [min, p25, median, p75, p95, max] =
            [0, 25, 50, 75, 95, 100].map(|p| self.percentile(p));
        Distribution { min, p25, median, p75, p95, max, mean: mean(self.sum, self.count) }
    }
}
