//! The command line of `query`.

use std::path::PathBuf;

use clap::{ArgGroup, value_parser};
use starbench_datasets::{Format, FrameSize};

use super::motion::MotionArgs;
use super::strategy::StrategyArgs;
use crate::commands::DataArgs;
use crate::commands::example::Example;
use crate::commands::index::GridArgs;
use crate::error::{Error, Result};
use crate::limits::LimitArgs;

/// Find the clips in which objects move as in an example clip or a sketch
#[derive(clap::Args)]
#[command(group(ArgGroup::new("question").required(true).args(["example", "sketch"])))]
pub(crate) struct Query {
    #[command(flatten)]
    pub(super) data: DataArgs,

    /// A clip and some of its objects. `stats` prints one to start from
    #[arg(long, value_name = "VIDEO:FIRST-LAST:ID,ID", allow_hyphen_values = true)]
    pub(super) example: Option<Example>,

    /// Take the example from this data, not from the data that is searched
    #[arg(long, value_name = "DATA", conflicts_with = "sketch")]
    pub(super) example_from: Option<PathBuf>,

    /// The format of --example-from, if that is not to be read as the searched data is
    #[arg(long, value_name = "FORMAT", requires = "example_from", hide_possible_values = true)]
    example_format: Option<Format>,

    /// The frame size of --example-from, if that is not to be read as the searched data is
    #[arg(long, value_name = "WxH", requires = "example_from")]
    example_frame_size: Option<FrameSize>,

    /// A sketch file, or the name of a built-in one. `sketches` lists those
    #[arg(long, value_name = "FILE")]
    pub(super) sketch: Option<PathBuf>,

    /// How clips are ranked
    #[arg(long, value_name = "NAME", default_value = "star", ignore_case = true)]
    pub(super) ranking: Ranking,

    #[command(flatten)]
    pub(super) motion: MotionArgs,

    /// The most hits to return
    #[arg(short, default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
    pub(super) k: u32,

    /// Return only clips that do not overlap a better one
    #[arg(long)]
    pub(super) distinct: bool,

    #[command(flatten)]
    pub(super) grid: GridArgs,

    /// The percentage of frames to keep
    #[arg(long, value_name = "PERCENT", default_value_t = 100)]
    #[arg(value_parser = value_parser!(u32).range(1..=100))]
    pub(super) sample_rate: u32,

    #[command(flatten)]
    pub(super) strategy: StrategyArgs,

    #[command(flatten)]
    pub(super) limits: LimitArgs,

    /// Print JSON in place of a table
    #[arg(long)]
    pub(super) json: bool,

    /// Also write a page that plays the query beside each hit
    #[arg(long, value_name = "FILE")]
    pub(super) html: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Ranking {
    /// The number of frames in which the objects' angles and distances match
    Star,
    /// A graded score of how each object moves, at any scale and at half to double speed
    Motion,
}

impl Query {
    /// Refuses options that only the other ranking has.
    pub(super) fn check_ranking(&self) -> Result<()> {
        match self.ranking {
            Ranking::Star if self.motion.is_set() => Err(Error::usage(
                "--mirror and --labels belong to the motion ranking; add --ranking motion",
            )),
            Ranking::Motion if self.grid.is_set() || self.strategy.is_set() => Err(Error::usage(
                "--ranking motion has no buckets and no strategies; leave out --granularity, \
                 --distance-unit, --strategy, --build and --search",
            )),
            Ranking::Star | Ranking::Motion => Ok(()),
        }
    }

    /// The data that `--example-from` names. Unless it has reading options of its own, it shares
    /// those of the searched data.
    pub(super) fn example_data(&self) -> Option<DataArgs> {
        let path = self.example_from.clone()?;
        let mut own = DataArgs::plain(path.clone());
        own.reading.format = self.example_format;
        own.reading.frame_size = self.example_frame_size;
        Some(if own.has_reading_options() { own } else { self.data.reading.on(path) })
    }
}
