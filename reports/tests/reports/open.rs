//! Opening, merging and refusing run directories.

use std::fs;

use serde_json::json;
use starbench_reports::{ReportError, Run};
use tempfile::TempDir;

use crate::fixture::{Fixture, assert_has, built, ended, ok};

fn small() -> Fixture {
    let fixture = Fixture::new(&["road"], &["a", "b"]).queries(4).at_default();
    fixture.measure(|at| ok(at.hardness() * at.noise(0.5))).build(|_| built(1.0))
}

fn open(directories: &[TempDir]) -> Result<Run, ReportError> {
    Run::open(&directories.iter().map(|one| one.path().to_owned()).collect::<Vec<_>>())
}

fn open_edited(file: &str, edit: impl Fn(String) -> String) -> Result<Run, ReportError> {
    let directory = small().write();
    let path = directory.path().join(file);
    fs::write(&path, edit(fs::read_to_string(&path).unwrap())).unwrap();
    open(&[directory])
}

#[test]
fn shards_in_any_order_give_the_whole_run() {
    let merged = open(&[2, 3, 1].map(|index| small().shard(index, 3).write())).unwrap();
    assert_eq!(merged.summary(), small().open().summary());
    assert_eq!(merged.warnings(), [""; 0]);
}

#[test]
fn missing_shards_and_rows_are_named() {
    let warnings = small().shard(2, 4).open().warnings().concat();
    assert_has(&warnings, "Shards 1/4, 3/4 and 4/4 are missing");
    assert_has(&warnings, "no row for 6 of 8 planned queries");
}

#[test]
fn unlike_machines_and_debug_builds_are_warned_of() {
    let mut shards = [1, 2].map(|index| small().shard(index, 2));
    shards[1].manifest["machine"]["cpu"] = json!("another chip");
    shards.iter_mut().for_each(|shard| shard.manifest["harness"]["profile"] = json!("debug"));
    let warnings = open(&shards.map(|shard| shard.write())).unwrap().warnings();
    assert_has(&warnings[0], "another chip");
    assert_has(&warnings[1], "debug build");
}

#[test]
fn directories_that_do_not_belong_together_are_refused() {
    let with_first = |other: Fixture| open(&[small().shard(1, 2).write(), other.write()]);
    let mut other = small().shard(2, 2);
    other.manifest["fingerprint"] = json!("f2");
    other.manifest["datasets"][0]["hash"] = json!("d2");
    assert_has(&with_first(other).unwrap_err().to_string(), "their data differ");
    assert!(matches!(with_first(small().shard(2, 3)), Err(ReportError::DifferentRuns { .. })));
    assert!(matches!(with_first(small().shard(1, 2)), Err(ReportError::RepeatedShard { .. })));

    let overlapping = Fixture { rows: small().rows, ..small().shard(2, 2) };
    assert_has(&with_first(overlapping).unwrap_err().to_string(), "another shard holds");
}

#[test]
fn what_is_no_run_of_this_format_is_refused() {
    assert!(matches!(open(&[]), Err(ReportError::NoRun)));
    assert!(matches!(open(&[tempfile::tempdir().unwrap()]), Err(ReportError::NotARun(_))));
    let newer = open_edited("manifest.json", |_| r#"{"format_version": 2}"#.to_owned());
    assert!(matches!(newer, Err(ReportError::NewerFormat { version: 2, .. })));
    let cut = open_edited("manifest.json", |text| text[..200].to_owned());
    assert_has(&cut.unwrap_err().to_string(), "line 1 column 200");
}

#[test]
fn a_faulty_cell_is_reported_with_its_line() {
    for (column, value, problem) in [
        ("seconds", "fast", "`seconds` holds \"fast\""),
        ("seconds", "NaN", "holds no time"),
        ("seconds", "-1", "holds no time"),
        ("status", "fine", "\"fine\" is no status"),
        ("repeat", "0", "same key and repeat"),
        ("round", "1.5", "the round \"1.5\" is no count"),
        ("strategy", "c", "no strategy \"c\""),
        ("query", "q9", "no query \"q9\""),
        ("other_counters", "[1]", "no JSON object"),
    ] {
        let mut fixture = small();
        fixture.rows[4].insert(column, value.to_owned());
        let error = open(&[fixture.write()]).unwrap_err().to_string();
        assert_has(&error, "measurements.csv, line 6,");
        assert_has(&error, problem);
    }
}

#[test]
fn a_misshapen_row_is_reported_with_its_line() {
    for row in ["a,b\n", "\"a\n"] {
        let error = open_edited("builds.csv", |text| text + "\n" + row).unwrap_err();
        assert_has(&error.to_string(), "builds.csv, line 9,");
    }
}

#[test]
fn an_interrupted_write_and_a_spreadsheets_line_ends_change_nothing() {
    let edits: [fn(String) -> String; 2] =
        [|text| text + "a,0.1,\"q", |text| format!("\u{feff}{}", text.replace('\n', "\r\n"))];
    for edit in edits {
        assert_eq!(
            open_edited("measurements.csv", edit).unwrap().summary(),
            small().open().summary()
        );
    }
}

#[test]
fn a_file_cut_or_scratched_anywhere_never_panics() {
    let directory = small().write();
    let path = directory.path().join("measurements.csv");
    let whole = fs::read(&path).unwrap();
    let reopen = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        Run::open(&[directory.path().to_owned()]).map(|run| run.summary())
    };
    for (at, scratch) in (0..whole.len()).step_by(17).zip(b"\",\n\r\xff0".iter().cycle()) {
        assert!(reopen(&whole[..at]).is_ok(), "cut at {at}");
        let scratched = reopen(&[&whole[..at], &[*scratch], &whole[at + 1..]].concat());
        assert!(matches!(scratched, Ok(_) | Err(ReportError::Damaged { .. })), "scratch at {at}");
    }
}

#[test]
fn only_wrong_answers_and_crashes_are_failures() {
    for status in ["wrong", "crash", "timeout", "memory", "declined", "limit"] {
        let fails = ["wrong", "crash"].contains(&status);
        let late = small().measure(|at| if at.repeat == 2 { ended(status) } else { ok(1.0) });
        assert_eq!(late.open().has_failures(), fails, "{status}");
        let unbuilt = small().build(|_| built(1.0).into_iter().chain(ended(status)).collect());
        assert_eq!(unbuilt.open().has_failures(), fails, "{status}");
    }
}
