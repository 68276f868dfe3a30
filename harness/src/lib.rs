//! A benchmark harness for searching video by how objects move relative to each other.
//!
//! This library is the `starbench` command line. A program that registers a strategy of its own
//! gets every command, with that strategy beside the built-in ones:
//!
//! ```no_run
//! # use std::sync::Arc;
//! # use starbench::{Probe, Refusal, Strategy, datasets::Dataset, star::{Grid, Hit, Query}};
//! use starbench::{Entry, Harness, star::Star};
//! # struct Mine;
//! # impl Strategy<Star> for Mine {
//! #     fn build(_: &Arc<Dataset>, _: &Grid) -> Result<Self, Refusal> { Ok(Self) }
//! #     fn answer(&self, _: &Query, _: &mut Probe<'_>) -> Result<Vec<Hit>, Refusal> { Ok(vec![]) }
//! #     fn index_bytes(&self) -> usize { 0 }
//! # }
//!
//! fn main() -> std::process::ExitCode {
//!     Harness::new().register(Entry::<Star>::new::<Mine>("mine", "my new idea")).main()
//! }
//! ```

mod cli;
mod commands;
mod digest;
mod error;
mod files;
mod index_file;
mod limits;
mod output;
mod registry;
mod run;
mod shell;
mod status_line;
mod stopwatch;
mod suite;
mod suites;
mod worker;

use std::process::ExitCode;

#[doc(hidden)]
pub use limits::Allocator;
pub use starbench_algorithms::{
    Entry, ParamSpec, ParamValue, Params, Probe, Refusal, Strategy, Task, events, graphlets,
    mining, similarity, star,
};
pub use starbench_datasets as datasets;

/// The command line, with the built-in strategies and any that were registered.
#[derive(Default)]
pub struct Harness {
    plugins: registry::Plugins,
}

impl Harness {
    /// The command line as shipped.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a strategy to the suite of the task `T`. Its name must be new in that suite.
    #[must_use]
    pub fn register<T: Task>(mut self, entry: Entry<T>) -> Self {
        self.plugins.add(entry);
        self
    }

    /// Runs the command that the process was started with.
    ///
    /// Workers are further processes of the same executable, so call this first in `main`, and
    /// print nothing to standard output before it.
    pub fn main(self) -> ExitCode {
        cli::main(self.plugins)
    }
}
