//! Puts each node on a layer, so that most arrows point down.

use itertools::Itertools;
use petgraph::algo::{DfsSpace, has_path_connecting, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use super::Arrow;

/// A graph whose links all join neighbouring layers.
///
/// Its first items are the nodes, on even layers; odd layers are left for labels. The other items
/// are the bends of arrows, one on each layer that an arrow crosses.
#[derive(Clone, Debug)]
pub(super) struct Layers {
    /// The items of each layer, from left to right.
    pub(super) rows: Vec<Vec<usize>>,
    /// For each item, its neighbours one layer up.
    pub(super) above: Vec<Vec<usize>>,
    pub(super) below: Vec<Vec<usize>>,
    /// For each arrow, its items from top to bottom. A loop has only its node.
    pub(super) chains: Vec<Vec<usize>>,
}

impl Layers {
    pub(super) fn new(nodes: usize, arrows: &[Arrow]) -> Self {
        let mut layer = ranks(nodes, arrows).into_iter().map(|rank| 2 * rank).collect_vec();
        let mut chains = Vec::new();
        for &Arrow { source, target, .. } in arrows {
            let (top, bottom) =
                if layer[source] < layer[target] { (source, target) } else { (target, source) };
            let first_bend = layer.len();
            layer.extend(layer[top] + 1..layer[bottom]);
            chains
                .push([top].into_iter().chain(first_bend..layer.len()).chain([bottom]).dedup().collect_vec());
        }
        let (mut above, mut below) = (vec![Vec::new(); layer.len()], vec![Vec::new(); layer.len()]);
        for (&upper, &lower) in chains.iter().flat_map(|chain| chain.iter().tuple_windows()) {
            below[upper].push(lower);
            above[lower].push(upper);
        }
        let mut rows = vec![vec![0]];
        while let next =
            rows[rows.len() - 1].iter().flat_map(|&item| below[item].clone()).unique().collect_vec()
            && !next.is_empty()
        {
            rows.push(next);
        }
        Self { rows, above, below, chains }
    }
}

/// Where on `chain` its label stands: near the middle, between two layers of nodes.
pub(super) fn label_index(chain: &[usize]) -> usize {
    (chain.len() / 2 - 1) | 1
}

/// The rank of each node. An arrow points up only if it would close a cycle of those before it,
/// where the arrows that lead away from node 0 come first.
fn ranks(nodes: usize, arrows: &[Arrow]) -> Vec<usize> {
    let mut depth = vec![usize::MAX; nodes];
    depth[0] = 0;
    for arrow in arrows.iter().sorted_by_key(|arrow| arrow.source) {
        depth[arrow.target] = depth[arrow.target].min(depth[arrow.source] + 1);
    }
    let mut down = DiGraph::<(), ()>::new();
    (0..nodes).for_each(|_| _ = down.add_node(()));
    let mut space = DfsSpace::new(&down);
    let proper = arrows.iter().filter(|arrow| arrow.source != arrow.target);
    for arrow in proper.sorted_by_key(|arrow| depth[arrow.source] + 1 - depth[arrow.target]) {
        let [source, target] = [arrow.source, arrow.target].map(NodeIndex::new);
        if has_path_connecting(&down, target, source, Some(&mut space)) {
            down.add_edge(target, source, ());
        } else {
            down.add_edge(source, target, ());
        }
    }
    let mut rank = vec![0; nodes];
    for node in toposort(&down, Some(&mut space)).expect("no arrow closed a cycle") {
        for next in down.neighbors(node) {
            rank[next.index()] = rank[next.index()].max(rank[node.index()] + 1);
        }
    }
    rank
}
