//! Parity games. They know nothing of formulas.
//!
//! The owner of a vertex chooses a move there, and loses if there is none. An endless play is won by
//! the prover if the highest priority that it meets again and again is even, and else by the refuter.

mod confirm;
mod solve;
#[cfg(test)]
mod tests;

use std::ops::Not;

use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::system::lts::Components;

pub(super) type Vertex = u32;
pub(super) type Priority = u16;

pub(super) const NO_VERTEX: Vertex = u32::MAX;

/// The prover wants the formula to be true, and the refuter wants it false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Player {
    Prover,
    Refuter,
}

impl Player {
    /// Who wins a cycle whose highest priority this is.
    pub(super) fn favoured_by(priority: Priority) -> Self {
        if priority.is_multiple_of(2) { Self::Prover } else { Self::Refuter }
    }
}

impl Not for Player {
    type Output = Self;

    fn not(self) -> Self {
        if self == Self::Prover { Self::Refuter } else { Self::Prover }
    }
}

/// A game that starts at vertex 0, and may be only partly known.
#[derive(Default)]
pub(super) struct ParityGame {
    positions: Vec<VertexData>,
    moves: Vec<Vertex>,
}

#[derive(Clone, Copy)]
struct VertexData {
    /// The moves are `moves[start..end]`.
    start: u32,
    end: u32,
    priority: Priority,
    /// `None` while the moves are not known.
    owner: Option<Player>,
}

/// How one player wins from the start, whatever the unknown vertices turn out to be.
pub(super) struct Victory {
    pub(super) winner: Player,
    /// The winner of each vertex, if the unknown ones count as lost for `winner`.
    winners: Vec<Option<Player>>,
    /// For each vertex that its owner wins, a move that keeps it so.
    choices: Vec<Vertex>,
}

impl ParityGame {
    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    /// A new vertex, of which nothing is known.
    pub(super) fn add(&mut self) -> Vertex {
        self.positions.push(VertexData { start: 0, end: 0, priority: 0, owner: None });
        (self.positions.len() - 1) as Vertex
    }

    /// Makes `vertex` known, unless vertices or moves no longer fit in 31 bits.
    pub(super) fn define(
        &mut self,
        vertex: Vertex,
        owner: Player,
        priority: Priority,
        moves: &[Vertex],
    ) -> Result<(), Limit> {
        let start = self.moves.len() as u32;
        self.moves.extend_from_slice(moves);
        let too_large = |_| Limit::new("reached the limit of 2 billion moves in the game for a formula");
        let end = i32::try_from(self.moves.len()).map_err(too_large)? as u32;
        self.positions[vertex as usize] = VertexData { start, end, priority, owner: Some(owner) };
        Ok(())
    }

    pub(super) fn owner(&self, vertex: Vertex) -> Option<Player> {
        self.positions[vertex as usize].owner
    }

    pub(super) fn priority(&self, vertex: Vertex) -> Priority {
        self.positions[vertex as usize].priority
    }

    pub(super) fn moves(&self, vertex: Vertex) -> &[Vertex] {
        let VertexData { start, end, .. } = self.positions[vertex as usize];
        &self.moves[start as usize..end as usize]
    }

    fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.positions.len() as Vertex
    }

    /// The components of the graph of these `moves` among the vertices that are `included`.
    pub(super) fn components<'a>(
        &self,
        included: impl Fn(Vertex) -> bool,
        moves: impl Fn(Vertex) -> &'a [Vertex],
    ) -> Components {
        let mut components = Components::new(self.len());
        let starts = self.vertices().filter(|&vertex| included(vertex));
        components.search(starts, moves, |&target| included(target).then_some(target));
        components
    }

    /// Who wins from the start, if the known part decides it. The strategy has been confirmed.
    pub(super) fn decide(&self, limits: &Limits) -> Result<Option<Victory>> {
        let is_known = self.positions.iter().all(|position| position.owner.is_some());
        for contender in [Player::Refuter, Player::Prover] {
            if !is_known && !self.gives_hope_to(contender) {
                continue;
            }
            let victory = solve::solve(self, contender, limits)?;
            if is_known || victory.winner == contender {
                let flaw = |flaw| Error::Internal(format!("the strategy that decides a formula {flaw}"));
                return confirm::confirm(self, &victory).map(|()| Some(victory)).map_err(flaw);
            }
        }
        Ok(None)
    }

    /// Whether any play at all can be won by `player`.
    fn gives_hope_to(&self, player: Player) -> bool {
        self.positions.iter().any(|position| match position.owner {
            Some(owner) if position.start == position.end => owner != player,
            owner => owner.is_some() && Player::favoured_by(position.priority) == player,
        })
    }
}

impl Victory {
    /// Whether the winner also wins from `vertex`.
    pub(super) fn covers(&self, vertex: Vertex) -> bool {
        self.winners[vertex as usize] == Some(self.winner)
    }

    /// The moves from `vertex` that the winner's strategy allows.
    pub(super) fn moves<'a>(&'a self, game: &'a ParityGame, vertex: Vertex) -> &'a [Vertex] {
        if game.owner(vertex) == Some(self.winner) {
            std::slice::from_ref(&self.choices[vertex as usize])
        } else {
            game.moves(vertex)
        }
    }
}
