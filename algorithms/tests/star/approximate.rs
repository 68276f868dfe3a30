use std::sync::Arc;

use starbench_algorithms::star::cases::{self, Case};
use starbench_algorithms::star::{Checker, Query, approximate_strategies};
use starbench_algorithms::{ParamValue, Params, Probe, Refusal};

use crate::windows;

fn budget(windows: i64) -> Params {
    Params::from_iter([("windows", ParamValue::Integer(windows))])
}

#[test]
fn prop_budget_gives_true_hits_within_its_budget_and_is_exact_without_one() {
    let entry = approximate_strategies().into_iter().find(|e| e.name() == "prop_budget").unwrap();
    assert!(!entry.is_exact());
    let mut incomplete = 0;
    for case in cases::battery().into_iter().chain((0..300).map(cases::random)) {
        let Case { name, data, grid, query } = case;
        let data = Arc::new(data);
        let (index, checker) = (entry.build(&data, &grid).unwrap(), Checker::new(data, grid));
        let expected = checker.expected(&query);
        let unlimited = Query::new(query.labels().to_vec(), query.frames().to_vec(), usize::MAX);
        let every_window = checker.expected(&unlimited.unwrap());
        let mut last_sum = 0;
        for most in [1, 2, 5, 20, i64::MAX] {
            let mut probe = Probe::default();
            let hits = index.answer_with(&query, &budget(most), &mut probe).unwrap();
            assert_eq!(checker.verify_hits(&query, &hits), Ok(()), "{name}");
            assert!(windows(&hits).iter().all(|it| every_window.windows().contains(it)), "{name}");
            let scored = probe.counters().iter().find(|it| it.0 == "windows_scored").unwrap().1;
            assert!(scored <= most as u64, "{name}");
            let sum: u32 = hits.iter().map(|hit| hit.score).sum();
            assert!(sum >= last_sum, "a larger budget did worse on {name}");
            last_sum = sum;
            if windows(&hits) != expected.windows() {
                assert_ne!(most, i64::MAX, "{name}");
                incomplete += 1;
            }
        }
        let refused = index.answer_with(&query, &budget(0), &mut Probe::default());
        assert!(matches!(refused, Err(Refusal::Declined(_))));
    }
    assert!(incomplete > 100, "the budget cut only {incomplete} answers short");
}
