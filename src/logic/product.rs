//! The game of a formula on a system: a vertex is a state with an instance.
//!
//! Choices of one player in a row make one vertex, and whatever the steps of the state decide on the
//! spot makes none. So `[true*]<true>true` has one vertex for each state.

use std::collections::VecDeque;

use bitvec::bitvec;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::game::{NO_VERTEX, ParityGame, Player, Priority, Vertex};
use super::ground::{Instance, Instances, Shape};
use crate::error::{Diagnostic, Result};
use crate::limits::{Limit, LimitKind, Limits, deep};
use crate::lts::{State, Step};
use crate::semantics::System;

/// The vertices of so many consecutive states with one instance are found by one lookup.
const PAGE: usize = 16;
/// A formula may have as many instances as a system may have states, and at least so many.
const FEW_INSTANCES: usize = 100_000;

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

/// For each player, whether the other had no say on the way to a vertex.
type Lead = [bool; 2];

pub(super) struct Product<'a> {
    pub(super) instances: Instances<'a>,
    pub(super) game: ParityGame,
    /// By vertex.
    places: Vec<Locus>,
    /// The class of bisimilar states that each state is in, if one vertex serves them all.
    classes: Option<Vec<u32>>,
    pages: FxHashMap<(Instance, u32), u32>,
    vertices: Vec<[Vertex; PAGE]>,
    /// The vertices to define that take as many steps to reach as the last one did, and those that take one more.
    layers: [VecDeque<(Vertex, Lead)>; 2],
    /// The first fault in the data that the game has met.
    pub(super) fault: Option<Diagnostic>,
    limits: &'a Limits,
}

impl<'a> Product<'a> {
    pub(super) fn new(instances: Instances<'a>, initial: State, classes: Option<Vec<u32>>) -> Self {
        let ((game, places, pages, vertices, layers), limits) = (Default::default(), instances.limits);
        let mut product =
            Self { instances, game, places, classes, pages, vertices, layers, fault: None, limits };
        let start = Locus { state: initial, instance: product.instances.root() };
        let vertex = product.vertex(start);
        product.layers[0].push_back((vertex, [true; 2]));
        product
    }

    pub(super) fn is_finished(&self) -> bool {
        self.layers.iter().all(VecDeque::is_empty)
    }

    /// The number of states that have a vertex, among so many.
    pub(super) fn states_met(&self, states: usize) -> usize {
        let mut is_met = bitvec![0; states];
        self.places.iter().for_each(|place| is_met.set(place.state.index(), true));
        is_met.count_ones()
    }

    /// Starts the game anew, with what is known of the formula's instances.
    pub(super) fn restarted(self, classes: Vec<u32>) -> Self {
        let initial = self.place(0).state;
        Self::new(self.instances, initial, Some(classes))
    }

    pub(super) fn place(&self, vertex: Vertex) -> Locus {
        self.places[vertex as usize]
    }

    /// The vertex for `place`, which is added if it is new.
    #[inline]
    pub(super) fn vertex(&mut self, place: Locus) -> Vertex {
        let class = self.classes.as_ref().map_or(place.state.0, |classes| classes[place.state.index()]);
        let page = *self.pages.entry((place.instance, class / PAGE as u32)).or_insert_with(|| {
            self.vertices.push([NO_VERTEX; PAGE]);
            self.vertices.len() as u32 - 1
        });
        let vertex = &mut self.vertices[page as usize][class as usize % PAGE];
        if *vertex == NO_VERTEX {
            *vertex = self.game.add();
            self.places.push(place);
        }
        *vertex
    }

    /// Defines vertices, the nearest first, until the game has this `size`. If a player can win without the
    /// other having a say, as when a safety property is violated, it stops as soon as no run can be shorter.
    pub(super) fn grow(&mut self, system: &mut System, size: usize) -> Result<()> {
        let (mut options, mut targets, mut is_won) = (MoveList::default(), Vec::new(), false);
        while self.game.len() < size && !self.is_finished() {
            let Some(&(vertex, lead)) = self.layers[0].front() else {
                self.layers.swap(0, 1);
                if is_won { break } else { continue }
            };
            let place = self.place(vertex);
            self.admit(place.instance)?;
            if let Shape::Unknown(fault) = self.instances.shape(place.instance) {
                self.fault.get_or_insert_with(|| fault.clone());
            } else if self.game.owner(vertex).is_none() {
                if place.state.index() >= system.expanded() {
                    system.expand(place.state.index() + 1)?;
                }
                let owner = match self.options(system, place, &mut options)? {
                    Turn::Of(player) => player,
                    Turn::Won(player) => {
                        is_won |= lead[player as usize];
                        !player
                    }
                };
                let lead = [Player::Prover, Player::Refuter]
                    .map(|it| lead[it as usize] && options.are_up_to(it, owner));
                targets.clear();
                for GameMove { to, taken } in &options.moves {
                    let known = self.game.len() as Vertex;
                    let target = self.vertex(*to);
                    // A vertex of the next layer may turn out to be in this one.
                    if target == known || taken.is_none() && self.game.owner(target).is_none() {
                        self.layers[usize::from(taken.is_some())].push_back((target, lead));
                    }
                    targets.push(target);
                }
                let too_large =
                    || Limit::new("reached the limit of 2 billion moves in the game for a formula");
                self.game
                    .define(vertex, owner, self.priority(place.instance), &targets)
                    .ok_or_else(too_large)?;
            }
            self.layers[0].pop_front();
        }
        Ok(())
    }

    /// Only the parameters of a fixed point can give a finite system an infinite game.
    fn admit(&self, instance: Instance) -> Result<(), Limit> {
        let (form, most) = (self.instances.form, self.limits.max_states().max(FEW_INSTANCES));
        match self.instances.shape(instance) {
            Shape::Fixpoint(id, _) if self.instances.len() > most && !form[*id].parameters.is_empty() => {
                let name = |&variable: &usize| format!("`{}`", form.variables[variable].name);
                let names = form[*id].parameters.iter().map(name).join(", ");
                let reached = format!(
                    "reached the limit of {most} instances of the formula, with ever new values of {names}"
                );
                Err(self.limits.reached(LimitKind::Work, reached))
            }
            _ => self.limits.poll(),
        }
    }

    fn priority(&self, instance: Instance) -> Priority {
        if let Shape::Fixpoint(id, _) = self.instances.shape(instance) {
            self.instances.form[*id].priority
        } else {
            0
        }
    }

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
        match self.instances.shape(instance) {
            Shape::Fixpoint(..) => self.instances.body(system, instance),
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
        let (player, has_won) = match *self.instances.shape(place.instance) {
            Shape::Won(player) => return Ok(Turn::Won(player)),
            Shape::Fixpoint(..) | Shape::Unknown(_) => {
                options.moves.push(GameMove { to: place, taken: None });
                return Ok(Turn::Of(Player::Prover));
            }
            Shape::Step(player, ..) => (player, self.steps(system, place, player, options)?),
            Shape::Junction(player, _) | Shape::Enabled(player, ..) => {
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
            let instance = self.instances.after(system, place.instance, steps[0].label)?;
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
        if let Shape::Junction(_, operands) = self.instances.shape(place.instance) {
            return Ok(operands[..].into());
        }
        let labels = system.row(place.state).chunk_by(|one, other| one.label == other.label);
        labels.map(|steps| self.instances.after(system, place.instance, steps[0].label)).collect()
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
