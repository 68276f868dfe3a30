//! A pattern as it grows face by face: its code, its matching and its extensions (sections 4.1
//! and 4.2).
//!
//! A *host* is a graph in which the pattern occurs. The host dart under the pattern's first edge,
//! the *root*, fixes a whole occurrence, since faces must map to faces.

use std::ops::Range;

use super::darts::{Dart, NONE};

/// One 5-tuple of a code. The derived order is the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct CodeEdge {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) from_label: u32,
    pub(super) label: u32,
    pub(super) to_label: u32,
}

impl CodeEdge {
    /// The tuple of a host dart, whose ends get the numbers `from` and `to`.
    pub(super) fn of(host: &[Dart], dart: Dart, from: u32, to: u32) -> Self {
        let to_label = host[dart.next as usize].from_label;
        Self { from, to, from_label: dart.from_label, label: dart.label, to_label }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Face {
    /// Its darts, in order around it. Except in the first face, the first has an earlier twin.
    pub(super) darts: Range<usize>,
    /// The part of the code that added it.
    pub(super) code: Range<usize>,
}

/// The edge that leaves a node along the outer face, with the pattern on its left.
#[derive(Clone, Copy, Debug)]
struct RimEdge {
    dart: u32,
    to: u32,
}

const INSIDE: RimEdge = RimEdge { dart: NONE, to: NONE };

/// A pattern under one valid code (Definition 13). The default is the empty pattern.
#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    pub(super) code: Vec<CodeEdge>,
    pub(super) darts: Vec<Dart>,
    pub(super) faces: Vec<Face>,
    /// For each node, a dart that leaves it.
    pub(super) node_darts: Vec<u32>,
    rim: Vec<RimEdge>,
}

impl Shape {
    /// This pattern and one more face, which lies to the left of `path` (Definition 12). For the
    /// empty pattern, `path` is a whole cycle.
    pub(super) fn extended(&self, path: &[CodeEdge]) -> Self {
        let mut grown = self.clone();
        let covered = self.rim_between(path[0].from, path[path.len() - 1].to);
        if let Some(&entry) = covered.first() {
            grown.cover(entry);
        }
        for edge in path {
            let dart = grown.push_dart(edge.from, edge.from_label, edge.label);
            if edge.from as usize == grown.rim.len() {
                grown.rim.push(INSIDE);
                grown.node_darts.push(dart);
            }
            grown.rim[edge.from as usize] = RimEdge { dart, to: edge.to };
        }
        for &node in covered.iter().skip(1).rev() {
            grown.cover(node);
        }
        let darts = self.darts.len()..grown.darts.len();
        grown.darts[darts.end - 1].next = darts.start as u32;
        grown.code.extend(path);
        grown.faces.push(Face { darts, code: self.code.len()..grown.code.len() });
        grown
    }

    /// The nodes along the rim from `first` up to, but without, `last`.
    fn rim_between(&self, first: u32, last: u32) -> Vec<u32> {
        let onward = |&node: &u32| self.rim.get(node as usize).map(|edge| edge.to);
        std::iter::successors(Some(first), onward).take_while(|&node| node != last).collect()
    }

    /// Adds the twin of the rim edge that leaves `node`, which makes that edge an inner one.
    fn cover(&mut self, node: u32) {
        let edge = std::mem::replace(&mut self.rim[node as usize], INSIDE);
        let inner = self.darts[edge.dart as usize];
        let twin = self.push_dart(edge.to, self.darts[inner.next as usize].from_label, inner.label);
        self.darts[twin as usize].twin = edge.dart;
        self.darts[edge.dart as usize].twin = twin;
    }

    fn push_dart(&mut self, from: u32, from_label: u32, label: u32) -> u32 {
        let dart = self.darts.len() as u32;
        self.darts.push(Dart { from, from_label, label, next: dart + 1, twin: NONE });
        dart
    }

    /// Fills `image` with the host dart under each of this pattern's, given an occurrence's root.
    pub(super) fn match_at(&self, host: &[Dart], root: u32, image: &mut [u32]) {
        for face in &self.faces {
            self.match_face(face, host, root, image);
        }
    }

    /// The same for one face, once the faces before it are matched.
    pub(super) fn match_face(&self, face: &Face, host: &[Dart], root: u32, image: &mut [u32]) {
        let mut dart = match face.darts.start {
            0 => root,
            entry => host[image[self.darts[entry].twin as usize] as usize].twin,
        };
        for slot in &mut image[face.darts.clone()] {
            *slot = dart;
            dart = host[dart as usize].next;
        }
    }

    /// The host node under each of this pattern's.
    pub(super) fn nodes_at(&self, host: &[Dart], image: &[u32]) -> impl Iterator<Item = u32> {
        self.node_darts.iter().map(|&dart| host[image[dart as usize] as usize].from)
    }
}

/// Writes the code of the face to the left of `root` into `path`.
pub(super) fn first_face(host: &[Dart], root: u32, path: &mut Vec<CodeEdge>) {
    path.clear();
    let mut dart = host[root as usize];
    while dart.next != root {
        path.push(CodeEdge::of(host, dart, path.len() as u32, path.len() as u32 + 1));
        dart = host[dart.next as usize];
    }
    path.push(CodeEdge::of(host, dart, path.len() as u32, 0));
}

/// One occurrence, from which extensions are read. It borrows a table that gives the pattern
/// node over each host node, and leaves it all [`NONE`] again.
pub(super) struct Placed<'a> {
    shape: &'a Shape,
    host: &'a [Dart],
    image: &'a [u32],
    numbers: &'a mut [u32],
}

impl<'a> Placed<'a> {
    pub(super) fn new(
        shape: &'a Shape,
        host: &'a [Dart],
        image: &'a [u32],
        numbers: &'a mut [u32],
    ) -> Self {
        for (number, node) in (0..).zip(shape.nodes_at(host, image)) {
            numbers[node as usize] = number;
        }
        Self { shape, host, image, numbers }
    }

    /// Writes the one valid extension that starts at `node` into `path`, if there is one.
    pub(super) fn extension(&self, node: u32, path: &mut Vec<CodeEdge>) -> bool {
        let Self { shape, host, image, numbers } = self;
        let Some(&rim) = image.get(shape.rim[node as usize].dart as usize) else { return false };
        let entry = host[rim as usize].twin;
        let Some(across) = host.get(entry as usize) else { return false };
        let head = |dart: u32| numbers[host[host[dart as usize].next as usize].from as usize];
        let runs_along_rim = |from, to| shape.rim.get(to as usize).is_some_and(|e| e.to == from);

        let (mut from, mut dart) = (node, across.next);
        if runs_along_rim(from, head(dart)) {
            return false;
        }
        path.clear();
        loop {
            let known = head(dart);
            let to = if known == NONE { (shape.rim.len() + path.len()) as u32 } else { known };
            path.push(CodeEdge::of(host, host[dart as usize], from, to));
            (from, dart) = (to, host[dart as usize].next);
            if known != NONE {
                break;
            }
        }
        // A face that leaves the rim a second time would enclose a hole.
        while dart != entry && runs_along_rim(from, head(dart)) {
            (from, dart) = (head(dart), host[dart as usize].next);
        }
        dart == entry
    }
}

impl Drop for Placed<'_> {
    fn drop(&mut self) {
        for node in self.shape.nodes_at(self.host, self.image) {
            self.numbers[node as usize] = NONE;
        }
    }
}
