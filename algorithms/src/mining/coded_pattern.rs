//! A pattern as it grows face by face: its code, its matching and its extensions (sections 4.1
//! and 4.2).
//!
//! A *host* is a graph in which the pattern occurs. The host dart under the pattern's first edge,
//! the *root*, fixes a whole occurrence, since faces must map to faces.

use std::ops::Range;

use super::darts::{Dart, NONE};
use super::query::{Pattern, PatternEdge};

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
struct OuterEdge {
    dart: u32,
    to: u32,
}

const INSIDE: OuterEdge = OuterEdge { dart: NONE, to: NONE };

/// A pattern under one valid code (Definition 13). The default is the empty pattern.
#[derive(Clone, Debug, Default)]
pub(super) struct CodedPattern {
    pub(super) code: Vec<CodeEdge>,
    pub(super) darts: Vec<Dart>,
    pub(super) faces: Vec<Face>,
    /// For each node, a dart that leaves it.
    pub(super) node_darts: Vec<u32>,
    /// For each node, its edge along the outer face, or [`INSIDE`] if it is not on that face.
    outer: Vec<OuterEdge>,
}

impl CodedPattern {
    /// This pattern and one more face, which lies to the left of `path` (Definition 12). For the
    /// empty pattern, `path` is a whole cycle.
    pub(super) fn extended(&self, path: &[CodeEdge]) -> Self {
        let mut grown = self.clone();
        let covered = self.outer_nodes_between(path[0].from, path[path.len() - 1].to);
        if let Some(&entry) = covered.first() {
            grown.cover(entry);
        }
        for edge in path {
            let dart = grown.push_dart(edge.from, edge.from_label, edge.label);
            if edge.from as usize == grown.outer.len() {
                grown.outer.push(INSIDE);
                grown.node_darts.push(dart);
            }
            grown.outer[edge.from as usize] = OuterEdge { dart, to: edge.to };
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

    /// The nodes along the outer face from `first` up to, but without, `last`.
    fn outer_nodes_between(&self, first: u32, last: u32) -> Vec<u32> {
        let onward = |&node: &u32| self.outer.get(node as usize).map(|edge| edge.to);
        std::iter::successors(Some(first), onward).take_while(|&node| node != last).collect()
    }

    /// Adds the twin of the outer edge that leaves `node`, which makes that edge an inner one.
    fn cover(&mut self, node: u32) {
        let edge = std::mem::replace(&mut self.outer[node as usize], INSIDE);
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

/// One occurrence, from which extensions are read.
///
/// It writes the pattern's node for each of its host nodes into a borrowed table, and resets those
/// entries to [`NONE`] when it is dropped. One table therefore serves every occurrence.
pub(super) struct MatchedPattern<'a> {
    pattern: &'a CodedPattern,
    host: &'a [Dart],
    image: &'a [u32],
    numbers: &'a mut [u32],
}

impl<'a> MatchedPattern<'a> {
    pub(super) fn new(
        pattern: &'a CodedPattern,
        host: &'a [Dart],
        image: &'a [u32],
        numbers: &'a mut [u32],
    ) -> Self {
        for (number, node) in (0..).zip(pattern.nodes_at(host, image)) {
            numbers[node as usize] = number;
        }
        Self { pattern, host, image, numbers }
    }

    /// Writes the one valid extension that starts at `node` into `path`, if there is one.
    pub(super) fn extension(&self, node: u32, path: &mut Vec<CodeEdge>) -> bool {
        let Self { pattern, host, image, numbers } = self;
        // An inner node has the dart `NONE` here, and an edge on the host's outer face has the twin
        // `NONE`. Both are out of range, so `get` rules them out.
        let Some(&outer) = image.get(pattern.outer[node as usize].dart as usize) else {
            return false;
        };
        let entry = host[outer as usize].twin;
        let Some(across) = host.get(entry as usize) else { return false };
        let head = |dart: u32| numbers[host[host[dart as usize].next as usize].from as usize];
        let is_outer_edge = |from, to| pattern.outer.get(to as usize).is_some_and(|e| e.to == from);

        let (mut from, mut dart) = (node, across.next);
        if is_outer_edge(from, head(dart)) {
            return false;
        }
        path.clear();
        loop {
            let known = head(dart);
            let to = if known == NONE { (pattern.outer.len() + path.len()) as u32 } else { known };
            path.push(CodeEdge::of(host, host[dart as usize], from, to));
            (from, dart) = (to, host[dart as usize].next);
            if known != NONE {
                break;
            }
        }
        // The rest of the face must run back along the pattern's outer edges. If it left them a
        // second time, the new pattern would enclose a hole.
        while dart != entry && is_outer_edge(from, head(dart)) {
            (from, dart) = (head(dart), host[dart as usize].next);
        }
        dart == entry
    }
}

impl Drop for MatchedPattern<'_> {
    fn drop(&mut self) {
        for node in self.pattern.nodes_at(self.host, self.image) {
            self.numbers[node as usize] = NONE;
        }
    }
}

/// The pattern as an answer gives it, without trails.
pub(super) fn describe(pattern: &CodedPattern, labels: &[String], frequency: u32) -> Pattern {
    let text = |label: u32| labels[label as usize].clone();
    let edge = |e: &CodeEdge| PatternEdge { from: e.from, to: e.to, label: text(e.label) };
    let faces = pattern.faces.iter().map(|face| &pattern.darts[face.darts.clone()]);
    let node_darts = pattern.node_darts.iter().map(|&dart| pattern.darts[dart as usize]);
    Pattern {
        labels: node_darts.map(|dart| text(dart.from_label)).collect(),
        edges: pattern.code.iter().map(edge).collect(),
        faces: faces.map(|darts| darts.iter().map(|dart| dart.from).collect()).collect(),
        frequency,
        trails: Vec::new(),
    }
}
