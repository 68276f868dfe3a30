//! The named edge cases.

use starbench_datasets::FrameSize;

use super::Case;
use super::editable::{EditableVideo, SIZE, Track, dataset, frames_of};
use crate::star::{DistanceUnit, Grid, Pattern, Point, Query, QueryEdge, QueryGraph};

/// Cases that each aim at one rule which strategies tend to get wrong.
pub fn battery() -> Vec<Case> {
    [ranking(), geometry(), assignments(), labels(), absences(), lengths()].concat()
}

/// A track with `labels`, split at spaces, whose centre in frame `f` is `at(f)`.
fn moving(labels: &str, frames: i32, at: impl Fn(i32) -> Option<(i32, i32)>) -> Track {
    let point = |(x, y): (i32, i32)| Point { x: x.into(), y: y.into() };
    Track {
        labels: labels.split_whitespace().map(String::from).collect(),
        centres: (0..frames).map(|frame| at(frame).map(point)).collect(),
    }
}

fn still(labels: &str, frames: i32, x: i32, y: i32) -> Track {
    moving(labels, frames, |_| Some((x, y)))
}

/// A car that is there only in the frames marked `#`.
fn blinking(marks: &str, x: i32, y: i32) -> Track {
    moving("car", marks.len() as i32, |f| (marks.as_bytes()[f as usize] == b'#').then_some((x, y)))
}

fn cars(frames: i32, places: &[(i32, i32)]) -> Vec<Track> {
    places.iter().map(|&(x, y)| still("car", frames, x, y)).collect()
}

fn pair(frames: i32) -> Vec<Track> {
    cars(frames, &[(10, 10), (35, 12)])
}

fn case_in(name: &str, grid: Grid, videos: &[EditableVideo], pattern: &[Track], k: usize) -> Case {
    let labels = pattern.iter().map(|track| track.labels.clone()).collect();
    let query = Pattern::new(SIZE, labels, frames_of(pattern)).and_then(|p| p.to_query(&grid, k));
    let query = query.expect("the battery's queries are valid");
    Case { name: name.into(), data: dataset(videos), grid, query }
}

fn case(name: &str, tracks: Vec<Track>, pattern: &[Track]) -> Case {
    case_in(name, Grid::default(), &[EditableVideo::new("a", tracks)], pattern, 100)
}

fn ranking() -> Vec<Case> {
    let across =
        |name, videos: &[EditableVideo], k| case_in(name, Grid::default(), videos, &pair(3), k);
    let twins = [EditableVideo::new("a", pair(5)), EditableVideo::new("B", pair(5))];
    let late = [
        EditableVideo::new("a", vec![blinking("##.##.#", 10, 10), still("car", 7, 35, 12)]),
        EditableVideo::new("b", pair(3)),
    ];
    vec![
        case("k above the number of matches", pair(4), &pair(3)),
        case("no match", cars(4, &[(10, 10), (12, 50)]), &pair(2)),
        case("a video with no boxes", vec![blinking("....", 0, 0)], &pair(2)),
        case(
            "empty frames",
            vec![blinking("..#..##..", 10, 10), blinking("..#..##..", 35, 12)],
            &pair(3),
        ),
        across("ties cut by k", &twins, 4),
        across("the best window comes last", &late, 1),
        across(
            "no window spans two videos",
            &[EditableVideo::new("a", pair(2)), EditableVideo::new("b", pair(2))],
            9,
        ),
    ]
}

fn geometry() -> Vec<Case> {
    let around =
        || cars(2, &[(10, 30), (10, 10), (10, 50), (30, 30), (30, 10), (30, 50), (29, 29)]);
    let on = |name, grid| {
        case_in(
            name,
            grid,
            &[EditableVideo::new("a", around())],
            &cars(1, &[(10, 30), (30, 30)]),
            9,
        )
    };
    let granular =
        |text: &str| Grid { granularity: text.parse().expect("valid"), ..Grid::default() };
    let large = EditableVideo {
        size: FrameSize::new(160, 120),
        ..EditableVideo::new("b", cars(2, &[(20, 20), (70, 24)]))
    };
    let small = EditableVideo { size: FrameSize::new(40, 30), ..EditableVideo::new("a", pair(2)) };
    // Read as one number, angle 3 and distance 12 would be the data's angle 4 and distance 2.
    let edges = vec![QueryEdge { target: 1, angle: 3, distance: 12 }];
    let outside = Query::new(vec![Vec::new(); 2], vec![Some(QueryGraph { anchor: 0, edges })], 9);
    vec![
        case("a vertical edge", around(), &cars(1, &[(5, 5), (5, 25)])),
        case(
            "edges on bucket boundaries",
            around(),
            &cars(2, &[(0, 20), (20, 20), (20, 0), (20, 40)]),
        ),
        case(
            "boxes outside the frame",
            cars(2, &[(-90, 0), (300, 9)]),
            &cars(1, &[(0, 0), (95, 1)]),
        ),
        case(
            "coincident centres",
            vec![still("car", 3, 9, 9), still("bus", 3, 9, 9), still("car", 3, 30, 9)],
            &[still("bus", 2, 5, 5), still("car", 2, 5, 5), still("car", 2, 26, 5)],
        ),
        on("one bucket", granular("1x1")),
        on("very fine buckets", granular("300x100")),
        on(
            "width+height as the unit",
            Grid { distance_unit: DistanceUnit::WidthPlusHeight, ..Grid::default() },
        ),
        case_in("videos of different sizes", Grid::default(), &[small, large], &pair(2), 9),
        Case {
            query: outside.expect("valid"),
            ..case("a bucket outside the grid", pair(2), &pair(1))
        },
    ]
}

fn assignments() -> Vec<Case> {
    let trio = |frames| cars(frames, &[(10, 10), (35, 12), (36, 13)]);
    let overtaking = |frames, lead| {
        vec![
            moving("car", frames, move |f| Some((20 + 8 * (f - lead), 20))),
            still("car", frames, 30, 35),
            still("bus", frames, 70, 30),
        ]
    };
    let mut relay = pair(4);
    relay[1] = blinking("##..", 35, 12);
    relay.push(blinking("..##", 35, 12));
    let mut contested = trio(4);
    contested[2] = blinking("#.#.", 36, 13);
    let five = |frames| cars(frames, &[(10, 10), (35, 12), (36, 13), (34, 11), (35, 14)]);
    vec![
        case("equal edges in one star", trio(3), &trio(2)),
        case("equal edges but one object for both", pair(3), &trio(2)),
        case("equal edges with a second object at times", contested, &trio(3)),
        case("four equal edges", five(2), &five(2)),
        case("one assignment for the whole window", relay, &pair(4)),
        case("a changing anchor", overtaking(8, 2), &overtaking(4, 0)),
    ]
}

fn labels() -> Vec<Case> {
    let street = || {
        vec![
            still("car color=red", 3, 10, 10),
            moving("car color=blue", 3, |f| (f > 0).then_some((35, 12))),
            still("bus color=red", 2, 36, 12),
        ]
    };
    let ask =
        |name, from, to| case(name, street(), &[still(from, 2, 10, 10), still(to, 2, 35, 12)]);
    vec![
        ask("a class without its attributes", "car", "car"),
        ask("an attribute without a class", "color=red", "color=red"),
        ask("every label must fit", "car color=red", "car color=red"),
        ask("no label matches any object", "", ""),
        ask("a label that the data lacks", "car", "tram"),
    ]
}

fn absences() -> Vec<Case> {
    let three = |a, b, c| vec![blinking(a, 10, 10), blinking(b, 35, 12), blinking(c, 50, 50)];
    let apart = [blinking("##", 10, 10), blinking("#.", 35, 12), blinking(".#", 35, 12)];
    let mut stranger = pair(2);
    stranger.push(moving("tram", 2, |f| (f == 1).then_some((60, 40))));
    vec![
        case("an absent object", three("####", "####", ".##."), &three("###", "###", "..#")),
        case("an absent anchor", three("####", "####", "####"), &three("#.#", "###", "###")),
        case("query frames with one object", pair(5), &three("##.#", ".#..", "....")),
        case("an object that stays unassigned", pair(3), &stranger),
        case("objects that never meet stay distinct", pair(3), &apart),
    ]
}

fn lengths() -> Vec<Case> {
    let weaving = |frames| {
        let weaver = moving("car", frames, |f| (f % 11 != 7).then_some((5 + f * 3 % 40, 25)));
        vec![still("car", frames, 20, 10), weaver, still("bus", frames, 70, 40)]
    };
    vec![
        case("a query of one frame", weaving(40), &weaving(1)),
        case("a query as long as the video", weaving(32), &weaving(32)),
        case("a query longer than the video", weaving(5), &weaving(6)),
        case("a query of 17 frames", weaving(70), &weaving(17)),
        case("a query of 65 frames", weaving(100), &weaving(65)),
        case("a query of 300 frames", pair(310), &pair(300)),
    ]
}
