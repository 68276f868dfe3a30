//! A registered strategy under another name.

use std::collections::BTreeSet;

use crate::support::{Sandbox, column};

#[test]
fn a_renamed_strategy_does_the_same_work_and_takes_claims() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment(
        "strategies: [sieve, { name: b, strategy: sieve }]\nrepeats: 1\n\
         claims: [{ text: b beats itself, strategy: b, against: sieve, expect: lower }]",
    );
    sandbox.run("run e.yaml --out run --with '{name: c, strategy: Prop}'").exits(0);
    let rows = sandbox.measurements("run");
    let values = |strategy, name| BTreeSet::from_iter(column(&rows, strategy, name));
    assert_eq!(values("b", "status"), ["ok"].into());
    assert_eq!(values("b", "answer"), values("sieve", "answer"));
    assert_eq!(values("b", "windows_scored"), values("sieve", "windows_scored"));
    assert_ne!(values("c", "windows_scored"), values("sieve", "windows_scored"));
    assert!(sandbox.read("run/report.md").contains("b beats itself"));

    let manifest = sandbox.manifest("run");
    let registered_as = [0, 1, 2].map(|at| manifest["strategies"][at]["registered_as"].as_str());
    assert_eq!(registered_as, [None, Some("sieve"), Some("prop")]);

    // The name alone does not make stored rows those of the same strategy.
    sandbox.run("run e.yaml --out run --with '{name: c, strategy: base}'").exits(2);
}

#[test]
fn it_keeps_the_parameters_and_the_approximation_of_the_original() {
    let sandbox = Sandbox::new();
    sandbox.small_experiment("strategies: [{ name: b, strategy: prop_budget }]\nrepeats: 1");
    sandbox.run("run e.yaml --out run --search b.windows=1,1000").exits(0);
    let rows = sandbox.measurements("run");
    let recalls = |variant| BTreeSet::from_iter(column(&rows, variant, "recall_at_k"));
    assert!(!recalls("b[windows=1]").contains("1"));
    assert_eq!(recalls("b[windows=1000]"), ["1"].into());

    let entry = "'{name: coarse, strategy: star}' --build coarse.granularity=4x5";
    let planned = sandbox.run(&format!("run relevance --dry-run --with {entry}"));
    planned.exits(0).says("coarse[granularity=4x5]");
}

#[test]
fn check_takes_it_and_treats_it_as_a_baseline_beside_others() {
    let sandbox = Sandbox::new();
    sandbox.run("check '{name: twin, strategy: sieve}' --cases 1").exits(0).says("twin");
    sandbox.small_experiment(
        "strategies: [{ name: twin, strategy: sieve }, { name: rough, strategy: prop_budget }]",
    );
    let checked = sandbox.run("check e.yaml --cases 1").exits(0).says("rough");
    assert!(!checked.stdout.contains("twin"), "{}", checked.stdout);
}

#[test]
fn a_faulty_entry_is_refused_with_its_place_and_cure() {
    let sandbox = Sandbox::new();
    for (keys, cure) in [
        ("name: b, strategy: sieve, command: ./b", "keep one"),
        ("name: b, strategy: seive", "did you mean `sieve`?"),
        ("name: prop, strategy: sieve", "give `sieve` a new name"),
        ("name: PROP, strategy: sieve", "give `sieve` a new name"),
        ("name: b, strategy: prop_budget, exact: true", "is approximate"),
        ("name: b, strategy: prop_budget, search: { window: 1 }", "did you mean `windows`?"),
    ] {
        sandbox.small_experiment(&format!("strategies: [{{ {keys} }}]"));
        sandbox.run("run e.yaml --dry-run").exits(2).says("e.yaml").says(cure);
        sandbox.run(&format!("run trial --dry-run --with '{{{keys}}}'")).exits(2).says(cure);
    }
}
