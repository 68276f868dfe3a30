//! The query language: its meaning, its syntax and its errors.

use proptest::prelude::*;
use serde_json::json;

use super::random::Generator;
use super::{ask, load, seeded};
use crate::events::{Answer, Oracle, Query, Time, VideoGraph};

fn fair() -> VideoGraph {
    load(json!({"objects": [
        {"id": "day", "time": [0, 90], "values": {"Where": "Fair"}, "parts": {"Scene": ["race", "show"]}},
        {"id": "race", "time": "[10, 20] & [30, 40]", "values": {"Laps": 3}, "parts": {"Person": "ada"}},
        {"id": "show", "time": [50, 60], "values": {"Laps": 12, "Act": ["Song", "Juggling"]}},
        {"id": "ada", "values": {"Name": "Ada"}},
        {"id": "the end"},
        {"id": "credits"},
    ], "relations": [["day", "before", "the end"], ["the end", "overlaps", "credits"]]}))
    .unwrap()
}

#[test]
fn each_construct_selects_what_it_should() {
    let graph = fair();
    for (text, expected) in [
        ("SEM <= video -> SEM, video", "day,the end,credits"),
        ("SEM <= o, video, o -> Name", "ada"),
        ("SEM <= o, video, o ->* Name = 'Ada'", "day,race,ada"),
        ("SEM <= o, #race, o ->* Name", "race,ada"),
        ("SEM <= o -> Scene(s), video, s -> Laps > 3", "show"),
        ("SEM <= o, video, o -> Laps < #show -> Laps", "race"),
        ("SEM <= o, video, o -> Laps = \"3\"", ""),
        ("SEM <= o, video, exists p (p -> Scene = o)", "race,show"),
        ("SEM <= o ->* (p), video, o -> Laps", "ada"),
        ("SEM <= o, video, #ada in reach(o) and not o = #ada", "day,race"),
        ("SEM <= o, video, o -> Scene and forall p (o -> Scene(p) implies p -> Laps >= 3)", "day"),
        ("SEM <= o, video, o -> Name or o -> Laps and o -> Act", "show,ada"),
        ("SEM <= o, video, rel(o, #show) = before", "race,ada"),
        ("SEM <= o, video, rel(#show, o) = after", "race,ada"),
        ("SEM <= o, video, rel(o, [45, inf]) = During", "show"),
        ("(SEM) ⇐ o., V, o. → Laps > 3 ∨ ∃o″(o″. → Person = o)", "show,ada"),
        ("(SEM) ⇐ o. →* o', V, o'. → Name", "ada"),
        ("SEM <= o, video, rel(#\"the end\", o) = ACBD", "credits"),
        ("SEM <= o, video, rel(o, [10, 20] & [30, 40]) = equals", "race"),
        ("SEM <= o, video, rel(o, [10, 40] | [50, 60]) = equals", "show"),
        ("SEM <= o, video, rel([45, inf], o) = contains", "show"),
        (
            "(TIME) ⇐ o, video, ∃o′(o′ ∈ ∇(o) ∧ ¬o = o′ ∧ ⊕(o, o′) = ACDB) ∨ o →* Laps ≥ 12",
            "day,show",
        ),
    ] {
        assert_eq!(ask(&graph, text).objects().join(","), expected, "{text}");
    }
}

#[test]
fn values_are_returned_with_their_label_or_with_the_time_of_their_object() {
    let as_json = |text| serde_json::to_value(ask(&fair(), text)).unwrap();
    let act = |value| json!({"object": "show", "label": "Act", "value": value});
    assert_eq!(as_json("SEM <= o -> Act, video"), json!({"sem": [act("Song"), act("Juggling")]}));
    let times = json!({"time": [{"object": "ada", "time": "[10, 40]", "exact": false}]});
    assert_eq!(as_json("TIME <= o -> Name, video"), times);
    assert_eq!(serde_json::from_value::<Answer>(times).unwrap().objects(), ["ada"]);
}

#[test]
fn the_oracle_can_answer_about_some_objects_only() {
    let query = Query::new("v", "SEM <= o, video, o -> Laps");
    let answer = Oracle::new(&fair()).answer_about(&query, &["ada", "show", "nobody"], &|| false);
    assert_eq!(answer.unwrap().unwrap().objects(), ["show"]);
}

#[test]
fn a_syntax_error_points_at_its_column() {
    let deep = format!("SEM <= o, video, {}o", "(".repeat(10_000));
    for (text, start) in [
        ("", "column 1: expected `TIME` or `SEM`, but the text ends"),
        ("TIME o", "column 6: expected `<=`, found `o`"),
        ("TIME <= o, W", "column 12: expected a start node"),
        ("TIME <= video, video", "column 14: expected `->`"),
        ("TIME <= o, #nobody", "column 12: no object has the id `nobody`"),
        ("TIME ⇐ o, video, o → Name = Ada", "column 29: `Ada` is no variable"),
        ("TIME <= o, video, o -> Name = \"Ada", "column 31: this text has no closing \""),
        ("TIME <= o, video, o -> Laps != 3", "column 29: there is no `!`"),
        ("TIME <= o, video, o -> Laps = 1e999", "column 31: expected a number"),
        ("TIME <= o, video, (o -> Name", "column 29: expected `)`, but the text ends"),
        ("TIME <= o, video, o o", "column 21: expected `and`"),
        ("TIME <= o, video, exists p (p) and p", "column 36: `p` is no variable"),
        ("TIME <= o, video,\n  rel(o, o) = later", "line 2, column 15: expected one of before"),
        ("TIME <= o, video, rel(o, [3, 1.5]) = ABCD", "column 30: expected a whole number"),
        (&deep, "column 82: this is nested more than 64 levels deep"),
    ] {
        let error = Query::new("v", text).check(&fair()).unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
}

#[test]
fn a_check_lists_the_labels_that_match_nothing() {
    let query = Query::new("v", "SEM <= o -> Nmae, video, o -> Laps");
    assert_eq!(query.check(&fair()).unwrap(), ["Nmae"]);
}

#[test]
fn times_are_multiplied_out_within_a_limit() {
    let time: Time = "[1,2] & ([8,9] | [2,5]) | [0, inf]".parse().unwrap();
    assert_eq!(time.to_string(), "[1, 2] & [8, 9] | [1, 5] | [0, inf]");
    let error = ["([1,2] | [3,4])"; 40].join("&").parse::<Time>().unwrap_err();
    assert_eq!(error.message, "this has more than 256 alternatives");
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn strategies_agree_with_the_oracle(seed: u64, objects in 1..8_u64) {
        let mut random = Generator::new(seed, objects, 6);
        let graph = load(random.graph().0).unwrap();
        // The generator puts parts into gaps, which complete inference refuses.
        let complete = graph.clone().with_complete_inference();
        for _ in 0..12 {
            let query = random.query();
            ask(&graph, &query);
            complete.iter().for_each(|graph| drop(ask(graph, &query)));
        }
    }

    #[test]
    fn a_damaged_query_is_answered_or_refused_within_its_text(seed: u64, at: usize, put: char) {
        let mut random = Generator::new(seed, 3, 6);
        let graph = load(random.graph().0).unwrap();
        let mut text: Vec<char> = random.query().chars().collect();
        let length = text.len();
        text[at % length] = put;
        let text = String::from_iter(text);
        match Query::new("v", &text).check(&graph) {
            Ok(_) => drop(ask(&graph, &text)),
            Err(error) => prop_assert!((1..=length + 1).contains(&error.column)),
        }
    }
}
