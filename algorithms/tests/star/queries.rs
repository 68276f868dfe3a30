use serde_json::json;
use starbench_algorithms::star::{
    DistanceUnit, Granularity, Grid, Pattern, Point, Query, QueryError, cases,
};
use starbench_datasets::FrameSize;

const SIZE: FrameSize = FrameSize::new(80, 60);

fn at(x: f64, y: f64) -> Point {
    Point { x, y }
}

#[test]
fn granularities_and_units_are_read_and_written() {
    let shown = |text: &str| text.parse::<Granularity>().map(|read| read.to_string()).ok();
    for (text, same) in
        [("df1", "4x10"), ("DF2", "8x10"), ("df3", "8x15"), ("df4", "12x15"), (" 5 X 7", "5x7")]
    {
        assert_eq!(shown(text).as_deref(), Some(same));
    }
    for text in ["", "df5", "8", "0x10", "8x-1", "1001x1", "1000x31", "8x99999999999999999999"] {
        assert_eq!(shown(text), None, "{text}");
    }
    let grid = Grid { distance_unit: "Width + Height".parse().unwrap(), ..Grid::default() };
    let written = json!({"granularity": "8x10", "distance_unit": "width+height"});
    assert_eq!(serde_json::to_value(grid).unwrap(), written);
    assert_eq!(serde_json::from_value::<Grid>(written).unwrap(), grid);
    assert!("pixels".parse::<DistanceUnit>().is_err());
}

#[test]
fn edges_point_right_and_boundaries_go_to_the_upper_bucket() {
    let from_origin = |grid: Grid, x, y| {
        grid.edge(at(0.0, 0.0), at(x, y), SIZE).map(|bucket| (bucket.angle, bucket.distance))
    };
    let edge = |x, y| from_origin(Grid::default(), x, y);
    assert_eq!(edge(30.0, 0.0), Some((4, 3)));
    assert_eq!(edge(10.0, -10.0), Some((2, 1)));
    assert_eq!(edge(0.0, 500.0), Some((7, 9)));
    assert_eq!([edge(0.0, 0.0), edge(-0.0, -0.0)], [Some((4, 0)); 2]);
    assert_eq!([edge(-1.0, 5.0), edge(0.0, -1.0)], [None; 2]);
    let by_sides = Grid { distance_unit: DistanceUnit::WidthPlusHeight, ..Grid::default() };
    assert_eq!(from_origin(by_sides, 30.0, 0.0), Some((4, 2)));
}

#[test]
fn the_anchor_is_the_lowest_centre_and_then_the_first_listed() {
    let frames = vec![
        vec![Some(at(5.0, 9.0)), Some(at(5.0, 2.0)), Some(at(6.0, 0.0))],
        vec![None, Some(at(5.0, 2.0)), Some(at(5.0, 2.0))],
        vec![None, None, Some(at(1.0, 1.0))],
    ];
    let pattern = Pattern::new(SIZE, vec![Vec::new(); 3], frames).unwrap();
    let query = pattern.to_query(&Grid::default(), 1).unwrap();
    let objects: Vec<Vec<usize>> = query.graphs().map(|(_, g)| g.objects().collect()).collect();
    assert_eq!(objects, [vec![1, 0, 2], vec![1, 2]]);
    assert_eq!(query.frames().len(), 3);
}

#[test]
fn an_example_asks_for_classes_and_refuses_what_is_not_there() {
    let case = cases::battery().into_iter().find(|c| c.name == "every label must fit").unwrap();
    let example = |first, count, objects: &[u32]| {
        Pattern::from_example(&case.data.videos()[0], first, count, objects)
    };
    assert_eq!(example(0, 2, &[2, 0]).unwrap().labels(), [["bus"], ["car"]]);
    assert!(matches!(example(2, 2, &[0, 1]), Err(QueryError::ClipOutside { .. })));
    assert!(matches!(example(0, 2, &[0, 7]), Err(QueryError::NotInVideo { .. })));
    assert!(matches!(example(0, 2, &[0, 0]), Err(QueryError::RepeatedId { .. })));
    assert!(matches!(example(0, 1, &[0, 1]), Err(QueryError::NotInClip { .. })));
    assert!(matches!(example(0, usize::MAX, &[0, 1]), Err(QueryError::FrameCount { .. })));
}

#[test]
fn json_that_is_no_valid_query_is_refused() {
    let star = |anchor: usize, target: usize| json!({"anchor": anchor, "edges": [{"target": target, "angle": 4, "distance": 2}]});
    let read = |k: usize, objects: usize, frames| {
        let written = json!({"k": k, "labels": vec![["car"]; objects], "frames": frames});
        serde_json::from_value::<Query>(written).map_err(|error| error.to_string())
    };
    assert_eq!(read(1, 2, json!([null, star(1, 0)])).unwrap().graphs().count(), 1);
    for (refused, words) in [
        (read(0, 2, json!([star(0, 1)])), "k is 0"),
        (read(1, 33, json!([star(0, 1)])), "2 to 32 objects"),
        (read(1, 2, json!([])), "1 to 10000 frames"),
        (read(1, 2, json!([null])), "holds two"),
        (read(1, 2, json!([star(0, 2)])), "the objects are 0 to 1"),
        (read(1, 2, json!([star(1, 1)])), "twice"),
        (read(1, 2, json!([{"anchor": 0, "edges": []}])), "no edge"),
    ] {
        assert!(refused.unwrap_err().contains(words), "{words}");
    }
}
