//! What release 0.1.0 stored still opens, and its seeds still draw the same queries.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::Sandbox;

/// A sandbox that holds a copy of `tests/released`, since a report writes beside its run.
fn released() -> Sandbox {
    fn copy(from: &Path, to: &Path) {
        fs::create_dir_all(to).unwrap();
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let target = to.join(entry.file_name());
            if entry.path().is_dir() {
                copy(&entry.path(), &target);
            } else {
                fs::copy(entry.path(), target).unwrap();
            }
        }
    }
    let sandbox = Sandbox::new();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released"), &sandbox.path(""));
    sandbox
}

/// Asserts that `new` holds all that `old` does. Objects may have gained keys.
#[track_caller]
fn assert_extends(new: &Value, old: &Value, place: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let new = new.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone"));
                assert_extends(new, old, &format!("{place}.{key}"));
            }
        }
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            for (position, (new, old)) in new.iter().zip(old).enumerate() {
                assert_extends(new, old, &format!("{place}[{position}]"));
            }
        }
        _ => assert_eq!(new, old, "{place}"),
    }
}

/// The status and the answer's hash of each strategy at each query.
fn answers(sandbox: &Sandbox, run: &str) -> BTreeMap<[String; 3], [String; 2]> {
    let rows = sandbox.measurements(run).into_iter().map(|row| {
        let key = ["point", "query", "strategy"].map(|column| row[column].clone());
        (key, ["status", "answer"].map(|column| row[column].clone()))
    });
    rows.collect()
}

fn assert_stored_run_holds(suite: &str) {
    let (sandbox, stored) = (released(), format!("runs/{suite}"));
    sandbox.run(&format!("report {stored}")).exits(0).says("Every answer was right");

    let experiment = format!("run experiments/{suite}.yaml");
    sandbox.run(&format!("{experiment} --out fresh")).exits(0);
    let (fresh, old) = (sandbox.manifest("fresh"), sandbox.manifest(&stored));
    for part in ["datasets", "points", "sweeps", "claims"] {
        assert_extends(&fresh[part], &old[part], part);
    }
    assert_eq!(answers(&sandbox, "fresh"), answers(&sandbox, &stored));
    for file in ["measurements.csv", "builds.csv"] {
        let first_row = |run: &str| sandbox.table(&format!("{run}/{file}")).swap_remove(0);
        let columns = first_row("fresh");
        assert!(first_row(&stored).keys().all(|name| columns.contains_key(name)), "{file}");
    }
    // sieve's search has been replaced since, and counts other steps. No other work may grow.
    let compared = sandbox.run(&format!("compare {stored} fresh"));
    if suite == "star" {
        let mut findings = compared.stdout.lines().filter(|row| row.ends_with("more work |"));
        assert!(findings.all(|row| row.contains("| sieve |")), "{}", compared.stdout);
        sandbox.run(&format!("compare {stored} fresh --max-work-growth 1000")).exits(0);
    } else {
        compared.exits(0);
    }

    sandbox.run(&format!("{experiment} --workload {stored} --out replay")).exits(0);
    assert_eq!(answers(&sandbox, "replay"), answers(&sandbox, &stored));
}

#[test]
fn a_stored_star_run_opens_replays_and_matches_a_fresh_one() {
    assert_stored_run_holds("star");
}

#[test]
fn a_stored_similarity_run_opens_replays_and_matches_a_fresh_one() {
    assert_stored_run_holds("similarity");
}

#[test]
fn a_stored_graphlets_run_opens_replays_and_matches_a_fresh_one() {
    assert_stored_run_holds("graphlets");
}

#[test]
fn a_stored_mining_run_opens_replays_and_matches_a_fresh_one() {
    assert_stored_run_holds("mining");
}

#[test]
fn a_stored_events_run_opens_replays_and_matches_a_fresh_one() {
    assert_stored_run_holds("events");
}

#[test]
fn stored_files_give_the_json_that_they_gave() {
    let sandbox = released();
    for (name, command) in sandbox.read("commands.txt").lines().flat_map(|l| l.split_once(": ")) {
        let new = serde_json::from_str(&sandbox.run(command).exits(0).stdout).unwrap();
        let old = serde_json::from_str(&sandbox.read(&format!("output/{name}.json"))).unwrap();
        assert_extends(&new, &old, name);
    }
}

#[test]
fn a_stored_counter_example_replays() {
    released().run("check prop --replay files/counter-example.json").exits(0);
}

#[test]
#[ignore = "needs Python"]
fn a_program_written_for_the_release_still_runs() {
    let (sandbox, program) = (released(), "python3 files/protocol_1.py");
    sandbox.run(&format!("check '{program}' --replay files/counter-example.json")).exits(0);
    sandbox.run(&format!("run experiments/star.yaml --with 'old={program}' --out run")).exits(0);
    let answers = answers(&sandbox, "run");
    let of_program: Vec<_> = answers.iter().filter(|([_, _, name], _)| name == "old").collect();
    assert!(!of_program.is_empty());
    for ([point, query, _], answer) in of_program {
        assert_eq!(answer, &answers[&[point.clone(), query.clone(), "prop".into()]]);
    }
}
