//! Turns one row of a table into a box.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::cameras::{CameraColumn, unnamed_video};
use super::choices::is_vague_class;
use super::columns::{Columns, locate};
use super::converted::{
    GUARDED_VERSION, LABEL_PREFIX, NAME_SEPARATOR, OTHER_NAMES_COLUMN, SYNTHETIC_COLUMN, VERSION,
    VERSION_COLUMN,
};
use super::geometry::unpack;
use crate::column::{Column, hinted, letters, names_cameras};
use crate::formats::input::Input;
use crate::formats::tracks::{BoxRecord, FileTracks};
use crate::formats::unread::{self, UnreadColumns};
use crate::formula::unguarded;
use crate::text::{canonical, frame_number, frame_size};
use crate::warning::Warning;
use crate::{Format, Problem, Rect};

/// What programs write in a cell that has no value.
const BLANKS: [&str; 10] = ["", "nan", "na", "n/a", "#n/a", "<na>", "null", "none", "inf", "-inf"];

pub(super) struct RowReader<'a> {
    pub(super) input: Input<'a>,
    pub(super) columns: Columns,
    /// The key and the position of each column of labels.
    labels: Vec<(String, usize)>,
    /// Whether a box may lack its id, as one does that a tracker has not confirmed yet.
    has_untracked_rows: bool,
    /// Whether the name or the mapping of a box in one cell says what its numbers mean.
    is_order_known: bool,
    converted: Option<ConvertedColumns>,
    /// The class of each id, for a table that has no column of classes.
    pub(super) classes: FxHashMap<String, String>,
    camera: Option<CameraColumn>,
    /// The positions of the columns whose names hint at the video or the class.
    hinted: Vec<usize>,
    unread: UnreadColumns,
}

/// The positions of the columns that only `convert` writes.
struct ConvertedColumns {
    version: usize,
    other_names: Option<usize>,
    is_synthetic: bool,
}

impl<'a> RowReader<'a> {
    pub(super) fn new(
        input: Input<'a>,
        format: Format,
        names: &[String],
        columns: Columns,
    ) -> Result<Self, Problem> {
        let position = |wanted: &str| names.iter().position(|name| name == wanted);
        let converted = position(VERSION_COLUMN).map(|version| ConvertedColumns {
            version,
            other_names: position(OTHER_NAMES_COLUMN),
            is_synthetic: position(SYNTHETIC_COLUMN).is_some(),
        });
        let mut labels = Vec::new();
        labels.extend(columns.position(Column::Color).map(|at| ("color".to_owned(), at)));
        for (at, name) in names.iter().enumerate().filter(|_| converted.is_some()) {
            labels.extend(name.strip_prefix(LABEL_PREFIX).map(|key| (key.to_owned(), at)));
        }
        for (key, column) in &input.rules.label_columns {
            // In a folder, only some of the files may have the column.
            match locate("--label-columns", column, names) {
                Ok(at) => labels.push((key.clone(), at)),
                Err(problem) if input.is_named => return Err(problem),
                Err(_) => {}
            }
        }
        let has_untracked_rows =
            format == Format::Supervision || names.iter().any(|name| letters(name) == "confidence");
        let is_order_known = columns.is_mapped(Column::Xyxy)
            || columns.geometry != [Column::Xyxy]
            || columns
                .position(Column::Xyxy)
                .is_some_and(|at| !letters(&names[at]).ends_with("box"));
        Ok(Self {
            input,
            columns,
            labels,
            has_untracked_rows,
            is_order_known,
            converted,
            classes: FxHashMap::default(),
            camera: None,
            hinted: (0..names.len()).filter(|&at| hinted(&names[at]).is_some()).collect(),
            unread: UnreadColumns::default(),
        })
    }

    /// Starts to watch the columns that have no use, once the others are settled.
    pub(super) fn watch_unread(&mut self, names: &[String]) {
        let is_unread = |at: &usize| {
            self.converted.is_none()
                && !self.columns.candidates.iter().flatten().any(|it| it.at == *at)
                && !self.labels.iter().any(|(_, label)| label == at)
        };
        let camera = (0..names.len()).filter(is_unread).find(|&at| names_cameras(&names[at]));
        let camera = camera.filter(|_| self.columns.position(Column::Video).is_none());
        // Only so many columns are watched, so those with a hint come first.
        let plain = (0..names.len()).filter(|at| self.hinted.binary_search(at).is_err());
        let all = self.hinted.iter().copied().chain(plain);
        self.unread = UnreadColumns::at(all.filter(is_unread).filter(|&at| Some(at) != camera));
        self.camera = camera.map(CameraColumn::new);
    }

    /// The position of a column that was taken for the video, since it has several values.
    pub(super) fn camera_column(&self) -> Option<usize> {
        self.camera.as_ref().filter(|camera| camera.is_used()).map(|camera| camera.at)
    }

    /// Warnings about the columns that may hold the video or the class.
    pub(super) fn doubts(&self, names: &[String]) -> Vec<Warning> {
        let camera = self.camera.iter().filter(|it| it.is_used()).map(|it| it.warning(names));
        let video = self.unread.like_videos(names).next().map(|at| (Column::Video, at));
        let has_classes =
            self.columns.position(Column::Class).is_some() || !self.classes.is_empty();
        // The choice among the columns has warned of a vague name already.
        let is_news =
            |&at: &usize| !is_vague_class(&names[at]) && video != Some((Column::Video, at));
        let class = self.unread.like_classes(names).find(is_news);
        let class = class.filter(|_| !has_classes).map(|at| (Column::Class, at));
        let unread = video.into_iter().chain(class);
        camera.chain(unread.map(|(meaning, at)| unread::doubt(meaning, at, names, ""))).collect()
    }

    #[cfg(feature = "parquet")]
    pub(super) fn is_converted(&self) -> bool {
        self.converted.is_some()
    }

    /// The positions of the columns that are read besides those in [`Columns`].
    #[cfg(feature = "parquet")]
    pub(super) fn other_columns(&self, names: &[String]) -> impl Iterator<Item = usize> {
        let converted = self.converted.iter().flat_map(|c| [Some(c.version), c.other_names]);
        self.labels
            .iter()
            .map(|&(_, at)| at)
            .chain(converted.flatten())
            .chain(self.hinted.iter().copied().filter(move |&at| names_cameras(&names[at])))
    }

    pub(super) fn add<'c>(
        &mut self,
        cell_at: impl Fn(usize) -> &'c str,
        tracks: &mut FileTracks,
    ) -> Result<(), Problem> {
        let version = self.converted.as_ref().map(|converted| cell_at(converted.version));
        let is_guarded = version.is_some_and(|version| canonical(version) == GUARDED_VERSION);
        let cell_at = |at| if is_guarded { unguarded(cell_at(at)) } else { cell_at(at) };
        let cell = |column| self.columns.position(column).map(&cell_at);
        let text = |column| cell(column).unwrap_or_default();
        let video = match (&mut self.camera, cell(Column::Video).unwrap_or(self.input.file.stem()))
        {
            (Some(camera), _) => camera.video(cell_at(camera.at), self.input.file, tracks)?,
            (None, "") => return Err(unnamed_video()),
            (None, name) => tracks.video(name)?,
        };
        if let Some(converted) = &self.converted {
            converted.apply(cell_at, video, tracks)?;
        }
        let frame = frame_number("the frame", text(Column::Frame))?;
        let sides = [Column::FrameWidth, Column::FrameHeight];
        if self.input.options.frame_size.is_none() && sides.map(text) != [""; 2] {
            let sides = [("frame_width", text(sides[0])), ("frame_height", text(sides[1]))];
            tracks.videos[video].set_size(frame_size(sides)?)?;
        }
        if text(Column::Id).is_empty() && self.columns.geometry.iter().all(|&c| text(c).is_empty())
        {
            tracks.leave_out("rows that give a frame but no box");
            return tracks.videos[video].cover(frame);
        }
        let rect = self.rect(text, tracks)?;
        let (id, class) = match self.converted {
            Some(_) => (text(Column::Id).into(), text(Column::Class).into()),
            None => (self.track_id(text(Column::Id))?, canonical(text(Column::Class))),
        };
        let listed = class.is_empty().then(|| self.classes.get(&*id)).flatten();
        let class = listed.map_or(&*class, String::as_str);
        tracks.add(video, BoxRecord { frame, id: &id, class, rect })?;
        self.unread.add((video, frame, &id), cell_at);
        self.labels.iter().try_for_each(|(key, at)| tracks.label(video, &id, (key, cell_at(*at))))
    }

    fn rect<'c>(
        &self,
        text: impl Fn(Column) -> &'c str,
        tracks: &mut FileTracks,
    ) -> Result<Rect, Problem> {
        let numbers = match *self.columns.geometry {
            [a, b, c, d] => [a, b, c, d].map(text),
            [x, y] => [text(x), text(y), "0", "0"],
            _ => unpack(text(self.columns.geometry[0]), self.is_order_known)?,
        };
        let form = self.columns.form;
        let (rect, is_inverted) = form.rect(tracks.coordinates.parse(form.fields(), numbers)?);
        tracks.inverted += u64::from(is_inverted);
        Ok(rect)
    }

    /// A cell that only marks a missing value must not become a track that joins strangers.
    fn track_id<'c>(&self, text: &'c str) -> Result<Cow<'c, str>, Problem> {
        match BLANKS.iter().any(|blank| text.eq_ignore_ascii_case(blank)) {
            false => Ok(canonical(text)),
            true if self.has_untracked_rows => Ok("".into()),
            true => {
                let cure = "give each box its track id, or -1 to leave it out";
                Err(Problem::Missing { field: "the id", cure })
            }
        }
    }
}

impl ConvertedColumns {
    fn apply<'c>(
        &self,
        cell: impl Fn(usize) -> &'c str,
        video: usize,
        tracks: &mut FileTracks,
    ) -> Result<(), Problem> {
        if ![VERSION, GUARDED_VERSION].contains(&&*canonical(cell(self.version))) {
            let what = "a table in a format that this version of starbench does not know";
            return Err(Problem::Unsupported { what, cure: "upgrade starbench" });
        }
        tracks.is_synthetic |= self.is_synthetic;
        let known = &mut tracks.videos[video].other_names;
        if let Some(names) = self.other_names.map(cell).filter(|_| known.is_empty()) {
            known.extend(names.split(NAME_SEPARATOR).filter(|n| !n.is_empty()).map(str::to_owned));
        }
        Ok(())
    }
}
