//! What the user asked, whether by example or by sketch.

use std::collections::BTreeSet;
use std::path::Path;

use starbench_algorithms::relevance::QueryObject;
use starbench_algorithms::star::{DistanceUnit, Pattern};
use starbench_experiments::{Sketch, encoding_warning, unknown_name};

use super::args::Ranking;
use super::tracks::LoadedTracks;
use crate::commands::example::{Clip, Example};
use crate::commands::sketches;
use crate::error::{Error, Result};
use crate::index_file::LabelSets;
use crate::output::warn;

pub(super) struct Question<'a> {
    pub(super) title: String,
    /// What each query object is called.
    pub(super) names: Vec<String>,
    /// The labels that each query object asks for.
    pub(super) labels: Vec<Vec<String>>,
    pub(super) source: Source<'a>,
}

pub(super) enum Source<'a> {
    /// The clip may come from other data than that which is searched.
    Example {
        clip: Clip<'a>,
        objects: Vec<u32>,
    },
    Sketch(&'a Sketch),
}

/// The sketch in this file, or else the built-in one of this name.
pub(super) fn read_sketch(path: &Path, ranking: Ranking) -> Result<Sketch> {
    if path.is_dir() && sketches::builtin(&path.to_string_lossy()).is_err() {
        return Err(Error::Usage(format!("{} is a folder; name one sketch", path.display())));
    }
    if path.exists() && !path.is_dir() {
        encoding_warning(path).into_iter().for_each(warn);
        return Ok(match ranking {
            Ranking::Star => Sketch::read(path)?,
            Ranking::Motion => Sketch::read_for_motion(path)?,
        });
    }
    let name = path.to_string_lossy();
    let text = sketches::builtin(&name)
        .map_err(|unknown| Error::Usage(format!("there is no file {name}, and {unknown}")))?;
    Ok(Sketch::parse(&name, text)?)
}

impl<'a> Question<'a> {
    pub(super) fn by_example(example: &Example, tracks: &'a LoadedTracks) -> Result<Self> {
        let (clip, objects) = example.find(&tracks.whole, &tracks.sampled)?;
        let class = |&object: &u32| vec![clip.video.objects()[object as usize].class.clone()];
        Ok(Self {
            title: format!("Clips like {}", clip.example(&objects)),
            names: objects.iter().map(|&object| format!("id {}", clip.id(object))).collect(),
            labels: objects.iter().map(class).collect(),
            source: Source::Example { clip, objects },
        })
    }

    pub(super) fn by_sketch(sketch: &'a Sketch) -> Self {
        let title = Some(sketch.description()).filter(|text| !text.is_empty());
        Self {
            title: title.unwrap_or("Clips like the sketch").to_owned(),
            names: sketch.names().to_vec(),
            labels: sketch.labels().to_vec(),
            source: Source::Sketch(sketch),
        }
    }

    /// The question in the form that STAR's ranking takes, which needs two objects or more.
    pub(super) fn pattern(&self, unit: DistanceUnit) -> Result<Pattern> {
        match &self.source {
            Source::Example { clip: Clip { video, frames }, objects } => {
                Pattern::from_example(video, frames.start, frames.len(), objects)
                    .map_err(|error| Error::Usage(format!("--example: {error}")))
            }
            Source::Sketch(sketch) => sketch.to_pattern(unit).map_err(Error::usage),
        }
    }

    /// Warns of each query object that no object of the data can stand for. Such a query is
    /// valid, since its other frames may match, but it is rarely what was meant.
    pub(super) fn warn_of_unknown_labels(&self, in_data: &LabelSets, ranking: Ranking) {
        let known: BTreeSet<&String> = in_data.iter().flatten().collect();
        let unknown = |label: &String| unknown_name("label", label, &known);
        for (name, labels) in self.names.iter().zip(&self.labels) {
            let has_all = |set: &[String]| labels.iter().all(|label| set.contains(label));
            if in_data.iter().any(|set| has_all(set)) {
                continue;
            }
            let choices = QueryObject::new(labels, Vec::new()).labels;
            let has_choice = choices.iter().any(|labels| labels.len() > 1);
            let missing = choices.iter().flatten().find(|label| !known.contains(label));
            match (has_choice, ranking, missing) {
                (true, Ranking::Star, _) => warn(format_args!(
                    "nothing can match `{name}`: a choice of labels needs --ranking motion"
                )),
                (true, Ranking::Motion, Some(label)) => {
                    warn(format_args!("for `{name}`: {}", unknown(label)))
                }
                (true, Ranking::Motion, None) => {}
                (false, _, Some(label)) => {
                    warn(format_args!("nothing can match `{name}`: {}", unknown(label)))
                }
                (false, _, None) => warn(format_args!(
                    "nothing can match `{name}`: no object has all of {}",
                    labels.join(", ")
                )),
            }
        }
    }
}
