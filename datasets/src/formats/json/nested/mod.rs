//! JSON whose boxes lie deeper than in a list of records: under frames, under tracks, or with
//! their numbers in objects of their own. It is read as a table whose columns are paths.
//!
//! A first pass makes an `outline` of the file. Each `route` through its lists gives a set of
//! `columns`, and a second pass makes the `rows` of the first route whose columns describe boxes.

mod columns;
mod outline;
mod route;
mod rows;

use std::collections::BTreeSet;

use super::records::{FORMAT, finish};
use super::stream::JsonStream;
use crate::column::Column;
use crate::error::{Fault, excerpt, shorten};
use crate::formats::input::Input;
use crate::formats::table::{Columns, Table};
use crate::formats::tracks::FileTracks;
use crate::warning::Warning;
use crate::{Problem, ReadRules};
use outline::Outline;
use route::{Field, Route};

/// How many routes are tried. Each takes time in step with the number of keys.
const MOST_ROUTES: usize = 200;

pub(super) enum Nested {
    /// The file lists boxes, and this came of reading them.
    Read(Result<(), Fault>),
    /// It has nested keys, which `--columns` would have to explain.
    Unexplained { problem: Problem, has_boxes: bool },
    /// Nesting is not what keeps it from being read.
    Absent,
}

/// Replaces `tracks` if the file lists boxes, and else leaves it alone.
pub(super) fn read(input: Input, tracks: &mut FileTracks) -> Nested {
    let mut outline = Outline::default();
    let survey = input.with_text(|text| outline.survey(&mut JsonStream { text, format: FORMAT }));
    let mut routes = Route::all(&outline);
    routes.retain(|route| route.levels.last().is_some_and(|level| !level.items.keys.is_empty()));
    routes.truncate(MOST_ROUTES);
    let tables = routes.iter().map(|route| (route, columns::of(route, input.rules)));
    let mut tables =
        tables.filter(|(_, columns)| Columns::find(&names(columns), input.rules).is_ok());
    let Some((route, columns)) = tables.next() else {
        return if survey.is_ok() { explain(&routes, input.rules) } else { Nested::Absent };
    };
    *tracks = FileTracks::default();
    tracks.is_recognised = true;
    let path_of_id =
        |columns: &[Field]| Some(excerpt(&find(columns, Column::Id, input.rules)?.path));
    let used = path_of_id(&columns);
    let is_chosen = input.rules.columns.iter().any(|(column, _)| *column == Column::Id);
    let unused =
        tables.find_map(|(_, other)| path_of_id(&other).filter(|it| Some(it) != used.as_ref()));
    tracks.warnings.extend(used.zip(unused.filter(|_| !is_chosen)).map(|(used, unused)| {
        Warning::new(format!(
            "the boxes with `{used}` were read and those with `{unused}` were not; --columns \
             id={unused} reads those instead"
        ))
    }));
    Nested::Read(survey.and_then(|()| read_route(input, route, &columns, tracks)))
}

fn read_route(
    input: Input,
    route: &Route,
    columns: &[Field],
    tracks: &mut FileTracks,
) -> Result<(), Fault> {
    let [frame, id] = [Column::Frame, Column::Id].map(|key| find(columns, key, input.rules));
    for (key, field) in [(Column::Frame, frame), (Column::Id, id)] {
        let guess = field.filter(|it| it.keys.is_empty() && it.name == key.name());
        tracks.warnings.extend(guess.map(|Field { path, name, .. }| {
            Warning::new(format!(
                "no key gives the {name}, so each item's own key, or its position from 0, was \
                 taken for it; --columns '{name}={}' settles it",
                excerpt(path)
            ))
        }));
    }
    if frame.is_some_and(|it| it.outline.count == 1 && it.level == 0) {
        tracks.warnings.push(Warning::new(
            "it holds one frame, which was read as a whole video; put all the frames of a video \
             in one file, as a list or one to a line",
        ));
    }
    let frame_level =
        frame.zip(id).filter(|(frame, id)| frame.level < id.level).map(|(it, _)| it.level);
    let mut table = Table::new(input, FORMAT, names(columns))?;
    input.with_text(|text| {
        let json = &mut JsonStream { text, format: FORMAT };
        rows::read(json, (route, columns), frame_level, &mut table, tracks)
    })?;
    finish(table, tracks)
}

fn names(columns: &[Field]) -> Vec<String> {
    columns.iter().map(|field| field.name.clone()).collect()
}

/// The column that the user gave this meaning, or else the first whose name has it.
fn find<'c, 'a>(
    columns: &'c [Field<'a>],
    wanted: Column,
    rules: &ReadRules,
) -> Option<&'c Field<'a>> {
    match rules.columns.iter().find(|(column, _)| *column == wanted) {
        Some((_, source)) => columns.get(source.position_in(&names(columns))?),
        None => columns.iter().find(|field| Column::named(&field.name) == Some(wanted)),
    }
}

fn explain(routes: &[Route], rules: &ReadRules) -> Nested {
    let fields = routes.iter().flat_map(Route::fields).filter(Field::is_value);
    let paths: BTreeSet<_> = fields.map(|field| field.path).collect();
    if !paths.iter().any(|path| path.contains('.')) {
        return Nested::Absent;
    }
    let plain = ReadRules::default();
    let has_box = |route: &&Route| Columns::give_a_box(&names(&columns::of(route, &plain)));
    let has_boxes = routes.iter().any(|route| has_box(&route));
    // The route that has most of what the user named is the one that they meant.
    let nearest = routes.iter().max_by_key(|route| {
        let names = names(&columns::of(route, rules));
        let found = rules.columns.iter().filter(|(_, it)| it.position_in(&names).is_some());
        (found.count(), has_box(route))
    });
    let names = nearest.map(|route| names(&columns::of(route, rules))).unwrap_or_default();
    let unknown = rules.columns.iter().find(|(_, source)| source.position_in(&names).is_none());
    let missing = match (unknown, Columns::find(&names, rules)) {
        (Some((_, source)), _) => source.to_string(),
        (None, Err(Problem::MissingColumns { missing })) => missing,
        (None, Err(problem)) => return Nested::Unexplained { problem, has_boxes },
        (None, Ok(_)) => return Nested::Absent,
    };
    let paths = shorten(&Vec::from_iter(paths).join(", "), 400);
    Nested::Unexplained { problem: Problem::MissingKeys { missing, paths }, has_boxes }
}
