//! What is in a dataset: enough to write a query without opening the files.

mod contents;
mod summary;

use serde::Serialize;
use starbench_datasets::Dataset;

use super::example::{Clip, quoted};
use crate::commands::{DataArgs, Verb};
use crate::error::{Outcome, Result};
use crate::output::{print, print_json};
use crate::registry::Registry;
use contents::{ObjectRow, VideoRow};

/// How many videos are listed unless all are asked for.
const FIRST_VIDEOS: usize = 10;

/// Count what is in the data, and list its videos or the objects of one clip
#[derive(clap::Args)]
pub(crate) struct Stats {
    #[command(flatten)]
    data: DataArgs,

    /// List every video, not just the first few
    #[arg(long, conflicts_with = "clip")]
    videos: bool,

    /// List the objects of this video or clip
    #[arg(long, value_name = "VIDEO[:FIRST-LAST]", allow_hyphen_values = true)]
    clip: Option<String>,

    /// Print JSON in place of tables
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    totals: starbench_datasets::Stats,
    video_list: Vec<VideoRow<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    clip_objects: Option<Vec<ObjectRow<'a>>>,
    /// A value for `query --example`, if any two objects are seen together.
    example: Option<String>,
}

impl Verb for Stats {
    const NAME: &str = "stats";
    const EXAMPLES: &str = "\
starbench stats synthetic:drtest
starbench stats synthetic:drtest --clip synthetic-drtest-00001:100-109
starbench stats tracks.txt --frame-size 1920x1080 --json";

    fn run(self, _: &Registry) -> Result<Outcome> {
        let data = self.data.load()?;
        let clip = self.clip.as_deref().map(|text| Clip::find(&data, text)).transpose()?;
        let report = Report {
            totals: starbench_datasets::Stats::of(&data),
            video_list: data.videos().iter().map(VideoRow::of).collect(),
            clip_objects: clip.as_ref().map(contents::objects),
            example: self.example(&data, clip.as_ref()),
        };
        match self.json {
            true => print_json(&report)?,
            false => print(self.sections(&report, clip.as_ref()).join("\n"))?,
        }
        Ok(Outcome::Success)
    }
}

impl Stats {
    /// Frames that the user chose are kept as they are. Otherwise a short clip is looked for.
    fn example(&self, data: &Dataset, clip: Option<&Clip<'_>>) -> Option<String> {
        match clip {
            Some(clip) if self.clip.as_deref() != Some(clip.video.name()) => {
                contents::example_of(clip).or_else(|| contents::example_within([clip.clone()]))
            }
            Some(video) => contents::example_within([video.clone()]),
            None => contents::example_within(data.videos().iter().map(Clip::whole)),
        }
    }

    fn sections(&self, report: &Report<'_>, clip: Option<&Clip<'_>>) -> Vec<String> {
        let mut sections = Vec::new();
        if report.totals.synthetic {
            sections.push("Synthetic data: simulated traffic, not real annotations.\n".to_owned());
        }
        match clip.zip(report.clip_objects.as_ref()) {
            Some((clip, objects)) => sections.push(contents::object_table(clip, objects)),
            None => {
                sections.extend(summary::sections(&report.totals));
                sections.push(self.video_section(&report.video_list));
            }
        }
        sections.push(match &report.example {
            Some(example) => {
                format!("To find clips like one of these:\n  {}", self.command(example))
            }
            None => {
                "No two objects are seen together here, so there is nothing to query.".to_owned()
            }
        });
        sections
    }

    fn video_section(&self, videos: &[VideoRow<'_>]) -> String {
        let shown = if self.videos { videos.len() } else { videos.len().min(FIRST_VIDEOS) };
        let mut section = contents::video_table(&videos[..shown]);
        if shown < videos.len() {
            section += &format!("... and {} more; --videos lists all.\n", videos.len() - shown);
        }
        section + "--clip VIDEO or --clip VIDEO:FIRST-LAST lists objects.\n"
    }

    /// The `query` command for `example`, reading the data as this one did.
    fn command(&self, example: &str) -> String {
        let DataArgs { data, reading } = &self.data;
        let mut command = format!("starbench query {}", quoted(&data.to_string_lossy()));
        command.extend(reading.format.map(|format| format!(" --format {format}")));
        command.extend(reading.frame_size.map(|size| format!(" --frame-size {size}")));
        format!("{command} --example {}", quoted(example))
    }
}
