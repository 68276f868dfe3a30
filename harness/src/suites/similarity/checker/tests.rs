use starbench_datasets::graphs::Node;

use super::*;

/// Checks `hits` for a point at 0 among points at 0.5, 1, 1 and 1.5.
fn check(
    distance: Distance,
    search: Search,
    hits: &[(u32, Option<f64>)],
) -> Result<Measures, String> {
    let point = |x| Graph::new(vec![Node { x, y: 0.0, label: String::new() }], []).unwrap();
    let mut config = Config::default();
    config.distance = distance;
    let (graphs, query) = ([0.5, 1.0, 1.0, 1.5].map(point), Query { graph: point(0.0), search });
    let checker =
        Checker { graphs: &graphs, config: &config, query: &query, should_stop: &|| false };
    let hits: Vec<_> = hits.iter().map(|&(graph, distance)| Hit { graph, distance }).collect();
    checker.check(&checker.expect().unwrap(), &hits)
}

#[test]
fn each_way_to_get_a_range_wrong_is_caught() {
    let verdict = |hits: &[_]| check(Distance::Exact, Search::Within(1.0), hits);
    assert_eq!(verdict(&[(2, None), (0, Some(0.5)), (1, None)]), Ok(Vec::new()));
    for (last, fault) in [
        ((1, None), "graph 1 is listed twice"),
        ((3, None), "graph 3 is farther than 1"),
        ((9, None), "there is no graph 9"),
        ((2, Some(0.9)), "graph 2 is at 1, not 0.9"),
    ] {
        assert_eq!(verdict(&[(0, None), (1, None), last]), Err(fault.into()));
    }
    assert_eq!(verdict(&[(0, None), (1, None)]), Err("graph 2, at 1, is missing".into()));
}

#[test]
fn a_tie_for_last_place_may_go_either_way_but_nothing_else_may() {
    let verdict = |hits: &[_]| check(Distance::Exact, Search::Nearest(2), hits);
    let [a, b, c, d] = [(0, Some(0.5)), (1, Some(1.0)), (2, Some(1.0)), (3, Some(1.5))];
    assert!(verdict(&[a, b]).is_ok() && verdict(&[a, c]).is_ok());
    for wrong in [&[b, c][..], &[b, a], &[a, d], &[a], &[a, b, c], &[a, (1, None)]] {
        assert!(verdict(wrong).is_err(), "{wrong:?}");
    }
}

#[test]
fn an_incomplete_list_must_still_be_true() {
    let point = |x| Graph::new(vec![Node { x, y: 0.0, label: String::new() }], []).unwrap();
    let (graphs, config) = ([0.5, 1.0, 1.5].map(point), Config::default());
    let query = Query { graph: point(0.0), search: Search::Nearest(2) };
    let checker =
        Checker { graphs: &graphs, config: &config, query: &query, should_stop: &|| false };
    let is_true = |hits: &[(u32, f64)]| {
        let hit = |&(graph, distance)| Hit { graph, distance: Some(distance) };
        checker.check_hits(&hits.iter().map(hit).collect::<Vec<_>>()).is_ok()
    };
    assert!(is_true(&[]) && is_true(&[(0, 0.5), (2, 1.5)]));
    for wrong in [&[(2, 1.0)][..], &[(0, 0.7)], &[(0, 0.5), (0, 0.5)], &[(2, 1.5), (0, 0.5)]] {
        assert!(!is_true(wrong), "{wrong:?}");
    }
}

#[test]
fn a_bipartite_answer_is_scored_but_must_be_sound() {
    let verdict = |hits: &[_]| check(Distance::Bipartite, Search::Within(1.0), hits);
    let scores = vec![("recall", 1.0 / 3.0), ("precision", 0.5), ("exact_recall", 1.0 / 3.0)];
    assert_eq!(verdict(&[(0, Some(0.5)), (3, None)]), Ok(scores));
    assert!(verdict(&[(3, Some(1.5))]).is_err() && verdict(&[(3, Some(1.0))]).is_err());
}
