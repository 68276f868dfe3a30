//! The experiment files that ship inside the binary.

/// The name and YAML text of each built-in experiment, in name order.
pub fn builtin_experiments() -> &'static [(&'static str, &'static str)] {
    include!(concat!(env!("OUT_DIR"), "/builtin.rs"))
}
