//! The test that lets each pattern through under one code only (section 4.3).

use std::cmp::Ordering;

use super::coded_pattern::{CodeEdge, CodedPattern, MatchedPattern, first_face};
use super::darts::NONE;

/// If `pattern` has its canonical code, the darts from which that same code can be read: one for
/// each symmetry of the pattern. `ancestors` are the patterns that it grew from, one face first.
pub(super) fn symmetries_if_canonical(
    pattern: &CodedPattern,
    ancestors: &[CodedPattern],
) -> Option<Vec<u32>> {
    let mut reader = CodeReader {
        image: vec![NONE; pattern.darts.len()],
        numbers: vec![NONE; pattern.node_darts.len()],
        path: Vec::new(),
    };
    let mut symmetries = Vec::new();
    for root in 0..pattern.darts.len() as u32 {
        match reader.compare_biggest_code(pattern, ancestors, root) {
            Ordering::Greater => return None,
            Ordering::Equal => symmetries.push(root),
            Ordering::Less => {}
        }
    }
    Some(symmetries)
}

struct CodeReader {
    image: Vec<u32>,
    numbers: Vec<u32>,
    path: Vec<CodeEdge>,
}

impl CodeReader {
    /// Compares the biggest code that starts at `root` with the pattern's own.
    ///
    /// While the two codes agree, the faces read so far are an occurrence of one of the pattern's
    /// ancestors. Any such occurrence can be extended to the whole pattern, so taking the biggest
    /// extension at each step gives the biggest code.
    fn compare_biggest_code(
        &mut self,
        pattern: &CodedPattern,
        ancestors: &[CodedPattern],
        root: u32,
    ) -> Ordering {
        let host = &pattern.darts;
        first_face(host, root, &mut self.path);
        for (at, face) in pattern.faces.iter().enumerate() {
            let order = self.path.as_slice().cmp(&pattern.code[face.code.clone()]);
            let Some(part) = ancestors.get(at).filter(|_| order.is_eq()) else { return order };
            pattern.match_face(face, host, root, &mut self.image);
            let matched = MatchedPattern::new(part, host, &self.image, &mut self.numbers);
            // Extensions differ in their first node, so the highest node has the biggest.
            let mut nodes = (0..part.node_darts.len() as u32).rev();
            let grows = nodes.any(|node| matched.extension(node, &mut self.path));
            debug_assert!(grows, "a proper part of a pattern has an extension");
        }
        Ordering::Equal
    }
}
