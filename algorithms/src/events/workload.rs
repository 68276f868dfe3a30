//! Seeded queries about the graphs that [`VideoGraph::from_tracks`] makes.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::graph::VideoGraph;
use super::query::Query;

/// What a generated query asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// The times of one track and its phases.
    Lookup,
    /// The encounters that lie within a quarter of the video.
    Window,
    /// The phases that overlap one track, or lie within it.
    Relation,
    /// The classes of the tracks with one heading whose phases all end before one track starts.
    Quantified,
    /// The time of every event.
    All,
    /// The first four in turn.
    Mixed,
}

/// `count` queries that take the videos in turn, passing over those without tracks. They do not
/// depend on which times are hidden, and a longer list starts with the shorter one.
pub fn generate_queries(graphs: &[VideoGraph], form: Form, count: usize, seed: u64) -> Vec<Query> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let videos = graphs.iter().map(|graph| (graph, track_ids(graph)));
    let videos: Vec<_> = videos.filter(|(_, tracks)| !tracks.is_empty()).collect();
    let queries = videos.iter().cycle().take(count).enumerate().map(|(at, (graph, tracks))| {
        let track = tracks[rng.random_range(0..tracks.len() as u32) as usize];
        let window = rng.random_range(0..=graph.end - graph.end / 4);
        Query::new(&graph.name, &text(form, at, graph, track, window))
    });
    queries.collect()
}

fn track_ids(graph: &VideoGraph) -> Vec<&str> {
    let wholes = graph.objects.iter().filter(|object| object.parts().next().is_some());
    wholes.map(|object| object.id.as_str()).collect()
}

fn text(form: Form, turn: usize, graph: &VideoGraph, track: &str, window: u64) -> String {
    let id = format!("#{}", quoted(track));
    match form {
        Form::Lookup => format!("TIME <= o, {id}"),
        Form::Window => format!(
            "TIME <= o, video, o -> Kind = \"encounter\" and rel([{window}, {}], o) = contains",
            window + graph.end / 4
        ),
        Form::Relation => format!(
            "TIME <= o -> Phase(p), video, rel({id}, p) = overlaps or rel({id}, p) = contains"
        ),
        Form::Quantified => format!(
            "SEM <= o -> Class, video, o -> Heading = {id} -> Heading \
             and forall p (o -> Phase(p) implies rel(p, {id}) = before)"
        ),
        Form::All => "TIME <= o, video".to_owned(),
        Form::Mixed => {
            let forms = [Form::Lookup, Form::Window, Form::Relation, Form::Quantified];
            text(forms[turn % forms.len()], turn, graph, track, window)
        }
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
