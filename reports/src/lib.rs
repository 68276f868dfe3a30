//! A run directory in; tables, figures and pages out.
//!
//! The crate knows a run only by its manifest and its columns, so it serves every suite.
//!
//! ```no_run
//! use starbench_reports::{Gates, Run, compare};
//!
//! let run = Run::open(&["shard-1".into(), "shard-2".into()])?;
//! run.render("report".as_ref())?;
//! println!("{}", run.summary());
//!
//! let baseline = Run::open(&["baseline".into()])?;
//! let comparison = compare(&baseline, &run, &Gates::default())?;
//! assert!(comparison.passed(), "{}", comparison.markdown());
//! # Ok::<(), starbench_reports::ReportError>(())
//! ```

mod chart;
mod claims;
mod compare;
mod error;
// Shared with the harness, which writes it. The file is stable; these types gain fields.
#[doc(hidden)]
pub mod manifest;
mod notices;
mod page;
mod run;
mod sections;
mod stats;
mod table;
mod text;

pub use compare::{CompareOptions, Comparison, Gates, QualityGate, compare, compare_pairs};
pub use error::ReportError;
pub use manifest::Presentation;
// The harness writes a report through these, in its own way.
#[doc(hidden)]
pub use page::{EarlierReport, ReportFiles};
pub use run::Run;
pub use text::escape::csv_text;
