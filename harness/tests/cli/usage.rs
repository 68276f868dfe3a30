//! The small verbs, and bad usage.

use std::fs;
use std::path::Path;

use crate::support::Sandbox;

#[test]
fn every_built_in_experiment_is_listed_and_has_a_plan() {
    let sandbox = Sandbox::new();
    let list = sandbox.run("list").exits(0).says("prop_s").stdout;
    let (_, experiments) = list.split_once("Built-in experiments\n").unwrap();
    let names: Vec<_> =
        experiments.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"quick") && names.contains(&"paper"));
    for name in names {
        sandbox.write("copy.yaml", sandbox.run(&format!("list --show {name}")).exits(0).stdout);
        let plan = sandbox.run(&format!("run {name} --dry-run")).exits(0).says("index builds");
        assert_eq!(sandbox.run("run copy.yaml --dry-run").stdout, plan.stdout);
    }
    assert!(!sandbox.path("runs").exists());
}

#[test]
fn every_verb_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").exits(0).stdout;
    let (_, commands) = help.split_once("Commands:\n").unwrap();
    let lines =
        commands.lines().take_while(|line| !line.is_empty()).filter(|l| !l.starts_with("   "));
    let verbs: Vec<_> =
        lines.filter_map(|l| l.split_whitespace().next()).filter(|v| *v != "help").collect();
    assert!(verbs.contains(&"compare"));
    let completions = sandbox.run("completions bash").exits(0).stdout;
    for verb in verbs {
        sandbox
            .run(&format!("{verb} --help"))
            .exits(0)
            .says(&format!("starbench {verb}"))
            .says("Examples:");
        assert!(completions.contains(verb));
    }
}

#[test]
fn init_writes_an_experiment_that_runs_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    let rows =
        (1..=6).flat_map(|f| (1..=2).map(move |id| format!("{f},{id},{},50,9,9\n", id * 90)));
    sandbox.write("my: {tracks} #1.txt", rows.collect::<String>());
    sandbox.write("elsewhere/keep", "");
    let init = "init 'my: {tracks} #1.txt' --frame-size 640x480";
    sandbox.run(init).exits(0);
    sandbox.run(init).exits(2).says("exists");
    sandbox.run(&format!("{init} --out elsewhere/e.yaml")).exits(0);
    sandbox.run("run elsewhere/e.yaml --out run").exits(0);
    assert_eq!(sandbox.measurements("run")[0]["dataset"], "my: {tracks} #1");
}

#[test]
fn new_writes_a_project_whose_experiment_has_a_plan_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("2 fast: #1/.gitignore", "mine");
    sandbox.run("new '2 fast: #1'").exits(0).says("replace OWNER/starbench@REF");
    assert!(sandbox.read("2 fast: #1/strategy.py").contains("starbench.serve("));
    assert_eq!(sandbox.read("2 fast: #1/.gitignore"), "mine");
    sandbox.run("run '2 fast: #1/experiment.yaml' --dry-run").exits(0).says("mine-2-fast-1");

    sandbox.write("taken/experiment.yaml", "mine");
    sandbox.run("new taken").exits(2).says("experiment.yaml exists");
    assert_eq!(sandbox.read("taken/experiment.yaml"), "mine");
    assert!(!sandbox.path("taken/strategy.py").exists());
    sandbox.run("new sieve").exits(2).says("choose another name");
    sandbox.run("new other --repository starbench").exits(2).says("OWNER/NAME@REF");
}

#[test]
fn a_new_rust_project_names_its_strategy_and_has_our_release_profile() {
    let sandbox = Sandbox::new();
    sandbox.run("new mine --rust").exits(0).says("cargo run --release -- check");
    assert!(sandbox.read("mine/src/main.rs").contains("(\"mine\", "));
    assert!(sandbox.read("mine/experiment.yaml").contains("- \"mine\""));

    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("../Cargo.toml");
    let ours = release_profile(&fs::read_to_string(workspace).unwrap());
    assert!(!ours.is_empty());
    let cure = "copy the release profile to src/commands/new/templates/profile.toml";
    assert_eq!(release_profile(&sandbox.read("mine/Cargo.toml")), ours, "{cure}");

    sandbox.run("new remote --rust --repository a/b@v0.1.0").exits(0);
    assert!(sandbox.read("remote/Cargo.toml").contains("/a/b\", tag = \"v0.1.0\""));
    sandbox.run("new other --rust --clone .").exits(2).says("root of a clone");
}

/// The lines of a manifest's `profile.release` tables, without comments.
fn release_profile(manifest: &str) -> Vec<String> {
    let tables = manifest.split("\n[").filter(|table| table.starts_with("profile.release"));
    let is_setting = |line: &&str| !line.is_empty() && !line.starts_with('#');
    tables.flat_map(str::lines).map(str::trim).filter(is_setting).map(String::from).collect()
}

#[test]
fn bad_usage_exits_with_2_before_any_work() {
    let sandbox = Sandbox::new();
    for (rest, arguments, message) in [
        (
            "repeat: 3",
            "",
            "line 3, column 1: repeat: unknown key `repeat`; did you mean `repeats`?",
        ),
        ("sweeps: [{ p_d: [5, 500] }]", "", "lower p_d"),
        ("strategies: [{ name: x, command: ./missing }]", "", "cannot start"),
        ("", "--shard 0/2", "from 1 to N"),
        ("", "--with prob", "did you mean `prop`"),
        ("", "--data nowhere", "nowhere"),
        ("", "--data nowhere --dry-run", "nowhere"),
    ] {
        sandbox.small_experiment(rest);
        sandbox.run(&format!("run e.yaml {arguments}")).exits(2).says(message);
    }
    sandbox.run("run quik").exits(2).says("did you mean `quick`");
    sandbox.run("run paper --data .").exits(2).says("UA-DETRAC");
    sandbox.run("run paper --data . --keep-classes car").exits(2).says("leave out --keep-classes");
    sandbox.run("report nowhere").exits(2).says("nowhere");
    assert!(!sandbox.path("runs").exists());
}
