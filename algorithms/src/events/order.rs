//! Directed graphs in flat lists, and their strongly connected components.

/// A list of items for each of the numbers from 0.
pub(super) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Puts each item on the list of its number, which is below `count`.
    pub(super) fn new(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        pairs.clone().for_each(|(number, _)| starts[number as usize] += 1);
        for number in 1..=count {
            starts[number] += starts[number - 1];
        }
        let mut items = vec![T::default(); starts[count] as usize];
        for (number, item) in pairs {
            starts[number as usize] -= 1;
            items[starts[number as usize] as usize] = item;
        }
        Self { starts, items }
    }

    pub(super) fn of(&self, number: u32) -> &[T] {
        &self.items
            [self.starts[number as usize] as usize..self.starts[number as usize + 1] as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.starts.as_slice()) + size_of_val(self.items.as_slice())
    }
}

/// The nodes of a graph in groups that reach each other.
pub(super) struct Components {
    /// The nodes, group by group. An edge between two groups leads to the one listed first.
    nodes: Vec<u32>,
    group: Vec<u32>,
}

const UNSET: u32 = u32::MAX;

impl Components {
    /// Tarjan's algorithm, with a stack of its own because chains of events can be long.
    pub(super) fn new<T: Copy + Default>(edges: &Lists<T>, target: impl Fn(T) -> u32) -> Self {
        let count = edges.starts.len() - 1;
        let mut found = Self { nodes: Vec::with_capacity(count), group: vec![UNSET; count] };
        // The lowest place on `open` that each node is known to reach.
        let mut lowest = vec![UNSET; count];
        let (mut open, mut path) = (Vec::new(), Vec::new());
        for first in 0..count as u32 {
            let mut entering = (lowest[first as usize] == UNSET).then_some(first);
            loop {
                if let Some(node) = entering.take() {
                    lowest[node as usize] = open.len() as u32;
                    path.push((node, open.len(), edges.of(node)));
                    open.push(node);
                }
                let Some((node, place, onward)) = path.last_mut() else { break };
                match onward.first().map(|&edge| target(edge) as usize) {
                    Some(next) if lowest[next] == UNSET => entering = Some(next as u32),
                    Some(next) => {
                        if found.group[next] == UNSET {
                            lowest[*node as usize] = lowest[*node as usize].min(lowest[next]);
                        }
                        *onward = &onward[1..];
                    }
                    None => {
                        if lowest[*node as usize] as usize == *place {
                            found.add_group(open.drain(*place..));
                        }
                        path.pop();
                    }
                }
            }
        }
        found
    }

    fn add_group(&mut self, members: impl Iterator<Item = u32>) {
        let group = self.nodes.len() as u32;
        for member in members {
            self.group[member as usize] = group;
            self.nodes.push(member);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.nodes.as_slice()) + size_of_val(self.group.as_slice())
    }

    pub(super) fn together(&self, a: u32, b: u32) -> bool {
        self.group[a as usize] == self.group[b as usize]
    }

    /// The groups, each before those that its edges lead to.
    pub(super) fn in_order(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        self.nodes.chunk_by(|&a, &b| self.together(a, b)).rev()
    }
}
