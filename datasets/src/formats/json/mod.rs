//! The formats that are written in JSON.

mod coco;
mod records;
mod scalabel;
mod schema;
mod stream;

use super::input::Input;
use super::tracks::FileTracks;
use crate::error::Fault;
use crate::text::TextReader;
use crate::{Format, Problem};

/// Whether the text is JSON, or was. `[Sequence]` and titles in brackets are not.
pub(super) fn is_json(head: &str) -> bool {
    let is_list = head
        .strip_prefix('[')
        .map(str::trim_start)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['{', '[', ']', '"']));
    is_list || head.starts_with('{') || head.contains("\"box2d\":")
}

pub(super) fn read(
    input: Input,
    text: &mut TextReader,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let head = text.window();
    let has = |key: &str| head.contains(&format!("\"{key}\""));
    if has("videorectangle") || (has("framesCount") && has("sequence")) {
        let cure = "it holds key frames in percent; export the frames between them too, and write \
                    them as a CSV to read with --coordinates percent";
        return Err(Problem::unread("a Label Studio export", cure).into());
    }
    let has_records = !has("box2d") && records::are_boxes(head, input);
    match input.options.format {
        // `json` is another name for Scalabel, so it must not turn records into empty frames.
        None | Some(Format::Supervision | Format::Scalabel) if has_records => {
            records::read(input, text, tracks)
        }
        Some(Format::Supervision) if input.is_named => records::read(input, text, tracks),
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
