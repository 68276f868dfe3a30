//! Which of the values along a route become columns, and under which names.

use std::cmp::Reverse;

use super::route::{Field, ITEM_NUMBER, Route};
use crate::ReadRules;
use crate::column::{Column, hinted, letters};
use crate::formats::table::is_vague_class;
use crate::rules::ColumnRef;

/// The columns so far, each with its meaning if it has one.
struct Chosen<'a>(Vec<(Option<Column>, Field<'a>)>);

/// The columns of the route's table: what the user names, and what explains itself.
pub(super) fn of<'a>(route: &Route<'a>, rules: &ReadRules) -> Vec<Field<'a>> {
    let mut fields = route.fields();
    let mut chosen = Chosen(Vec::new());
    let mapped = rules.columns.iter().map(|(column, source)| (Some(*column), source));
    let labels = rules.label_columns.iter().map(|(_, source)| (None, source));
    for (meaning, source) in mapped.chain(labels) {
        let ColumnRef::Name(name) = source else { continue };
        let field = named(&fields, name).map(|it| Field { name: name.clone(), ..it.clone() });
        chosen.0.extend(field.map(|field| (meaning, field)));
    }
    let is_mapped = |field: &Field| chosen.0.iter().any(|it| it.0.is_some() && it.1.is_same(field));
    fields.retain(|field| field.is_value() && !is_mapped(field));

    // Inner values come first, so that an outer one can only fill what they leave open.
    fields.sort_by_key(|field| Reverse(field.level));
    let (numbers, mut values): (Vec<_>, _) = fields.into_iter().partition(|it| it.keys.is_empty());
    chosen.shorten_names(&mut values, route.levels.len() - 1);
    for field in values {
        if chosen.wants(&field, route) {
            chosen.0.push((Column::named(&field.name), field));
        }
    }
    if let [number] = &numbers[..] {
        chosen.add_number(number);
    }
    chosen.0.into_iter().map(|(_, field)| field).collect()
}

impl<'a> Chosen<'a> {
    fn level_of(&self, wanted: Column) -> Option<usize> {
        self.0.iter().find(|(meaning, _)| *meaning == Some(wanted)).map(|(_, it)| it.level)
    }

    /// Where nothing else gives the box or the id, calls the like of `position.x1` and
    /// `attributes.track_id` by their last keys, unless several objects could give it.
    fn shorten_names(&self, values: &mut [Field], innermost: usize) {
        let has = |wanted: fn(Column) -> bool| {
            let own = values.iter().filter(|it| it.level == innermost);
            let meanings =
                own.map(|it| Column::named(&it.name)).chain(self.0.iter().map(|it| it.0));
            meanings.flatten().any(wanted)
        };
        let gives_corner = |key: &str| {
            matches!(
                Column::named(key),
                Some(Column::Left | Column::X1 | Column::Xyxy | Column::Ltwh)
            )
        };
        let gives_id = |key: &str| key != "id" && Column::named(key) == Some(Column::Id);
        let only_holder = |gives: &dyn Fn(&str) -> bool| {
            let own = values.iter().filter(|it| it.level == innermost && it.keys.len() == 2);
            let holders = own.filter(|it| gives(it.keys[1])).map(|it| it.keys[0].to_owned());
            <[String; 1]>::try_from(Vec::from_iter(holders)).ok().map(|[holder]| holder)
        };
        let box_holder = only_holder(&gives_corner).filter(|_| !has(Column::is_geometry));
        let id_holder = only_holder(&gives_id).filter(|_| !has(|it| it == Column::Id));
        for field in values.iter_mut().filter(|it| it.level == innermost) {
            let [holder, key] = field.keys[..] else { continue };
            let is_side = Column::named(key).is_some_and(Column::is_geometry);
            if (is_side && box_holder.as_deref() == Some(holder))
                || (gives_id(key) && id_holder.as_deref() == Some(holder))
            {
                key.clone_into(&mut field.name);
            }
        }
    }

    fn wants(&self, field: &Field, route: &Route) -> bool {
        let innermost = route.levels.len() - 1;
        let is_open = |column| self.level_of(column).is_none_or(|level| level == field.level);
        let numbered_level = route.levels[innermost].is_numbered.then_some(innermost);
        // Only a track that lists its frames has an id or a class for all that it holds.
        let is_track = || self.level_of(Column::Frame).or(numbered_level) > Some(field.level);
        match Column::named(&field.name) {
            _ if self.0.iter().any(|(_, taken)| taken.name == field.name) => false,
            _ if field.level == innermost => true,
            Some(column @ (Column::Id | Column::Class | Column::Color)) => {
                is_open(column) && is_track()
            }
            // Said only once, the like of `frame_count` is the video's length.
            Some(Column::Frame) if field.outline.count == 1 => {
                is_open(Column::Frame) && Column::usually_named(&field.name).is_some()
            }
            // Outside the box, a `width` may be that of the picture.
            Some(column) => is_open(column) && !column.is_geometry(),
            // The table warns of these if they look like the video or the class.
            None => match hinted(&field.name) {
                Some(Column::Video) => true,
                hint => {
                    (hint.is_some() || is_vague_class(&field.name))
                        && field.outline.count > 1
                        && is_track()
                }
            },
        }
    }

    /// Takes the number of an item for the frame or the id, if only one of them is missing.
    fn add_number(&mut self, number: &Field<'a>) {
        let column = match [Column::Frame, Column::Id].map(|key| self.level_of(key)) {
            [None, Some(_)] => Column::Frame,
            // The number of a box within its frame may be a mere position.
            [Some(frame_level), None] if frame_level > number.level => Column::Id,
            _ => return,
        };
        self.0.push((Some(column), Field { name: column.name().to_owned(), ..number.clone() }));
    }
}

/// The field whose whole path is `name`, or else the innermost whose path ends so.
fn named<'f, 'a>(fields: &'f [Field<'a>], name: &str) -> Option<&'f Field<'a>> {
    let plain = |key: &str| if key == ITEM_NUMBER { key.to_owned() } else { letters(key) };
    let steps = |path: &str| path.split('.').map(plain).collect::<Vec<_>>();
    let wanted = steps(name);
    let whole = fields.iter().find(|field| steps(&field.path) == wanted);
    let ending = fields.iter().filter(|field| steps(&field.path).ends_with(&wanted));
    whole.or_else(|| ending.min_by_key(|field| (Reverse(field.level), field.keys.len())))
}
