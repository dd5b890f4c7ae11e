//! Lets the algorithms of `petgraph` run on a system as it is: states are nodes, transitions are edges.

use std::collections::HashSet;
use std::iter::Map;
use std::ops::Range;
use std::slice;

use petgraph::Directed;
use petgraph::visit::{
    Data, EdgeCount, GraphBase, GraphProp, IntoEdgeReferences, IntoEdges, IntoNeighbors, IntoNodeIdentifiers,
    IntoNodeReferences, NodeCompactIndexable, NodeCount, NodeIndexable, Visitable,
};

use super::{Label, Lts, State, Step};

type Edge<'a> = (State, State, &'a Label);
type Edges<'a> = Box<dyn Iterator<Item = Edge<'a>> + 'a>;

/// A system is a directed graph for [`petgraph`], with its labels as the weights of the edges.
///
/// ```
/// let lts = bisim::Lts::read_aut("des (0, 2, 2)\n(0, a, 1)\n(1, b, 0)\n".as_bytes())?;
/// assert_eq!(petgraph::algo::tarjan_scc(&lts).len(), 1);
/// # Ok::<(), bisim::Error>(())
/// ```
impl GraphBase for Lts {
    type NodeId = State;
    type EdgeId = (State, State);
}

impl GraphProp for Lts {
    type EdgeType = Directed;
}

impl Data for Lts {
    type NodeWeight = ();
    type EdgeWeight = Label;
}

impl NodeCount for Lts {
    fn node_count(&self) -> usize {
        self.state_count()
    }
}

impl EdgeCount for Lts {
    fn edge_count(&self) -> usize {
        self.transition_count()
    }
}

impl NodeIndexable for Lts {
    fn node_bound(&self) -> usize {
        self.state_count()
    }

    fn to_index(&self, state: State) -> usize {
        state.index()
    }

    fn from_index(&self, index: usize) -> State {
        State(index as u32)
    }
}

impl NodeCompactIndexable for Lts {}

impl Visitable for Lts {
    type Map = HashSet<State>;

    fn visit_map(&self) -> Self::Map {
        HashSet::new()
    }

    fn reset_map(&self, visited: &mut Self::Map) {
        visited.clear();
    }
}

impl IntoNodeIdentifiers for &Lts {
    type NodeIdentifiers = Map<Range<u32>, fn(u32) -> State>;

    fn node_identifiers(self) -> Self::NodeIdentifiers {
        (0..self.state_count() as u32).map(State)
    }
}

impl IntoNodeReferences for &Lts {
    type NodeRef = (State, ());
    type NodeReferences = Map<Self::NodeIdentifiers, fn(State) -> (State, ())>;

    fn node_references(self) -> Self::NodeReferences {
        self.node_identifiers().map(|state| (state, ()))
    }
}

impl<'a> IntoNeighbors for &'a Lts {
    type Neighbors = Map<slice::Iter<'a, Step>, fn(&Step) -> State>;

    fn neighbors(self, state: State) -> Self::Neighbors {
        self.row(state).iter().map(|step| step.target)
    }
}

impl<'a> IntoEdgeReferences for &'a Lts {
    type EdgeRef = Edge<'a>;
    type EdgeReferences = Edges<'a>;

    fn edge_references(self) -> Edges<'a> {
        Box::new(self.states().flat_map(|state| edges(self, state)))
    }
}

impl<'a> IntoEdges for &'a Lts {
    type Edges = Edges<'a>;

    fn edges(self, state: State) -> Edges<'a> {
        Box::new(edges(self, state))
    }
}

fn edges(lts: &Lts, state: State) -> impl Iterator<Item = Edge<'_>> {
    lts.row(state).iter().map(move |step| (state, step.target, &step.label))
}
