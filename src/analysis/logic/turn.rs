//! What the players can do in one state with one instance.
//!
//! Choices of one player in a row make one turn, and whatever the steps of the state decide on the
//! spot makes none. So the game of `[true*]<true>true` has one vertex for each state.

use smallvec::SmallVec;

use super::game::Player;
use super::ground::{Grounded, Instance, Instances};
use crate::base::limits::{Limit, deep};
use crate::semantics::System;
use crate::system::lts::{State, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Locus {
    pub(super) state: State,
    pub(super) instance: Instance,
}

/// A step of the system, and the modality for which it is taken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Taken {
    pub(super) step: Step,
    pub(super) modality: Instance,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct GameMove {
    pub(super) to: Locus,
    pub(super) taken: Option<Taken>,
}

/// What there is to do at one place.
#[derive(Default)]
pub(super) struct MoveList {
    pub(super) moves: Vec<GameMove>,
    /// The steps with which a player wins some part on the spot.
    pub(super) decisive: Vec<(Player, Taken)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    Won(Player),
    /// The player chooses among one move or more.
    Of(Player),
}

impl Instances<'_> {
    /// Works out the options at `place`, whose state has been expanded. There are no moves if it is won.
    pub(super) fn options(
        &mut self,
        system: &System,
        place: Locus,
        options: &mut MoveList,
    ) -> Result<Turn, Limit> {
        options.moves.clear();
        options.decisive.clear();
        let instance = self.unfolded(system, place.instance)?;
        self.collect(system, Locus { instance, ..place }, options)
    }

    /// The body of a fixed point, or any other instance itself.
    pub(super) fn unfolded(&mut self, system: &System, instance: Instance) -> Result<Instance, Limit> {
        match self.shape(instance) {
            Grounded::Fixpoint(..) => self.body(system, instance),
            _ => Ok(instance),
        }
    }

    /// Adds the moves of `place` that matter, down to the next fixed points.
    pub(super) fn collect(
        &mut self,
        system: &System,
        place: Locus,
        options: &mut MoveList,
    ) -> Result<Turn, Limit> {
        let first = options.moves.len();
        let (player, has_won) = match *self.shape(place.instance) {
            Grounded::Won(player) => return Ok(Turn::Won(player)),
            Grounded::Fixpoint(..) | Grounded::Unknown(_) => {
                options.moves.push(GameMove { to: place, taken: None });
                return Ok(Turn::Of(Player::Prover));
            }
            Grounded::Step(player, ..) => (player, self.steps(system, place, player, options)?),
            Grounded::Junction(player, _) | Grounded::Enabled(player, ..) => {
                (player, deep(|| self.alternatives(system, place, player, options))?)
            }
        };
        if has_won {
            options.moves.truncate(first);
        }
        Ok(match (has_won, options.moves.len() > first) {
            (true, _) => Turn::Won(player),
            (false, true) => Turn::Of(player),
            (false, false) => Turn::Won(!player),
        })
    }

    /// Adds the steps that `player` may take for a modality, or tells that one of them wins.
    fn steps(
        &mut self,
        system: &System,
        place: Locus,
        player: Player,
        options: &mut MoveList,
    ) -> Result<bool, Limit> {
        for steps in system.row(place.state).chunk_by(|one, other| one.label == other.label) {
            let instance = self.after(system, place.instance, steps[0].label)?;
            let taken = |step| Taken { step, modality: place.instance };
            match instance.winner() {
                Some(winner) if winner == player => {
                    options.decisive.push((player, taken(steps[0])));
                    return Ok(true);
                }
                Some(_) => {}
                None => options.moves.extend(steps.iter().map(|&step| GameMove {
                    to: Locus { state: step.target, instance },
                    taken: Some(taken(step)),
                })),
            }
        }
        Ok(false)
    }

    /// Adds the moves for each operand of a choice of `player`, or tells that one of them wins.
    fn alternatives(
        &mut self,
        system: &System,
        place: Locus,
        player: Player,
        options: &mut MoveList,
    ) -> Result<bool, Limit> {
        for instance in self.operands(system, place)? {
            let (first, operand) = (options.moves.len(), Locus { instance, ..place });
            match self.collect(system, operand, options)? {
                Turn::Won(winner) if winner == player => return Ok(true),
                Turn::Of(other) if other != player && !is_no_choice(&options.moves[first..]) => {
                    options.moves.truncate(first);
                    options.moves.push(GameMove { to: operand, taken: None });
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// What a player can choose from at `place` without taking a step.
    pub(super) fn operands(
        &mut self,
        system: &System,
        place: Locus,
    ) -> Result<SmallVec<[Instance; 8]>, Limit> {
        if let Grounded::Junction(_, operands) = self.shape(place.instance) {
            return Ok(operands[..].into());
        }
        let labels = system.row(place.state).chunk_by(|one, other| one.label == other.label);
        labels.map(|steps| self.after(system, place.instance, steps[0].label)).collect()
    }
}

impl MoveList {
    /// Whether only `player` has a say here, where it is the turn of `owner`.
    pub(super) fn are_up_to(&self, player: Player, owner: Player) -> bool {
        player == owner || is_no_choice(&self.moves)
    }
}

/// A single step is a choice all the same: the formula leaves it to the system.
fn is_no_choice(moves: &[GameMove]) -> bool {
    matches!(moves, [GameMove { taken: None, .. }])
}
