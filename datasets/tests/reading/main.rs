//! Reads files of our own making, sound and damaged, and the real datasets when they are at hand.

mod batches;
mod converting;
mod dialects;
mod doubts;
mod downloads;
mod errors;
mod exports;
mod folders;
mod formats;
mod layouts;
mod limits;
mod nested_json;
mod paper;
#[cfg(feature = "parquet")]
mod parquet_files;
mod properties;
mod real_data;
mod sampling;
mod saved_forms;
mod support;
mod tables;
mod tools;
mod writers;
