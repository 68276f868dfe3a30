use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use starbench_experiments::Experiment;

use crate::{parse, schema};

#[test]
fn a_fault_is_given_its_place_and_cure() {
    for (text, place, cure) in [
        ("sede: 1", (2, 1), "did you mean `seed`?"),
        ("strategies:\n  - slow\n  - fsat", (4, 5), "did you mean `fast`?"),
        ("strategies: [slow, slow]", (2, 20), "listed twice"),
        ("strategies: [{ name: x, comand: y }]", (2, 25), "did you mean `command`?"),
        ("defaults: { k: 1, rat: 1 }", (2, 19), "did you mean `rate`?"),
        ("defaults: { k: '1,000' }", (2, 13), "a whole number from 1"),
        ("sweeps:\n  - {}\n  - { k: [1, 0] }", (4, 14), "a whole number from 1"),
        ("sweeps: [{ k: [] }]", (2, 12), "at least one"),
        ("sweeps: [{ k: [1, 2], measure: builds }]", (2, 12), "does not change a build"),
        ("sweeps: [{ name: ../x }]", (2, 12), "letters, digits"),
        ("claims: [{ text: x, expect: lower, strategy: fast }]", (2, 10), "`against`"),
        ("claims: [{ text: x, expect: rise }]", (2, 21), "did you mean `rises`?"),
        ("timeout: 0s", (2, 1), "60s"),
        ("memory_limit: 12", (2, 1), "4GB"),
        ("repeats: many", (2, 1), "a whole number"),
        ("defaults:\n  k: 1\n\trate: 1", (4, 1), "not tabs"),
        ("defaults: { k: 1, K: 5 }", (2, 13), "occurs twice"),
        ("defaults: { k: [1, 5] }", (2, 13), "under `sweeps`"),
        ("sweeps: [{ measure: builds, plot: seconds }]", (2, 29), "no build"),
        ("version: 2", (2, 1), "upgrade"),
    ] {
        let error = parse(text).unwrap_err();
        assert_eq!(error.place, Some(place), "{error}");
        assert!(error.message.contains(cure), "{error}");
    }
    assert!(parse("seed: 1\nseed: 2").unwrap_err().message.contains("occurs twice"));
}

const CLEAN: &str = "name: e\ndatasets:\n  a:\n    synthetic: demo\nstrategies: [fast]\n\
                     defaults:\n  rate: 0.5\nsweeps:\n  - { k: [1, 1000] }\nrepeats: 2\n";

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let read = |bytes: &[u8]| {
        let path = folder.path().join("e.yaml");
        std::fs::write(&path, bytes).unwrap();
        serde_json::to_value(Experiment::read(&path, &[schema()]).unwrap()).unwrap()
    };
    let utf16 = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n\r\n"),
        CLEAN.replace("  ", "\t"),
        CLEAN.replace(": ", ":\u{a0}"),
        CLEAN.replace("0.5", "0,5").replace("1000", "1e3").replace(": 2", ": \"2\""),
        CLEAN.replace("repeats", "Repeats").replace("fast", "FAST").replace("rate:", "RATE:"),
    ];
    for saved in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(read(&saved), read(CLEAN.as_bytes()));
    }
}

#[test]
fn text_stays_as_it_was_typed() {
    for text in ["1.10", "2024.10", "1e3", "0x1F", "+5", "007", "True", ".5", &"9".repeat(30)] {
        let file = format!("name: {text}\ndatasets: {{ {text}: {{ path: {text} }} }}");
        let experiment = Experiment::parse("e.yaml", &file, &[schema()]).unwrap();
        let stored = serde_json::to_value(&experiment).unwrap();
        assert_eq!(stored["name"], text);
        assert_eq!(stored["datasets"][0]["name"], text);
        assert_eq!(stored["datasets"][0]["source"]["files"]["path"], text);
    }
    assert_eq!(parse("defaults: { k: 0x10 }").unwrap().defaults.values()["k"], "16");
}

#[test]
fn a_merge_key_copies_what_a_mapping_does_not_set_itself() {
    let sweeps = "sweeps:\n- &a { k: [1, 2], repeats: 4 }\n- &b { <<: *a, k: 3 }\n\
                  - { size: 2, <<: [*b, *a] }";
    let sweeps = parse(sweeps).unwrap().sweeps;
    assert_eq!(sweeps[1].grid, [("k".into(), vec!["3".into()])]);
    assert_eq!((sweeps[2].repeats, &sweeps[2].grid[1]), (4, &sweeps[1].grid[0]));
    let error = parse("defaults: { <<: 5 }").unwrap_err();
    assert!(error.message.contains("only mappings") && error.place == Some((2, 13)), "{error}");
}

#[test]
fn deep_nesting_and_alias_bombs_are_refused() {
    for depth in [100, 1_000_000] {
        let error =
            parse(&format!("name: {}{}", "[".repeat(depth), "]".repeat(depth))).unwrap_err();
        assert!(error.message.contains("nesting"), "{error}");
    }
    let levels = (1..30).map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9)));
    let error = parse(&format!("a0: &a0 x\n{}", levels.collect::<String>())).unwrap_err();
    assert!(error.message.contains("aliases"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_mutated_file_is_read_or_refused_with_a_message(at in 0..CLEAN.len(), cut in 0..6usize, noise in "[ -~\n\té]{0,4}") {
        let text = format!("{}{noise}{}", &CLEAN[..at], &CLEAN[(at + cut).min(CLEAN.len())..]);
        match Experiment::parse("e.yaml", &text, &[schema()]) {
            Ok(experiment) => prop_assert!(!experiment.sweeps.is_empty()),
            Err(error) => prop_assert!(error.file == "e.yaml" && !error.message.is_empty()),
        }
    }
}
