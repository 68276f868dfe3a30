//! How a run is measured: the order of calls, doubtful times, variants and limits.

mod credibility;
mod interruptions;
mod limits;
mod order;
mod variants;

use serde_json::Value;

use crate::support::Sandbox;

/// A sandbox whose experiment has an outside program for each of `behaviours`, under that name.
/// `keys` are further keys of each strategy, and `rest` further lines of the experiment.
fn with_programs(behaviours: &[&str], keys: &str, rest: &str) -> Sandbox {
    let entry = |behaviour: &&str| {
        let command = Value::from(Sandbox::outside(behaviour));
        format!("  - {{ name: {behaviour}, command: {command}, {keys} }}\n")
    };
    let sandbox = Sandbox::new();
    let entries: String = behaviours.iter().map(entry).collect();
    sandbox.small_experiment(&format!("strategies:\n{entries}{rest}"));
    sandbox
}

/// What the outside programs logged of each message of this type, in the order of the calls.
fn logged(sandbox: &Sandbox, message_type: &str) -> Vec<Value> {
    let log = sandbox.read("calls.log");
    let entries = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    entries.filter(|entry| entry["message"]["type"] == message_type).collect()
}
