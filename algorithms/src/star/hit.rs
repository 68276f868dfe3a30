//! One line of an answer.

use serde::{Deserialize, Serialize};
use starbench_datasets::{Dataset, Video};

use super::{Assignment, Grid, Point, Query, QueryGraph};

/// A window, its score, and an assignment that reaches the score.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hit {
    /// The position of the video in [`Dataset::videos`].
    pub video: usize,
    /// The position of the window's first frame in that video.
    pub start: usize,
    /// How many of the query's frames the assignment matches.
    pub score: u32,
    /// The objects that reach the score. One that is in no matched frame may be left out.
    pub objects: Assignment,
}

impl Hit {
    /// The positions in the video of the frames that the assignment matches, from the raw boxes.
    ///
    /// Whatever lies outside the data matches nothing.
    pub fn matched_frames(&self, data: &Dataset, grid: &Grid, query: &Query) -> Vec<usize> {
        let Some(video) = data.videos().get(self.video) else { return Vec::new() };
        query
            .graphs()
            .map(|(offset, graph)| (self.start.saturating_add(offset), graph))
            .filter(|&(position, _)| position < video.frame_count())
            .filter(|&(position, graph)| self.matches(video, position, graph, grid, query))
            .map(|(position, _)| position)
            .collect()
    }

    fn matches(
        &self,
        video: &Video,
        position: usize,
        graph: &QueryGraph,
        grid: &Grid,
        query: &Query,
    ) -> bool {
        let centre = |query_object: usize| {
            let object = (*self.objects.get(query_object)?)?;
            let rect = video.rect_of(position, object)?;
            let fits = video.objects()[object as usize].has_labels(&query.labels()[query_object]);
            fits.then(|| Point::from(rect))
        };
        let Some(from) = centre(graph.anchor) else { return false };
        graph.edges.iter().all(|edge| {
            centre(edge.target).and_then(|to| grid.edge(from, to, video.size()))
                == Some(edge.bucket())
        })
    }
}
