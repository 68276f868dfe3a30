//! Positions, labels, lists of classes and linked graphlets, against the oracle.

use std::sync::Arc;

use serde_json::json;

use super::generators::Generator;
use crate::graphlets::oracle::Oracle;
use crate::graphlets::*;
use crate::{Probe, Refusal};

fn linked_graphlets(random: &mut Generator, count: u32) -> Vec<LinkedGraphlet> {
    let mut free = Vec::new();
    (0..count).map(|number| random.linked_graphlet(number, &mut free)).collect()
}

#[test]
fn every_strategy_gives_the_oracles_answer() {
    let mut matched = 0;
    for seed in 0..6 {
        let mut random = Generator::new(seed);
        let data = Arc::new(linked_graphlets(&mut random, 80));
        let config = Config { incremental: seed % 2 == 0 };
        let indexes =
            Vec::from_iter(linked_strategies().iter().map(|e| e.build(&data, &config).unwrap()));
        for _ in 0..200 {
            let template = random.linked_template();
            let oracle = Oracle::new(&data, &template);
            let expected = oracle.answer_until(Matches::All, &|| false).unwrap();
            assert!(expected.matches.iter().all(|found| oracle.is_match(found)));
            matched += usize::from(!expected.matches.is_empty());
            // A worker gets the template as JSON.
            let template = serde_json::from_value(json!(template)).unwrap();
            let query = Query { template, matches: Matches::All };
            for index in &indexes {
                assert_eq!(
                    index.answer(&query, &mut Probe::default()).unwrap(),
                    expected,
                    "{query:#?}"
                );
            }
        }
    }
    assert!(matched > 200, "only {matched} templates tested a match");
}

fn assert_removal_drops_links<S: LinkedUpdatable + Default>() {
    let mut random = Generator::new(7);
    let (mut data, mut index) = (linked_graphlets(&mut random, 90), S::default());
    // Every third graphlet is removed right after the next one was added.
    let is_removed = |number: u32| number.is_multiple_of(3);
    for (number, graphlet) in (0..).zip(&data) {
        assert_eq!(index.add_linked(graphlet), Ok(number));
        assert!(number % 3 != 1 || index.remove(number - 1));
    }
    for (number, graphlet) in (0..).zip(&mut data) {
        for features in &mut graphlet.features {
            features.previous.take_if(|(other, _)| is_removed(*other) || is_removed(number));
        }
    }
    for _ in 0..150 {
        let query = Query { template: random.linked_template(), matches: Matches::All };
        let mut expected =
            Oracle::new(&data, &query.template).answer_until(Matches::All, &|| false).unwrap();
        expected.matches.retain(|found| !is_removed(found.graphlet));
        assert_eq!(index.answer(&query, &mut Probe::default()), Ok(expected));
    }
}

#[test]
fn removing_a_graphlet_drops_its_links() {
    assert_removal_drops_links::<Scan>();
    assert_removal_drops_links::<SummaryScan>();
    assert_removal_drops_links::<KdTree>();
}

#[test]
fn plain_graphlets_decline_a_template_that_needs_features() {
    let data = Arc::new(vec![Generator::new(1).graphlet()]);
    let template = json!({"objects": [{"name": "a", "x": {"min": 5}}]});
    let query =
        Query { template: serde_json::from_value(template).unwrap(), matches: Matches::All };
    for entry in strategies() {
        let answer =
            entry.build(&data, &Config::default()).unwrap().answer(&query, &mut Probe::default());
        assert!(matches!(answer, Err(Refusal::Declined(_))));
    }
}

#[test]
fn a_link_to_nothing_is_refused() {
    let member = Member { id: "a".into(), class: "car".into(), area: 1.0, length: 1.0 };
    let graphlet =
        Graphlet { video: "v".into(), frame: 1, objects: vec![member], links: Vec::new() };
    let mut index = Scan::default();
    let mut add = |previous| {
        let features = vec![Features { previous, ..Features::default() }];
        index.add_linked(&LinkedGraphlet::new(graphlet.clone(), features)).ok()
    };
    let added = [Some((0, 0)), None, Some((0, 1)), Some((0, 0)), Some((0, 0))].map(&mut add);
    assert_eq!(added, [None, Some(0), None, Some(1), None]);
}

#[test]
fn a_class_is_a_word_a_list_or_any() {
    let classes = |class| {
        let object = serde_json::from_value::<ObjectPattern>(json!({"name": "a", "class": class}));
        object.ok().map(|object| Vec::from_iter(object.classes()).join(" "))
    };
    let read = [json!("car"), json!(3), json!(["car", 2]), json!("Any"), json!(null), json!([])];
    let expected = [Some("car"), Some("3"), Some("car 2"), Some(""), Some(""), None];
    assert_eq!(read.map(classes), expected.map(|text| text.map(String::from)));
}

#[test]
fn a_stopped_oracle_gives_no_answer() {
    let mut random = Generator::new(2);
    let (data, template) = (linked_graphlets(&mut random, 5), random.template());
    assert_eq!(Oracle::new(&data, &template).answer_until(Matches::All, &|| true), None);
}
