//! A process as a [`Space`]. Slot 0 of a state names its layout, which says what the other slots hold.

mod agents;
mod network;
mod steps;
mod tables;

use smallvec::SmallVec;

use self::tables::{Layout, Origin, Tables};
use super::engine::{ActionId, Interleaving, SchedulerId, Shape};
use super::explorer::{Space, Successors};
use super::{Engine, Explorer, Id, Move, SchedulerView};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, Limits};
use crate::data::Datum;
use crate::language::spec::Process;
use crate::language::term::Term;
use crate::system::label::Action;

struct Layouts {
    engine: Engine,
    root: Id,
    tables: Tables,
    moves: Vec<Move>,
    registers: Vec<Datum>,
}

impl Explorer {
    pub(crate) fn new(process: &Process, limits: &Limits) -> Result<Self> {
        let (engine, root) = Engine::compiling(&process.spec, &process.body, limits)?;
        Ok(Self::of(Layouts::boxed(engine, root), process.hidings.clone(), limits)?.exploring(process))
    }

    /// An explorer whose states are the closed terms of an ACP process. They are the states, though not
    /// the numbers, that a certificate of version 1 speaks of.
    pub(crate) fn literal(process: &Process, limits: &Limits) -> Result<Self> {
        let mut engine = Engine::new(&process.spec, limits);
        let root = engine.import(process.term())?;
        Self::of(Layouts::boxed(engine, root), Vec::new(), limits)
    }
}

fn slot(state: &[u32], slot: usize) -> u32 {
    state.get(slot).copied().unwrap_or(0)
}

fn threads(state: &[u32]) -> SmallVec<[Id; 16]> {
    state[2..].iter().map_while(|slot| slot.checked_sub(1)).map(Id).collect()
}

impl Layouts {
    fn boxed(engine: Engine, root: Id) -> Box<dyn Space> {
        Box::new(Self { engine, root, tables: Tables::default(), moves: Vec::new(), registers: Vec::new() })
    }

    /// The whole state as a term of the engine.
    fn id(&mut self, state: &[u32]) -> Result<Id, Limit> {
        let engine = &mut self.engine;
        match *self.tables.layouts.get(state[0]) {
            Layout::Term => Ok(Id(slot(state, 1))),
            Layout::Call(relabelling, process) => {
                let arguments = (1..=engine.arity(process)).map(|at| Datum::from_bits(slot(state, at)));
                let call = engine.store.add_call(process, arguments);
                let call = engine.store.add(Shape::Call(call))?;
                engine.relabel(relabelling, call)
            }
            Layout::Threads { relabelling, doomed } => {
                let si = engine.interleave(Interleaving {
                    scheduler: SchedulerId(state[1]),
                    threads: &threads(state),
                    doomed,
                })?;
                engine.relabel(relabelling, si)
            }
            Layout::Network(network) => self.tables.networks[network].term(engine, state),
        }
    }
}

impl Space for Layouts {
    fn initial(&mut self) -> Result<Vec<u32>> {
        self.tables.place(&mut self.engine, self.root, Origin::Start)?;
        Ok(self.tables.vector.clone())
    }

    fn steps(&mut self, state: &[u32], out: &mut Successors) -> Result<bool> {
        let start = out.len();
        let (relabelling, outcome) = match *self.tables.layouts.get(state[0]) {
            Layout::Term => return self.term_steps(state, out),
            Layout::Network(network) => {
                return self.tables.networks[network].steps(&mut self.engine, state, out);
            }
            // A merge is given the operators above it, so that it builds nothing that they drop.
            Layout::Call(_, process) if self.engine.may_be_parallel(process) => {
                return self.term_steps(state, out);
            }
            Layout::Call(relabelling, process) => {
                (relabelling, self.call_steps(relabelling, process, state, out))
            }
            Layout::Threads { relabelling, doomed } => {
                (relabelling, self.thread_steps(relabelling, doomed, state, out))
            }
        };
        // The fault may lie in a step that is blocked.
        if relabelling.is_some() && matches!(outcome, Err(Error::Input(_))) {
            out.truncate(start);
            return self.term_steps(state, out);
        }
        outcome
    }

    #[inline]
    fn known_steps(&self, state: &[u32], out: &mut Successors) -> Option<bool> {
        match *self.tables.layouts.get(state[0]) {
            Layout::Network(network) => {
                self.tables.networks[network].known_steps(state, out, &mut Vec::new())
            }
            Layout::Threads { relabelling, .. } => {
                self.known_thread_steps(relabelling, state, out).map(|()| false)
            }
            Layout::Term | Layout::Call(..) => None,
        }
    }

    fn actions(&self, deed: u32) -> Vec<Action> {
        self.engine.alphabet.actions(ActionId(deed))
    }

    fn term(&mut self, state: &[u32]) -> Option<Term> {
        self.id(state).ok().map(|id| self.engine.term(id))
    }

    fn schedulers(&mut self, state: &[u32]) -> Vec<SchedulerView> {
        let term = if self.engine.is_mcrl2() { None } else { self.term(state) };
        term.map(|term| SchedulerView::all(&self.engine.spec, &term)).unwrap_or_default()
    }

    fn growth(&mut self, states: [&[u32]; 3]) -> Option<String> {
        let [early, middle, late] = states.map(|state| self.id(state).ok());
        self.engine.growth([early?, middle?, late?])
    }
}
