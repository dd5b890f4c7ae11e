//! The game of a formula on a system: a vertex is a state with an instance.

use std::collections::VecDeque;

use bitvec::bitvec;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::game::{NO_VERTEX, ParityGame, Player, Priority, Vertex};
use super::ground::{Grounded, Instance, Instances};
use super::turn::{GameMove, Locus, MoveList, Turn};
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::{Limit, LimitKind, Limits};
use crate::semantics::System;
use crate::system::lts::State;

/// The vertices of so many consecutive states with one instance are found by one lookup.
const PAGE: usize = 16;
/// A formula may have as many instances as a system may have states, and at least so many.
const FEW_INSTANCES: usize = 100_000;
/// So many states are explored in order whatever the game needs, and so many more for each of its vertices.
const FEW_STATES: usize = if cfg!(test) { 1 } else { 5000 };
const STATES_PER_VERTEX: usize = if cfg!(test) { 0 } else { 2 };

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
            if let Grounded::Unknown(fault) = self.instances.shape(place.instance) {
                self.fault.get_or_insert_with(|| fault.clone());
            } else if self.game.owner(vertex).is_none() {
                if place.state.index() >= system.expanded() {
                    self.explore(system, place.state)?;
                }
                let owner = match self.instances.options(system, place, &mut options)? {
                    Turn::Of(player) => player,
                    Turn::Won(player) => {
                        is_won |= lead[player as usize];
                        !player
                    }
                };
                let keeps_lead = |player: Player| lead[player as usize] && options.are_up_to(player, owner);
                self.enqueue(&options.moves, [Player::Prover, Player::Refuter].map(keeps_lead), &mut targets);
                self.game.define(vertex, owner, self.priority(place.instance), &targets)?;
            }
            self.layers[0].pop_front();
        }
        Ok(())
    }

    /// Finds the steps of `state`. A formula that follows one scenario, or keeps away from an action, may
    /// need few of the states before it, and then those are left alone.
    fn explore(&self, system: &mut System, state: State) -> Result<()> {
        if state.index() < FEW_STATES + STATES_PER_VERTEX * self.game.len() {
            system.expand(state.index() + 1).map(drop)
        } else {
            system.pick(state)
        }
    }

    /// Puts the vertices that `moves` lead to in `targets`, and the new ones in their layers.
    #[inline]
    fn enqueue(&mut self, moves: &[GameMove], lead: Lead, targets: &mut Vec<Vertex>) {
        targets.clear();
        for GameMove { to, taken } in moves {
            let next_new = self.game.len() as Vertex;
            let target = self.vertex(*to);
            // A vertex of the next layer may turn out to be in this one.
            if target == next_new || taken.is_none() && self.game.owner(target).is_none() {
                self.layers[usize::from(taken.is_some())].push_back((target, lead));
            }
            targets.push(target);
        }
    }

    /// Only the parameters of a fixed point can give a finite system an infinite game.
    fn admit(&self, instance: Instance) -> Result<(), Limit> {
        let (form, most) = (self.instances.form, self.limits.max_states().max(FEW_INSTANCES));
        match self.instances.shape(instance) {
            Grounded::Fixpoint(id, _) if self.instances.len() > most && !form[*id].parameters.is_empty() => {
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
        if let Grounded::Fixpoint(id, _) = self.instances.shape(instance) {
            self.instances.form[*id].priority
        } else {
            0
        }
    }
}
