//! The tutorial's files and commands do what its page says.

use std::fs;
use std::path::Path;

use crate::support::Sandbox;

#[test]
fn the_tutorial_works_as_typed() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/tutorial.md");
    let (page, sandbox) = (fs::read_to_string(page).unwrap(), Sandbox::new());
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("csv", text) => sandbox.write("tracks.csv", text),
            ("yaml", text) => sandbox.write("first.yaml", text),
            (_, text) => {
                let (command, output) = text.split_once('\n').unwrap();
                sandbox.run(command.strip_prefix("$ starbench ").unwrap()).exits(0).says(output);
            }
        }
    }
    assert!(sandbox.read("runs/first/report.html").contains("sieve is faster than prop"));
}
