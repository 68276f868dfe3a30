//! Names for videos whose files are all called alike, such as `gt/gt.txt`.

use super::tracks::{FileTracks, normal_name};
use crate::{Problem, SourceFile};

/// Folders and files that are named for what they hold, and so tell no video from another.
const COMMON_NAMES: [&str; 3] = ["gt", "annotations", "labels"];

fn is_common(name: &str) -> bool {
    COMMON_NAMES.iter().any(|common| name.eq_ignore_ascii_case(common))
}

/// The folders above `file`, nearest first, without those of a common name right above it.
pub(super) fn folders(file: &SourceFile) -> Vec<String> {
    let real = file.real_folder();
    let folders = real.as_deref().unwrap_or(file.folder()).rsplit('/');
    let named =
        folders.filter(|name| !matches!(*name, "" | "." | "..")).skip_while(|n| is_common(n));
    named.map(|name| normal_name(name.strip_suffix(".zip").unwrap_or(name))).collect()
}

/// Adds a video called `name`. If that name proves to be taken, `folders` are put before it one
/// by one.
pub(super) fn add_below(
    tracks: &mut FileTracks,
    name: &str,
    folders: &[String],
) -> Result<usize, Problem> {
    let video = tracks.video(name)?;
    let draft = &mut tracks.videos[video];
    let mut longer = if is_common(name) { String::new() } else { draft.name.clone() };
    for folder in folders {
        longer = if longer.is_empty() { folder.clone() } else { format!("{folder}-{longer}") };
        draft.longer_names.push(longer.clone());
    }
    Ok(video)
}

/// The position of one of several videos in `file`. Since other files may have the same cameras,
/// its longer names start with the file's.
pub(super) fn add_part(
    tracks: &mut FileTracks,
    file: &SourceFile,
    name: &str,
) -> Result<usize, Problem> {
    let video = tracks.video(name)?;
    if !tracks.videos[video].longer_names.is_empty() {
        return Ok(video);
    }
    add_below(tracks, name, &[vec![normal_name(file.stem())], folders(file)].concat())
}

/// Adds a video that is named after the `depth` folders above `file`.
pub(super) fn add_by_folder(
    tracks: &mut FileTracks,
    file: &SourceFile,
    depth: usize,
) -> Result<usize, Problem> {
    add_by_nearest(tracks, file, &folders(file), depth)
}

/// The same, where the caller has chosen the `folders`.
pub(super) fn add_by_nearest(
    tracks: &mut FileTracks,
    file: &SourceFile,
    folders: &[String],
    depth: usize,
) -> Result<usize, Problem> {
    let (near, far) = folders.split_at(depth.min(folders.len()));
    let name = near.iter().rev().map(String::as_str).collect::<Vec<_>>().join("-");
    add_below(tracks, if name.is_empty() { file.stem() } else { &name }, far)
}

/// Adds a video that is named after `file`. A lone `X/gt/gt.txt` is `gt` and also answers to `X`.
/// Among others of its kind it becomes `X`.
pub(super) fn add_by_stem(tracks: &mut FileTracks, file: &SourceFile) -> Result<usize, Problem> {
    if !is_common(file.stem()) {
        return tracks.video(file.stem());
    }
    let folders = folders(file);
    let video = add_below(tracks, file.stem(), &folders)?;
    tracks.videos[video].other_names.extend(folders.into_iter().take(1));
    Ok(video)
}
