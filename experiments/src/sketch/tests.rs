use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use starbench_algorithms::star::{Granularity, QueryEdge, QueryGraph};

use super::*;
use crate::parse_yaml;

fn sketch(text: &str) -> Sketch {
    Sketch::parse("test", text).unwrap()
}

fn by_position(objects: &str) -> String {
    format!("frame_size: 1000x500\nobjects:\n  still: {{ at: [100, 100] }}\n  {objects}\n")
}

fn by_relation(relations: &str) -> String {
    format!("frames: 3\nobjects: {{ a: {{}}, b: {{}}, c: {{}} }}\nrelations:\n  - {relations}\n")
}

fn first_graph(text: &str, grid: &Grid) -> QueryGraph {
    sketch(text).to_query(grid, 1).unwrap().frames()[0].clone().unwrap()
}

#[test]
fn a_path_is_interpolated_and_absent_outside_its_keys() {
    let path = "{ 1: [200, 0], 3: [300, 50], 4: ~, 6: [500, 10] }";
    let text = by_position(&format!("mover: {{ path: {path} }}")) + "frames: 8";
    let pattern = sketch(&text).to_pattern(DistanceUnit::Diagonal).unwrap();
    let mover: Vec<_> = pattern.frames().iter().map(|at| at[1].map(|p| (p.x, p.y))).collect();
    let moving = [Some((200.0, 0.0)), Some((250.0, 25.0)), Some((300.0, 50.0))];
    assert_eq!(mover[1..4], moving);
    assert_eq!([mover[0], mover[4], mover[5], mover[7]], [None; 4]);
    assert_eq!(mover[6], Some((500.0, 10.0)));
    assert!(pattern.frames().iter().all(|at| at[0] == Some(Point { x: 100.0, y: 100.0 })));
}

#[test]
fn objects_keep_their_order_and_labels_take_every_form() {
    let sketch = sketch(
        "frame_size: 100x100\nframes: 1\nobjects:
  z: { at: [2, 2], labels: [Car, color=Red] }
  y: { at: [3, 3], labels: any }
  x: { at: [4, 4], labels: bus }
  w: { at: [5, 5], labels: 2 }
  v: { at: [6, 6] }",
    );
    assert_eq!(sketch.names(), ["z", "y", "x", "w", "v"]);
    let labels = [vec!["car", "color=red"], vec![], vec!["bus"], vec!["2"], vec![]];
    assert_eq!(sketch.to_query(&Grid::default(), 1).unwrap().labels(), labels);
}

#[test]
fn a_size_is_constant_or_held_outside_its_key_frames() {
    let mover = "mover: { path: { 0: [9, 9], 4: [49, 9] }, sizes: { 1: [10, 4], 3: [30, 4] } }";
    let query = Sketch::parse("s", &by_position(mover)).unwrap().to_motion_query(1).unwrap();
    let widths =
        |at: usize| Vec::from_iter(query.objects[at].boxes.iter().flatten().map(|it| it.width));
    assert_eq!([widths(0), widths(1)], [[0.0; 5], [10.0, 10.0, 20.0, 30.0, 30.0]]);
    let error = Sketch::parse("s", &by_position(&mover.replace("30, 4", "0.3, 4"))).unwrap_err();
    assert!(error.to_string().contains("in pixels"), "{error}");
}

#[test]
fn the_leftmost_object_anchors_a_chain_of_relations() {
    let text = by_relation("{ from: a, to: b, angle: 180, distance: 0.25 }")
        + "  - { from: c, to: a, angle: -90, distance: 0.25 }";
    let edges = vec![
        QueryEdge { target: 0, angle: 4, distance: 2 },
        QueryEdge { target: 2, angle: 6, distance: 3 },
    ];
    assert_eq!(first_graph(&text, &Grid::default()), QueryGraph { anchor: 1, edges });
}

#[test]
fn faults_name_their_line_and_cure() {
    let tied = "{ from: a, to: b, angle: 0, distance: 0.1 }\n  - { from: b, to: c, angle: 0";
    let cases = [
        ("shape: round\nversion: 2".to_owned(), 2, "update starbench"),
        (by_position("b: { pth: {} }"), 4, "did you mean `path`"),
        (by_position("b: { labels: car }"), 4, "has no position"),
        (by_position("b: { at: [5000, 1] }"), 4, "far outside 1000x500"),
        (by_position("b: { at: [1, 2, 3] }"), 4, "found 3 values"),
        (by_position("b: { path: { 0: ~ } }"), 4, "no key frame"),
        (by_position("b: { path: { 4000000000: [1, 1] } }"), 4, "0 to 9999"),
        (by_position("b: { path: { 10: [1, 1] } }\nframes: 10"), 5, "from 11 to"),
        (by_position("b: { at: [1, 1] }"), 1, "frames: 10"),
        (by_position(""), 2, "2 to 32 objects"),
        (
            by_position("b: { at: [0.5, 1] }\nframes: 1")
                .replace("100,", "0,")
                .replace("100]", "0]"),
            2,
            "pixels",
        ),
        ("objects: { a: { at: [1, 2] }, b: { at: [3, 4] } }".to_owned(), 1, "frame_size"),
        (by_relation("{ from: a, to: bb, angle: 0, distance: 0.1 }"), 4, "did you mean `b`"),
        (by_relation("{ from: a, to: b, angle: 0, distance: 120 }"), 4, "from 0 to 1"),
        (by_relation("{ from: a, to: b, angle: 0 }"), 4, "both `angle` and `distance`"),
        (by_relation("{ from: a, to: b, angle: 0, distance: 0.1 }"), 2, "no relation names"),
        (
            by_relation(&format!("{tied}, distance: 0.1 }}\n  - {tied}, distance: 0 }}")),
            6,
            "already tied",
        ),
    ];
    for (text, line, cure) in cases {
        let error = Sketch::parse("test", &text).unwrap_err();
        assert!(error.message.contains(cure), "{text}\n{error}");
        // A mapping's own place may be its key or its first entry, one line further down.
        assert!(error.place.is_some_and(|(at, _)| at == line || at == line + 1), "{text}\n{error}");
    }
}

#[test]
fn two_separate_pairs_are_refused() {
    let text = "frames: 1\nobjects: { a: {}, b: {}, c: {}, d: {} }\nrelations:
  - { from: a, to: b, angle: 0, distance: 0.1 }
  - { from: c, to: d, angle: 0, distance: 0.1 }";
    let error = Sketch::parse("test", text).unwrap_err();
    assert!(error.message.contains("`c` and `d` are not tied"), "{error}");
}

#[test]
fn every_builtin_sketch_is_described_and_reads_the_same_through_serde() {
    for (name, text) in builtin_sketches() {
        assert!(!sketch(text).description().is_empty(), "{name}");
        assert_eq!(parse_yaml::<Sketch>(name, text).unwrap(), sketch(text));
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    /// Round values often lie on a boundary, where a rounding error would change the bucket.
    #[test]
    fn a_relation_lands_in_its_own_bucket(
        half_degrees in -179..=180, percent in 1..=100, angles in 1..40u64, distances in 1..40u64,
        distance_unit in prop::sample::select(vec![DistanceUnit::Diagonal, DistanceUnit::WidthPlusHeight]),
    ) {
        let (angle, distance) = (f64::from(half_degrees) / 2.0, f64::from(percent) / 100.0);
        let granularity = Granularity::new(angles, distances).unwrap();
        let relation = format!("{{ from: a, to: b, angle: {angle}, distance: {distance} }}");
        let text = by_relation(&relation).replace(", c: {}", "");
        let edge = QueryEdge::new(1, granularity.bucket(angle.to_radians(), distance));
        let graph = first_graph(&text, &Grid { granularity, distance_unit });
        prop_assert_eq!(graph, QueryGraph { anchor: 0, edges: vec![edge] });
    }

    #[test]
    fn a_damaged_sketch_is_refused_or_gives_a_query(
        which in 0..builtin_sketches().len(), at in any::<prop::sample::Index>(),
        cut in 0..6usize, insert in "[-0-9:,~e{}\\[\\] ]{0,4}",
    ) {
        let mut text = builtin_sketches()[which].1.to_owned();
        let at = at.index(text.len() - cut);
        text.replace_range(at..at + cut, &insert);
        if let Ok(sketch) = Sketch::parse("test", &text) {
            prop_assert!(sketch.to_query(&Grid::default(), 1).is_ok());
        }
    }
}
