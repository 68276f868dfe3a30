//! Chooses between columns of one meaning by what the first rows hold, and warns of each choice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::{Candidate, Columns, GUESSED};
use crate::column::{Column, Rank, letters};
use crate::error::excerpt;
use crate::text::number;
use crate::warning::Warning;

/// Names that head the class in some tables, and a file's or a person's name in others.
const VAGUE_CLASS_NAMES: [&str; 2] = ["name", "type"];

/// The cells of a table's first rows.
pub(super) type FirstRows = [Vec<String>];

/// The column that may be the class, though its name does not show it.
pub(super) fn vague_class(columns: &Columns, names: &[String]) -> Option<usize> {
    let is_taken = |at| columns.candidates.iter().flatten().any(|c| c.at == at);
    let is_vague = |&at: &usize| is_vague_class(&names[at]) && !is_taken(at);
    (0..names.len()).find(is_vague).filter(|_| !columns.is_mapped(Column::Class))
}

pub(in crate::formats) fn is_vague_class(name: &str) -> bool {
    VAGUE_CLASS_NAMES.contains(&&*letters(name))
}

/// Whether [`settle`] has anything to look for in the rows.
pub(super) fn needs_sample(columns: &Columns, names: &[String]) -> bool {
    let has_rivals = |column| columns.candidates[column as usize].len() > 1;
    has_rivals(Column::Id) || has_rivals(Column::Class) || vague_class(columns, names).is_some()
}

/// Puts the best id and class columns first, and returns warnings about what remains in doubt.
pub(super) fn settle(columns: &mut Columns, names: &[String], sample: &FirstRows) -> Vec<Warning> {
    let name = |at: usize| excerpt(&names[at]);
    let vague = vague_class(columns, names);
    let mut warnings = Vec::new();

    // A database export numbers its rows in `id`, and has the track in another column.
    let ids = &mut columns.candidates[Column::Id as usize];
    let recurring = ids.iter().position(|id| recurs(sample, id.at));
    let is_id_settled = recurring.is_some_and(|best| best > 0);
    ids[..=recurring.unwrap_or(0)].rotate_right(1);

    // A class's name serves better than its number.
    let classes = &mut columns.candidates[Column::Class as usize];
    let numbers = classes.first().map(|c| c.at).filter(|&at| is_numeric(sample, at));
    let spelt = numbers.and_then(|numbers| {
        let mut others = classes.iter().map(|c| c.at).chain(vague);
        others.find(|&at| spells_out(sample, numbers, at))
    });
    if let Some(at) = spelt {
        classes.retain(|class| class.at != at);
        classes.insert(0, Candidate { at, rank: Some(Rank::Rare(0)) });
    } else if let Some(at) = vague.filter(|_| classes.is_empty() || numbers.is_some()) {
        let (name, taken) = (name(at), if classes.is_empty() { "`object`" } else { "a number" });
        warnings.extend((classes.is_empty() || !is_numeric(sample, at)).then(|| {
            Warning::new(format!(
                "every class is {taken}; if the column `{name}` holds the classes, pass --columns \
                 class={name}"
            ))
        }));
    }

    for column in RIVAL_ORDER {
        let [used, unused, ..] = columns.candidates[column as usize][..] else { continue };
        if !used.is_usual() || !unused.is_usual() || (column == Column::Id && is_id_settled) {
            continue;
        }
        let (used_name, unused_name) = (name(used.at), name(unused.at));
        let mut warning = Warning::hashed(format!(
            "the column `{used_name}` was used and `{unused_name}` was not; rename them if that \
             is wrong"
        ))
        .and(&format!(", or pass --columns {}={unused_name}", column.name()));
        if column == Column::Class && spells_out(sample, unused.at, used.at) {
            warning.shown = None;
        }
        warnings.push(warning);
    }
    warnings.extend(geometry_warning(columns, names));
    if let Some(frame) = columns.chosen(Column::Frame).filter(|c| c.rank == Some(GUESSED)) {
        warnings.push(Warning::new(format!(
            "the column `{}` was taken for the frame; --columns frame=NAME settles it",
            name(frame.at)
        )));
    }
    warnings
}

/// The order of the warnings about unused columns, which the data hash depends on.
const RIVAL_ORDER: [Column; 13] = {
    use Column::{Class, Color, Frame, Height, Id, Left, Top, Video, Width, X1, X2, Y1, Y2};
    [Frame, Id, Left, Top, Width, Height, X1, Y1, X2, Y2, Video, Class, Color]
};

fn geometry_warning(columns: &Columns, names: &[String]) -> Option<Warning> {
    let is_vague = columns.geometry == [Column::X, Column::Y, Column::Width, Column::Height];
    let [x, y] = [columns.position(Column::X)?, columns.position(Column::Y)?];
    let (x, y) = (excerpt(&names[x]), excerpt(&names[y]));
    (is_vague && !columns.is_mapped(Column::X)).then(|| {
        let text = format!("{x} and {y} were read as the top left corner of each box");
        Warning::new(text).and(&corner_or_centre(&x, &y))
    })
}

/// The end of a warning about columns that may give a box's corner or its centre.
pub(in crate::formats) fn corner_or_centre(x: &str, y: &str) -> String {
    format!(
        "; if they are its centre pass --columns cx={x},cy={y}, else --columns left={x},top={y}"
    )
}

fn values(sample: &FirstRows, at: usize) -> impl Iterator<Item = &str> {
    sample.iter().map(move |row| row[at].as_str()).filter(|cell| !cell.is_empty())
}

fn recurs(sample: &FirstRows, at: usize) -> bool {
    let mut seen = FxHashSet::default();
    values(sample, at).filter(|&cell| cell != "-1").any(|cell| !seen.insert(cell))
}

fn is_numeric(sample: &FirstRows, at: usize) -> bool {
    values(sample, at).all(|cell| number(cell).is_some())
}

/// Whether the column `words` holds text, with one word for each number in `numbers`.
fn spells_out(sample: &FirstRows, numbers: usize, words: usize) -> bool {
    let determines = |key: usize, value: usize| {
        let mut known = FxHashMap::default();
        let mut rows = sample.iter().filter(|row| !row[numbers].is_empty());
        rows.all(|row| {
            let value = row[value].to_lowercase();
            *known.entry(row[key].to_lowercase()).or_insert_with(|| value.clone()) == value
        })
    };
    is_numeric(sample, numbers)
        && !is_numeric(sample, words)
        && determines(numbers, words)
        && determines(words, numbers)
}
