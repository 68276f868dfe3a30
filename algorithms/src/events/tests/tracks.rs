//! Event graphs from tracks, with times hidden.

use starbench_datasets::{FrameSize, Rect, VideoBuilder};

use super::ask;
use crate::events::contradiction::check_bounds;
use crate::events::{Answer, Form, Tightness, VideoGraph, generate_queries};

/// Cars that enter one after another, wait at the same spot, and drive on.
fn queue(cars: u32) -> VideoGraph {
    let mut tracks = VideoBuilder::default();
    for car in 0..cars {
        for step in (0..90_u32).filter(|step| car != 1 || !(70..75).contains(step)) {
            let x = f64::from(10 * (step.min(30) + step.saturating_sub(60)));
            let rect = Rect { x, y: 50.0, width: 40.0, height: 20.0 };
            tracks.add(1 + 20 * car + step, &format!("c\"{car}"), "car", rect);
        }
    }
    let video = tracks.finish("queue", FrameSize::new(700, 100), 1..=20 * cars + 90).unwrap();
    VideoGraph::from_tracks(&video, 2)
}

#[test]
fn tracks_become_phases_and_encounters() {
    let graph = queue(2);
    let Answer::Time(times) = ask(&graph, "TIME <= o, video") else { panic!("no times") };
    let times: Vec<_> = times.iter().map(|t| format!("{} {}", t.object, t.time)).collect();
    assert_eq!(times[..2], ["track-c\"0 [1, 90]", "track-c\"0.1 [1, 35]"]);
    assert_eq!(times[4], "track-c\"1 [21, 90] & [96, 110]");
    assert_eq!(times[8..], ["encounter-1 [48, 64]"]);
    let stops = ask(&graph, "SEM <= o, video, o -> Action = 'stop'");
    assert_eq!(stops.objects(), ["track-c\"0.2", "track-c\"1.2"]);
}

#[test]
fn hiding_more_loosens_the_times_and_never_loses_the_truth() {
    let truth = queue(40);
    let tightness = [0, 20, 60, 100].map(|percent| {
        let graph = truth.with_hidden_times(percent, 7);
        check_bounds(&graph).unwrap();
        let answer = ask(&graph, "TIME <= o, video");
        Tightness::of(&answer, &graph, &truth).unwrap().map(|tightness| tightness.mean)
    });
    let [None, Some(few), Some(many), Some(all)] = tightness else { panic!("{tightness:?}") };
    assert!(1.0 >= few && few > many && many > all && all > 0.0, "{tightness:?}");
}

#[test]
fn complete_inference_is_never_looser_and_never_loses_the_truth() {
    let truth = queue(25);
    for percent in [30, 60, 90] {
        let bounds = truth.with_hidden_times(percent, 7);
        let complete = bounds.clone().with_complete_inference().unwrap();
        let [loose, tight] = [&bounds, &complete].map(|graph| {
            Tightness::of(&ask(graph, "TIME <= o, video"), graph, &truth).unwrap().unwrap().mean
        });
        assert!(tight >= loose);
        for query in generate_queries(&[bounds], Form::Mixed, 4, 3) {
            ask(&complete, &query.text);
        }
    }
}

#[test]
fn a_class_matches_in_any_letter_case_and_other_texts_do_not() {
    let count =
        |condition| ask(&queue(2), &format!("SEM <= o, video, {condition}")).objects().len();
    assert_eq!((count("o -> Class = 'CAR'"), count("o -> Kind = 'TRACK'")), (2, 0));
}

#[test]
fn a_time_that_rules_the_truth_out_is_caught() {
    let truth = queue(1);
    let Answer::Time(mut times) = ask(&truth, "TIME <= o, video") else { panic!("no times") };
    (times[0].time, times[0].exact) = ("[2, 99]".parse().unwrap(), false);
    let error = Tightness::of(&Answer::Time(times), &truth, &truth).unwrap_err();
    assert_eq!(error.to_string(), "`track-c\"0` is placed at [2, 99], but it is at [1, 90]");
}

#[test]
fn generated_queries_find_something_and_nest() {
    let graphs = [queue(0), queue(12)];
    let hidden = graphs.each_ref().map(|graph| graph.with_hidden_times(50, 1));
    for form in [Form::Lookup, Form::Window, Form::Relation, Form::Quantified, Form::Mixed] {
        let queries = generate_queries(&hidden, form, 8, 3);
        assert_eq!(queries, generate_queries(&graphs, form, 9, 3)[..8]);
        let found = queries.iter().map(|query| ask(&hidden[1], &query.text).objects().len());
        assert!(found.sum::<usize>() > 0, "{form:?}");
    }
}
