use petgraph::algo::{dijkstra, is_cyclic_directed, tarjan_scc};
use petgraph::visit::{Bfs, EdgeRef, IntoEdgeReferences, Walker};

use super::*;

fn transitions(lts: &Lts) -> Vec<(u32, &str, u32)> {
    let mut all: Vec<_> =
        lts.edge_references().map(|(from, to, &label)| (from.0, lts.label_text(label), to.0)).collect();
    all.sort_unstable();
    all
}

#[test]
fn hiding_merges_steps_that_become_equal() {
    let lts =
        Lts::from_transitions(2, &[(0, "a", 1), (0, "b", 1), (0, "c", 1), (0, "a|c", 1)]).hide(&["a", "b"]);
    assert_eq!(transitions(&lts), [(0, "c", 1), (0, "tau", 1)]);
}

#[test]
fn the_reachable_part_is_what_a_search_finds() {
    for seed in 0..300 {
        let lts = Lts::random(seed, 60, &["a", "b"]);
        let initial = State(seed as u32 % lts.state_count() as u32);
        let mut found: Vec<u32> = Bfs::new(&lts, initial).iter(&lts).map(|state| state.0).collect();
        found.sort_unstable();
        let number = |state| Some(found.binary_search(&state).ok()? as u32);
        let expected: Vec<_> = transitions(&lts)
            .into_iter()
            .filter_map(|(from, label, to)| Some((number(from)?, label, number(to)?)))
            .collect();
        let part = lts.clone().starting_at(initial).reachable();
        assert_eq!((Some(part.initial.0), part.state_count()), (number(initial.0), found.len()));
        assert_eq!(transitions(&part), expected, "seed {seed}");
    }
}

#[test]
fn a_union_matches_labels_by_their_text_and_keeps_rows_sorted() {
    for seed in 0..100 {
        let (left, right) =
            (Lts::random(seed, 90, &["a", "b"]), Lts::random(seed + 100, 90, &["c", "b", "a"]));
        let shift = left.state_count() as u32;
        let mut expected = transitions(&left);
        expected.extend(
            transitions(&right).into_iter().map(|(from, label, to)| (shift + from, label, shift + to)),
        );
        let (both, initial) = left.clone().union(right.clone()).unwrap();
        assert_eq!((transitions(&both), initial), (expected, State(shift)));
        assert!(both.states().all(|state| both.row(state).is_sorted_by(|one, next| one < next)));
    }
}

#[test]
fn petgraph_runs_on_a_system() {
    let lts = Lts::from_transitions(4, &[(0, "a", 1), (1, "tau", 2), (2, "b", 1), (2, "tau", 3)]);
    assert!(is_cyclic_directed(&lts));
    assert_eq!(tarjan_scc(&lts).iter().map(Vec::len).collect::<Vec<_>>(), [1, 2, 1]);
    let visible_steps = dijkstra(&lts, lts.initial(), None, |edge| u32::from(*edge.weight() != Label::TAU));
    assert_eq!(visible_steps[&State(3)], 1);
}
