//! Traffic events, derived by fixed rules from positions and headings on the ground.
//!
//! A rule looks only at where one road user is as seen from another, so it holds whether the
//! positions are given in a fixed world or relative to a moving camera. For the same reason it
//! cannot tell a parked car from one that drives. Lengths are in metres.

use super::Event;

/// Where a road user is on the ground, and the unit vector that it faces along.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pose {
    pub(crate) position: [f64; 2],
    pub(crate) heading: [f64; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UserKind {
    Vehicle,
    Pedestrian,
    Other,
}

/// The poses of one track, by ascending frame number.
pub(crate) struct GroundTrack {
    pub(super) id: String,
    pub(super) kind: UserKind,
    pub(crate) poses: Vec<(u32, Pose)>,
}

impl GroundTrack {
    pub(crate) fn new(id: &str, class: &str) -> Self {
        let kind = match class {
            "car" | "van" | "truck" | "bus" | "tram" | "motorcycle" | "other vehicle"
            | "others" => UserKind::Vehicle,
            "pedestrian" => UserKind::Pedestrian,
            _ => UserKind::Other,
        };
        Self { id: id.to_owned(), kind, poses: Vec::new() }
    }
}

/// The second road user as seen from the first, in one frame.
#[derive(Clone, Copy)]
struct Seen {
    frame: u32,
    ahead: f64,
    /// To the right.
    aside: f64,
    /// The cosine of the angle between the two headings.
    alignment: f64,
}

impl Seen {
    fn new(frame: u32, from: Pose, other: Pose) -> Self {
        let [dx, dy] = [0, 1].map(|axis| other.position[axis] - from.position[axis]);
        let [hx, hy] = from.heading;
        let alignment = hx * other.heading[0] + hy * other.heading[1];
        Self { frame, ahead: dx * hx + dy * hy, aside: dx * hy - dy * hx, alignment }
    }
}

/// The cosine of 30 degrees: headings within that angle count as the same.
const SAME_WAY: f64 = 0.866;
/// A pair that is unseen for longer than this many seconds starts a new event.
const LONGEST_GAP: f64 = 0.5;

/// An event is a longest run of frames in which a pair stays in the rule's zone, if the run lasts
/// long enough and its first and last frame pass a test.
struct Rule {
    label: &'static str,
    applies_to: fn(UserKind, UserKind) -> bool,
    is_in_zone: fn(&Seen) -> bool,
    least_seconds: f64,
    has_happened: fn(first: &Seen, last: &Seen) -> bool,
    /// Whether the two play the same part, so that each pair is looked at only once.
    is_mutual: bool,
}

fn are_vehicles(a: UserKind, b: UserKind) -> bool {
    a == UserKind::Vehicle && b == UserKind::Vehicle
}

const RULES: [Rule; 5] = [
    Rule {
        label: "overtaking",
        applies_to: are_vehicles,
        is_in_zone: |b| {
            b.alignment > SAME_WAY && (1.5..6.0).contains(&b.aside.abs()) && b.ahead.abs() < 10.0
        },
        least_seconds: 1.0,
        has_happened: |first, last| first.ahead > 2.0 && last.ahead < -2.0,
        is_mutual: false,
    },
    Rule {
        label: "oncoming",
        applies_to: are_vehicles,
        is_in_zone: |b| {
            b.alignment < -SAME_WAY && b.aside.abs() < 8.0 && (-5.0..30.0).contains(&b.ahead)
        },
        least_seconds: 1.0,
        has_happened: |first, last| first.ahead - last.ahead > 10.0,
        is_mutual: true,
    },
    Rule {
        label: "in line",
        applies_to: are_vehicles,
        is_in_zone: |b| {
            b.alignment > SAME_WAY && b.aside.abs() < 1.0 && (3.0..15.0).contains(&b.ahead)
        },
        least_seconds: 2.0,
        has_happened: |_, _| true,
        is_mutual: false,
    },
    Rule {
        label: "crossing ahead",
        applies_to: |a, _| a == UserKind::Vehicle,
        is_in_zone: |b| {
            b.alignment.abs() < 0.5 && b.aside.abs() < 6.0 && (2.0..40.0).contains(&b.ahead)
        },
        least_seconds: 1.0,
        has_happened: |first, last| {
            first.aside * last.aside < 0.0 && first.aside.abs().min(last.aside.abs()) > 1.0
        },
        is_mutual: false,
    },
    Rule {
        label: "walking together",
        applies_to: |a, b| a == UserKind::Pedestrian && b == UserKind::Pedestrian,
        is_in_zone: |b| b.alignment > SAME_WAY && b.ahead * b.ahead + b.aside * b.aside < 1.5 * 1.5,
        least_seconds: 2.0,
        has_happened: |_, _| true,
        is_mutual: true,
    },
];

/// The events among the `tracks` of one video.
pub(crate) fn derive(video: &str, tracks: &[GroundTrack], frames_per_second: f64) -> Vec<Event> {
    let seconds = |from: &Seen, to: &Seen| f64::from(to.frame - from.frame) / frames_per_second;
    let mut events = Vec::new();
    for (i, a) in tracks.iter().enumerate() {
        for (j, b) in tracks.iter().enumerate().filter(|&(j, _)| i != j) {
            let together = frames_together(a, b);
            let applies =
                |rule: &&Rule| (rule.applies_to)(a.kind, b.kind) && (i < j || !rule.is_mutual);
            for rule in RULES.iter().filter(applies) {
                let is_in_zone = rule.is_in_zone;
                let continues = |x: &Seen, y: &Seen| {
                    is_in_zone(x) && is_in_zone(y) && seconds(x, y) <= LONGEST_GAP
                };
                for run in together.chunk_by(continues) {
                    let (first, last) = (&run[0], &run[run.len() - 1]);
                    if seconds(first, last) >= rule.least_seconds
                        && (rule.has_happened)(first, last)
                    {
                        events.push(Event {
                            video: video.to_owned(),
                            first: first.frame,
                            last: last.frame,
                            label: rule.label.to_owned(),
                            objects: vec![a.id.clone(), b.id.clone()],
                        });
                    }
                }
            }
        }
    }
    events
}

fn frames_together(a: &GroundTrack, b: &GroundTrack) -> Vec<Seen> {
    let Some((&(first, _), &(last, _))) = b.poses.first().zip(b.poses.last()) else {
        return Vec::new();
    };
    let during_b = a.poses[a.poses.partition_point(|&(frame, _)| frame < first)..].iter();
    let seen = |&(frame, pose): &(u32, Pose)| {
        let at = b.poses.binary_search_by_key(&frame, |&(frame, _)| frame).ok()?;
        Some(Seen::new(frame, pose, b.poses[at].1))
    };
    during_b.take_while(|&&(frame, _)| frame <= last).filter_map(seen).collect()
}
