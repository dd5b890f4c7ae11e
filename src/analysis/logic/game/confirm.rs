//! Confirms that a strategy wins, whoever found it.

use std::collections::BTreeSet;

use super::{ParityGame, Player, Vertex, Victory};

/// Says what is wrong with the strategy, if some play that keeps to it is not won.
pub(super) fn confirm(game: &ParityGame, victory: &Victory) -> Result<(), &'static str> {
    let moves = |vertex| victory.moves(game, vertex);
    let mut is_reached = vec![false; game.len()];
    is_reached[0] = true;
    let (mut pending, mut hostile) = (vec![0], BTreeSet::new());
    while let Some(vertex) = pending.pop() {
        match game.owner(vertex) {
            None => return Err("leaves the known part of the game"),
            Some(owner) if owner == victory.winner && !game.moves(vertex).contains(&moves(vertex)[0]) => {
                return Err("makes a move that there is not");
            }
            Some(_) => {}
        }
        if Player::favoured_by(game.priority(vertex)) != victory.winner {
            hostile.insert(game.priority(vertex));
        }
        let is_new = |&target: &Vertex| !std::mem::replace(&mut is_reached[target as usize], true);
        pending.extend(moves(vertex).iter().copied().filter(is_new));
    }
    // A priority is the highest on no cycle if the vertices up to it can be ranked so that no move
    // rises, and each move from that priority falls. Where the ranks come from does not matter.
    for highest in hostile {
        let included = |vertex: Vertex| is_reached[vertex as usize] && game.priority(vertex) <= highest;
        let ranks = game.components(included, moves);
        let descends = |vertex: Vertex| {
            moves(vertex).iter().filter(|&&target| included(target)).all(|&target| {
                let (from, to) = (ranks.of(vertex), ranks.of(target));
                to < from || to == from && game.priority(vertex) < highest
            })
        };
        if !game.vertices().filter(|&vertex| included(vertex)).all(descends) {
            return Err("allows a cycle that the other player wins");
        }
    }
    Ok(())
}
