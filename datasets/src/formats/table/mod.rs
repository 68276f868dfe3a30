//! Tables whose columns are found by name or by the user's mapping, whatever file holds them.

mod cameras;
mod choices;
mod columns;
pub(crate) mod converted;
mod geometry;
mod roads;
mod row;

use rustc_hash::FxHashMap;

use super::input::Input;
use super::naming;
use super::tracks::FileTracks;
use super::unread;
use crate::column::Column;
use crate::error::{Fault, excerpt};
use crate::{Format, Place, Problem};
pub(super) use choices::{corner_or_centre, is_vague_class};
pub(super) use columns::{Columns, locate};
pub(super) use geometry::BoxForm;
pub(super) use roads::NGSIM_NAMES;
use roads::Road;
use row::RowReader;

/// How much of a table is held back while the choice between two columns is open.
const SAMPLE_ROWS: usize = 6000;
const SAMPLE_BYTES: usize = 8 << 20;

/// What many repeats of a frame and an id mean, where no name hints at the video.
const WRONG_KEYS: &str = "it may hold several videos, or the frame or the id is in another column; \
    say where they are with --columns video=NAME, frame=NAME or id=NAME (if ids restart for each \
    class, add an offset for each class)";

/// Takes the rows of a table one by one.
pub(super) struct Table<'a> {
    format: Format,
    names: Vec<String>,
    reader: RowReader<'a>,
    road: Option<&'static Road>,
    /// The first rows and their places, until the columns are settled.
    sample: Option<(Vec<Vec<String>>, Vec<Place>)>,
    sample_bytes: usize,
    needs_sample: bool,
}

impl<'a> Table<'a> {
    /// `names` heads the columns. In a file without a header each is empty.
    pub(super) fn new(
        input: Input<'a>,
        format: Format,
        names: Vec<String>,
    ) -> Result<Self, Problem> {
        let road = Road::of(&names);
        let road_rules = road.map(|road| road.rules(input, &names)).transpose()?;
        let columns = Columns::find(&names, road_rules.as_ref().unwrap_or(input.rules))?;
        let reader = RowReader::new(input, format, &names, columns)?;
        let needs_sample = choices::needs_sample(&reader.columns, &names);
        Ok(Self {
            format,
            names,
            reader,
            road,
            sample: Some(Default::default()),
            sample_bytes: 0,
            needs_sample,
        })
    }

    /// Gives the class of each id, for a table that has no column of classes.
    pub(super) fn set_classes(&mut self, classes: FxHashMap<String, String>) {
        self.reader.classes = classes;
    }

    /// Adds the row whose cells `cell` gives by position.
    pub(super) fn push<'c>(
        &mut self,
        cell: impl Fn(usize) -> &'c str,
        place: Place,
        tracks: &mut FileTracks,
    ) -> Result<(), Fault> {
        let Some((rows, places)) = &mut self.sample else {
            return self.reader.add(cell, tracks).map_err(|problem| problem.at(place));
        };
        let row: Vec<String> = (0..self.names.len()).map(|at| cell(at).to_owned()).collect();
        self.sample_bytes += row.iter().map(|cell| size_of::<String>() + cell.len()).sum::<usize>();
        rows.push(row);
        places.push(place);
        let is_enough = rows.len() >= SAMPLE_ROWS || self.sample_bytes >= SAMPLE_BYTES;
        if is_enough || !self.needs_sample { self.settle(tracks) } else { Ok(()) }
    }

    pub(super) fn finish(mut self, tracks: &mut FileTracks) -> Result<(), Fault> {
        self.settle(tracks)?;
        tracks.check()?;
        tracks.set_format(self.format, self.evidence());
        tracks.is_on_ground = self.road.is_some();
        tracks.warnings.extend(self.road.map(Road::warning));
        tracks.warnings.extend(self.reader.doubts(&self.names));
        tracks
            .explain_repeats(unread::several_videos(&self.names).as_deref().unwrap_or(WRONG_KEYS));
        let Input { file, options, rules, sidecars, .. } = self.reader.input;
        if tracks.lacks_frame_size(options) {
            let or = "add the columns frame_width and frame_height";
            let size = sidecars.sequence(file, options, rules)?.size;
            tracks.default_size(size.ok_or(Problem::NoFrameSize { or })?);
        }
        Ok(())
    }

    /// The positions of the columns that are looked at, in order, each with whether its cells may
    /// hold a list or a record.
    #[cfg(feature = "parquet")]
    pub(super) fn needed_columns(&self) -> Vec<(usize, bool)> {
        let columns = &self.reader.columns;
        let known = columns.candidates.iter().flatten().map(|candidate| candidate.at);
        let known = known.chain(choices::vague_class(columns, &self.names));
        let needed: std::collections::BTreeSet<_> =
            known.chain(self.reader.other_columns(&self.names)).collect();
        let plain = [Column::Frame, Column::Id, Column::Video, Column::Class, Column::Color];
        let is_plain = |at| plain.iter().any(|&column| columns.position(column) == Some(at));
        needed.into_iter().map(|at| (at, !is_plain(at))).collect()
    }

    /// Whether `convert` wrote the table.
    #[cfg(feature = "parquet")]
    pub(super) fn is_converted(&self) -> bool {
        self.reader.is_converted()
    }

    fn settle(&mut self, tracks: &mut FileTracks) -> Result<(), Fault> {
        let Some((rows, places)) = self.sample.take() else { return Ok(()) };
        tracks.warnings.extend(choices::settle(&mut self.reader.columns, &self.names, &rows));
        self.reader.watch_unread(&self.names);
        if self.reader.columns.position(Column::Video).is_none() && !rows.is_empty() {
            naming::add_by_stem(tracks, self.reader.input.file)?;
        }
        for (row, place) in rows.iter().zip(places) {
            self.reader.add(|at| &row[at], tracks).map_err(|problem| problem.at(place))?;
        }
        Ok(())
    }

    /// Says which column was taken for what, in the notation of `--columns`.
    fn evidence(&self) -> String {
        let columns = &self.reader.columns;
        let is_origin = columns.form == BoxForm::Origin && columns.geometry.len() == 4;
        let pair = |meaning: &str, column: Column| {
            let camera = self.reader.camera_column().filter(|_| column == Column::Video);
            let at = columns.position(column).or(camera)?;
            let name = excerpt(&self.names[at]);
            Some(match name.as_str() {
                "" => format!("{meaning}={}", at + 1),
                _ if name == meaning => name,
                _ => format!("{meaning}={name}"),
            })
        };
        let keys = [Column::Video, Column::Frame, Column::Id, Column::Class];
        let sides = columns.geometry.iter().zip(columns.form.fields()).map(|(&column, field)| {
            pair(if is_origin || column.name().len() == 1 { field } else { column.name() }, column)
        });
        let pairs: Vec<_> =
            keys.map(|key| pair(key.name(), key)).into_iter().chain(sides).flatten().collect();
        let points = if columns.geometry.len() == 2 { " (points without a size)" } else { "" };
        format!("the columns {}{points}", pairs.join(","))
    }
}
