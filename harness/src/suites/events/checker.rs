//! Holds an answer to the oracle's.

use serde_json::{Value, json};
use starbench_algorithms::events::Answer;

/// Says where `given` first differs from the `right` answer, if it does.
pub(super) fn check_equal(given: &Answer, right: &Answer) -> Result<(), String> {
    if given == right {
        return Ok(());
    }
    let (given, right) = results(given, right)?;
    let at = given.iter().zip(&right).take_while(|(given, right)| given == right).count();
    let [given, right] =
        [given, right].map(|all| all.get(at).map_or("absent".into(), Value::to_string));
    Err(format!("result {} is {given}, and should be {right}", at + 1))
}

/// Checks that the results of `given` are among those of `right`, once each and in the same order.
pub(super) fn check_contained(given: &Answer, right: &Answer) -> Result<(), String> {
    let (given, right) = results(given, right)?;
    let mut later = right.iter();
    match given.iter().position(|result| !later.any(|other| other == result)) {
        Some(at) => Err(format!(
            "result {} is {}, which is false, repeated or out of order",
            at + 1,
            given[at]
        )),
        None => Ok(()),
    }
}

/// The results of both answers, which must be of one kind.
fn results(given: &Answer, right: &Answer) -> Result<(Vec<Value>, Vec<Value>), String> {
    fn as_json(results: &[impl serde::Serialize]) -> Vec<Value> {
        results.iter().map(|result| json!(result)).collect()
    }
    match (given, right) {
        (Answer::Time(given), Answer::Time(right)) => Ok((as_json(given), as_json(right))),
        (Answer::Sem(given), Answer::Sem(right)) => Ok((as_json(given), as_json(right))),
        _ => Err("the answer is not of the kind that the query asks for".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answer(times: &[&str]) -> Answer {
        let times = times.iter().map(|time| json!({"object": "a", "time": time, "exact": false}));
        serde_json::from_value(json!({"time": Vec::from_iter(times)})).unwrap()
    }

    #[test]
    fn a_wrong_answer_is_told_where_it_differs() {
        let right = answer(&["[1, 2]", "[3, 4]"]);
        assert_eq!(check_equal(&answer(&["[1,2]", "[3,4]"]), &right), Ok(()));
        let fault = |given: &Answer| check_equal(given, &right).unwrap_err();
        assert!(fault(&answer(&["[1, 2]"])).starts_with("result 2 is absent, and should be {"));
        assert!(fault(&answer(&["[1, 3]", "[3, 4]"])).starts_with("result 1 is {"));
        assert!(fault(&Answer::Sem(Vec::new())).contains("not of the kind"));
    }

    #[test]
    fn only_true_results_in_order_are_contained() {
        let passes =
            |given| check_contained(&answer(given), &answer(&["[1, 2]", "[3, 4]"])).is_ok();
        assert!(passes(&["[3, 4]"]));
        assert!(!passes(&["[3, 5]"]) && !passes(&["[1, 2]"; 2]) && !passes(&["[3, 4]", "[1, 2]"]));
    }
}
