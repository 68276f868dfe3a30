//! The test that lets each pattern through under one code only (section 4.3).

use std::cmp::Ordering;

use super::darts::NONE;
use super::shape::{CodeEdge, Placed, Shape, first_face};

/// If `shape` has its canonical code, the darts from which that same code can be read: one for
/// each symmetry of the pattern. `ancestors` are the shapes that it grew from, one face first.
pub(super) fn symmetries_if_canonical(shape: &Shape, ancestors: &[Shape]) -> Option<Vec<u32>> {
    let mut reader = Reader {
        image: vec![NONE; shape.darts.len()],
        numbers: vec![NONE; shape.node_darts.len()],
        path: Vec::new(),
    };
    let mut symmetries = Vec::new();
    for root in 0..shape.darts.len() as u32 {
        match reader.compare_biggest_code(shape, ancestors, root) {
            Ordering::Greater => return None,
            Ordering::Equal => symmetries.push(root),
            Ordering::Less => {}
        }
    }
    Some(symmetries)
}

struct Reader {
    image: Vec<u32>,
    numbers: Vec<u32>,
    path: Vec<CodeEdge>,
}

impl Reader {
    /// Compares the biggest code that starts at `root` with the shape's own.
    ///
    /// While the two agree, what has been read is an occurrence of an ancestor in the shape. Any
    /// such part can grow to the whole, so taking the biggest extension each time is safe.
    fn compare_biggest_code(&mut self, shape: &Shape, ancestors: &[Shape], root: u32) -> Ordering {
        let host = &shape.darts;
        first_face(host, root, &mut self.path);
        for (at, face) in shape.faces.iter().enumerate() {
            let order = self.path.as_slice().cmp(&shape.code[face.code.clone()]);
            let Some(part) = ancestors.get(at).filter(|_| order.is_eq()) else { return order };
            shape.match_face(face, host, root, &mut self.image);
            let placed = Placed::new(part, host, &self.image, &mut self.numbers);
            // Extensions differ in their first node, so the highest node has the biggest.
            let mut nodes = (0..part.node_darts.len() as u32).rev();
            let grows = nodes.any(|node| placed.extension(node, &mut self.path));
            debug_assert!(grows, "a proper part of a pattern has an extension");
        }
        Ordering::Equal
    }
}
