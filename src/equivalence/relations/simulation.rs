//! The simulation preorder (Milner 1971) and its equivalence.
//!
//! The simulation game is solved locally on the strong quotient, after Liu and Smolka (1998): the
//! defender keeps one answer to each challenge, and tries the next only when that one is lost. So it
//! takes O(m²) at worst, but visits few of the n² pairs. Its formulas have no negation inside.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Decision, Definition, strong};
use crate::equivalence::Pair;
use crate::equivalence::reason::{Attack, Attacker, Modality, formula};
use crate::limits::{Limit, Limits};
use crate::lts::{Lts, State, Step};

pub(super) const SIMULATION: Definition = Definition {
    name: "simulation",
    aliases: &["sim"],
    ignores_tau: false,
    equivalent: |pair, limits| simulated(pair, true, limits),
    included: Some(|pair, limits| simulated(pair, false, limits)),
    classes: None,
    reduce: None,
};

fn simulated<'a>(pair: &'a Pair, both_ways: bool, limits: &'a Limits) -> Decision<'a> {
    strong::before(pair, both_ways, limits, || search(pair.strong_quotient(limits)?, both_ways, limits))
}

fn search(small: Pair, both_ways: bool, limits: &Limits) -> Decision<'_> {
    let positions = small.inclusions(both_ways).map(|pair| (pair, Position::default())).collect();
    let mut game = Game { lts: small.lts, positions, challenges: Vec::new(), open: Vec::new(), losses: 0 };
    let Some(lost) = game.play(limits)? else { return Ok(None) };
    Ok(Some(Box::new(move || {
        let (attacker, defender) = game.states(lost);
        let first = Attack { swapped: lost == 1, ..(&game).attack(attacker, defender) };
        formula(&mut &game, first, &game.lts, limits)
    })))
}

struct Game {
    lts: Lts,
    /// The pairs met so far, in which the second state has to simulate the first.
    positions: IndexMap<(State, State), Position, FxBuildHasher>,
    challenges: Vec<Challenge>,
    /// The challenges that have no answer at present.
    open: Vec<u32>,
    losses: u32,
}

#[derive(Default)]
struct Position {
    /// How many positions were lost before this one, and the step that could not be answered.
    lost: Option<(u32, Step)>,
    /// The first of the challenges whose present answer leads here.
    relying: Option<u32>,
}

/// A step of the attacker in some position.
#[derive(Clone, Copy)]
struct Challenge {
    position: u32,
    step: Step,
    /// How many of the defender's answers are known to lose.
    tried: u32,
    /// The next challenge that relies on the same position.
    next: Option<u32>,
}

impl Game {
    /// Plays from the positions so far, and returns one of those that the defender loses.
    fn play(&mut self, limits: &Limits) -> Result<Option<usize>, Limit> {
        let (starts, mut next) = (self.positions.len(), 0);
        while next < self.positions.len() {
            limits.admit(self.positions.len().max(self.challenges.len() / 16))?;
            self.challenge(next);
            while let Some(challenge) = self.open.pop() {
                self.answer(challenge);
            }
            if let Some(lost) = (0..starts).find(|&start| self.positions[start].lost.is_some()) {
                return Ok(Some(lost));
            }
            next += 1;
        }
        Ok(None)
    }

    fn states(&self, position: usize) -> (State, State) {
        *self.positions.get_index(position).expect("the position was met").0
    }

    fn challenge(&mut self, position: usize) {
        let (attacker, defender) = self.states(position);
        let unanswerable = |step: &Step| self.lts.targets(defender, step.label).len() == 0;
        if let Some(&step) = self.lts.row(attacker).iter().find(|step| unanswerable(step)) {
            return self.lose(position, step);
        }
        // A state simulates itself, so a step that the defender can copy is no challenge.
        for step in
            self.lts.steps(attacker).filter(|step| self.lts.row(defender).binary_search(step).is_err())
        {
            self.open.push(self.challenges.len() as u32);
            self.challenges.push(Challenge { position: position as u32, step, tried: 0, next: None });
        }
    }

    /// Finds the next answer to a challenge that is not known to lose.
    fn answer(&mut self, id: u32) {
        let Challenge { position, step, tried, .. } = self.challenges[id as usize];
        if self.positions[position as usize].lost.is_some() {
            return;
        }
        let (_, defender) = self.states(position as usize);
        for (answer, tried) in self.lts.targets(defender, step.label).skip(tried as usize).zip(tried + 1..) {
            let after = self.positions.entry((step.target, answer)).or_default();
            if after.lost.is_none() {
                self.challenges[id as usize] =
                    Challenge { position, step, tried, next: after.relying.replace(id) };
                return;
            }
        }
        self.lose(position as usize, step);
    }

    fn lose(&mut self, position: usize, step: Step) {
        let position = &mut self.positions[position];
        position.lost = Some((self.losses, step));
        self.losses += 1;
        let next = |&id: &u32| self.challenges[id as usize].next;
        self.open.extend(std::iter::successors(position.relying.take(), next));
    }

    fn loss(&self, attacker: State, defender: State) -> (u32, Step) {
        self.positions[&(attacker, defender)].lost.expect("each answer to a winning step is lost")
    }
}

impl Attacker for &Game {
    fn rank(&self, attacker: State, defender: State) -> u32 {
        self.loss(attacker, defender).0
    }

    fn attack(&mut self, attacker: State, defender: State) -> Attack {
        Attack::by_step(&self.lts, self.loss(attacker, defender).1, defender, Modality::Step)
    }
}
