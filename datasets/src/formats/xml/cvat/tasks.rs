//! The tasks in CVAT's `<meta>`, each of which is a video.

use rustc_hash::FxHashMap;

use crate::Problem;
use crate::error::excerpt;
use crate::formats::input::Input;
use crate::formats::naming;
use crate::formats::tracks::FileTracks;
use crate::text::{frame_number, frame_size};
use crate::warning::Warning;

/// The elements of `<meta>` whose text is kept.
pub(super) const FIELDS: [&str; 10] = [
    "id",
    "name",
    "size",
    "start_frame",
    "stop_frame",
    "frame_filter",
    "source",
    "subset",
    "width",
    "height",
];

/// The text of each of [`FIELDS`] in one task or job.
pub(super) type Fields = FxHashMap<&'static str, String>;

pub(super) struct Task {
    pub(super) video: usize,
    pub(super) subset: Option<String>,
    first: u32,
    last: u32,
    /// By how much a project's export moves the frames of the next task in the subset.
    span: u64,
}

impl Task {
    /// Adds the task's video. In a project its frames are left to [`number_frames_by_task`].
    pub(super) fn add(
        fields: &Fields,
        is_in_project: bool,
        input: Input,
        tracks: &mut FileTracks,
    ) -> Result<Self, Problem> {
        let field = |name| fields.get(name).map(String::as_str).filter(|text| !text.is_empty());
        let known = tracks.videos.len();
        let mut video = match field("name").or(field("source")) {
            Some(name) => naming::add_below(tracks, name, &naming::folders(input.file))?,
            None => add_unnamed_video(input, tracks)?,
        };
        if video < known {
            // The tasks of a project may share a name.
            let id = field("id").unwrap_or_default();
            video = tracks.video(&format!("{}-{id}", tracks.videos[video].name))?;
        }
        let draft = &mut tracks.videos[video];
        let size = field("width").zip(field("height"));
        if let Some((width, height)) = size.filter(|_| input.options.frame_size.is_none()) {
            draft.set_size(frame_size([("width", width), ("height", height)])?)?;
        }
        let number = |name| field(name).map(|text| frame_number(name, text)).transpose();
        let (first, size) = (number("start_frame")?.unwrap_or(0), number("size")?);
        let by_size = size.map(|size| first.saturating_add(size.saturating_sub(1)));
        let last = number("stop_frame")?.or(by_size).unwrap_or(first);
        draft.declare(first, last, !is_in_project)?;
        let filter = field("frame_filter").filter(|&filter| filter != "step=1");
        let text = "its task has a frame step, so the frames in between are empty";
        tracks.warnings.extend(filter.map(|_| Warning::new(text)));
        let step = filter.and_then(|filter| filter.strip_prefix("step=")?.trim().parse().ok());
        let length = |size| u64::from(step.unwrap_or(1u32)) * u64::from(size);
        let span = size.map_or(u64::from(last) + 1, |size| u64::from(first) + length(size));
        Ok(Self { video, subset: field("subset").map(str::to_owned), first, last, span })
    }
}

pub(super) fn add_unnamed_video(input: Input, tracks: &mut FileTracks) -> Result<usize, Problem> {
    match input.file.stem() {
        "annotations" => naming::add_by_folder(tracks, input.file, 1),
        stem => tracks.video(stem),
    }
}

/// A project's export numbers frames on from one task of a subset to the next. This gives each
/// video its own numbers back, where its boxes bear that out.
pub(super) fn number_frames_by_task(
    tasks: &[Task],
    tracks: &mut FileTracks,
) -> Result<(), Problem> {
    let (mut next_offset, mut subset) = (FxHashMap::<_, u64>::default(), None);
    // Tasks are listed by subset, so one that names none is taken to be in that of its neighbour.
    let first_subset = tasks.iter().find_map(|task| task.subset.as_deref());
    for task in tasks {
        subset = task.subset.as_deref().or(subset).or(first_subset);
        let total = next_offset.entry(subset).or_default();
        let offset = std::mem::replace(total, total.saturating_add(task.span));
        let draft = &mut tracks.videos[task.video];
        let Some((lowest, highest)) = draft.covered() else { continue };
        let fits = |&offset: &u32| {
            lowest.checked_sub(offset).is_some_and(|lowest| lowest >= task.first)
                && highest - offset <= task.last
        };
        if let Some(offset) = u32::try_from(offset).into_iter().chain([0]).find(fits) {
            draft.move_frames_back(offset);
            draft.declare(task.first, task.last, true)?;
        } else {
            let warning = Warning::new(format!(
                "the boxes of `{}` lie outside the frames that <meta> gives its task, so they \
                 keep the file's frame numbers; export the task alone to get its own",
                excerpt(&draft.name)
            ));
            tracks.warnings.push(warning);
        }
    }
    Ok(())
}
