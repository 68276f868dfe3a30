//! Warns of columns after a tracker's box that were not read, and look like the video or the class.

use std::ops::RangeInclusive;

use super::choice::DialectChoice;
use super::dialects::{ClassSource, Dialect};
use super::profile::Profile;
use crate::column::Column;
use crate::formats::unread::doubt;
use crate::warning::Warning;

/// Where all tracks have one class, only its place gives it away. These are the columns that
/// trackers use for it, with the values that are no constant confidence.
const SINGLE_CLASSES: [(usize, RangeInclusive<i32>); 2] = [(7, 2..=79), (11, 0..=999)];

/// `names` are empty without a header. `is_used` says whether the column at a position is known
/// to mean something else.
pub(super) fn doubts(
    choice: &DialectChoice,
    profile: &Profile,
    names: &[String],
    is_used: impl Fn(usize) -> bool,
) -> Vec<Warning> {
    let &DialectChoice { dialect, class_column, .. } = choice;
    let &Dialect { class: ClassSource::Tracker, frame: 1, rect: (_, form), exclusions, .. } =
        dialect
    else {
        return Vec::new();
    };
    let has_world = profile.width == 10 && profile.column(8).has_fractions();
    // BoxMOT ends a row with the confidence, the class and the detection's number in its frame.
    let has_detection_number = (profile.width, class_column) == (9, Some(8))
        && profile.column(7).has_fractions()
        && profile.column(9).min() == 0.0;
    let is_unread = |&at: &usize| {
        let is_known = class_column == Some(at + 1)
            || (has_world && at >= 7)
            || (has_detection_number && at == 8)
            || exclusions.iter().any(|exclusion| exclusion.column == at + 1);
        !is_known && !is_used(at)
    };
    let video = profile.after_box.like_videos(names).find(is_unread);

    let single = SINGLE_CLASSES.into_iter().filter_map(|(number, classes)| {
        let values = profile.column(number);
        let is_single = values.are_codes(classes) && !values.vary();
        (is_single && class_column.is_none() && names.iter().all(String::is_empty))
            .then_some(number - 1)
    });
    let has_classes = class_column
        .map(|number| profile.column(number))
        .is_some_and(|values| values.vary() || values.are_words());
    let mut classes = profile.after_box.like_classes(names).chain(single).filter(is_unread);
    let class = classes.find(|&at| !has_classes && Some(at) != video);

    let mapping = format!("frame,id,{},", form.fields().join(","));
    let with_class = class_column.map_or(mapping.clone(), |at| format!("{mapping}class={at},"));
    let video = video.map(|at| doubt(Column::Video, at, names, &with_class));
    video.into_iter().chain(class.map(|at| doubt(Column::Class, at, names, &mapping))).collect()
}
