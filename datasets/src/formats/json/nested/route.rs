//! The ways through a file's lists that may end at its boxes, and the values along each.

use super::outline::Outline;

/// Stands in a path for the number of an item: its key, or its position in a list of lists.
pub(super) const ITEM_NUMBER: &str = "*";

/// Lists that lie one inside another. The first level is the file's own values, and a row is made
/// of an item of each level.
#[derive(Clone)]
pub(super) struct Route<'a> {
    pub(super) levels: Vec<Level<'a>>,
}

#[derive(Clone)]
pub(super) struct Level<'a> {
    /// The keys that lead from an item of the level before to this list.
    pub(super) keys: Vec<&'a str>,
    pub(super) items: &'a Outline,
    /// Whether the number of an item may mean something.
    pub(super) is_numbered: bool,
}

/// A value that the items of one level have.
#[derive(Clone)]
pub(super) struct Field<'a> {
    pub(super) level: usize,
    /// The keys that lead to it from the item. The item's own number has none.
    pub(super) keys: Vec<&'a str>,
    pub(super) outline: &'a Outline,
    /// All the keys from the top of the file, with dots between them.
    pub(super) path: String,
    /// The name of its column.
    pub(super) name: String,
}

impl<'a> Route<'a> {
    /// Every route, each before those that go on from it.
    pub(super) fn all(file: &'a Outline) -> Vec<Self> {
        let top =
            Self { levels: vec![Level { keys: Vec::new(), items: file, is_numbered: false }] };
        let mut routes = Vec::new();
        top.gather(&mut routes);
        routes
    }

    fn gather(self, routes: &mut Vec<Self>) {
        routes.push(self.clone());
        for (keys, list) in below(self.levels[self.levels.len() - 1].items) {
            let Some(items) = list.items.as_deref() else { continue };
            let is_numbered = list.is_numbered || (items.keys.is_empty() && !items.is_numbered);
            let mut longer = self.clone();
            longer.levels.push(Level { keys, items, is_numbered });
            longer.gather(routes);
        }
    }

    /// Every value along the route, under its keys within its item.
    pub(super) fn fields(&self) -> Vec<Field<'a>> {
        let (mut fields, mut above) = (Vec::new(), Vec::new());
        for (level, Level { keys, items, is_numbered }) in self.levels.iter().enumerate() {
            above.extend(keys);
            above.extend(is_numbered.then_some(ITEM_NUMBER));
            for (keys, outline) in below(items) {
                if *is_numbered || !keys.is_empty() {
                    let (path, name) = ([&above[..], &keys].concat().join("."), keys.join("."));
                    fields.push(Field { level, keys, outline, path, name });
                }
            }
        }
        fields
    }
}

impl Field<'_> {
    /// Whether it fits in a cell. The corners of a turned box do only when they stay together.
    pub(super) fn is_value(&self) -> bool {
        let Outline { keys, items, .. } = self.outline;
        self.keys.is_empty() || is_turned_box(self.outline) || (keys.is_empty() && items.is_none())
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        self.level == other.level && self.keys == other.keys
    }
}

fn is_turned_box(outline: &Outline) -> bool {
    outline.keys.contains_key("x3")
}

/// `outline` and all within its objects, each with the keys that lead to it.
fn below(outline: &Outline) -> Vec<(Vec<&str>, &Outline)> {
    let mut found = vec![(Vec::new(), outline)];
    for (key, inner) in &outline.keys {
        let all = if is_turned_box(inner) { vec![(Vec::new(), inner)] } else { below(inner) };
        found.extend(all.into_iter().map(|(keys, it)| ([&[key.as_str()], &keys[..]].concat(), it)));
    }
    found
}
