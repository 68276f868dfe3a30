//! Follows a route through the file, and makes a row of each innermost item.

use super::outline::number_in;
use super::route::{Field, Route};
use crate::Place;
use crate::error::{Fault, within};
use crate::formats::json::stream::JsonStream;
use crate::formats::table::Table;
use crate::formats::tracks::FileTracks;
use crate::limits;

/// What to do with the value at one path within an item.
#[derive(Default)]
struct Step<'a> {
    /// The columns that take it.
    columns: Vec<usize>,
    keys: Vec<(&'a str, Step<'a>)>,
    /// Whether it lists the items of the next level.
    is_list: bool,
}

impl<'a> Step<'a> {
    fn at(&mut self, keys: &[&'a str]) -> &mut Self {
        let Some((&key, rest)) = keys.split_first() else { return self };
        let position = self.keys.iter().position(|(known, _)| *known == key).unwrap_or_else(|| {
            self.keys.push((key, Self::default()));
            self.keys.len() - 1
        });
        self.keys[position].1.at(rest)
    }
}

struct RowMaker<'a, 'b> {
    columns: &'a [Field<'a>],
    steps: &'a [Step<'a>],
    table: &'a mut Table<'b>,
    tracks: &'a mut FileTracks,
    /// The level whose items are frames that list their boxes, if there is one.
    frame_level: Option<usize>,
    /// The outermost level with values that change. A value may follow the list that it
    /// describes, so rows wait until their item of this level ends.
    waiting_level: usize,
    waiting: Vec<(Vec<String>, Place)>,
    waiting_bytes: usize,
    /// The values of the items that are open.
    cells: Vec<String>,
    rows: u64,
}

pub(super) fn read(
    json: &mut JsonStream,
    (route, columns): (&Route, &[Field]),
    frame_level: Option<usize>,
    table: &mut Table,
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let mut steps: Vec<_> = route.levels.iter().map(|_| Step::default()).collect();
    for (step, next) in steps.iter_mut().zip(&route.levels[1..]) {
        step.at(&next.keys).is_list = true;
    }
    let innermost = steps.len() - 1;
    let (mut cells, mut waiting_level) = (Vec::new(), frame_level.unwrap_or(innermost));
    for (at, Field { level, keys, outline, .. }) in columns.iter().enumerate() {
        if !keys.is_empty() {
            steps[*level].at(keys).columns.push(at);
        }
        // The survey has seen the values of a level with only one item, wherever they stand.
        if route.levels[*level].items.count > 1 || outline.first.is_empty() {
            waiting_level = waiting_level.min(*level);
        }
        cells.push(outline.first.clone());
    }
    let (steps, waiting) = (&steps[..], Vec::new());
    let mut maker = RowMaker {
        columns,
        steps,
        table,
        tracks,
        frame_level,
        waiting_level,
        waiting,
        waiting_bytes: 0,
        cells,
        rows: 0,
    };
    while json.peek()?.is_some() {
        maker.item(json, 0, "")?;
    }
    Ok(())
}

impl RowMaker<'_, '_> {
    fn item(&mut self, json: &mut JsonStream, level: usize, number: &str) -> Result<(), Fault> {
        let (steps, columns) = (self.steps, self.columns);
        let own = || columns.iter().enumerate().filter(|(_, field)| field.level == level);
        for (at, field) in own().filter(|_| level >= self.waiting_level) {
            if field.keys.is_empty() { number } else { "" }.clone_into(&mut self.cells[at]);
        }
        let is_null = json.peek()? == Some(b'n');
        let (place, first, rows) = (json.place(), self.waiting.len(), self.rows);
        self.value(json, level, &steps[level])?;

        let has_values = own().any(|(at, _)| !self.cells[at].is_empty());
        let is_empty_frame = self.frame_level == Some(level) && self.rows == rows && has_values;
        if is_empty_frame || (level + 1 == steps.len() && !is_null) {
            self.rows += 1;
            self.waiting_bytes += columns.len() * size_of::<String>();
            self.waiting.push((vec![String::new(); columns.len()], place));
        }
        let is_whole = level == self.waiting_level;
        let is_known = |field: &Field| field.level == level || (is_whole && field.level < level);
        for (at, _) in columns.iter().enumerate().filter(|(_, field)| is_known(field)) {
            let rows = &mut self.waiting[first..];
            self.waiting_bytes += self.cells[at].len() * rows.len();
            within(self.waiting_bytes as u64, limits::HELD_BYTES, "bytes in one frame or track")
                .map_err(|problem| problem.at(place))?;
            rows.iter_mut().for_each(|(row, _)| row[at].clone_from(&self.cells[at]));
        }
        if is_whole {
            self.waiting_bytes = 0;
            for (row, place) in self.waiting.drain(..) {
                self.table.push(|at| &row[at], place, self.tracks)?;
            }
        }
        Ok(())
    }

    fn value(&mut self, json: &mut JsonStream, level: usize, step: &Step) -> Result<(), Fault> {
        if !step.columns.is_empty() {
            let text = json.cell()?;
            step.columns.iter().for_each(|&at| self.cells[at].clone_from(&text));
            return Ok(());
        }
        match json.peek()? {
            Some(b'[') if step.is_list => {
                let mut positions = 0u64..;
                json.each(*b"[]", |json| {
                    self.item(json, level + 1, &positions.next().unwrap_or_default().to_string())
                })
            }
            Some(b'{') => json.each_entry(|json, key| {
                let inner = step.keys.iter().find(|(known, _)| *known == key);
                match (inner, number_in(key).filter(|_| step.is_list)) {
                    (Some((_, inner)), _) => self.value(json, level, inner),
                    (None, Some(number)) => self.item(json, level + 1, number),
                    (None, None) => json.skip(),
                }
            }),
            _ => json.skip(),
        }
    }
}
