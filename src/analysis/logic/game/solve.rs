//! Solves a game by Zielonka's algorithm, one strongly connected component at a time.
//!
//! In the game of an alternation-free formula all cycles of a component are won by one player. Each
//! component then takes one attractor, and the whole takes linear time.

use super::{NO_VERTEX, ParityGame, Player, Vertex, Victory};
use crate::base::limits::{Limit, Limits, deep};

/// Unknown vertices count as lost for `contender`.
pub(super) fn solve(game: &ParityGame, contender: Player, limits: &Limits) -> Result<Victory, Limit> {
    let mut solver = Solver::new(game, contender, limits);
    for player in [Player::Prover, Player::Refuter] {
        let is_stuck = |&vertex: &Vertex| game.moves(vertex).is_empty() && solver.owner(vertex) != player;
        solver.settle(player, game.vertices().filter(is_stuck).collect());
    }
    let is_left = |vertex: Vertex| solver.winners[vertex as usize].is_none();
    if game.vertices().any(|vertex| is_left(vertex) && game.priority(vertex) > 0) {
        let components = game.components(is_left, |vertex| game.moves(vertex));
        for component in 0..components.len() as u32 {
            solver.solve_lowest(components.members(component).iter().copied())?;
        }
    } else {
        solver.solve_lowest(game.vertices())?;
    }
    let Solver { winners, choices, .. } = solver;
    Ok(Victory { winner: winners[0].expect("every vertex is in a component"), winners, choices })
}

struct Solver<'a> {
    game: &'a ParityGame,
    contender: Player,
    limits: &'a Limits,
    /// The moves to vertex `v` come from `sources[offsets[v]..offsets[v + 1]]`.
    offsets: Vec<u32>,
    sources: Vec<Vertex>,
    winners: Vec<Option<Player>>,
    choices: Vec<Vertex>,
    /// For a vertex without a winner, how many of its moves are not yet known to lose.
    hopes: Vec<u32>,
    /// How many of the nested subgames that are being solved a vertex is in.
    depths: Vec<u16>,
}

impl<'a> Solver<'a> {
    fn new(game: &'a ParityGame, contender: Player, limits: &'a Limits) -> Self {
        let mut offsets = vec![0; game.len() + 1];
        game.moves.iter().for_each(|&target| offsets[target as usize] += 1);
        (1..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
        let mut sources = vec![0; game.moves.len()];
        for vertex in game.vertices() {
            for &target in game.moves(vertex) {
                offsets[target as usize] -= 1;
                sources[offsets[target as usize] as usize] = vertex;
            }
        }
        Self {
            game,
            contender,
            limits,
            offsets,
            sources,
            winners: vec![None; game.len()],
            choices: vec![NO_VERTEX; game.len()],
            hopes: game.vertices().map(|vertex| game.moves(vertex).len() as u32).collect(),
            depths: vec![0; game.len()],
        }
    }

    fn owner(&self, vertex: Vertex) -> Player {
        self.game.owner(vertex).unwrap_or(self.contender)
    }

    /// Gives `won` to `player`, and every vertex without a winner from which `player` can force a play there.
    ///
    /// Only vertices of the same depth are taken.
    fn settle(&mut self, player: Player, mut won: Vec<Vertex>) {
        won.iter().for_each(|&vertex| self.winners[vertex as usize] = Some(player));
        let mut done = 0;
        while let Some(&target) = won.get(done) {
            done += 1;
            let at = target as usize;
            for &source in &self.sources[self.offsets[at] as usize..self.offsets[at + 1] as usize] {
                let from = source as usize;
                if self.winners[from].is_some() || self.depths[from] != self.depths[at] {
                    continue;
                }
                self.hopes[from] -= 1;
                if self.hopes[from] == 0 || self.owner(source) == player {
                    (self.winners[from], self.choices[from]) = (Some(player), target);
                    won.push(source);
                }
            }
        }
    }

    /// Solves what is left of `part`, from which every move out is known to lose, and passes that on.
    fn solve_lowest(&mut self, part: impl Iterator<Item = Vertex>) -> Result<(), Limit> {
        let part: Vec<Vertex> = part.filter(|&vertex| self.winners[vertex as usize].is_none()).collect();
        if part.is_empty() {
            return Ok(());
        }
        self.solve_subgame(&part, 1)?;
        for player in [Player::Prover, Player::Refuter] {
            self.settle(player, self.won_by(player, &part));
        }
        Ok(())
    }

    /// Solves the game on `subgame`, in which every vertex has a move. It lies in one of `depth - 1`.
    fn solve_subgame(&mut self, subgame: &[Vertex], depth: u16) -> Result<(), Limit> {
        let (game, mut rest) = (self.game, subgame.to_vec());
        self.place(subgame, depth);
        while let Some(highest) = rest.iter().map(|&vertex| game.priority(vertex)).max() {
            self.limits.poll()?;
            let player = Player::favoured_by(highest);
            self.reopen(&rest);
            let top: Vec<Vertex> = rest.iter().copied().filter(|&it| game.priority(it) == highest).collect();
            for &vertex in &top {
                let stay = self.moves_within(vertex).next();
                self.choices[vertex as usize] = stay.expect("every vertex of a subgame has a move");
            }
            self.settle(player, top);
            let below: Vec<Vertex> =
                rest.iter().copied().filter(|&it| self.winners[it as usize].is_none()).collect();
            deep(|| self.solve_subgame(&below, depth + 1))?;
            let lost = self.won_by(!player, &below);
            if lost.is_empty() {
                break;
            }
            // What the other player wins below is out of this one's reach, and so won for good.
            self.reopen(&rest);
            self.settle(!player, lost);
            self.place(&self.won_by(!player, &rest), depth - 1);
            rest.retain(|&vertex| self.winners[vertex as usize].is_none());
        }
        self.place(subgame, depth - 1);
        Ok(())
    }

    fn place(&mut self, vertices: &[Vertex], depth: u16) {
        vertices.iter().for_each(|&vertex| self.depths[vertex as usize] = depth);
    }

    /// Forgets who wins in the innermost subgame.
    fn reopen(&mut self, subgame: &[Vertex]) {
        for &vertex in subgame {
            self.winners[vertex as usize] = None;
            self.hopes[vertex as usize] = self.moves_within(vertex).count() as u32;
        }
    }

    fn moves_within(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let depth = self.depths[vertex as usize];
        self.game.moves(vertex).iter().copied().filter(move |&target| self.depths[target as usize] == depth)
    }

    fn won_by(&self, player: Player, among: &[Vertex]) -> Vec<Vertex> {
        among.iter().copied().filter(|&vertex| self.winners[vertex as usize] == Some(player)).collect()
    }
}
