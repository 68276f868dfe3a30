//! The extensions of one pattern, collected from its occurrences.

use rustc_hash::FxHashMap;

use super::coded_pattern::CodeEdge;

/// The paper's list LE: each extension with the roots of its occurrences, ascending.
#[derive(Default)]
pub(super) struct Extensions {
    pub(super) roots: FxHashMap<Box<[CodeEdge]>, Vec<u32>>,
    /// How many occurrences of extensions were added.
    pub(super) built: u64,
    pub(super) bytes: usize,
}

impl Extensions {
    pub(super) fn add(&mut self, path: &[CodeEdge], root: u32) {
        self.built += 1;
        self.bytes += size_of::<u32>();
        match self.roots.get_mut(path) {
            Some(roots) => roots.push(root),
            None => {
                self.bytes += size_of_val(path) + size_of::<(Box<[CodeEdge]>, Vec<u32>)>();
                self.roots.insert(path.into(), vec![root]);
            }
        }
    }
}
