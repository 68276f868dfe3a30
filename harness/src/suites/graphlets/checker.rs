//! Checks an answer against the oracle's.

use std::cell::LazyCell;

use starbench_algorithms::graphlets::oracle::Oracle;
use starbench_algorithms::graphlets::{LinkedGraphlet, Match, Matches, Query};

/// Checks that each of `found` is a match, that they are in order, and that none of `expected` is
/// missing. With nothing expected, it therefore checks all but completeness.
pub(super) fn check(
    graphlets: &[LinkedGraphlet],
    query: &Query,
    expected: &[Match],
    found: &[Match],
) -> Result<(), String> {
    let describe = |m: &Match| format!("objects {:?} of graphlet {}", m.objects, m.graphlet);
    let oracle = LazyCell::new(|| Oracle::new(graphlets, &query.template));
    if let Some(one) =
        found.iter().find(|one| expected.binary_search(one).is_err() && !oracle.is_match(one))
    {
        return Err(format!("{} are no match", describe(one)));
    }
    // Where one match of a graphlet is wanted, any will do.
    let order = |a: &Match, b: &Match| match query.matches {
        Matches::First => a.graphlet.cmp(&b.graphlet),
        _ => a.cmp(b),
    };
    if let Some(pair) = found.windows(2).find(|pair| order(&pair[0], &pair[1]).is_ge()) {
        return Err(format!("{} are out of order or one too many", describe(&pair[1])));
    }
    match expected.iter().find(|one| found.binary_search_by(|other| order(other, one)).is_err()) {
        Some(one) => Err(format!("{} are missing", describe(one))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// Checks a search for a car in two graphlets, each of two cars and a bus.
    fn check_cars(matches: &str, found: &[(u32, u32)]) -> Result<(), String> {
        let objects =
            ["car", "car", "bus"].map(|c| json!({"id": "", "class": c, "area": 1, "length": 1}));
        let graphlet = json!({"video": "v", "frame": 1, "objects": objects, "links": []});
        let features = ["", "", ""].map(|_| json!({"x": 0, "y": 0, "attributes": []}));
        let graphlet = json!({"graphlet": graphlet, "features": features});
        let graphlets: Vec<LinkedGraphlet> =
            serde_json::from_value(json!([graphlet, graphlet])).unwrap();
        let query =
            json!({"template": {"objects": [{"name": "a", "class": "car"}]}, "matches": matches});
        let query: Query = serde_json::from_value(query).unwrap();
        let found: Vec<_> =
            found.iter().map(|&(graphlet, o)| Match { graphlet, objects: vec![o] }).collect();
        let expected =
            Oracle::new(&graphlets, &query.template).answer_until(query.matches, &|| false);
        check(&graphlets, &query, &expected.unwrap().matches, &found)
    }

    #[test]
    fn any_first_match_passes_and_each_kind_of_fault_is_caught() {
        assert_eq!(check_cars("first", &[(0, 1), (1, 0)]), Ok(()));
        assert_eq!(check_cars("all", &[(0, 0), (0, 1), (1, 0), (1, 1)]), Ok(()));
        for (matches, found, fault) in [
            ("first", &[(0, 0)][..], "[0] of graphlet 1 are missing"),
            ("first", &[(0, 0), (0, 1), (1, 0)], "one too many"),
            ("first", &[(1, 0), (0, 0)], "out of order"),
            ("first", &[(0, 2), (1, 0)], "no match"),
            ("first", &[(0, 9), (1, 0)], "no match"),
            ("first", &[(0, 0), (1, 0), (2, 0)], "no match"),
            ("all", &[(0, 0), (1, 0), (1, 1)], "[1] of graphlet 0 are missing"),
        ] {
            assert!(
                check_cars(matches, found).is_err_and(|error| error.contains(fault)),
                "{found:?}"
            );
        }
    }
}
