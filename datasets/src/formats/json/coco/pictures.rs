//! Videos and frames for images that give only the name of their picture.

use crate::formats::naming;
use crate::formats::tracks::FileTracks;
use crate::text::frame_number;
use crate::{Problem, SourceFile};

pub(super) const NO_FRAME: Problem = Problem::Missing {
    field: "frame_index",
    cure: "give each image its frame_index, or a file_name that ends in its frame's number; \
           from CVAT, export as \"CVAT for video\"",
};

/// The video and the frame of `yard/frame_000017.jpg`: `yard` and 17. The video may be empty.
pub(super) fn video_and_frame(file_name: &str) -> Result<(String, u32), Problem> {
    let path = file_name.replace('\\', "/");
    let is_extension = |end: &str| end.contains(char::is_alphabetic) && !end.contains('/');
    let stem = path.rsplit_once('.').filter(|(_, end)| is_extension(end)).map_or(&*path, |it| it.0);
    let before = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    if before.len() == stem.len() {
        return Err(NO_FRAME);
    }
    let frame = frame_number("the frame in a file_name", &stem[before.len()..])?;
    let parts = before.split('/').map(|part| part.trim_end_matches(['_', '-', '.', ' ']));
    let is_common = |part: &str| {
        let common = ["", "frame", "frames", "img", "img1", "image", "images"];
        common.iter().any(|common| part.eq_ignore_ascii_case(common))
    };
    Ok((parts.filter(|part| !is_common(part)).collect::<Vec<_>>().join("-"), frame))
}

/// Adds the video of pictures whose names give none. CVAT and SoccerNet call all their files
/// alike, so there the folder names it.
pub(super) fn add_unnamed_video(
    file: &SourceFile,
    tracks: &mut FileTracks,
) -> Result<usize, Problem> {
    match &*file.stem().to_ascii_lowercase() {
        "instances_default" | "labels-gamestate" => naming::add_by_folder(tracks, file, 1),
        _ => naming::add_below(tracks, file.stem(), &naming::folders(file)),
    }
}
