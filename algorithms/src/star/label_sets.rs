//! Numbers the different sets of labels in a dataset, for the indexes.

use rustc_hash::FxHashMap;
use starbench_datasets::{Dataset, Object};

/// Each different set of labels, by number.
#[derive(Debug)]
pub(super) struct LabelSets {
    /// The first object with each set.
    examples: Vec<Object>,
}

impl LabelSets {
    /// The sets of `data`, and for each video the number of each object's set.
    pub(super) fn new(data: &Dataset) -> (Self, Vec<Vec<u32>>) {
        let mut numbers = FxHashMap::default();
        let mut examples = Vec::new();
        let mut by_video = Vec::new();
        for video in data.videos() {
            let sets = video.objects().iter().map(|object| {
                *numbers.entry((&object.class, &object.attributes)).or_insert_with(|| {
                    examples.push(object.clone());
                    examples.len() as u32 - 1
                })
            });
            by_video.push(sets.collect());
        }
        (Self { examples }, by_video)
    }

    /// The labels of each set in turn.
    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = impl Iterator<Item = &str>> {
        self.examples.iter().map(Object::labels)
    }

    /// The sets that hold all of `labels`.
    pub(super) fn having(&self, labels: &[String]) -> Vec<u32> {
        let sets = (0..).zip(&self.examples);
        sets.filter(|(_, example)| example.has_labels(labels)).map(|(set, _)| set).collect()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let texts = self.examples.iter().flat_map(Object::labels);
        size_of_val(&self.examples[..]) + texts.map(str::len).sum::<usize>()
    }
}
