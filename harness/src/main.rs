//! The `starbench` command.

fn main() {}
