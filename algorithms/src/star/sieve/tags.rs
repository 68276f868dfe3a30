//! Numbers single labels, so that a query for any mix of them is an intersection.

use rustc_hash::FxHashMap;

use crate::star::label_sets::LabelSets;

/// The tag that every object has. A label that every object has needs no tag of its own.
pub(super) const ANY: u32 = 0;

#[derive(Debug)]
pub(super) struct Tags {
    numbers: FxHashMap<String, u32>,
    /// The tags of each label set, [`ANY`] first.
    by_set: Vec<Vec<u32>>,
    /// The label sets that have each tag, ascending.
    holders: Vec<Vec<u32>>,
}

impl Tags {
    pub(super) fn new(sets: &LabelSets) -> Self {
        let mut by_label = std::collections::BTreeMap::<&str, Vec<u32>>::new();
        for (set, labels) in (0..).zip(sets.iter()) {
            labels.for_each(|label| by_label.entry(label).or_default().push(set));
        }
        let set_count = sets.iter().len();
        let mut tags = Self {
            numbers: FxHashMap::default(),
            by_set: vec![vec![ANY]; set_count],
            holders: vec![(0..set_count as u32).collect()],
        };
        for (label, mut holders) in by_label {
            holders.dedup();
            let tag = if holders.len() == set_count { ANY } else { tags.holders.len() as u32 };
            tags.numbers.insert(label.to_owned(), tag);
            if tag != ANY {
                holders.iter().for_each(|&set| tags.by_set[set as usize].push(tag));
                tags.holders.push(holders);
            }
        }
        tags
    }

    /// The tags of an object with all of `labels`: at least one, or none if a label is unknown.
    pub(super) fn required_by(&self, labels: &[String]) -> Option<Vec<u32>> {
        let mut tags = Vec::new();
        for label in labels {
            tags.extend(Some(*self.numbers.get(label)?).filter(|&tag| tag != ANY));
        }
        if tags.is_empty() {
            tags.push(ANY);
        }
        Some(tags)
    }

    pub(super) fn of_set(&self, set: u32) -> &[u32] {
        &self.by_set[set as usize]
    }

    pub(super) fn count(&self) -> usize {
        self.holders.len()
    }

    pub(super) fn set_count(&self) -> usize {
        self.by_set.len()
    }

    /// The label sets that have all of `tags`, of which there is at least one.
    pub(super) fn sets_with(&self, tags: &[u32]) -> impl Iterator<Item = u32> {
        let holders = self.holders[tags[0] as usize].iter().copied();
        holders.filter(|&set| tags[1..].iter().all(|tag| self.of_set(set).contains(tag)))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let lists = self.by_set.iter().chain(&self.holders);
        lists.map(|list| size_of_val(list) + size_of_val(&list[..])).sum::<usize>()
            + self.numbers.capacity() * size_of::<(String, u32)>()
            + self.numbers.keys().map(String::len).sum::<usize>()
    }
}
