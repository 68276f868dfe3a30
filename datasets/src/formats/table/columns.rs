//! Finds a table's columns by their names and by the user's mapping.

use super::converted::{LABEL_PREFIX, VERSION_COLUMN};
use super::geometry::{BOX_COLUMNS, BoxForm};
use super::roads::Road;
use crate::column::{Column, Rank, letters};
use crate::rules::ColumnRef;
use crate::{Problem, ReadRules};

use Column::{Frame, FrameHeight, FrameWidth, Height, Id, Left, Top, Width, X, X1, X2, Y, Y1, Y2};

/// A column whose name suggests a meaning.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) at: usize,
    /// `None` if the user's mapping names the column.
    pub(super) rank: Option<Rank>,
}

impl Candidate {
    pub(super) fn is_usual(self) -> bool {
        matches!(self.rank, Some(Rank::Usual(_)))
    }
}

/// Where each known column is in a table.
pub(in crate::formats) struct Columns {
    /// For each meaning, the columns that may have it. The first is the one in use.
    pub(super) candidates: [Vec<Candidate>; Column::COUNT],
    /// The columns that give the box.
    pub(super) geometry: &'static [Column],
    pub(in crate::formats) form: BoxForm,
}

impl Columns {
    pub(in crate::formats) fn find(names: &[String], rules: &ReadRules) -> Result<Self, Problem> {
        let (candidates, geometry) = (candidates(names, rules)?, BOX_COLUMNS[0].0);
        let mut columns = Self { candidates, geometry, form: BoxForm::Origin };
        let mut missing = Vec::new();
        if let Err(sides) = columns.choose_geometry(names) {
            missing = sides;
        }
        // Half a frame size is a mistake under the usual names. Under others it may mean anything.
        let size = [FrameWidth, FrameHeight];
        if !size.iter().all(|&side| columns.has(side)) {
            for side in size {
                columns.candidates[side as usize].retain(|c| c.rank.is_none() || c.is_usual());
            }
        }
        let has_size = size.iter().any(|&side| columns.has(side));
        let keys = [Frame, Id].into_iter().filter(|&key| !columns.has(key));
        let sides = size.into_iter().filter(|&side| has_size && !columns.has(side));
        let missing: Vec<_> = keys.chain(missing).chain(sides).map(Column::name).collect();
        if missing.is_empty() {
            return Ok(columns);
        }
        Err(Problem::MissingColumns { missing: missing.join(" or ") })
    }

    /// Whether the names are meant for boxes, even if some are missing or misspelt.
    pub(in crate::formats) fn are_for_boxes(names: &[String], rules: &ReadRules) -> bool {
        let usual: Vec<_> = names.iter().filter_map(|name| Column::usually_named(name)).collect();
        let count = |wanted: &[Column]| wanted.iter().filter(|c| usual.contains(c)).count();
        let keys = count(&[Frame, Id]);
        let sides = count(&[Left, Top, Width, Height]).max(count(&[X1, Y1, X2, Y2]));
        keys == 2
            || keys + sides >= 4
            || Self::find(names, rules).is_ok()
            || Road::of(names).is_some()
    }

    /// Whether the names give a box or a point, whatever else they lack.
    pub(in crate::formats) fn give_a_box(names: &[String]) -> bool {
        candidates(names, &ReadRules::default()).is_ok_and(|candidates| {
            let mut columns = Self { candidates, geometry: &[], form: BoxForm::Origin };
            columns.choose_geometry(names).is_ok()
        })
    }

    pub(super) fn chosen(&self, column: Column) -> Option<Candidate> {
        self.candidates[column as usize].first().copied()
    }

    pub(super) fn position(&self, column: Column) -> Option<usize> {
        self.chosen(column).map(|candidate| candidate.at)
    }

    pub(super) fn is_mapped(&self, column: Column) -> bool {
        self.chosen(column).is_some_and(|candidate| candidate.rank.is_none())
    }

    fn has(&self, column: Column) -> bool {
        self.chosen(column).is_some()
    }

    /// Picks the columns of the box, or returns those that the nearest set lacks.
    fn choose_geometry(&mut self, names: &[String]) -> Result<(), Vec<Column>> {
        let mapped: Vec<_> =
            Column::all().filter(|&c| c.is_geometry() && self.is_mapped(c)).collect();
        // Beside half a size, `x` and `y` are more likely a corner than a point. But a width
        // with a length describes a vehicle seen from above, and its centre.
        let has_length = names.iter().any(|name| letters(name) == "length");
        let has_half_size =
            self.has(Width) != self.has(Height) && !has_length && !self.is_mapped(X);
        let allowed = || {
            let holds_mapped = |set: &[Column]| mapped.iter().all(|column| set.contains(column));
            let sets = BOX_COLUMNS.into_iter();
            sets.filter(move |(set, _)| holds_mapped(set) && !(*set == [X, Y] && has_half_size))
        };
        let is_usual = |&column: &Column| self.chosen(column).is_some_and(Candidate::is_usual);
        let by_usual_names = allowed().take(3).find(|(set, _)| set.iter().all(is_usual));
        let lacking = |set: &[Column]| -> Vec<Column> {
            set.iter().copied().filter(|&column| !self.has(column)).collect()
        };
        let complete = by_usual_names.or_else(|| allowed().find(|(s, _)| lacking(s).is_empty()));
        let Some((geometry, form)) = complete else {
            let sets = allowed().filter(|(set, _)| set.len() == 4 || !mapped.is_empty());
            let nearest = sets.map(|(set, _)| lacking(set)).min_by_key(Vec::len);
            return Err(nearest.unwrap_or_else(|| BOX_COLUMNS[0].0.to_vec()));
        };
        (self.geometry, self.form) = (geometry, form);
        if by_usual_names.is_none() {
            // Beside `bbox_x` and `bbox_w`, a plain `width` is that of the image.
            for side in [Width, Height] {
                let is_plain =
                    |c: &Candidate| c.rank.is_some() && !Column::has_prefix(&names[c.at]);
                self.candidates[side as usize].sort_by_key(is_plain);
            }
        }
        Ok(())
    }
}

/// The position of a column that `option` points at.
pub(in crate::formats) fn locate(
    option: &'static str,
    column: &ColumnRef,
    names: &[String],
) -> Result<usize, Problem> {
    column.position_in(names).ok_or_else(|| {
        let listed: Vec<_> = names.iter().map(String::as_str).filter(|n| !n.is_empty()).collect();
        let known = match listed.is_empty() {
            true => format!("it has {} columns and no header, so give a number", names.len()),
            false => format!("it has {}", crate::error::shorten(&listed.join(", "), 300)),
        };
        Problem::UnusableOption { option, reason: format!("there is no column {column}; {known}") }
    })
}

fn candidates(
    names: &[String],
    rules: &ReadRules,
) -> Result<[Vec<Candidate>; Column::COUNT], Problem> {
    let mut found: [Vec<Candidate>; Column::COUNT] = Default::default();
    let mut taken = Vec::new();
    for (column, source) in &rules.columns {
        let at = locate("--columns", source, names)?;
        found[*column as usize].push(Candidate { at, rank: None });
        taken.push(at);
    }
    if names.iter().any(|name| name == VERSION_COLUMN) {
        taken.extend((0..names.len()).filter(|&at| names[at].starts_with(LABEL_PREFIX)));
    }
    for (at, name) in names.iter().enumerate().filter(|(at, _)| !taken.contains(at)) {
        let Some((column, rank)) = Column::ranked(name) else { continue };
        let rivals = &mut found[column as usize];
        if rivals.first().is_none_or(|first| first.rank.is_some()) {
            rivals.push(Candidate { at, rank: Some(rank) });
        }
    }
    for (rivals, column) in found.iter_mut().zip(Column::all()) {
        rivals.sort_by_key(|candidate| candidate.rank);
        if matches!(rivals[..], [first, second, ..] if first.is_usual() && first.rank == second.rank)
        {
            return Err(Problem::RepeatedColumn { column: column.name() });
        }
    }
    if found[Frame as usize].is_empty() {
        let guess = added_to_supervision(names).filter(|at| !taken.contains(at));
        found[Frame as usize].extend(guess.map(|at| Candidate { at, rank: Some(GUESSED) }));
    }
    Ok(found)
}

/// The rank of a column that was taken because no other was left.
pub(super) const GUESSED: Rank = Rank::Rare(usize::MAX);

/// supervision leaves it to its users to add the frame, under any name. This finds the one
/// column that they added, or else the one of several that has "frame" in its name.
fn added_to_supervision(names: &[String]) -> Option<usize> {
    names.iter().find(|name| letters(name) == "trackerid")?;
    let is_added = |&at: &usize| Column::named(&names[at]).is_none() && names[at] != "confidence";
    let mut added: Vec<_> = (0..names.len()).filter(is_added).collect();
    if added.len() > 1 {
        added.retain(|&at| letters(&names[at]).contains("frame"));
    }
    (added.len() == 1).then(|| added[0])
}
