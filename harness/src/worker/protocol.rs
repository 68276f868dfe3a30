//! The messages between the harness and a worker: one JSON object on each line.
//!
//! `docs/protocol.md` is the contract. Unknown keys are ignored, so a version may add some.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

pub(super) const VERSION: u32 = 1;

/// A message's `type` beside its other keys. serde's tagged enums cannot carry raw JSON.
#[derive(Serialize)]
struct Tagged<'a, M> {
    r#type: &'a str,
    #[serde(flatten)]
    message: &'a M,
}

#[derive(Deserialize)]
struct Tag {
    r#type: String,
}

pub(super) trait Message: Serialize + Sized {
    const TYPE: &'static str;

    fn to_line(&self) -> serde_json::Result<String> {
        Ok(serde_json::to_string(&Tagged { r#type: Self::TYPE, message: self })? + "\n")
    }
}

pub(super) fn type_of(line: &str) -> serde_json::Result<String> {
    serde_json::from_str::<Tag>(line).map(|tag| tag.r#type)
}

/// Opens the exchange, in both directions.
#[derive(Serialize, Deserialize)]
pub(super) struct Hello {
    pub(super) protocol: u32,
    #[serde(default)]
    pub(super) suite: String,
    #[serde(default)]
    pub(super) version: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Build {
    /// The folder that holds the data.
    pub(super) data: PathBuf,
    pub(super) config: Box<RawValue>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Built {
    pub(crate) seconds: Option<f64>,
    pub(crate) index_bytes: Option<u64>,
    #[serde(default)]
    pub(crate) metrics: BTreeMap<String, Option<f64>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Ask {
    pub(super) id: u64,
    pub(super) query: Box<RawValue>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Answer {
    pub(crate) id: u64,
    pub(crate) answer: Box<RawValue>,
    pub(crate) seconds: Option<f64>,
    pub(crate) calls: Option<u32>,
    #[serde(default)]
    pub(crate) counters: BTreeMap<String, u64>,
    #[serde(default)]
    pub(crate) phases: BTreeMap<String, f64>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Declined {
    #[serde(default)]
    pub(super) reason: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Limit {
    #[serde(default)]
    pub(super) reason: String,
}

macro_rules! messages {
    ($($message:ident = $name:literal),*) => {$(
        impl Message for $message {
            const TYPE: &'static str = $name;
        }
    )*};
}

messages!(
    Hello = "hello",
    Build = "build",
    Built = "built",
    Ask = "query",
    Answer = "answer",
    Declined = "declined",
    Limit = "limit"
);
