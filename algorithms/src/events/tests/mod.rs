mod complete;
mod inference;
mod language;
mod random;
mod tracks;

use std::sync::Arc;

use serde_json::Value;

use super::{Answer, Oracle, Query, VideoGraph, VideoGraphError, VideoGraphFile, strategies};
use crate::Probe;

fn load(mut file: Value) -> Result<VideoGraph, VideoGraphError> {
    (file["version"], file["video"]) = (1.into(), "v".into());
    serde_json::from_value::<VideoGraphFile>(file).unwrap().try_into()
}

/// The answer on which the oracle and every registered strategy agree.
fn ask(graph: &VideoGraph, text: &str) -> Answer {
    let query = Query::new(graph.name(), text);
    let expected = Oracle::new(graph).answer(&query).unwrap_or_else(|e| panic!("{text}: {e}"));
    let data = Arc::new(vec![graph.clone()]);
    for entry in strategies() {
        let answer = entry.build(&data, &()).unwrap().answer(&query, &mut Probe::default());
        assert_eq!(answer.as_ref(), Ok(&expected), "{} on {text}", entry.name());
    }
    expected
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(8);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
