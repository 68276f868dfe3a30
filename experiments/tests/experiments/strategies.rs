use starbench_algorithms::{ParamSpec, ParamValue};
use starbench_experiments::{Experiment, Schema, StrategyGrid};

use crate::{parse, schema};

fn names(experiment: &Experiment) -> Vec<&str> {
    experiment.strategies.iter().map(|spec| spec.name.as_str()).collect()
}

/// The toy suite with a third, approximate strategy that has one parameter.
fn with_budget() -> Schema {
    let mut schema = schema();
    schema.strategies.push("budget");
    (schema.approximate, schema.only_when_named) = (vec!["budget"], vec!["budget"]);
    let windows = ParamSpec::search("windows", "").integers(1, 100);
    schema.strategy_parameters.insert("budget", vec![windows]);
    schema
}

const MINE: &str = "strategies:\n- fast\n- { name: mine, command: ./mine, exact: false, \
                    build: { tables: [2, 4] }, search: { keep: [0.5, 1], mode: '1.10' } }\n";

#[test]
fn lists_of_parameters_form_a_grid_of_named_variants() {
    let experiment = parse(&format!("{MINE}sweeps: [{{ strategies: mine }}]")).unwrap();
    let variants = &experiment.strategies[1..];
    assert_eq!(variants.len(), 4);
    assert_eq!(variants[1].name, "mine[tables=2,keep=1,mode=1.10]");
    assert_eq!(variants[0].built_as, variants[1].built_as);
    assert_eq!(variants[2].built_as, "mine[tables=4]");
    assert_eq!(variants[2].build.integer("tables"), Some(4));
    assert_eq!(variants[2].search.number("keep"), Some(0.5));
    assert_eq!(variants[2].search.get("mode"), Some(&ParamValue::Text("1.10".into())));
    assert!(variants.iter().all(|spec| spec.family == "mine" && !spec.exact));
    assert_eq!(experiment.sweeps[0].strategies, names(&experiment)[1..]);
}

#[test]
fn the_variants_of_all_strategies_together_have_a_limit() {
    let values = Vec::from_iter(0..10);
    let entry = |n| {
        format!(
            "{{ name: s{n}, command: ./s, search: {{ a: {values:?}, b: {values:?}, c: {values:?} }} }}"
        )
    };
    let file =
        |count| format!("strategies: [{}]", Vec::from_iter((0..count).map(entry)).join(", "));
    assert!(parse(&file(11)).unwrap_err().message.contains("11000 variants in all"));

    let mut full = parse(&file(10)).unwrap();
    let mut add = |text: &str| {
        full.add_strategy_grid(StrategyGrid::parse(text, &schema()).unwrap(), &schema())
    };
    assert!(add("fast").unwrap_err().to_string().contains("10001 variants in all"));
    add("s0=./other").unwrap();
}

#[test]
fn a_registered_strategy_takes_only_the_parameters_that_it_declares() {
    let read = |rest: &str| {
        let text = format!("datasets: {{ a: {{ synthetic: demo }} }}\n{rest}");
        Experiment::parse("e.yaml", &text, &[with_budget()])
    };
    assert_eq!(names(&read("").unwrap()), ["slow", "fast"]);
    assert!(!read("strategies: [budget]").unwrap().strategies[0].exact);
    for (entry, cure) in [
        ("name: fast, search: { keep: 1 }", "has no parameters"),
        ("name: budget, search: { window: 1 }", "did you mean `windows`?"),
        ("name: budget, build: { windows: 1 }", "a `search` parameter"),
        ("name: budget, search: { windows: [1, 0.5] }", "a whole number from 1 to 100"),
        ("name: budget, search: { windows: [1, 1.0] }", "listed twice"),
        ("name: budget, search: { windows: [] }", "give 1 to"),
        ("name: budget, exact: true", "is approximate"),
    ] {
        let error = read(&format!("strategies: [{{ {entry} }}]")).unwrap_err();
        assert!(error.message.contains(cure) && error.place.is_some(), "{error}");
    }
}

#[test]
fn a_command_line_changes_a_grid_and_drops_the_claims_on_lost_variants() {
    let claim = |keep| {
        format!(
            "- {{ text: at {keep}, strategy: 'mine[tables=2,keep={keep},mode=1.10]', \
             against: fast, expect: lower }}\n"
        )
    };
    let mut experiment = parse(&format!("{MINE}claims:\n{}{}", claim("0.5"), claim("1"))).unwrap();
    let mut grid = experiment.strategy_grid("mine").unwrap();
    grid.set_build("tables=2").unwrap();
    grid.set_search("keep=0.5,0.75").unwrap();
    assert_eq!(experiment.replace_strategy(grid, &schema()).unwrap(), ["at 1"]);
    assert_eq!(names(&experiment)[2], "mine[tables=2,keep=0.75,mode=1.10]");

    let added = StrategyGrid::parse("{name: budget, search: {windows: 9}}", &with_budget());
    experiment.add_strategy_grid(added.unwrap(), &with_budget()).unwrap();
    assert_eq!(names(&experiment)[3], "budget[windows=9]");
    assert_eq!(experiment.sweeps[0].strategies, names(&experiment));
}

#[test]
fn a_command_line_overrides_a_default() {
    let mut experiment = parse("defaults: { count: 3 }").unwrap();
    for assignment in ["count=1e2", "repeats=7", "timeout=2s"] {
        experiment.set_default(assignment, &schema()).unwrap();
    }
    assert_eq!(experiment.defaults.values()["count"], "100");
    assert_eq!((experiment.sweeps[0].repeats, experiment.timeout.as_secs()), (7, 2));
    for (assignment, cure) in [("cont=1", "`count`"), ("count=0", "from 1"), ("count", "KEY=VALUE")]
    {
        let error = experiment.set_default(assignment, &schema()).unwrap_err();
        assert!(error.to_string().contains(cure), "{error}");
    }
}
