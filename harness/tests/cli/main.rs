//! The real binary, end to end. One test program, because each one is slow to link.

mod support;

mod archives;
mod code;
mod compare;
mod copies;
mod events;
mod experiments;
mod faults;
mod files;
mod graphlets;
mod index;
mod limits;
mod measuring;
mod mining;
mod platforms;
mod plugins;
mod presenting;
mod query;
mod recall;
mod released;
mod relevance;
mod renamed;
mod rerun;
mod resume;
mod similarity;
mod sketches;
mod stats;
mod tutorial;
mod typesetting;
mod usage;
mod verdicts;
