//! Checks an answer against the oracle's.

use starbench_algorithms::graphlets::{Graphlet, Match, Matches, Query, oracle};

pub(super) fn check(
    graphlets: &[Graphlet],
    query: &Query,
    expected: &[Match],
    found: &[Match],
) -> Result<(), String> {
    let describe = |m: &Match| format!("objects {:?} of graphlet {}", m.objects, m.graphlet);
    for one in found.iter().filter(|one| expected.binary_search(one).is_err()) {
        let fits = |graphlet| oracle::is_match(graphlet, &query.template, &one.objects);
        if !graphlets.get(one.graphlet as usize).is_some_and(fits) {
            return Err(format!("{} are no match", describe(one)));
        }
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

    /// Judges a search for a car in two graphlets, each of two cars and a bus.
    fn judge(matches: &str, found: &[(u32, u32)]) -> Result<(), String> {
        let objects =
            ["car", "car", "bus"].map(|c| json!({"id": "", "class": c, "area": 1, "length": 1}));
        let graphlet = json!({"video": "v", "frame": 1, "objects": objects, "links": []});
        let graphlets: Vec<Graphlet> = serde_json::from_value(json!([graphlet, graphlet])).unwrap();
        let query =
            json!({"template": {"objects": [{"name": "a", "class": "car"}]}, "matches": matches});
        let query = serde_json::from_value(query).unwrap();
        let found: Vec<_> =
            found.iter().map(|&(graphlet, o)| Match { graphlet, objects: vec![o] }).collect();
        check(&graphlets, &query, &oracle::answer(&graphlets, &query).matches, &found)
    }

    #[test]
    fn any_first_match_passes_and_each_kind_of_fault_is_caught() {
        assert_eq!(judge("first", &[(0, 1), (1, 0)]), Ok(()));
        assert_eq!(judge("all", &[(0, 0), (0, 1), (1, 0), (1, 1)]), Ok(()));
        for (matches, found, fault) in [
            ("first", &[(0, 0)][..], "[0] of graphlet 1 are missing"),
            ("first", &[(0, 0), (0, 1), (1, 0)], "one too many"),
            ("first", &[(1, 0), (0, 0)], "out of order"),
            ("first", &[(0, 2), (1, 0)], "no match"),
            ("first", &[(0, 9), (1, 0)], "no match"),
            ("first", &[(0, 0), (1, 0), (2, 0)], "no match"),
            ("all", &[(0, 0), (1, 0), (1, 1)], "[1] of graphlet 0 are missing"),
        ] {
            assert!(judge(matches, found).is_err_and(|error| error.contains(fault)), "{found:?}");
        }
    }
}
