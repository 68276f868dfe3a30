//! `query --ranking motion`.

use std::sync::Arc;

use starbench_algorithms::Probe;
use starbench_algorithms::relevance::{Hit, Motion, MotionOptions, Query, QueryObject};
use starbench_datasets::Dataset;

use super::answer::{Answer, Found, Score};
use super::question::{Question, Source};
use crate::commands::example::Clip;
use crate::error::{Error, Result};
use crate::suite::is_generated;

#[derive(clap::Args)]
pub(super) struct MotionArgs {
    /// With --ranking motion: also find the query with left and right swapped
    #[arg(long)]
    pub(super) mirror: bool,

    /// With --ranking motion: what each object of the example may be, in place of its own class,
    /// as in 'car or truck,any'
    #[arg(long, value_name = "LABEL,LABEL", value_delimiter = ',', conflicts_with = "sketch")]
    labels: Vec<String>,
}

impl MotionArgs {
    pub(super) fn is_set(&self) -> bool {
        self.mirror || !self.labels.is_empty()
    }

    /// The query for `question`, whose labels it first replaces by any from `--labels`.
    pub(super) fn to_query(&self, question: &mut Question<'_>, k: usize) -> Result<Query> {
        let query = match &question.source {
            Source::Example { clip, objects } => {
                Query::from_example(clip.video, clip.frames.clone(), objects, k)
            }
            Source::Sketch(sketch) => sketch.to_motion_query(k),
        };
        let mut query = query.map_err(Error::usage)?;
        if self.labels.is_empty() {
            return Ok(query);
        }
        let (given, needed) = (self.labels.len(), query.objects.len());
        if given != needed {
            let fault = format!(
                "--labels needs one label for each of the example's objects, so {needed} and not {given}"
            );
            return Err(Error::Usage(fault));
        }
        let labels = self.labels.iter().map(|label| label.trim().to_lowercase());
        question.labels =
            labels.map(|label| Vec::from_iter((label != "any").then_some(label))).collect();
        for (object, labels) in query.objects.iter_mut().zip(&question.labels) {
            *object = QueryObject::new(labels, std::mem::take(&mut object.boxes));
        }
        Ok(query)
    }

    pub(super) fn search<'a>(
        &self,
        query: &Query,
        data: &'a Arc<Dataset>,
        distinct: bool,
    ) -> Result<Answer<'a>> {
        let mut options = MotionOptions::default();
        (options.mirror, options.distinct) = (self.mirror, distinct);
        let hits = Motion::new(data).search(query, options, &mut Probe::default());
        let found = |hit: Hit| {
            let (video, frames) = (&data.videos()[hit.video], hit.start..hit.end + 1);
            let has_all =
                |&at: &usize| hit.objects.iter().all(|&it| video.rect_of(at, it).is_some());
            Found {
                matched: frames.clone().filter(has_all).collect(),
                clip: Clip { video, frames },
                score: Score::Graded(hit.score),
                objects: hit.objects.iter().copied().map(Some).collect(),
            }
        };
        let hits = hits.map_err(Error::usage)?.into_iter().take(query.k).map(found).collect();
        Ok(Answer { synthetic: is_generated(data), query: None, hits })
    }
}
