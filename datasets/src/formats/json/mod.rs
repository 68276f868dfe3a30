//! The formats that are written in JSON.

mod coco;
mod nested;
mod non_finite;
mod records;
mod scalabel;
mod schema;
mod stream;
mod vidvrd;

use super::input::Input;
use super::tracks::FileTracks;
use crate::error::Fault;
use crate::text::TextReader;
use crate::{Format, Problem};
use nested::Nested;

/// Whether the text is JSON, or was. `[Sequence]` and titles in brackets are not.
pub(super) fn is_json(head: &str) -> bool {
    let is_list = head
        .strip_prefix('[')
        .map(str::trim_start)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['{', '[', ']', '"']));
    is_list || head.starts_with('{') || head.contains("\"box2d\":")
}

/// Tries the known layouts first, and looks for nested boxes only if those give none.
pub(super) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let head = text.window().to_ascii_lowercase();
    let has = |key: &str| head.contains(&format!("\"{key}\""));
    if has("videorectangle") || (has("framescount") && has("sequence")) {
        let cure = "it holds key frames in percent; export the frames between them too, and write \
                    them as a CSV to read with --coordinates percent";
        return Err(Problem::unread("a Label Studio export", cure).into());
    }
    let is_mapped = !input.rules.columns.is_empty();
    // The search takes a pass over the whole file, so in a folder it needs a reason. Damaged
    // Scalabel must not pass for a sound table.
    let has_reason = input.is_named || head.contains("frame") || head.contains("track");
    let may_nest = (is_mapped || (has_reason && !(has("box2d") && has("labels"))))
        && matches!(input.options.format, None | Some(Format::Supervision | Format::Scalabel));

    let outcome = read_known_layout(input, text, tracks);
    let problem = outcome.as_ref().err().map(|fault| &*fault.problem);
    let is_in_doubt = problem.map_or(!tracks.has_boxes(), may_come_from_nesting);
    if !may_nest || !is_in_doubt {
        return outcome;
    }
    let is_unknown = matches!(problem, None | Some(Problem::UnknownFormat));
    match nested::read(input, tracks) {
        Nested::Read(outcome) => outcome,
        Nested::Unexplained { problem, has_boxes }
            if input.is_named && (is_mapped || (has_boxes && is_unknown)) =>
        {
            Err(problem.into())
        }
        _ => outcome,
    }
}

fn may_come_from_nesting(problem: &Problem) -> bool {
    match problem {
        Problem::InFrame { problem, .. } => may_come_from_nesting(problem),
        Problem::Value { value, .. } => value.starts_with('{'),
        Problem::UnknownFormat | Problem::Malformed { .. } | Problem::Coco => true,
        Problem::Missing { .. } | Problem::MissingColumns { .. } | Problem::Detections => true,
        Problem::UnusableOption { .. } => true,
        _ => false,
    }
}

fn read_known_layout(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let head = text.window();
    let has_records = !head.contains("\"box2d\"") && records::are_boxes(head, input);
    match input.options.format {
        // `json` is another name for Scalabel, so it must not turn records into empty frames.
        None | Some(Format::Supervision | Format::Scalabel) if has_records => {
            records::read(input, text, tracks)
        }
        Some(Format::Supervision) if input.is_named => records::read(input, text, tracks),
        None | Some(Format::Vidvrd) if vidvrd::is_vidvrd(head) => vidvrd::read(input, text, tracks),
        Some(Format::Vidvrd) if input.is_named => vidvrd::read(input, text, tracks),
        Some(Format::CocoVideo) => coco::read(input, text, tracks),
        Some(Format::Scalabel) => scalabel::read(input, text, tracks),
        Some(_) => Err(Problem::UnknownFormat.into()),
        None => {
            // COCO's keys come in any order and after any amount of other data, so it may take
            // the Scalabel reader a while to meet one.
            let is_object = head.trim_start().starts_with('{');
            match scalabel::read(input, text, tracks) {
                Err(fault) if is_object && matches!(*fault.problem, Problem::Coco) => {
                    input.with_text(|text| coco::read(input, text, tracks))
                }
                outcome => outcome,
            }
        }
    }
}
