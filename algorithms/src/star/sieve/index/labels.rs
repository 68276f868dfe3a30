//! Numbers single labels, so that a query for any mix of them is an intersection of postings.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::ids::{LabelId, LabelSetId};
use super::table::Damaged;

/// In the saved text, these bytes end a label and a set. Neither occurs in UTF-8.
const END_OF_LABEL: u8 = 0xfe;
const END_OF_SET: u8 = 0xff;

pub(crate) struct LabelIds {
    /// A label that every object has gets [`LabelId::ANY`], and so needs no postings of its own.
    ids: FxHashMap<String, LabelId>,
    /// The labels of each set, [`LabelId::ANY`] first.
    by_set: Vec<Vec<LabelId>>,
    /// The sets that have each label, ascending.
    sets_by_label: Vec<Vec<LabelSetId>>,
    /// The sets as they are saved.
    text: Vec<u8>,
}

impl LabelIds {
    pub(crate) fn new<'s>(sets: impl Iterator<Item = impl Iterator<Item = &'s str>>) -> Self {
        let mut by_name = BTreeMap::<&str, Vec<LabelSetId>>::new();
        let (mut all_sets, mut text) = (Vec::new(), Vec::new());
        for (set, names) in (0..).map(LabelSetId).zip(sets) {
            for name in names {
                by_name.entry(name).or_default().push(set);
                text.extend(name.bytes().chain([END_OF_LABEL]));
            }
            text.push(END_OF_SET);
            all_sets.push(set);
        }
        let mut ids = FxHashMap::default();
        let mut by_set = vec![vec![LabelId::ANY]; all_sets.len()];
        let mut sets_by_label = vec![all_sets];
        for (name, mut sets) in by_name {
            sets.dedup();
            let mut label = LabelId::ANY;
            if sets.len() < by_set.len() {
                label = LabelId(sets_by_label.len() as u32);
                sets.iter().for_each(|set| by_set[set.index()].push(label));
                sets_by_label.push(sets);
            }
            ids.insert(name.to_owned(), label);
        }
        Self { ids, by_set, sets_by_label, text }
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Reads what [`text`](Self::text) gave.
    pub(super) fn from_text(text: &[u8]) -> Result<Self, Damaged> {
        fn pieces(text: &[u8], end: u8) -> impl Iterator<Item = &[u8]> {
            text.split_inclusive(move |&byte| byte == end).map(|piece| &piece[..piece.len() - 1])
        }
        let names = |set| pieces(set, END_OF_LABEL).map(str::from_utf8).collect();
        let sets: Result<Vec<Vec<&str>>, _> = pieces(text, END_OF_SET).map(names).collect();
        Ok(Self::new(sets.map_err(|_| Damaged)?.into_iter().map(Vec::into_iter)))
    }

    /// The labels of an object with all of `names`: at least one, or none if a name is unknown.
    pub(crate) fn required_by(&self, names: &[String]) -> SmallVec<[LabelId; 4]> {
        let mut labels = SmallVec::new();
        for name in names {
            match self.ids.get(name) {
                None => return SmallVec::new(),
                Some(&LabelId::ANY) => {}
                Some(&label) => labels.push(label),
            }
        }
        if labels.is_empty() {
            labels.push(LabelId::ANY);
        }
        labels
    }

    pub(crate) fn of_set(&self, set: LabelSetId) -> &[LabelId] {
        &self.by_set[set.index()]
    }

    pub(crate) fn label_count(&self) -> usize {
        self.sets_by_label.len()
    }

    pub(crate) fn set_count(&self) -> usize {
        self.by_set.len()
    }

    /// The sets that have all of `labels`. An empty list, which stands for an unknown name, has
    /// none.
    pub(crate) fn sets_with(&self, labels: &[LabelId]) -> impl Iterator<Item = LabelSetId> {
        let with_first = labels.first().map_or(&[][..], |first| &self.sets_by_label[first.index()]);
        let has_rest = |&set: &LabelSetId| labels[1..].iter().all(|l| self.of_set(set).contains(l));
        with_first.iter().copied().filter(has_rest)
    }

    /// The memory besides [`text`](Self::text).
    pub(super) fn heap_bytes(&self) -> usize {
        fn lists<T>(lists: &[Vec<T>]) -> usize {
            size_of_val(lists) + lists.iter().map(|list| size_of_val(&list[..])).sum::<usize>()
        }
        lists(&self.by_set)
            + lists(&self.sets_by_label)
            + self.ids.capacity() * size_of::<(String, LabelId)>()
            + self.ids.keys().map(String::len).sum::<usize>()
    }
}
