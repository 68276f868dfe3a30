//! The `starbench` command.

#[global_allocator]
static ALLOCATOR: starbench::Allocator = starbench::Allocator;

fn main() -> std::process::ExitCode {
    starbench::Harness::new().main()
}
