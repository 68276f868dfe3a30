use super::*;
use crate::ParamValue;
use crate::relevance::tests::{choose, every_match, random_case};

fn assert_matches_plain_search<const DISTANCE: usize>() {
    for seed in 0..45 {
        let (data, query) = random_case(seed);
        let name = ["none", "shift", "scale"][seed as usize % 3];
        let params = Params::from_iter([("normalize", ParamValue::parse(name))]);
        let normalization = Normalization::of(&params).unwrap();
        let index = Classical::<DISTANCE>::build(&data, &()).unwrap();
        let asked = query_paths(&query, normalization);
        let all = every_match(&index.0, &query, |objects| {
            let axes = normalization.axes(&sampled(objects[0]));
            let paths: Vec<Path> = objects.iter().map(|&it| axes.path(&sampled(it))).collect();
            DISTANCES[DISTANCE].between(&asked, &paths, f32::MAX).unwrap().to_bits()
        });
        let expected = choose(all, query.k, false).into_iter().map(|it| it.into_hit(score));
        let found = index.answer_with(&query, &params, &mut Probe::default()).unwrap();
        assert_eq!(found, expected.collect::<Vec<_>>(), "seed {seed}");
    }
}

#[test]
fn pruning_changes_no_answer() {
    assert_matches_plain_search::<0>();
    assert_matches_plain_search::<1>();
    assert_matches_plain_search::<2>();
}

#[test]
fn each_distance_forgives_as_much_delay_as_its_band() {
    let step_at =
        |at: usize| [[std::array::from_fn(|i| if i < at { 0.0 } else { 2.0 }), [0.0; SAMPLES]]];
    let squared =
        |a, b| DISTANCES.map(|it| it.between(&step_at(a), &step_at(b), f32::MAX).unwrap());
    assert_eq!(squared(4, 7), [12.0, 0.0, 0.0]);
    assert_eq!(squared(4, 9), [20.0, 8.0, 0.0]);
    assert_eq!(squared(4, SAMPLES), [48.0, 48.0, 4.0]);
}
