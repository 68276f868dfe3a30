//! Holds every registered strategy to the oracle, also as graphlets come and go.

mod formation;
mod generators;
mod linked;

use std::sync::Arc;

use generators::Generator;
use serde_json::json;

use super::*;
use crate::{Probe, Refusal, Strategy};

/// Returns whether the template matched anything.
fn assert_right(
    index: &dyn Strategy<Graphlets>,
    data: &[Graphlet],
    removed: &[u32],
    template: &Template,
) -> bool {
    let ask = |matches| {
        let query = Query { template: template.clone(), matches };
        let mut expected = oracle::answer(data, &query).matches;
        expected.retain(|found| !removed.contains(&found.graphlet));
        (index.answer(&query, &mut Probe::default()).unwrap().matches, expected)
    };
    let (all, expected) = ask(Matches::All);
    assert_eq!(all, expected, "{template:#?}");
    let (first, expected) = ask(Matches::First);
    assert!(first.iter().map(|m| m.graphlet).eq(expected.iter().map(|m| m.graphlet)));
    for found in &first {
        assert!(all.contains(found));
        assert!(oracle::is_match(&data[found.graphlet as usize], template, &found.objects));
    }
    !all.is_empty()
}

#[test]
fn every_strategy_gives_the_oracles_answer() {
    let (mut asked, mut matched) = (0, 0);
    for (seed, size) in (0..).zip([0, 1, 17, 60, 60, 150, 150]) {
        let mut random = Generator::new(seed);
        let data = Arc::new((0..size).map(|_| random.graphlet()).collect::<Vec<_>>());
        let templates: Vec<_> = (0..150).map(|_| random.template()).collect();
        for entry in strategies() {
            let index = entry.build(&data, &Config { incremental: seed % 2 == 0 }).unwrap();
            asked += templates.len();
            matched += templates.iter().filter(|t| assert_right(&*index, &data, &[], t)).count();
        }
    }
    assert!(matched * 3 > asked, "only {matched} of {asked} templates tested a match");
}

fn assert_right_through_changes<S: Updatable>() {
    let mut random = Generator::new(11);
    let mut data: Vec<_> = (0..40).map(|_| random.graphlet()).collect();
    let mut index = S::build(&Arc::new(data.clone()), &Config::default()).unwrap();
    let mut removed = Vec::new();
    // It grows, then shrinks to almost nothing, then grows again.
    for (additions, removals) in [(60, 10), (60, 10), (0, 200), (0, 600), (40, 0), (20, 40)] {
        for _ in 0..additions {
            data.push(random.graphlet());
            assert_eq!(index.add(&data[data.len() - 1]), Ok(data.len() as u32 - 1));
        }
        for number in (0..removals).map(|_| random.below(data.len() as u32)).collect::<Vec<_>>() {
            assert_eq!(index.remove(number), !removed.contains(&number));
            removed.push(number);
        }
        for _ in 0..50 {
            assert_right(&index, &data, &removed, &random.template());
        }
    }
    assert!(!index.remove(data.len() as u32));
}

#[test]
fn answers_stay_right_after_additions_and_removals() {
    assert_right_through_changes::<Scan>();
    assert_right_through_changes::<SummaryScan>();
    assert_right_through_changes::<KdTree>();
}

#[test]
fn generated_templates_match_their_source_and_are_shared_by_larger_samples() {
    let mut random = Generator::new(3);
    let data: Vec<_> = (0..300).map(|_| random.graphlet()).collect();
    let [small, large] = [20.0, 100.0].map(|percent| Sample::draw(&data, percent, 9));
    assert_eq!((small.graphlets().len(), &large.graphlets()), (60, &data));
    for detail in [Detail::Broad, Detail::Ranged, Detail::Selective] {
        assert!(
            small.templates(3, detail, 0.1).take(10).eq(large.templates(3, detail, 0.1).take(10))
        );
        for (source, template) in large.templates(3, detail, 0.1) {
            assert_eq!((template.validate(), template.objects.len()), (Ok(()), 3));
            let query = Query { template, matches: Matches::First };
            assert_eq!(oracle::answer(std::slice::from_ref(source), &query).matches.len(), 1);
        }
    }
}

fn bus_beside_truck(truck_area: f64) -> Graphlet {
    let member =
        |class: &str, area| Member { id: class.into(), class: class.into(), area, length: 9.0 };
    Graphlet {
        video: "v".into(),
        frame: 1,
        objects: vec![member("truck", truck_area), member("bus", 50.0)],
        links: vec![Link { from: 0, relation: Relation::Near, to: 1 }],
    }
}

#[test]
fn a_bus_near_no_large_truck() {
    let template = json!({
        "objects": [{"name": "bus", "class": "bus"}],
        "forbidden": [{
            "objects": [{"name": "truck", "class": "truck", "area": {"min": 100}}],
            "links": [{"from": "bus", "relation": "near", "to": "truck"}],
        }],
    });
    let query =
        Query { template: serde_json::from_value(template).unwrap(), matches: Matches::All };
    let data = Arc::new(vec![bus_beside_truck(100.0), bus_beside_truck(99.0)]);
    for entry in strategies() {
        let index = entry.build(&data, &Config::default()).unwrap();
        let answer = index.answer(&query, &mut Probe::default()).unwrap();
        assert_eq!(answer.matches, [Match { graphlet: 1, objects: vec![1] }]);
    }
    assert!(!oracle::is_match(&data[0], &query.template, &[1]));
    assert!(!oracle::is_match(&data[1], &query.template, &[7]));
}

#[test]
fn summaries_spare_graphlets_and_the_tree_spares_summaries() {
    let data = Arc::new((1..=1000).map(|n| bus_beside_truck(f64::from(n * n))).collect::<Vec<_>>());
    let template = json!({"graphlet": {"largest_area": {"min": 10_000, "max": 10_300}}});
    let query =
        Query { template: serde_json::from_value(template).unwrap(), matches: Matches::All };
    let counters = |name| {
        let entry = strategies().into_iter().find(|entry| entry.name() == name).unwrap();
        let mut probe = Probe::default();
        entry.build(&data, &Config::default()).unwrap().answer(&query, &mut probe).unwrap();
        probe.counters().to_vec()
    };
    assert!(matches!(counters("scan")[..], [("graphlets_opened", 1000), ..]));
    assert!(matches!(counters("summary")[..], [(_, 1000), ("graphlets_opened", 2), ..]));
    assert!(matches!(counters("kdtree")[..], [(_, ..60), ("graphlets_opened", 2), ..]));
}

#[test]
fn a_malformed_graphlet_is_refused_and_takes_no_number() {
    let mut index = KdTree::default();
    for (from, to) in [(0, 0), (0, 2), (1, 0)] {
        let mut graphlet = bus_beside_truck(1.0);
        graphlet.links.push(Link { from, relation: Relation::Near, to });
        assert!(matches!(index.add(&graphlet), Err(Refusal::Declined(_))));
    }
    assert!(index.add(&bus_beside_truck(f64::NAN)).is_err());
    assert_eq!(index.add(&bus_beside_truck(1.0)), Ok(0));
}
