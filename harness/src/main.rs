//! The `starbench` command.

fn main() -> std::process::ExitCode {
    starbench::Harness::new().main()
}
