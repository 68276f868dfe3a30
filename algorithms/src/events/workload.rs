//! Seeded queries about any video graph.

use serde::{Deserialize, Serialize};
use starbench_datasets::random::{Sampler, stream};

use super::graph::{Component, VideoGraph};
use super::query::Query;
use super::time::{Segment, Time};
use super::value::Value;

/// What a generated query asks. Its *anchor* is a random object that is part of no other, and
/// *alike* objects share a random value of another random object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// The times of the anchor and its parts.
    Lookup,
    /// The times of alike objects within a quarter of the video.
    Window,
    /// The times of the objects that the anchor overlaps or contains.
    Relation,
    /// The alike objects that, with each of their parts, end before the anchor starts.
    Quantified,
    /// The time of every object.
    All,
    /// The first four in turn.
    Mixed,
}

/// `count` queries that take the videos in turn, passing over empty ones. A longer list starts
/// with the shorter one.
pub fn generate_queries(graphs: &[VideoGraph], form: Form, count: usize, seed: u64) -> Vec<Query> {
    let mut rng = stream(seed, 0);
    let graphs: Vec<_> = graphs.iter().filter(|graph| !graph.tops.is_empty()).collect();
    let queries = graphs.iter().cycle().take(count).enumerate().map(|(at, graph)| {
        // Videos and forms both go in turn. With an even number of videos, each would meet only
        // some of the four forms, so the forms move on by one after each round of the videos.
        let turn = at + if graphs.len() % 2 == 0 { at / graphs.len() } else { 0 };
        Query::new(&graph.name, &QueryParts::draw(graph, &mut rng).text(form, turn))
    });
    queries.collect()
}

/// Pieces of a query's text.
struct QueryParts {
    anchor: String,
    alike: String,
    window: Segment,
}

impl QueryParts {
    fn draw(graph: &VideoGraph, rng: &mut impl Sampler) -> Self {
        let anchor = pick(&graph.tops, rng).and_then(Component::object).unwrap_or(0);
        let model = pick(&graph.objects, rng).map_or("", |object| &object.id);
        let values: Vec<_> = graph.values(model).collect();
        let alike = match pick(&values, rng) {
            Some((label, Value::Text(text))) => {
                format!("o -> {} = {}", quoted(label), quoted(text))
            }
            Some((label, number)) => format!("o -> {} = {number}", quoted(label)),
            None => "o".to_owned(),
        };
        let end = last_time(graph);
        let start = rng.below_u64(end - end / 4 + 1);
        Self {
            anchor: format!("#{}", quoted(&graph.objects[anchor as usize].id)),
            alike,
            window: Segment { start, end: start + end / 4 },
        }
    }

    fn text(&self, form: Form, turn: usize) -> String {
        let Self { anchor, alike, window } = self;
        match form {
            Form::Lookup => format!("TIME <= o, {anchor}"),
            Form::Window => format!("TIME <= o, video, {alike} and rel({window}, o) = contains"),
            Form::Relation => format!(
                "TIME <= o, video, rel({anchor}, o) = overlaps or rel({anchor}, o) = contains"
            ),
            Form::Quantified => format!(
                "SEM <= o, video, {alike} and forall p (p in reach(o) implies rel(p, {anchor}) = before)"
            ),
            Form::All => "TIME <= o, video".to_owned(),
            Form::Mixed => {
                let forms = [Form::Lookup, Form::Window, Form::Relation, Form::Quantified];
                self.text(forms[turn % forms.len()], turn)
            }
        }
    }
}

/// Unlike `Sampler::choose`, this draws from an empty list too. Seeded queries depend on that.
fn pick<'a, T>(items: &'a [T], rng: &mut impl Sampler) -> Option<&'a T> {
    items.get(rng.below_u32(items.len().max(1) as u32) as usize)
}

fn last_time(graph: &VideoGraph) -> u64 {
    if graph.end != Segment::OPEN {
        return graph.end;
    }
    let times = graph.objects.iter().filter_map(|object| object.time.as_ref());
    times.flat_map(Time::extent).map(|segment| segment.end).max().unwrap_or(0)
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
