//! Records the compiler and the profile for the run manifest.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let version = Command::new(rustc).arg("--version").output().map(|output| output.stdout);
    let version = String::from_utf8(version.unwrap_or_default()).unwrap_or_default();
    println!("cargo::rustc-env=STARBENCH_COMPILER={}", version.trim());
    println!("cargo::rustc-env=STARBENCH_PROFILE={}", env::var("PROFILE").unwrap_or_default());
}
