//! Finds a shortest play that the winner can force, where one play is enough.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::Review;
use crate::analysis::logic::game::{Player, Vertex};
use crate::analysis::logic::turn::{GameMove, Locus, MoveList};
use crate::base::limits::Limit;
use crate::system::lts::{Components, Step};

/// Moves from the start, and perhaps a cycle of moves that follows for ever.
#[derive(Default)]
pub(super) struct Play {
    pub(super) stem: Vec<GameMove>,
    pub(super) cycle: Vec<GameMove>,
}

/// The steps of the system that `moves` take.
pub(super) fn steps(moves: &[GameMove]) -> Vec<Step> {
    moves.iter().filter_map(|it| Some(it.taken?.step)).collect()
}

/// Where a play can go on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Through {
    /// Where the loser has no say.
    OwnChoices,
    /// Also where the system leaves the loser a single step.
    ForcedSteps,
}

/// Shortest paths from one vertex: for each vertex reached, the number of steps and the vertex before.
type ShortestPaths = FxHashMap<Vertex, (u32, Vertex)>;

impl Review<'_, '_> {
    /// A play with the fewest steps to where the winner has won or the loser's choices take over, or else a lasso.
    pub(super) fn play(&mut self) -> Result<Play, Limit> {
        let play = self.play_through(Through::OwnChoices)?;
        if self.victory.winner == Player::Prover
            || play.stem.iter().chain(&play.cycle).any(|it| it.taken.is_some())
        {
            return Ok(play);
        }
        // Forced steps only tell something if the loser never gets a choice.
        let forced = self.play_through(Through::ForcedSteps)?;
        let last = forced.stem.last().map_or(0, |last| self.product.vertex(last.to));
        Ok(if forced.cycle.is_empty() && !self.product.game.moves(last).is_empty() { play } else { forced })
    }

    fn play_through(&mut self, through: Through) -> Result<Play, Limit> {
        let (tree, end) = self.search(0, through, |_| true)?;
        let start = self.product.place(0);
        if let Some(end) = end {
            return Ok(Play { stem: self.follow(start, &path(&tree, 0, end))?, cycle: Vec::new() });
        }
        let (knot, components) = self.nearest_knot(&tree);
        let (around, _) =
            self.search(knot, through, |vertex| components.of(vertex) == components.of(knot))?;
        let closes = |&(&vertex, _): &(&Vertex, _)| self.product.game.moves(vertex).contains(&knot);
        let (&last, _) = around
            .iter()
            .filter(closes)
            .min_by_key(|&(&vertex, &(steps, _))| (steps, vertex))
            .expect("it is on a cycle");
        let round = [path(&around, knot, last), vec![knot]].concat();
        // A round among classes of states may take several rounds among states to close.
        let mut moves = self.follow(start, &path(&tree, 0, knot))?;
        let mut starts = FxHashMap::default();
        loop {
            let place = moves.last().map_or(start, |last| last.to);
            if let Some(earlier) = starts.insert(place.state, moves.len()) {
                let cycle = moves.split_off(earlier);
                return Ok(Play { stem: moves, cycle });
            }
            moves.extend(self.follow(place, &round)?);
        }
    }

    /// The shortest paths from `root` among the `allowed` vertices of the winner, up to the nearest where they end.
    fn search(
        &mut self,
        root: Vertex,
        through: Through,
        allowed: impl Fn(Vertex) -> bool,
    ) -> Result<(ShortestPaths, Option<Vertex>), Limit> {
        let winner = self.victory.winner;
        let (mut tree, mut queue) =
            (ShortestPaths::from_iter([(root, (0, root))]), VecDeque::from([(root, 0)]));
        // An end that takes one more step is only the nearest if no other is as near without.
        let (mut options, mut after_a_step) = (MoveList::default(), None);
        while let Some((vertex, steps)) = queue.pop_front() {
            match after_a_step {
                Some((end, before)) if before < steps => return Ok((tree, Some(end))),
                _ if tree[&vertex].0 < steps => continue,
                _ => {}
            }
            let place = self.product.place(vertex);
            self.options(place, &mut options)?;
            let is_forced = through == Through::ForcedSteps && options.moves.len() == 1;
            let is_own =
                self.product.game.owner(vertex).is_some_and(|owner| options.are_up_to(winner, owner));
            if options.moves.is_empty() && self.ending(place)?.last_step().is_some() {
                after_a_step.get_or_insert((vertex, steps));
            } else if !is_own && !is_forced {
                return Ok((tree, Some(vertex)));
            }
            for GameMove { to, taken } in &options.moves {
                let (target, further) = (self.product.vertex(*to), steps + u32::from(taken.is_some()));
                if self.victory.covers(target)
                    && allowed(target)
                    && tree.get(&target).is_none_or(|known| further < known.0)
                {
                    tree.insert(target, (further, vertex));
                    if taken.is_some() {
                        queue.push_back((target, further))
                    } else {
                        queue.push_front((target, further))
                    }
                }
            }
        }
        Ok((tree, after_a_step.map(|(end, _)| end)))
    }

    /// The nearest vertex in `tree` that is the highest on a cycle of the winner's, and the components up to that height.
    fn nearest_knot(&self, tree: &ShortestPaths) -> (Vertex, Components) {
        let game = &self.product.game;
        let priorities: BTreeSet<_> = tree.keys().map(|&vertex| game.priority(vertex)).collect();
        let knots = priorities
            .into_iter()
            .filter(|&it| Player::favoured_by(it) == self.victory.winner)
            .filter_map(|highest| {
                let included = |vertex| game.priority(vertex) <= highest && tree.contains_key(&vertex);
                let components = game.components(included, |vertex| game.moves(vertex));
                let is_knot = |&(&vertex, _): &(&Vertex, _)| {
                    game.priority(vertex) == highest
                        && components.of(vertex).is_some_and(|it| components.is_knot(it))
                };
                let nearest =
                    tree.iter().filter(is_knot).map(|(&vertex, &(steps, _))| (steps, vertex)).min()?;
                Some((nearest, components))
            });
        let ((_, knot), components) =
            knots.min_by_key(|it| it.0).expect("a winning play that never ends has such a cycle");
        (knot, components)
    }

    /// The moves from `place` through `vertices`.
    fn follow(&mut self, mut place: Locus, vertices: &[Vertex]) -> Result<Vec<GameMove>, Limit> {
        let (mut options, mut moves) = (MoveList::default(), Vec::new());
        for &vertex in vertices {
            self.options(place, &mut options)?;
            moves.push(self.move_to(vertex, &options));
            place = moves[moves.len() - 1].to;
        }
        Ok(moves)
    }
}

/// The vertices after `root` on the way to `end`.
fn path(tree: &ShortestPaths, root: Vertex, end: Vertex) -> Vec<Vertex> {
    let mut path: Vec<_> = std::iter::successors(Some(end), |vertex| Some(tree[vertex].1))
        .take_while(|&it| it != root)
        .collect();
    path.reverse();
    path
}
