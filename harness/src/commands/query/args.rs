//! The command line of `query`.

use std::path::PathBuf;

use clap::{ArgGroup, value_parser};
use starbench_datasets::{Format, FrameSize};

use super::strategy::StrategyArgs;
use crate::commands::DataArgs;
use crate::commands::example::Example;
use crate::commands::index::GridArgs;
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

impl Query {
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
