//! Times that cannot be true are replaced and flagged, and honest ones are left alone.

use super::{logged, with_programs};
use crate::support::{Ran, Row, column};

fn measure(behaviour: &str) -> (Vec<Row>, Ran) {
    let sandbox = with_programs(&[behaviour], "", "repeats: 2");
    let ran = sandbox.run("run e.yaml --out run").exits(0);
    let rows = sandbox.measurements("run");
    assert_eq!(column(&rows, behaviour, "status"), ["ok"; 8]);
    (rows, ran)
}

/// The program sleeps for 0.3 s wherever it does the real work.
fn assert_slow(rows: &[Row]) {
    assert!(rows.iter().all(|row| row["seconds"].parse::<f64>().unwrap() >= 0.3), "{rows:?}");
}

#[test]
fn a_time_that_the_round_trip_belies_is_replaced_by_it() {
    let (rows, ran) = measure("liar");
    assert_eq!(column(&rows, "liar", "flags"), ["time"; 8]);
    assert_eq!(column(&rows, "liar", "reported_seconds"), ["0.0000001"; 8]);
    assert_slow(&rows);
    ran.says("credible");
}

#[test]
fn a_repeat_from_a_cache_gets_the_time_of_the_first_call() {
    let (rows, ran) = measure("cache");
    assert_eq!(column(&rows, "cache", "flags"), ["cache"; 8]);
    assert_slow(&rows);
    ran.says("cache");
}

#[test]
fn threads_are_flagged_exactly_where_they_ran_at_once() {
    let sandbox = with_programs(&["threads"], "", "repeats: 1");
    sandbox.run("run e.yaml --out run").exits(0);
    let is_flagged = sandbox.measurements("run")[3]["flags"].contains("threads");
    // A busy machine may grant the program only one processor, however many threads it starts.
    let calls = logged(&sandbox, "query");
    let processors = calls.iter().map(|call| call["processors"].as_f64().unwrap());
    let processors = processors.sum::<f64>() / calls.len() as f64;
    assert!(if is_flagged { processors > 1.1 } else { processors < 1.6 }, "{processors}");
}

#[test]
fn honest_programs_are_not_flagged() {
    for behaviour in ["honest", "jit", "large-answer", "whole-floats"] {
        let (rows, _) = measure(behaviour);
        assert_eq!(column(&rows, behaviour, "flags"), [""; 8], "{behaviour}");
        assert!(rows.iter().all(|row| row["seconds"] == row["reported_seconds"]));
    }
}
