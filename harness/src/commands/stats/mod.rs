//! What is in a dataset: enough to write a query without opening the files.

mod contents;
mod summary;

use serde::Serialize;
use starbench_datasets::Dataset;

use super::example::Clip;
use crate::commands::{DataArgs, Verb};
use crate::error::{Error, Outcome, Result};
use crate::index_file::Archive;
use crate::limits::{LimitArgs, Monitor};
use crate::output::print;
use crate::registry::Registry;
use crate::shell::quoted;
use crate::suites::tracks::Opened;
use contents::{ObjectRow, Suggestion, VideoRow};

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

    #[command(flatten)]
    limits: LimitArgs,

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
        let monitor = Monitor::start(self.limits)?;
        monitor.step_of_reading(&self.data.data, DataArgs::READING_CURE);
        let text = match self.data.open()? {
            Opened::Saved(archive) => self.describe_archive(&archive)?,
            Opened::Loaded(data) => self.describe_dataset(&data)?,
        };
        drop(monitor);
        print(text)?;
        Ok(Outcome::Success)
    }
}

impl Stats {
    fn describe_dataset(&self, data: &Dataset) -> Result<String> {
        let videos = data.videos().iter();
        let example = || {
            let suggest = |video| Suggestion::within(&Clip::whole(video));
            Ok(Suggestion::best(videos.clone().filter_map(suggest)))
        };
        let video_list = videos.clone().map(VideoRow::of).collect();
        self.describe(starbench_datasets::Stats::of(data), video_list, data, example)
    }

    /// Only the videos that are looked into are held in memory.
    fn describe_archive(&self, archive: &Archive) -> Result<String> {
        let data = match self.clip.as_deref() {
            Some(text) => {
                let names = [Some(text), text.rsplit_once(':').map(|(video, _)| video)];
                let positions = names.into_iter().filter_map(|name| archive.find_video(name?));
                archive.names_and_videos(&positions.collect::<Vec<_>>())?
            }
            None => Dataset::default(),
        };
        let suggest = |video| Suggestion::within(&Clip::whole(&video));
        let example = || archive.with_each_video(|all| Suggestion::best(all.filter_map(suggest)));
        let video_list = archive.videos().map(VideoRow::of_saved).collect();
        self.describe(archive.stats()?, video_list, &data, example)
    }

    /// `data` holds at least the video of `--clip`. Without that option, `example` is asked for one.
    fn describe<'a>(
        &self,
        totals: starbench_datasets::Stats,
        video_list: Vec<VideoRow<'a>>,
        data: &'a Dataset,
        example: impl FnOnce() -> Result<Option<Suggestion>>,
    ) -> Result<String> {
        let clip = self.clip.as_deref().map(|text| Clip::find(data, text)).transpose()?;
        let is_whole_video =
            self.clip.as_deref().is_some_and(|text| data.find_video(text).is_some());
        let example = match &clip {
            None => example()?,
            Some(video) if is_whole_video => Suggestion::within(video),
            // Frames that the user chose are kept as they are, if they make a query.
            Some(clip) => Suggestion::spanning(clip).or_else(|| Suggestion::within(clip)),
        };
        let clip_objects = clip.as_ref().map(contents::objects);
        let report = Report { totals, video_list, clip_objects, example: example.map(|e| e.text) };
        match self.json {
            true => serde_json::to_string(&report).map_err(Error::internal),
            false => Ok(self.sections(&report, clip.as_ref()).join("\n")),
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
        command.extend(
            reading.flags().iter().map(|(flag, value)| format!(" {flag} {}", quoted(value))),
        );
        format!("{command} --example {}", quoted(example))
    }
}
