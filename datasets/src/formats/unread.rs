//! Watches the columns that a reader does not use, for any that holds the video or the class.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::tracks::is_untracked;
use crate::column::{Column, hinted};
use crate::error::excerpt;
use crate::text::{number, whole};
use crate::warning::Warning;

/// How many columns and tracks are watched, which bounds the memory.
pub(super) const MOST_COLUMNS: usize = 64;
const MOST_TRACKS: usize = 20_000;

/// Up to this many values count as few, however few tracks there are.
const FEW_VALUES: usize = 8;

/// Cells that name no class.
const NO_CLASS: [&str; 11] =
    ["", "-1", "-1.0", "nan", "na", "null", "none", "true", "false", "yes", "no"];

/// What the watched columns have shown. Cells are remembered by their hashes.
#[derive(Default)]
pub(super) struct UnreadColumns {
    columns: Vec<Watched>,
    /// The video and the frame of the last row.
    last_row: Option<(usize, u32)>,
    /// Whether two rows in succession had one frame, as they do in a file ordered by frame.
    is_ordered_by_frame: bool,
    /// The first and the last cells of each track.
    tracks: FxHashMap<u64, Vec<[u64; 2]>>,
    /// How many rows continued a track.
    steps: u64,
}

#[derive(Default)]
struct Watched {
    at: usize,
    last: u64,
    /// Whether it changed from one row of a video to the next.
    varies: bool,
    /// Whether it ever changed while the frames ran on, or stayed while they started again.
    ignores_restarts: bool,
    /// How often it changed along a track.
    changes: u64,
    /// How many of those changes led back to what the track started with.
    returns: u64,
    /// What each track starts with.
    starts: FxHashSet<u64>,
    has_words: bool,
    has_codes: bool,
    /// Whether it holds a number that no class has, such as a fraction.
    has_measures: bool,
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn names_no_class(cell: &str) -> bool {
    NO_CLASS.iter().any(|none| cell.eq_ignore_ascii_case(none))
}

impl Watched {
    fn note_kind(&mut self, cell: &str) {
        match whole(cell) {
            Some(-1) => {}
            Some(0..=999) => self.has_codes = true,
            _ if names_no_class(cell) => {}
            None if number(cell).is_none() => self.has_words = true,
            _ => self.has_measures = true,
        }
    }
}

impl UnreadColumns {
    /// Watches the columns at these positions, counted from 0.
    pub(super) fn at(positions: impl Iterator<Item = usize>) -> Self {
        let columns = positions.take(MOST_COLUMNS).map(|at| Watched { at, ..Watched::default() });
        Self { columns: columns.collect(), ..Self::default() }
    }

    pub(super) fn add<'c>(
        &mut self,
        (video, frame, id): (usize, u32, &str),
        cell_at: impl Fn(usize) -> &'c str,
    ) {
        if self.columns.is_empty() || is_untracked(id) {
            return;
        }
        let last_row = self.last_row.replace((video, frame));
        let last_frame = last_row.filter(|&(last, _)| last == video).map(|(_, frame)| frame);
        self.is_ordered_by_frame |= last_frame == Some(frame);
        for column in &mut self.columns {
            let cell = cell_at(column.at);
            let is_new = std::mem::replace(&mut column.last, hash(cell)) != column.last;
            if (is_new || last_row.is_none()) && !column.has_measures {
                column.note_kind(cell);
            }
            if let Some(last_frame) = last_frame {
                column.varies |= is_new;
                column.ignores_restarts |= is_new != (frame < last_frame);
            }
        }
        let track = hash((video, id));
        if let Some(cells) = self.tracks.get_mut(&track) {
            self.steps += 1;
            for (column, [first, last]) in self.columns.iter_mut().zip(cells) {
                let has_changed = std::mem::replace(last, column.last) != column.last;
                column.changes += u64::from(has_changed);
                column.returns += u64::from(has_changed && first == last);
            }
        } else if self.tracks.len() < MOST_TRACKS {
            self.tracks.insert(track, self.columns.iter().map(|it| [it.last; 2]).collect());
            for column in self.columns.iter_mut().filter(|it| !names_no_class(cell_at(it.at))) {
                column.starts.insert(column.last);
            }
        }
    }

    /// A detector may waver between two classes, so a few changes along a track are allowed.
    fn is_steady(&self, column: &Watched) -> bool {
        column.changes * 5 <= self.steps
    }

    /// Whether the frames start again exactly where the column changes.
    fn parts_videos(&self, column: &Watched) -> bool {
        column.varies && !column.ignores_restarts && self.is_ordered_by_frame
    }

    /// Whether the column sorts the tracks into a few kinds.
    fn sorts_tracks(&self, column: &Watched) -> bool {
        let few = FEW_VALUES.max(self.tracks.len() / 2);
        (2..=few).contains(&column.starts.len())
            && !column.has_measures
            && self.steps > 0
            && self.is_steady(column)
    }

    /// Whether the values of the column at this position are those of classes, and not of videos.
    pub(super) fn holds_classes(&self, at: usize) -> bool {
        let mut columns = self.columns.iter();
        columns.any(|it| it.at == at && self.sorts_tracks(it) && !self.parts_videos(it))
    }

    /// The positions of the columns that look like the video, by their `names` or their values.
    pub(super) fn like_videos(&self, names: &[String]) -> impl Iterator<Item = usize> {
        let fits = move |column: &&Watched| {
            let is_named = hinted(name_at(names, column.at)) == Some(Column::Video);
            // A track may pass from one video to the next, but hardly back and forth.
            let is_lasting = self.is_steady(column) && column.returns * 4 <= column.changes;
            self.parts_videos(column) || (is_named && column.varies && is_lasting)
        };
        self.columns.iter().filter(fits).map(|column| column.at)
    }

    /// The same for the class. Under a name that says nothing, numbers are more likely a lane or
    /// a zone, so there only words count.
    pub(super) fn like_classes(&self, names: &[String]) -> impl Iterator<Item = usize> {
        let fits = move |column: &&Watched| {
            let name = name_at(names, column.at);
            match hinted(name) {
                Some(Column::Class) => {
                    !column.starts.is_empty() && !column.has_measures && self.is_steady(column)
                }
                Some(_) => false,
                None => {
                    self.sorts_tracks(column)
                        && (name.is_empty() || (column.has_words && !column.has_codes))
                }
            }
        };
        self.columns.iter().filter(fits).map(|column| column.at)
    }
}

fn name_at(names: &[String], at: usize) -> &str {
    names.get(at).map_or("", String::as_str)
}

/// How an option points at the column at `at`, in one word that needs no quotes in a shell.
/// Punctuation does not count when names are compared, so `_` can stand for any.
pub(super) fn pointer(names: &[String], at: usize) -> String {
    let name = excerpt(name_at(names, at));
    if name != name_at(names, at) || !name.contains(char::is_alphabetic) {
        return (at + 1).to_string();
    }
    name.replace(|c: char| !c.is_alphanumeric() && c != '.', "_")
}

/// The cause of many repeats in a file with these `names`, if one of them hints at the video.
pub(super) fn several_videos(names: &[String]) -> Option<String> {
    let is_hint =
        |name: &String| Column::named(name).is_none() && hinted(name) == Some(Column::Video);
    let at = names.iter().position(is_hint)?;
    let (name, source) = (excerpt(&names[at]), pointer(names, at));
    Some(format!(
        "it may hold several videos; if the column `{name}` tells them apart, pass --columns \
         video={source} (if ids restart for each class, add an offset for each class)"
    ))
}

/// The warning that the column at `at` may have this `meaning`. `mapping` is what `--columns`
/// needs besides, up to a last comma.
pub(super) fn doubt(meaning: Column, at: usize, names: &[String], mapping: &str) -> Warning {
    let title = match excerpt(name_at(names, at)) {
        name if name.is_empty() => format!("column {}", at + 1),
        name => format!("the column `{name}`"),
    };
    let (meaning, source) = (meaning.name(), pointer(names, at));
    Warning::new(format!(
        "{title} was not read, but looks like the {meaning}; if it is, pass --columns \
         {mapping}{meaning}={source}"
    ))
}
