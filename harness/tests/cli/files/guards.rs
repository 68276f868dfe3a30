//! The options that name one file to write.

use super::names_in;
use crate::query::road;
use crate::released::{FIRST, released};
use crate::support::Sandbox;

const WRITERS: [(&str, &str); 3] = [
    ("query t.csv --example road:11-12:3,7 --html", "hits.html"),
    ("mine synthetic:drtest:20 --min-support 15 --max-faces 1 --svg", "top.svg"),
    ("convert t.csv --out", "table.csv"),
];

#[test]
fn a_users_file_is_refused_even_with_the_right_ending() {
    let sandbox = road();
    let contents = [
        "<!doctype html>\n<title>Mine</title>",
        "<svg xmlns=\"http://www.w3.org/2000/svg\"><text>Mine</text></svg>\n",
        "note\nask about starbench_format\n",
    ];
    for ((line, name), mine) in WRITERS.into_iter().zip(contents) {
        sandbox.write(name, mine);
        sandbox.run(&format!("{line} {name}")).exits(2).says(&format!("would write over {name}"));
        assert_eq!(sandbox.read(name), mine);
    }
}

#[test]
fn an_empty_file_and_an_earlier_output_are_replaced() {
    let sandbox = road();
    for (line, name) in WRITERS {
        sandbox.write(name, "");
        sandbox.run(&format!("{line} {name}")).exits(0);
        let first = sandbox.read(name);
        sandbox.write(name, format!("{first}\n"));
        sandbox.run(&format!("{line} {name}")).exits(0);
        assert!(!first.is_empty() && sandbox.read(name) == first, "{name}");
    }
}

#[test]
fn a_counter_example_replaces_only_a_counter_example() {
    let sandbox = Sandbox::new();
    let check = format!("check \"{}\" --out", Sandbox::outside("false-score"));
    sandbox.write("tracks.csv", "1,1,5,5,9,9\n");
    sandbox.run(&format!("{check} tracks.csv")).exits(2).says("would write over tracks.csv");
    assert_eq!(sandbox.read("tracks.csv"), "1,1,5,5,9,9\n");

    let of_release = released(FIRST).read("files/counter-example.json");
    sandbox.write("case.json", &of_release);
    sandbox.run(&format!("{check} case.json")).exits(1);
    assert_ne!(sandbox.read("case.json"), of_release);
}

#[test]
fn an_export_changes_nothing_if_a_users_table_is_in_the_way() {
    let sandbox = road();
    sandbox.write("out/labels.csv", "mine\n");
    sandbox.run("export-tracks t.csv --out out").exits(2).says("labels.csv");
    assert_eq!(names_in(&sandbox, "out"), ["labels.csv"]);
    assert_eq!(sandbox.read("out/labels.csv"), "mine\n");

    std::fs::remove_file(sandbox.path("out/labels.csv")).unwrap();
    sandbox.run("export-tracks synthetic:drtest:5 --out out").exits(0);
    sandbox.run("export-tracks t.csv --out out").exits(0);
    assert!(sandbox.read("out/videos.csv").contains("road"));
}

#[test]
#[cfg(unix)]
fn a_page_goes_through_a_link_or_a_pipe_and_stays_private() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (sandbox, (query, _)) = (road(), WRITERS[0]);
    sandbox.write("site/page.html", "");
    set_permissions(sandbox.path("site/page.html"), Permissions::from_mode(0o600)).unwrap();
    symlink("site/page.html", sandbox.path("link.html")).unwrap();
    sandbox.run(&format!("{query} link.html")).exits(0);
    let page = sandbox.path("site/page.html").metadata().unwrap();
    assert!(page.len() > 0 && page.permissions().mode() & 0o777 == 0o600);

    let made = std::process::Command::new("mkfifo").arg(sandbox.path("pipe")).status();
    assert!(made.unwrap().success());
    let pipe = sandbox.path("pipe");
    let reader = std::thread::spawn(move || std::fs::read_to_string(pipe).unwrap());
    sandbox.run(&format!("{query} pipe")).exits(0);
    assert_eq!(reader.join().unwrap(), sandbox.read("site/page.html"));
}

#[test]
#[cfg(unix)]
fn a_link_to_a_file_that_has_no_name_yet_stays_a_link() {
    let (sandbox, (query, _)) = (road(), WRITERS[0]);
    std::os::unix::fs::symlink("page.html", sandbox.path("link.html")).unwrap();
    sandbox.run(&format!("{query} link.html")).exits(0);
    assert!(sandbox.path("link.html").is_symlink());
    assert!(sandbox.read("page.html").contains("<title>"));
}
