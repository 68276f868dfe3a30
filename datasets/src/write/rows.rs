//! A dataset as the rows and columns of a table.

use std::collections::{BTreeMap, BTreeSet};

use crate::formats::converted::{
    LABEL_PREFIX, NAME_SEPARATOR, OTHER_NAMES_COLUMN, SYNTHETIC_COLUMN, VERSION, VERSION_COLUMN,
};
use crate::{Dataset, Object, Rect, Video};

/// What a column holds.
pub(super) enum Field {
    Video,
    Frame,
    Id,
    Class,
    Side(fn(&Rect) -> f64),
    FrameWidth,
    FrameHeight,
    /// The value of the label that starts with this `key=`.
    Label(String),
    OtherNames,
    Synthetic,
    Version,
}

/// A value of one of the three types that columns have.
pub(super) enum Cell<'a> {
    Text(Option<&'a str>),
    Whole(u32),
    Number(Option<f64>),
}

/// A box, or an empty frame.
pub(super) struct Row<'a> {
    video: &'a Video,
    frame: u32,
    tracked: Option<(&'a Object, Rect)>,
}

pub(super) struct TableRows<'a> {
    dataset: &'a Dataset,
    columns: Vec<(String, Field)>,
    other_names: BTreeMap<&'a str, String>,
}

impl<'a> TableRows<'a> {
    pub(super) fn of(dataset: &'a Dataset) -> Self {
        let fixed = [
            ("video", Field::Video),
            ("frame", Field::Frame),
            ("id", Field::Id),
            ("class", Field::Class),
            ("cx", Field::Side(|rect| rect.x)),
            ("cy", Field::Side(|rect| rect.y)),
            ("width", Field::Side(|rect| rect.width)),
            ("height", Field::Side(|rect| rect.height)),
            ("frame_width", Field::FrameWidth),
            ("frame_height", Field::FrameHeight),
        ];
        let mut columns: Vec<_> = fixed.map(|(name, field)| (name.to_owned(), field)).into();
        let labels = dataset.videos().iter().flat_map(Video::objects).flat_map(|o| &o.attributes);
        let keys: BTreeSet<_> = labels.filter_map(|label| Some(label.split_once('=')?.0)).collect();
        for key in keys {
            let name = if key == "color" { key.to_owned() } else { format!("{LABEL_PREFIX}{key}") };
            columns.push((name, Field::Label(format!("{key}="))));
        }
        let mut other_names = BTreeMap::<_, Vec<_>>::new();
        for (other, name) in &dataset.unhashed.other_names {
            other_names.entry(name.as_str()).or_default().push(other.as_str());
        }
        columns.extend(
            (!other_names.is_empty()).then(|| (OTHER_NAMES_COLUMN.into(), Field::OtherNames)),
        );
        columns.extend(dataset.is_synthetic().then(|| (SYNTHETIC_COLUMN.into(), Field::Synthetic)));
        columns.push((VERSION_COLUMN.into(), Field::Version));
        let other_names =
            other_names.into_iter().map(|(name, others)| (name, others.join(NAME_SEPARATOR)));
        Self { dataset, columns, other_names: other_names.collect() }
    }

    pub(super) fn columns(&self) -> &[(String, Field)] {
        &self.columns
    }

    /// Every text of the user's that a cell can hold.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let videos = self.dataset.videos().iter();
        let of_objects = videos.clone().flat_map(Video::objects).flat_map(|object| {
            let labels = object.attributes.iter();
            let values = labels.filter_map(|label| Some(label.split_once('=')?.1));
            values.chain([object.id.as_str(), object.class.as_str()])
        });
        videos
            .map(Video::name)
            .chain(self.other_names.values().map(String::as_str))
            .chain(of_objects)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Row<'a>> {
        self.dataset.videos().iter().flat_map(|video| {
            video.frames().enumerate().flat_map(move |(position, boxes)| {
                let frame = video.frame_numbers()[position];
                let is_end = position == 0 || position + 1 == video.frame_count();
                let tracked =
                    boxes.iter().map(|b| Some((&video.objects()[b.object as usize], b.rect)));
                let empty = (is_end && boxes.is_empty()).then_some(None);
                tracked.chain(empty).map(move |tracked| Row { video, frame, tracked })
            })
        })
    }

    pub(super) fn cell(&self, &Row { video, frame, tracked }: &Row<'a>, field: &Field) -> Cell<'_> {
        let object = tracked.map(|(object, _)| object);
        match field {
            Field::Video => Cell::Text(Some(video.name())),
            Field::Frame => Cell::Whole(frame),
            Field::Id => Cell::Text(object.map(|object| object.id.as_str())),
            Field::Class => Cell::Text(object.map(|object| object.class.as_str())),
            Field::Side(side) => Cell::Number(tracked.map(|(_, rect)| side(&rect))),
            Field::FrameWidth => Cell::Whole(video.size().width),
            Field::FrameHeight => Cell::Whole(video.size().height),
            Field::Label(prefix) => Cell::Text(object.and_then(|object| {
                object.attributes.iter().find_map(|label| label.strip_prefix(prefix.as_str()))
            })),
            Field::OtherNames => Cell::Text(self.other_names.get(video.name()).map(String::as_str)),
            Field::Synthetic => Cell::Text(Some("true")),
            Field::Version => Cell::Text(Some(VERSION)),
        }
    }
}
