//! The report's drawing of the top patterns of a dataset.

use starbench_algorithms::mining::{PlaneVideo, Query, mine_until};
use starbench_reports::manifest::Illustration;

use super::{drawing, ranking};

/// The drawing has patterns of up to this many faces, one of each size.
const DRAWN_FACES: u32 = 8;
/// They are taken from at most this many videos.
const DRAWN_VIDEOS: usize = 10;

/// Mines `videos` until `stop` returns true, and draws what the finished ones gave.
pub(super) fn top_patterns<'a>(
    dataset: &str,
    videos: impl Iterator<Item = (&'a PlaneVideo, &'a Query)>,
    stop: &dyn Fn() -> bool,
) -> Option<Illustration> {
    let (mut top, mut mined) = (Vec::new(), 0);
    for (video, query) in videos.take(DRAWN_VIDEOS).take_while(|_| !stop()) {
        let mut query = query.clone();
        query.max_faces = Some(query.max_faces.unwrap_or(u32::MAX).min(DRAWN_FACES));
        // A video that passes a limit has no patterns to draw.
        let Ok(answer) = mine_until(video, &query, stop) else { continue };
        top.extend(ranking::patterns_of(video, answer));
        ranking::keep_best_of_each_size(&mut top);
        mined += 1;
    }
    (!top.is_empty()).then(|| Illustration {
        name: format!("patterns-{dataset}"),
        caption: format!(
            "The top patterns of {dataset}. For each number of faces, this is the pattern with the \
             longest trail in {mined} of the videos. The upper picture shows the pattern and its \
             labels. The lower one shows its first occurrence and the path of its centre, above \
             the trail as an --example for query."
        ),
        svg: drawing::svg(&top),
    })
}
