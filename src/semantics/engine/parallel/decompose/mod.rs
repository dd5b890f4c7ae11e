//! A process as a [`Network`]: each parallel component explored on its own, and the rules by which they act together.
//!
//! A component is followed only through ports that some rule uses. Still it may go further than it
//! ever does in the whole: without end, or into a fault. Such places get a step with an *unknown*
//! outcome. If the whole can take none of those, it is just what the network says.

mod leaf;
mod network;

use std::collections::VecDeque;

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use self::leaf::{Leaf, Plug};
pub(crate) use self::network::{JOINING, Network, Ports, Rule, port_labels};
use super::{Offer, Port, Request, Skeleton, Wiring};
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::language::spec::Process;
use crate::language::strategy::Caveat;
use crate::language::term::Term;
use crate::semantics::SchedulerView;
use crate::semantics::engine::store::MAX_COMPONENTS;
use crate::semantics::engine::{ActionId, Engine, Move, Query, Shape, Want};
use crate::system::label::Hiding;
use crate::system::lts::{Label, Labels, State};

/// What things cost, where a step of a flat exploration costs 1.
const COST_OF_STATE: usize = 40;
const COST_OF_STEP: usize = 10;
const COST_OF_OFFER: usize = 20;
/// A fault may come at the end of a long search for values.
const COST_OF_FAULT: usize = 1000;

/// Explores the components of a process, a little at a time.
pub(crate) struct Decomposer {
    engine: Engine,
    skeleton: Skeleton,
    wiring: Wiring,
    hidings: Vec<Hiding>,
    leaves: Vec<Leaf>,
    /// Whether equal components got a seat each, where a flat exploration only counts them.
    has_copies: bool,
    rules: Vec<Rule>,
    labels: Labels,
    unhidden_labels: Labels,
    /// For a seat and one of its states that waits, an action that a partner asks of it.
    questions: VecDeque<(u32, u32, ActionId)>,
    /// The seat that was expanded last.
    turn: usize,
    work: usize,
}

impl Decomposer {
    /// There is none unless `process` starts as a merge of several components.
    pub(crate) fn new(process: &Process, limits: &Limits) -> Result<Option<Self>> {
        let (mut engine, root) = Engine::compiling(&process.spec, &process.body, limits)?;
        let (mut skeleton, components) = Skeleton::of(&mut engine, root)?;
        let mut leaves = Vec::new();
        for (&term, merge) in components.iter().zip(std::mem::take(&mut skeleton.seats)) {
            let (term, copies) = match engine.store.shape(term) {
                Shape::Merge(bag) if engine.store.bag(bag).len() == 1 => engine.store.bag(bag)[0],
                _ => (term, 1),
            };
            leaves.extend((0..copies).map(|_| Leaf::new(term)));
            skeleton.seats.resize(leaves.len(), merge);
        }
        if !(2..=MAX_COMPONENTS).contains(&leaves.len()) {
            return Ok(None);
        }
        let (wiring, rules, labels, unhidden_labels, questions) = Default::default();
        let (hidings, has_copies) = (process.hidings.clone(), leaves.len() > components.len());
        let mut decomposer = Self {
            engine,
            skeleton,
            wiring,
            hidings,
            leaves,
            has_copies,
            rules,
            labels,
            unhidden_labels,
            questions,
            turn: 0,
            work: 0,
        };
        let seats = 0..decomposer.leaves.len() as u32;
        decomposer.add_rule(seats.clone().map(|seat| (seat, Plug::Ending)), Some(Label::TERMINATE));
        seats.for_each(|seat| decomposer.add_rule([(seat, Plug::Unknown)], None));
        Ok(Some(decomposer))
    }

    pub(crate) fn components(&self) -> usize {
        self.leaves.len()
    }

    /// The work so far, where a step of a flat exploration costs 1.
    pub(crate) fn work(&self) -> usize {
        self.work
    }

    /// Whether all that the components can do is known.
    pub(crate) fn is_complete(&self) -> bool {
        self.knows(usize::MAX)
    }

    /// Whether the steps of the first `states` states of each component are known.
    pub(crate) fn knows(&self, states: usize) -> bool {
        self.questions.is_empty()
            && self.leaves.iter().all(|leaf| leaf.next().is_none_or(|next| next as usize >= states))
    }

    /// Answers one question, or else expands one state. The components take turns.
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.work += COST_OF_STATE;
        if let Some((seat, state, action)) = self.questions.pop_front() {
            return self.answer(seat, state, action);
        }
        let mut seats = (self.turn + 1..self.leaves.len()).chain(0..=self.turn);
        let Some((seat, state)) = seats.find_map(|seat| Some((seat, self.leaves[seat].next()?))) else {
            return Ok(());
        };
        self.turn = seat;
        self.engine.limits.admit(state as usize)?;
        self.expand(seat as u32, state)
    }

    /// The network, in which all is unknown past the first `states` states of each component. It must
    /// [know](Self::knows) those.
    pub(crate) fn network(&mut self, states: usize) -> Result<Network> {
        let parts: Vec<_> = self.leaves.iter().map(|leaf| leaf.system(states)).try_collect()?;
        self.work += parts.iter().map(|part| part.transition_count()).sum::<usize>() + self.rules.len();
        let (rules, labels) = (self.rules.clone(), self.labels.clone());
        Ok(Network { parts, rules, labels, has_copies: self.has_copies }.with_few_ports())
    }

    /// The labels of the rules, before the process hides any.
    pub(crate) fn unhidden_labels(&self) -> &Labels {
        &self.unhidden_labels
    }

    /// Where the strategies in the components have done less than their users may think.
    pub(crate) fn caveats(&self) -> Vec<Caveat> {
        self.engine.schedulers.caveats(&self.engine.alphabet)
    }

    /// The running `si` operators of `term`, outer ones first.
    pub(crate) fn schedulers(&self, term: &Term) -> Vec<SchedulerView> {
        if self.engine.is_mcrl2() { Vec::new() } else { SchedulerView::all(&self.engine.spec, term) }
    }

    /// The whole process when its components are in these states, none of them unknown or terminated.
    pub(crate) fn term(&mut self, states: &[State]) -> Option<Term> {
        let components = self.leaves.iter().zip(states).map(|(leaf, state)| leaf.term(state.0));
        self.skeleton.term(&mut self.engine, components).ok().map(|whole| self.engine.term(whole))
    }

    fn expand(&mut self, seat: u32, state: u32) -> Result<()> {
        let query = Query { want: Want::Waiting, context: self.skeleton.context(seat as usize) };
        let (term, mut moves) = (self.leaves[seat as usize].take_next(), Vec::new());
        let outcome = self.engine.work_out(term, query, &mut moves);
        let Some(terminates) = self.unless_faulty(outcome, seat, state, Plug::Unknown)? else {
            return Ok(());
        };
        if terminates {
            self.leaves[seat as usize].add_step(state, Plug::Ending, term);
        }
        moves.into_iter().try_for_each(|step| self.add_step(seat, state, step))
    }

    /// Asks a state that waits for its steps like `action`. They are steps like any other from here on.
    fn answer(&mut self, seat: u32, state: u32, action: ActionId) -> Result<()> {
        let (term, context) = (self.leaves[seat as usize].term(state), self.skeleton.context(seat as usize));
        let outcome = self.engine.realise([Request { term, context, action, waits: true }].into_iter());
        let ways = self.unless_faulty(outcome, seat, state, Plug::Failed(action))?.unwrap_or_default();
        ways.into_iter().try_for_each(|steps| self.add_step(seat, state, steps[0]))
    }

    /// A fault in a component need not be one of the whole, so it only gives `state` a step by `plug`.
    fn unless_faulty<T>(
        &mut self,
        outcome: Result<T>,
        seat: u32,
        state: u32,
        plug: Plug,
    ) -> Result<Option<T>> {
        let Err(Error::Input(_)) = outcome else { return outcome.map(Some) };
        let leaf = &mut self.leaves[seat as usize];
        leaf.add_step(state, plug, leaf.term(state));
        self.work += COST_OF_FAULT;
        Ok(None)
    }

    fn add_step(&mut self, seat: u32, state: u32, step: Move) -> Result<()> {
        self.work += COST_OF_STEP;
        let (leaf, waits) = (&mut self.leaves[seat as usize], step.waits());
        let is_new = if waits {
            let (requests, is_new) = leaf.add_waiter(state, step.action);
            self.questions.extend(requests.iter().map(|&request| (seat, state, request)));
            is_new
        } else if step.action == ActionId::EMPTY {
            leaf.add_step(state, Plug::Joining, step.target);
            false
        } else {
            leaf.add_step(state, Plug::Action(step.action), step.target)
        };
        if is_new {
            let (port, size) = (Port { seat, action: step.action, waits }, self.wiring.size());
            let offers = self.wiring.connect(&mut self.engine, &self.skeleton, port)?;
            self.work += COST_OF_OFFER * (self.wiring.size() - size);
            offers.iter().for_each(|offer| self.add_offer(offer));
        }
        Ok(())
    }

    /// An offer in which no port waits is a rule. Any other asks for steps, whose ports make new offers.
    fn add_offer(&mut self, offer: &Offer) {
        if !offer.waits() {
            let text = crate::semantics::explorer::label_text(&self.engine.alphabet.actions(offer.action));
            self.unhidden_labels.intern(&text);
            let text = self.hidings.iter().fold(text, |text, hiding| hiding.apply(&text).into_owned());
            let label = self.labels.intern(&text);
            let plugs = offer.parts.iter().map(|(port, _)| (port.seat, Plug::Action(port.action)));
            // A network cannot tell an action of mCRL2 that is called `Terminate` from the end.
            return self.add_rule(plugs, Some(label).filter(|&label| label != Label::TERMINATE));
        }
        // One that is given all its values can answer. Otherwise it takes any of them to find some.
        let is_given =
            |&&(port, request): &&(Port, _)| port.waits && self.engine.alphabet.count_holes(request) == 0;
        let given = offer.parts.iter().find(is_given).map(|(port, _)| port.seat);
        let mut failure: SmallVec<[_; 4]> = smallvec![];
        for &(Port { seat, action, waits }, request) in &offer.parts {
            if !waits {
                failure.push((seat, Plug::Action(action)));
            } else if given.is_none_or(|given| given == seat) {
                let request = self.engine.alphabet.unnumber_holes(request);
                let waiters = self.leaves[seat as usize].add_request(action, request);
                self.questions.extend(waiters.iter().map(|&state| (seat, state, request)));
                failure.push((seat, Plug::Failed(request)));
            }
        }
        // This is for when all who are asked fail.
        self.add_rule(failure, None);
    }

    fn add_rule(&mut self, plugs: impl IntoIterator<Item = (u32, Plug)>, outcome: Option<Label>) {
        let ports =
            plugs.into_iter().map(|(seat, plug)| (seat, self.leaves[seat as usize].open(plug))).collect();
        self.rules.push(Rule { ports, outcome });
    }
}
