//! Lists `builtin/*.yaml`, so that adding a built-in experiment takes only its file.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=builtin");
    let mut names = Vec::new();
    for entry in fs::read_dir("builtin")? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        names.extend(file.strip_suffix(".yaml").map(str::to_owned));
    }
    names.sort();
    let rows = names.iter().map(|name| {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/builtin/{name}.yaml")"#);
        format!("({name:?}, include_str!({path})),")
    });
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("builtin.rs"), format!("&[{}]", rows.collect::<String>()))
}
