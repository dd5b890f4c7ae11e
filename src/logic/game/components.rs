//! Strongly connected components, by Gabow's path-based search, in linear time and without recursion.

use super::Vertex;

const UNSEEN: u32 = u32::MAX;

/// The components of a part of a graph, numbered so that no move leads to a higher number.
pub(in crate::logic) struct Components {
    /// By vertex. During the search, a vertex without a component has its place on the stack here.
    numbers: Vec<u32>,
    /// The vertices, in the order of their components.
    members: Vec<Vertex>,
}

impl Components {
    /// The components of the graph on those of the vertices below `count` that are `included`.
    pub(in crate::logic) fn new<'a>(
        count: usize,
        included: impl Fn(Vertex) -> bool,
        moves: impl Fn(Vertex) -> &'a [Vertex],
    ) -> Self {
        let (mut numbers, mut members, mut found) = (vec![UNSEEN; count], Vec::new(), 0);
        let mut is_closed = vec![false; count];
        // The vertices without a component yet, and the places among them where a component may begin.
        let (mut stack, mut roots) = (Vec::new(), Vec::new());
        // The path from the start of the search, with the number of moves that each vertex has tried.
        let mut path: Vec<(Vertex, u32)> = Vec::new();
        for start in (0..count as Vertex).filter(|&start| included(start)) {
            path.extend((numbers[start as usize] == UNSEEN).then_some((start, 0)));
            while let Some(&mut (vertex, ref mut tried)) = path.last_mut() {
                if *tried == 0 {
                    numbers[vertex as usize] = stack.len() as u32;
                    roots.push(stack.len() as u32);
                    stack.push(vertex);
                }
                if let Some(&target) = moves(vertex).get(*tried as usize) {
                    *tried += 1;
                    match numbers[target as usize] {
                        UNSEEN => path.extend(included(target).then_some((target, 0))),
                        _ if is_closed[target as usize] => {}
                        place => while roots.pop_if(|root| *root > place).is_some() {},
                    }
                    continue;
                }
                path.pop();
                if let Some(root) = roots.pop_if(|root| *root == numbers[vertex as usize]) {
                    for member in stack.drain(root as usize..) {
                        (numbers[member as usize], is_closed[member as usize]) = (found, true);
                        members.push(member);
                    }
                    found += 1;
                }
            }
        }
        Self { numbers, members }
    }

    /// The number of the component of `vertex`, if it is included.
    pub(in crate::logic) fn of(&self, vertex: Vertex) -> Option<u32> {
        Some(self.numbers[vertex as usize]).filter(|&number| number != UNSEEN)
    }

    /// The vertices of each component, the lowest first.
    pub(super) fn iter(&self) -> impl Iterator<Item = &[Vertex]> {
        self.members.chunk_by(|&one, &other| self.of(one) == self.of(other))
    }
}
