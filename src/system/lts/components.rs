//! Strongly connected components, by Gabow's path-based search, in linear time and without recursion.

use itertools::Either;

const UNSEEN: u32 = 0;
/// Marks a node whose component is complete; the other bits are the component's number.
const CLOSED: u32 = 1 << 31;

/// The components of what the last search reached, in a graph whose nodes are numbered from 0.
///
/// They are numbered so that no edge leads to a higher number.
pub(crate) struct Components {
    /// For each node `UNSEEN`, or its place from 1 among the open nodes, or its component.
    marks: Vec<u32>,
    /// The nodes that were reached, in the order of their components.
    members: Vec<u32>,
    /// For each component, where its members end and whether it has a cycle.
    ends: Vec<u32>,
    have_cycles: Vec<bool>,
}

/// Where a component may begin among the open nodes.
struct Root {
    place: u32,
    has_cycle: bool,
}

impl Components {
    /// Room for searches in a graph of so many nodes.
    pub(crate) fn new(nodes: usize) -> Self {
        Self { marks: vec![UNSEEN; nodes], members: Vec::new(), ends: Vec::new(), have_cycles: Vec::new() }
    }

    /// Searches from `starts`, along those `edges` that have a `target`, in time linear in what it reaches.
    pub(crate) fn search<'a, Edge: 'a>(
        &mut self,
        starts: impl IntoIterator<Item = u32>,
        edges: impl Fn(u32) -> &'a [Edge],
        target: impl Fn(&Edge) -> Option<u32>,
    ) {
        let Self { marks, members, ends, have_cycles } = self;
        members.drain(..).for_each(|node| marks[node as usize] = UNSEEN);
        ends.clear();
        have_cycles.clear();
        let (mut open, mut roots) = (Vec::new(), Vec::new());
        // The path from the start, with the number of edges that each node has tried.
        let mut path: Vec<(u32, u32)> = Vec::new();
        for start in starts {
            path.extend((marks[start as usize] == UNSEEN).then_some((start, 0)));
            'path: while let Some(&mut (node, ref mut tried)) = path.last_mut() {
                if *tried == 0 {
                    open.push(node);
                    marks[node as usize] = open.len() as u32;
                    roots.push(Root { place: open.len() as u32, has_cycle: false });
                }
                for edge in &edges(node)[*tried as usize..] {
                    *tried += 1;
                    let Some(next) = target(edge) else { continue };
                    match marks[next as usize] {
                        UNSEEN => {
                            path.push((next, 0));
                            continue 'path;
                        }
                        CLOSED.. => {}
                        place => {
                            while roots.pop_if(|root| root.place > place).is_some() {}
                            roots.last_mut().expect("an open node has a root").has_cycle = true;
                        }
                    }
                }
                path.pop();
                if let Some(root) = roots.pop_if(|root| root.place == marks[node as usize]) {
                    for member in open.drain(root.place as usize - 1..) {
                        marks[member as usize] = CLOSED | ends.len() as u32;
                        members.push(member);
                    }
                    ends.push(members.len() as u32);
                    have_cycles.push(root.has_cycle);
                }
            }
        }
    }

    /// The number of the component of `node`, if it was reached.
    #[inline]
    pub(crate) fn of(&self, node: u32) -> Option<u32> {
        self.marks[node as usize].checked_sub(CLOSED)
    }

    /// The nodes that were reached, each with its component. If they are many they come in order, which the cache likes.
    pub(crate) fn in_order(&self) -> impl Iterator<Item = (u32, u32)> {
        let are_many = self.members.len() > self.marks.len() / 16;
        let nodes = if are_many {
            Either::Left(0..self.marks.len() as u32)
        } else {
            Either::Right(self.members.iter().copied())
        };
        nodes.filter_map(|node| Some((node, self.of(node)?)))
    }

    /// The number of components.
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn members(&self, component: u32) -> &[u32] {
        let start = component.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.members[start as usize..self.ends[component as usize] as usize]
    }

    /// Whether `component` is a *knot*: one that has a cycle.
    #[inline]
    pub(crate) fn is_knot(&self, component: u32) -> bool {
        self.have_cycles[component as usize]
    }
}
