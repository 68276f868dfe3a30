use starbench_experiments::{DatasetSpec, Experiment, Plan};

use crate::{parse, schema};

fn plan(rest: &str) -> Plan {
    Plan::of(&parse(rest).unwrap(), &schema()).unwrap()
}

#[test]
fn a_grid_builds_each_index_once_and_shares_equal_settings() {
    let plan =
        plan("sweeps:\n- { rate: [0.5, 1], k: [1, 10] }\n- { strategies: fast, repeats: 9 }");
    assert_eq!(plan.stages.iter().map(|stage| stage.points.len()).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(plan.sweeps[1], plan.sweeps[0][3..]);
    let shared = &plan.stages[1].points[1];
    assert_eq!((shared.repeats["slow"], shared.repeats["fast"]), (3, 9));
    assert!(plan.stages.iter().flat_map(|stage| stage.builds.values()).all(|&builds| builds == 1));
}

#[test]
fn a_nested_sweep_draws_at_its_largest_value_and_leaves_the_default_alone() {
    let nested = plan("sweeps: [{}, { size: [4, 10, 9] }]");
    let drawn = nested.stages[0].points.iter().map(|point| point.drawn_at.get::<u32>("size"));
    assert_eq!(drawn.collect::<Vec<_>>(), [4, 10, 10, 10]);
    assert_eq!(nested.sweeps[0], plan("").sweeps[0]);
}

#[test]
fn a_huge_plan_is_refused() {
    let values = format!("{:?}", (1..=1000).collect::<Vec<_>>());
    for (sweep, what) in [
        (format!("k: {values}, size: {values}, count: {values}"), "settings"),
        (format!("k: {values}, count: 100000"), "queries"),
        ("count: 100000, repeats: 10000".to_owned(), "rows"),
    ] {
        let error =
            Plan::of(&parse(&format!("sweeps: [{{ {sweep} }}]")).unwrap(), &schema()).unwrap_err();
        assert!(error.to_string().contains(what), "{error}");
    }
}

#[test]
fn a_sweep_on_some_datasets_moves_to_the_most_alike_replacements() {
    let text = "datasets: { cars: &d { synthetic: demo }, buses: *d, people: *d }\n\
                sweeps: [{}, { datasets: [people, cars] }]";
    let mut experiment = Experiment::parse("e", text, &[schema()]).unwrap();
    let source = experiment.datasets[0].source.clone();
    let names = ["trams", "cars-val", "pedestrians"];
    experiment.replace_datasets(names.map(|name| DatasetSpec::new(name, source.clone())).to_vec());
    assert_eq!(experiment.sweeps[0].datasets, names);
    assert_eq!(experiment.sweeps[1].datasets, names[1..]);
}
