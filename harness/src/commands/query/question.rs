//! What the user asked, whether by example or by sketch.

use std::collections::BTreeSet;
use std::path::Path;

use starbench_algorithms::star::{DistanceUnit, Pattern};
use starbench_datasets::{Dataset, Object, Video};
use starbench_experiments::{Sketch, unknown_name};

use crate::commands::example::{Clip, Example};
use crate::commands::sketches;
use crate::error::{Error, Result};
use crate::output::warn;

pub(super) struct Question<'a> {
    pub(super) title: String,
    /// What each query object is called.
    pub(super) names: Vec<String>,
    pub(super) pattern: Pattern,
    /// The clip and objects that an example was taken from.
    pub(super) source: Option<(Clip<'a>, Vec<u32>)>,
}

/// The sketch in this file, or else the built-in one of this name.
pub(super) fn read_sketch(path: &Path) -> Result<Sketch> {
    if path.is_dir() && sketches::builtin(&path.to_string_lossy()).is_err() {
        return Err(Error::Usage(format!("{} is a folder; name one sketch", path.display())));
    }
    if path.exists() && !path.is_dir() {
        return Ok(Sketch::read(path)?);
    }
    let name = path.to_string_lossy();
    let text = sketches::builtin(&name)
        .map_err(|unknown| Error::Usage(format!("there is no file {name}, and {unknown}")))?;
    Ok(Sketch::parse(&name, text)?)
}

impl<'a> Question<'a> {
    pub(super) fn by_example(
        example: &Example,
        whole: &Dataset,
        sampled: &'a Dataset,
    ) -> Result<Self> {
        let (clip, objects) = example.find(whole, sampled)?;
        let pattern =
            Pattern::from_example(clip.video, clip.frames.start, clip.frames.len(), &objects);
        Ok(Self {
            title: format!("Clips like {}", clip.example(&objects)),
            names: objects.iter().map(|&object| format!("id {}", clip.id(object))).collect(),
            pattern: pattern.map_err(|error| Error::Usage(format!("--example: {error}")))?,
            source: Some((clip, objects)),
        })
    }

    pub(super) fn by_sketch(sketch: &Sketch, unit: DistanceUnit) -> Result<Self> {
        let title = Some(sketch.description()).filter(|text| !text.is_empty());
        Ok(Self {
            title: title.unwrap_or("Clips like the sketch").to_owned(),
            names: sketch.names().to_vec(),
            pattern: sketch.to_pattern(unit).map_err(Error::usage)?,
            source: None,
        })
    }

    /// Such a query is valid, since its other frames may match, but it is rarely what was meant.
    pub(super) fn warn_of_unknown_labels(&self, data: &Dataset) {
        let objects = || data.videos().iter().flat_map(Video::objects);
        let known: BTreeSet<&str> = objects().flat_map(Object::labels).collect();
        for (name, labels) in self.names.iter().zip(self.pattern.labels()) {
            if let Some(label) = labels.iter().find(|label| !known.contains(label.as_str())) {
                warn(format_args!(
                    "nothing can match `{name}`: {}",
                    unknown_name("label", label, &known)
                ));
            } else if !objects().any(|object| object.has_labels(labels)) {
                let labels = labels.join(", ");
                warn(format_args!("nothing can match `{name}`: no object has all of {labels}"));
            }
        }
    }
}
