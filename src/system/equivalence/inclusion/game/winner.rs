//! From a game that the defender has lost to a formula.

use super::{COUPLE, Handicap, Phase, SimulationGame, answered_by, labelled};
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::inclusion::Defence;
use crate::system::equivalence::inclusion::arena::Arena;
use crate::system::equivalence::reason::{Attack, AttackKind, Attacker, formula};
use crate::system::formula::Formula;
use crate::system::lts::{Lts, State, Step};

impl SimulationGame {
    /// Once the claim fails, a formula that is true of its first state, or if `swapped` of its second.
    pub(in crate::system::equivalence::inclusion) fn formula(
        self,
        arena: &Arena,
        swapped: bool,
        limits: &Limits,
    ) -> Result<Formula, Limit> {
        let (attacker, defender) = self.states(0);
        let twice =
            (self.rules.defence == Defence::Coupled).then(|| arena.lts.clone().union(arena.lts.clone()));
        let twice = twice.transpose()?.map(|(lts, _)| lts);
        let mut winner = Winner { game: self, arena };
        let first = winner.attack(attacker, defender);
        let lts: &Lts = twice.as_ref().unwrap_or(&arena.lts);
        formula(&mut winner, Attack { swapped: first.swapped != swapped, ..first }, lts, limits)
    }
}

/// The attacker of a game that it has won. Its formulas have a negation only for a refusal or a coupling.
///
/// After a coupling the sides have changed. A state in a second copy of the system says so: it is the attacker.
struct Winner<'a> {
    game: SimulationGame,
    arena: &'a Arena,
}

impl Winner<'_> {
    /// The attacker and the defender, and whether they stand the other way round.
    fn roles(&self, first: State, second: State) -> ((State, State), bool) {
        match second.0.checked_sub(self.arena.lts.state_count() as u32) {
            Some(attacker) => ((State(attacker), first), true),
            None => ((first, second), false),
        }
    }

    fn loss(&self, pair: (State, State)) -> Option<u32> {
        let Phase::Lost(place) = self.game.positions.get(&pair)?.stage else { return None };
        Some(place)
    }
}

impl Attacker for Winner<'_> {
    fn rank(&self, first: State, second: State) -> u32 {
        self.loss(self.roles(first, second).0).map_or(0, |place| place + 1)
    }

    fn attack(&mut self, first: State, second: State) -> Attack {
        let (arena, ((attacker, defender), swapped)) = (self.arena, self.roles(first, second));
        let step = match (self.loss((attacker, defender)), self.game.flaw(arena, attacker, defender)) {
            (Some(place), _) => self.game.losses[place as usize],
            (_, Some(Handicap::Unanswerable(step))) => step,
            _ => {
                let refused = arena.lts.steps(defender).find(|step| !arena.offers(attacker, step.label));
                let refused = refused.expect("each answer to a winning step is lost");
                return Attack {
                    swapped: true,
                    ..Attack::by_step(&arena.lts, refused, attacker, AttackKind::Step)
                };
            }
        };
        let (label, offset) = (answered_by(step.label), arena.lts.state_count() as u32);
        let answers = labelled(self.game.answers.row(arena, defender), label).iter().map(|it| it.target);
        let answers = match step.label {
            COUPLE => answers.map(|answer| State(answer.0 + offset)).collect(),
            silent if arena.hides(silent) => [defender].into_iter().collect(),
            _ => answers.collect(),
        };
        let modality = if arena.silent { AttackKind::Weak } else { AttackKind::Step };
        Attack { swapped, answers, ..Attack::by_step(&arena.lts, Step { label, ..step }, defender, modality) }
    }
}
