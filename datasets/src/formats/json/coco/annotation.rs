//! An annotation's box, track and labels, wherever its writer keeps them.

use std::borrow::Cow;

use serde_json::value::RawValue;

use super::FORMAT;
use crate::formats::json::schema::{Record, Scalar, cell, object, text, track_id};
use crate::formats::tracks::FileTracks;
use crate::{Problem, ReadRules, Rect};

object!(pub(super) Annotation, "an annotation", {
    image: Scalar<'a> = "image_id",
    track: Scalar<'a> = "track_id",
    instance: Scalar<'a> = "instance_id",
    category: Scalar<'a> = "category_id",
    bbox: Vec<Scalar<'a>> = "bbox",
    game_state_box: &'a RawValue = "bbox_image",
    bboxes: serde::de::IgnoredAny = "bboxes",
    ignore: Scalar<'a> = "ignore",
    attributes: &'a RawValue = "attributes",
});

impl<'a> Annotation<'a> {
    /// The box, unless a rule leaves it out.
    pub(super) fn rect(&self, tracks: &mut FileTracks) -> Result<Option<Rect>, Problem> {
        if self.bboxes.is_some() {
            let cure = "write a row for each of the `bboxes` of a track, as a CSV";
            return Err(Problem::unread("YouTube-VIS JSON", cure));
        }
        let is_ignored = matches!(text(&self.ignore), "1" | "true");
        let numbers = match self.bbox.as_deref().filter(|_| !is_ignored) {
            Some([a, b, c, d]) => [a, b, c, d].map(|number| number.text().into()),
            Some([_, ..]) => {
                return Err(Problem::malformed(FORMAT, "a bbox does not have four numbers"));
            }
            _ if self.is_game_state() && !is_ignored => {
                let sides = Record::within(self.game_state_box);
                ["x", "y", "w", "h"].map(|key| sides.cell(key))
            }
            _ => {
                let ignored = is_ignored.then_some("annotations marked `ignore`");
                tracks.leave_out(ignored.unwrap_or("annotations without a bbox"));
                return Ok(None);
            }
        };
        let numbers = numbers.each_ref().map(|number: &Cow<str>| &**number);
        let [x, y, width, height] =
            tracks.coordinates.parse(["x", "y", "width", "height"], numbers)?;
        Ok(Some(Rect::from_origin(x, y, width, height)))
    }

    /// Whether it has the box of SoccerNet Game State.
    pub(super) fn is_game_state(&self) -> bool {
        self.bbox.is_none() && self.game_state_box.is_some()
    }

    /// The id of its track, which CVAT keeps among the attributes.
    pub(super) fn track_id(&self) -> String {
        match self.track.as_ref().or(self.instance.as_ref()) {
            Some(id) => track_id(id.text()).into_owned(),
            None => track_id(&Record::within(self.attributes).cell("track_id")).into_owned(),
        }
    }

    /// The attributes that the user asked for, SoccerNet's `team` and CVAT's `color`.
    pub(super) fn labels<'r>(&self, rules: &'r ReadRules) -> Vec<(&'r str, Cow<'a, str>)> {
        let is_cvat = self.track.is_none() && self.instance.is_none();
        let usual = self.is_game_state().then_some("team").or(is_cvat.then_some("color"));
        let label = |(name, value): (Cow<str>, &'a RawValue)| {
            let by_user = rules.label_columns.iter().find(|(_, column)| column.is_named(&name));
            let usual = usual.filter(|key| name.eq_ignore_ascii_case(key));
            Some((by_user.map(|(key, _)| key.as_str()).or(usual)?, cell(value)))
        };
        Record::within(self.attributes).0.into_iter().filter_map(label).collect()
    }
}
