//! States as vectors of local states, for a fixed skeleton of parallel components.
//!
//! Each local state is worked out once, and each of its ports knows the rules that it starts. So a step
//! finds its partners by a test of bits, and no successor is built for a step that will be blocked.

mod firing;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::slot;
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::table::Numbered;
use crate::semantics::engine::{ActionId, Offer, Port, Query, Request, Skeleton, Want, Wiring};
use crate::semantics::explorer::{Successors, Write};
use crate::semantics::{Engine, Id, Route};

/// The wiring combines all ports ever met, and may so make far more offers than any state needs. It starts
/// afresh once it has some for each port and a spare number, which grows between these bounds.
const OFFERS_PER_PORT: usize = if cfg!(test) { 1 } else { 16 };
const SPARE_OFFERS: (usize, usize) = if cfg!(test) { (4, 12) } else { (500, 200_000) };

pub(super) struct FlatNetwork {
    skeleton: Skeleton,
    components: Vec<Component>,
    limits: Limits,
    /// Counts the fresh starts of what follows, from 1.
    era: u32,
    wiring: Wiring,
    wired: usize,
    /// The offers in which a port waits.
    offers: Vec<Offer>,
    /// What comes of one of those, by its number and the local states that wait.
    outcomes: FxHashMap<Inquiry, Box<[Reply]>>,
}

type Inquiry = SmallVec<[u32; 4]>;

#[derive(Default)]
struct Component {
    terms: Numbered<Id>,
    locals: Vec<Local>,
    port_numbers: Numbered<(ActionId, bool)>,
    ports: Vec<WiredPort>,
    /// A bit for each port that has started a rule, modulo 64.
    starters: u64,
}

#[derive(Default)]
struct Local {
    /// Sorted by port.
    steps: Box<[LocalStep]>,
    /// The targets of mCRL2's `tau`, which can join any other step and so is kept out of the wiring.
    silent: Box<[(u32, Route)]>,
    /// A bit for each port, modulo 64.
    ports: u64,
    terminates: bool,
    /// When its ports were last wired; 0 until it is worked out.
    era: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LocalStep {
    port: u32,
    target: u32,
    route: Route,
}

struct WiredPort {
    /// The rules that this port starts.
    rules: Vec<FiringRule>,
    /// The number of steps of the local state in which it was first seen.
    crowd: usize,
    era: u32,
}

/// A step of the whole, if the other ports can join in.
struct FiringRule {
    deed: u32,
    /// Its place in `offers`, if a port waits.
    offer: Option<u32>,
    others: SmallVec<[Other; 1]>,
    /// A port without which it does not fire: another, if there is one.
    witness: Other,
}

#[derive(Clone, Copy)]
struct Other {
    seat: u32,
    port: u32,
    waits: bool,
}

struct Reply {
    deed: u32,
    /// Those of the ports that wait.
    writes: SmallVec<[Write; 2]>,
}

/// The target of a [`LocalStep`] that waits.
const WAITS: u32 = u32::MAX;

impl Component {
    fn number(&mut self, term: Id) -> u32 {
        let (number, is_new) = self.terms.number(term);
        self.locals.extend(is_new.then(Local::default));
        number
    }
}

impl Local {
    #[inline]
    fn may_have(&self, port: u32) -> bool {
        self.ports >> (port % u64::BITS) & 1 == 1
    }

    #[inline]
    fn by(&self, port: u32) -> impl Iterator<Item = &LocalStep> {
        let start =
            if self.steps.len() > 8 { self.steps.partition_point(|step| step.port < port) } else { 0 };
        self.steps[start..]
            .iter()
            .take_while(move |step| step.port <= port)
            .filter(move |step| step.port == port)
    }
}

impl FlatNetwork {
    pub(super) fn new(skeleton: Skeleton, seats: usize, engine: &Engine) -> Self {
        let components = (0..seats).map(|_| Component::default()).collect();
        let (wiring, wired, offers, outcomes) = Default::default();
        Self { skeleton, components, limits: engine.limits.clone(), era: 1, wiring, wired, offers, outcomes }
    }

    /// The numbers of these terms, one for each seat.
    pub(super) fn locals(&mut self, terms: &[Id]) -> Vec<u32> {
        self.components.iter_mut().zip(terms).map(|(component, &term)| component.number(term)).collect()
    }

    /// The term in each seat.
    pub(super) fn seated(&self, state: &[u32]) -> impl Iterator<Item = Id> {
        self.components.iter().zip(1..).map(|(component, at)| *component.terms.get(slot(state, at)))
    }

    pub(super) fn term(&self, engine: &mut Engine, state: &[u32]) -> Result<Id, Limit> {
        self.skeleton.term(engine, self.seated(state))
    }

    pub(super) fn steps(&mut self, engine: &mut Engine, state: &[u32], out: &mut Successors) -> Result<bool> {
        let spare = (SPARE_OFFERS.0 * self.era as usize).min(SPARE_OFFERS.1);
        if self.wiring.size() > spare + OFFERS_PER_PORT * self.wired {
            (self.wiring, self.wired, self.offers, self.outcomes) = Default::default();
            self.era += 1;
        }
        (0..self.components.len()).try_for_each(|seat| self.prepare(engine, seat, slot(state, seat + 1)))?;
        let (start, mut open) = (out.len(), Vec::new());
        loop {
            if let Some(terminates) = self.known_steps(state, out, &mut open) {
                return Ok(terminates);
            }
            out.truncate(start);
            self.limits.poll()?;
            open.drain(..).try_for_each(|question| self.answer(engine, question))?;
        }
    }

    /// Works out a local state, and wires its ports.
    fn prepare(&mut self, engine: &mut Engine, seat: usize, local: u32) -> Result<()> {
        match self.components[seat].locals[local as usize].era {
            0 => self.work_out(engine, seat, local)?,
            era if era == self.era => return Ok(()),
            _ => {}
        }
        for at in 0..self.components[seat].locals[local as usize].steps.len() {
            let component = &mut self.components[seat];
            let number = component.locals[local as usize].steps[at].port;
            let (&(action, waits), wired) =
                (component.port_numbers.get(number), &mut component.ports[number as usize]);
            if wired.era != self.era {
                (wired.rules, wired.era) = (Vec::new(), self.era);
                self.wired += 1;
                let port = Port { seat: seat as u32, action, waits };
                self.wiring
                    .connect(engine, &self.skeleton, port)?
                    .into_iter()
                    .for_each(|offer| self.add_rule(offer));
            }
        }
        self.components[seat].locals[local as usize].era = self.era;
        Ok(())
    }

    fn work_out(&mut self, engine: &mut Engine, seat: usize, local: u32) -> Result<()> {
        let (component, mut moves) = (&mut self.components[seat], Vec::new());
        let query = Query { want: Want::Waiting, context: self.skeleton.context(seat) };
        let terminates = engine.work_out(*component.terms.get(local), query, &mut moves)?;
        let (mut steps, mut silent) = (Vec::with_capacity(moves.len()), Vec::new());
        for step in &moves {
            let target = if step.waits() { WAITS } else { component.number(step.target) };
            if step.action == ActionId::EMPTY && !step.waits() {
                silent.push((target, step.route));
                continue;
            }
            let (port, is_new) = component.port_numbers.number((step.action, step.waits()));
            component.ports.extend(is_new.then(|| WiredPort {
                rules: Vec::new(),
                crowd: moves.len(),
                era: 0,
            }));
            steps.push(LocalStep { port, target, route: step.route });
        }
        steps.sort_unstable();
        let ports = steps.iter().fold(0, |bits, step| bits | 1 << (step.port % u64::BITS));
        component.locals[local as usize] =
            Local { steps: steps.into(), silent: silent.into(), ports, terminates, era: 0 };
        Ok(())
    }

    fn add_rule(&mut self, offer: Offer) {
        let other = |&(Port { seat, action, waits }, _): &(Port, ActionId)| Other {
            seat,
            waits,
            port: self.components[seat as usize].port_numbers.number((action, waits)).0,
        };
        let mut others: SmallVec<[Other; 4]> = offer.parts.iter().map(other).collect();
        // The port that is most particular starts: a sender looks for its receiver, not the reverse.
        others.sort_by_key(|it| (it.waits, self.components[it.seat as usize].ports[it.port as usize].crowd));
        let rule = FiringRule {
            deed: offer.action.0,
            offer: offer.waits().then_some(self.offers.len() as u32),
            others: others[1..].into(),
            witness: *others.get(1).unwrap_or(&others[0]),
        };
        let (starter, port) = (&mut self.components[others[0].seat as usize], others[0].port);
        starter.ports[port as usize].rules.push(rule);
        starter.starters |= 1 << (port % u64::BITS);
        self.offers.extend(offer.waits().then_some(offer));
    }

    /// Asks the local states that wait for their steps.
    fn answer(&mut self, engine: &mut Engine, question: Inquiry) -> Result<()> {
        let parts = &self.offers[question[0] as usize].parts;
        let waiting = || parts.iter().filter(|(port, _)| port.waits);
        let request = |(&(Port { seat, waits, .. }, action), &local): (&(Port, _), &u32)| {
            let (term, context) =
                (*self.components[seat as usize].terms.get(local), self.skeleton.context(seat as usize));
            Request { term, context, action, waits }
        };
        let mut outcomes = Vec::new();
        for steps in engine.realise(waiting().zip(&question[1..]).map(request))? {
            let asked = || waiting().map(|(port, _)| port.seat).zip(&steps);
            let others =
                parts.iter().filter(|(port, _)| !port.waits).map(|(port, _)| (port.seat, port.action));
            let actions = asked().map(|(seat, step)| (seat, step.action)).chain(others);
            let Some(ActionId(deed)) = self.skeleton.shown(engine, actions) else { continue };
            let writes = asked()
                .map(|(seat, step)| {
                    (seat + 1, self.components[seat as usize].number(step.target), step.route)
                })
                .collect();
            outcomes.push(Reply { deed, writes });
        }
        self.outcomes.insert(question, outcomes.into());
        Ok(())
    }
}
