mod files;
mod random;
mod search;
mod subgraphs;
mod tracks;

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

use super::{Answer, PlaneGraphError, PlaneVideo, PlaneVideoFile, Query, strategies};
use crate::{Probe, Refusal};

fn load(frames: Value) -> Result<PlaneVideo, PlaneGraphError> {
    let file = serde_json::json!({"version": 1, "video": "v", "frames": frames});
    serde_json::from_value::<PlaneVideoFile>(file).unwrap().try_into()
}

/// The answer of each registered strategy.
fn mine_all(video: &PlaneVideo, query: &Query) -> Vec<Result<Answer, Refusal>> {
    let data = Arc::new(vec![video.clone()]);
    let miners = strategies().into_iter().map(|entry| entry.build(&data, &()).unwrap());
    miners.map(|miner| miner.answer(query, &mut Probe::default())).collect()
}

fn mine(video: &PlaneVideo, query: &Query) -> Answer {
    mine_all(video, query).remove(0).unwrap()
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() }
}
