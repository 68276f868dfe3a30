//! Experiment files, plans and generated queries, through the public interface.

mod files;
mod generator;
mod plans;
mod strategies;

use starbench_experiments::Kind::{Integer, Number};
use starbench_experiments::{Experiment, Nesting, Parameter, Schema, Scope, YamlError};

fn schema() -> Schema {
    let mut schema = Schema::default();
    schema.suite = "toy";
    schema.parameters = vec![
        Parameter::new("rate", "Rate", Scope::Index, Number(0.0, 1.0), "1"),
        Parameter::new("k", "k", Scope::Query, Integer(1, 1_000_000), "10"),
        Parameter::new("size", "Size", Scope::Draw, Integer(1, 1_000), "4")
            .nested(Nesting::Largest),
        Parameter::new("count", "Count", Scope::Count, Integer(1, 100_000), "5"),
    ];
    schema.strategies = vec!["slow", "fast"];
    schema.metrics = vec!["seconds".into()];
    schema.synthetic = vec!["demo".into()];
    schema
}

/// An experiment with one dataset on its first line, and then `rest`.
fn parse(rest: &str) -> Result<Experiment, YamlError> {
    let text = format!("datasets: {{ a: {{ synthetic: demo }} }}\n{rest}");
    Experiment::parse("e.yaml", &text, &[schema()])
}
