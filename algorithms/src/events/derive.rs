//! Event graphs from tracks, with every time known.

use std::collections::BTreeMap;

use starbench_datasets::{Rect, Video};

use super::bounds::Bounds;
use super::graph::{Builder, VideoGraph};
use super::relation::Relation;
use super::time::{Segment, Time};
use super::value::Value;

/// Speed is taken over this many boxes either side, and a shorter phase or encounter is noise.
const STEADY_FRAMES: usize = 5;
/// An object has stopped when it moves less than this share of its own diagonal in a frame.
const STOP_SPEED: f64 = 0.005;

/// A track's boxes, each with its frame's number.
type Track = Vec<(u64, Rect)>;

impl VideoGraph {
    /// The events of a video, timed in frame numbers.
    ///
    /// | Object | Values | Parts |
    /// |---|---|---|
    /// | `track-ID` | `Kind: track`, `Track`, `Class`, `Heading` | a `Phase` for each of the next row |
    /// | `track-ID.N` | `Kind: phase`, `Action` (`move` or `stop`) | |
    /// | `encounter-N` | `Kind: encounter`, a `Track` for each of two whose boxes overlap | |
    ///
    /// R-links give the true relation of each phase to its track and to the next phase, of each
    /// encounter to its tracks, and of each track or encounter to the `neighbours` that start next.
    pub fn from_tracks(video: &Video, neighbours: usize) -> Self {
        let mut events = EventBuilder { builder: Builder::new(), spans: Vec::new() };
        let tracks = tracks_of(video).into_iter().zip(video.objects());
        let tracks: Vec<u32> = tracks.map(|(t, o)| events.add_track(&t, &o.id, &o.class)).collect();
        let mut tops = tracks.clone();
        for (number, (span, pair)) in (1..).zip(encounters(video)) {
            let encounter = events.add(format!("encounter-{number}"), "encounter", vec![span]);
            for object in pair {
                events.name_track(encounter, &video.objects()[object as usize].id);
                events.relate(tracks[object as usize], encounter);
            }
            tops.push(encounter);
        }
        tops.sort_by_key(|&event| events.spans[event as usize]);
        for (at, &event) in tops.iter().enumerate() {
            tops[at + 1..].iter().take(neighbours).for_each(|&next| events.relate(event, next));
        }
        let end = video.frame_numbers().last().map_or(0, |&last| last.into());
        let mut graph = events.builder.finish(video.name().to_owned(), end);
        let mut times = graph.objects.iter().filter_map(|object| object.complete_time());
        graph.rules.parts_may_span_gaps = times.any(|segments| segments.len() > 1);
        graph
    }
}

/// A graph under construction, with the true span of each of its events.
struct EventBuilder {
    builder: Builder,
    spans: Vec<Segment>,
}

impl EventBuilder {
    fn add(&mut self, id: String, kind: &str, segments: Vec<Segment>) -> u32 {
        self.spans.push(Segment::span(&segments));
        let event = self.builder.add_object(id, Some(Time::all_of(segments)));
        self.describe(event, "Kind", kind);
        event
    }

    fn describe(&mut self, event: u32, label: &str, text: &str) {
        self.builder.add_value(event, label, Value::Text(text.to_owned()));
    }

    /// An id that is a plain whole number is stored as one, so that `Track = 2` finds it.
    fn name_track(&mut self, event: u32, id: &str) {
        let number = id.parse::<u32>().ok().filter(|number| number.to_string() == id);
        let value = number.map_or_else(|| Value::Text(id.to_owned()), |n| Value::Number(n.into()));
        self.builder.add_value(event, "Track", value);
    }

    /// Links two events by their true relation, whichever way round it holds.
    fn relate(&mut self, a: u32, b: u32) {
        let exactly = |event: u32| Bounds::exactly(self.spans[event as usize]);
        let candidates = Relation::ALL.into_iter().flat_map(|r| [(a, r, b), (b, r, a)]);
        let mut holding = candidates.filter(|&(from, r, to)| exactly(from).force(r, exactly(to)));
        if let Some((from, relation, to)) = holding.next() {
            self.builder.relate(from, relation, to);
        }
    }

    fn add_track(&mut self, track: &Track, id: &str, class: &str) -> u32 {
        let frames: Vec<u64> = track.iter().map(|&(frame, _)| frame).collect();
        // A dot in a track's id is doubled, so that no track has the id of a phase.
        let name = format!("track-{}", id.replace('.', ".."));
        let event = self.add(name.clone(), "track", runs(&frames).collect());
        self.name_track(event, id);
        self.describe(event, "Class", class);
        self.describe(event, "Heading", heading(track));
        let mut previous = None;
        for (number, (span, stopped)) in (1..).zip(phases(track)) {
            let phase = self.add(format!("{name}.{number}"), "phase", vec![span]);
            self.describe(phase, "Action", if stopped { "stop" } else { "move" });
            self.builder.add_part(event, "Phase", phase);
            self.relate(event, phase);
            if let Some(previous) = previous.replace(phase) {
                self.relate(previous, phase);
            }
        }
        event
    }
}

fn tracks_of(video: &Video) -> Vec<Track> {
    let mut tracks = vec![Track::new(); video.objects().len()];
    for (boxes, &number) in video.frames().zip(video.frame_numbers()) {
        boxes.iter().for_each(|b| tracks[b.object as usize].push((number.into(), b.rect)));
    }
    tracks
}

/// The runs of consecutive numbers.
fn runs(frames: &[u64]) -> impl Iterator<Item = Segment> {
    let runs = frames.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| Segment { start: run[0], end: run[run.len() - 1] })
}

fn heading(track: &Track) -> &'static str {
    let (first, last) = (track[0].1, track[track.len() - 1].1);
    match (last.x - first.x, last.y - first.y) {
        (dx, dy) if dx.abs() >= dy.abs() => ["right", "left"][usize::from(dx < 0.0)],
        (_, dy) => ["down", "up"][usize::from(dy < 0.0)],
    }
}

/// The stretches in which the object moves or has stopped, each with whether it has.
fn phases(track: &Track) -> Vec<(Segment, bool)> {
    let states = track.iter().enumerate().map(|(at, &(frame, rect))| {
        let (from, a) = track[at.saturating_sub(STEADY_FRAMES)];
        let (to, b) = track[(at + STEADY_FRAMES).min(track.len() - 1)];
        let limit = STOP_SPEED * libm::hypot(rect.width, rect.height) * (to - from) as f64;
        (frame, libm::hypot(b.x - a.x, b.y - a.y) < limit)
    });
    let states: Vec<(u64, bool)> = states.collect();
    let mut phases: Vec<(Segment, bool)> = Vec::new();
    for run in states.chunk_by(|a, b| a.1 == b.1) {
        let ((start, stopped), (end, _)) = (run[0], run[run.len() - 1]);
        match phases.last_mut() {
            Some((span, state)) if *state == stopped || run.len() < STEADY_FRAMES => span.end = end,
            _ => phases.push((Segment { start, end }, stopped)),
        }
    }
    phases
}

/// Each stretch in which the boxes of two objects overlap, earliest first.
fn encounters(video: &Video) -> Vec<(Segment, [u32; 2])> {
    let overlap = |a: Rect, b: Rect| {
        2.0 * (a.x - b.x).abs() < a.width + b.width && 2.0 * (a.y - b.y).abs() < a.height + b.height
    };
    let mut frames: BTreeMap<[u32; 2], Vec<u64>> = BTreeMap::new();
    for (boxes, &number) in video.frames().zip(video.frame_numbers()) {
        for (at, a) in boxes.iter().enumerate() {
            for b in boxes[at + 1..].iter().filter(|b| overlap(a.rect, b.rect)) {
                frames.entry([a.object, b.object]).or_default().push(number.into());
            }
        }
    }
    let all = frames.iter().flat_map(|(&pair, frames)| runs(frames).map(move |run| (run, pair)));
    let mut all: Vec<_> =
        all.filter(|(run, _)| run.end - run.start + 1 >= STEADY_FRAMES as u64).collect();
    all.sort_unstable();
    all
}
