//! A process as a [`Space`]. Slot 0 of a state names its layout, which says what the other slots hold.

mod agents;
mod network;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use self::network::Network;
use super::engine::{
    ActionId, Found, Interleaving, Query, RelabellingId, SchedulerId, Shape, Skeleton, Top, Want,
};
use super::explorer::{Space, Successors};
use super::table::Numbered;
use super::{Engine, Explorer, Id, Move, Route, SchedulerView};
use crate::data::Datum;
use crate::error::{Error, Result};
use crate::limits::{Limit, Limits};
use crate::spec::Process;
use crate::term::{Action, Term};

/// The fewest components for which a merge that starts later becomes a network. In a network equal
/// states are not merged with those outside it, which small systems would show.
const WORTH_A_NETWORK: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Layout {
    /// One slot with a term, which suits any state.
    Term,
    /// A slot for each argument of this process.
    Call(Option<RelabellingId>, u32),
    /// A slot for the scheduler, and one for each thread with its term plus one.
    Threads { relabelling: Option<RelabellingId>, doomed: bool },
    /// A slot for each component of the network with this number.
    Network(usize),
}

/// Where a state comes from, which decides whether it may become a network or a list of threads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Start,
    Sequential,
    /// A merge that is a term stays one, so that equal components are still counted.
    Parallel,
}

struct Layouts {
    engine: Engine,
    root: Id,
    tables: Tables,
    moves: Vec<Move>,
    registers: Vec<Datum>,
}

/// What it takes to lay a state out.
#[derive(Default)]
struct Tables {
    layouts: Numbered<Layout>,
    networks: IndexMap<Skeleton, Network, FxBuildHasher>,
    /// The vectors of the terms that may be networks.
    entries: FxHashMap<Id, Box<[u32]>>,
    /// The last one made.
    vector: Vec<u32>,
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

impl Tables {
    fn start(&mut self, layout: Layout) {
        self.vector.clear();
        self.vector.push(self.layouts.number(layout).0);
    }

    #[inline]
    fn place_threads(&mut self, layout: u32, si: Interleaving<'_>) {
        self.vector.clear();
        self.vector.extend([layout, si.scheduler.0]);
        self.vector.extend(si.threads.iter().map(|thread| thread.0 + 1));
    }

    /// Makes the vector for `term`.
    fn place(&mut self, engine: &mut Engine, term: Id, origin: Origin) -> Result<(), Limit> {
        let (relabelling, shape) = match engine.store.shape(term) {
            Shape::Relabel(relabelling, operand) => (Some(relabelling), engine.store.shape(operand)),
            shape => (None, shape),
        };
        let may_be_parallel = match shape {
            _ if origin == Origin::Parallel || origin == Origin::Sequential && engine.is_literal() => false,
            Shape::Call(call) => engine.may_be_parallel(engine.store.callee(call)),
            _ => matches!(shape, Shape::Merge(_) | Shape::Interleave(..)),
        };
        if may_be_parallel {
            if let Some(known) = self.entries.get(&term) {
                self.vector.clear();
                self.vector.extend_from_slice(known);
                return Ok(());
            }
            if !self.place_parallel(engine, term, origin)? {
                self.place(engine, term, Origin::Parallel)?;
            }
            self.entries.insert(term, self.vector[..].into());
        } else if let Shape::Call(call) = shape
            && !engine.is_literal()
        {
            let (process, arguments) = engine.store.call(call);
            self.start(Layout::Call(relabelling, process));
            self.vector.extend(arguments.map(Datum::bits));
        } else {
            self.start(Layout::Term);
            self.vector.push(term.0);
        }
        Ok(())
    }

    /// Makes the vector for `term` if that is an `si` or a network, and tells whether it is.
    fn place_parallel(&mut self, engine: &mut Engine, term: Id, origin: Origin) -> Result<bool, Limit> {
        if let Top { relabelling, shape: Some(Shape::Interleave(scheduler, threads)) } =
            Top::of(engine, term, &mut Vec::new())
        {
            let layout = self.layouts.number(Layout::Threads { relabelling, doomed: false }).0;
            self.place_threads(
                layout,
                Interleaving { scheduler, threads: engine.store.list(threads), doomed: false },
            );
            return Ok(true);
        }
        let (skeleton, components) = Skeleton::of(engine, term)?;
        if components.len() < if origin == Origin::Start { 2 } else { WORTH_A_NETWORK } {
            return Ok(false);
        }
        let entry = self.networks.entry(skeleton.clone());
        let layout = Layout::Network(entry.index());
        let locals =
            entry.or_insert_with(|| Network::new(skeleton, components.len(), engine)).locals(&components);
        self.start(layout);
        self.vector.extend(locals);
        Ok(true)
    }

    /// Adds `moves`, after `relabelling`, as steps of `source`.
    fn push_moves(
        &mut self,
        engine: &mut Engine,
        (relabelling, moves): (Option<RelabellingId>, &[Move]),
        (source, origin): (&[u32], Origin),
        out: &mut Successors,
    ) -> Result<(), Limit> {
        for step in moves {
            let Some(action) = engine.relabelled(relabelling, step.action) else { continue };
            let target = engine.relabel(relabelling, step.target)?;
            self.place(engine, target, origin)?;
            out.push_vector(action.0, step.route, source, &self.vector);
        }
        Ok(())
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

    fn term_steps(&mut self, state: &[u32], out: &mut Successors) -> Result<bool> {
        let term = self.id(state)?;
        let Self { engine, tables, moves, .. } = self;
        let is_merge = |term| matches!(engine.store.shape(term), Shape::Merge(_));
        let is_merge =
            is_merge(if let Shape::Relabel(_, operand) = engine.store.shape(term) { operand } else { term });
        let terminates = engine.work_out(term, Query::ALL, moves)?;
        let origin = if is_merge { Origin::Parallel } else { Origin::Sequential };
        tables.push_moves(engine, (None, moves), (state, origin), out)?;
        Ok(terminates)
    }

    /// The steps of a call. Where one leads to another call, no term is made.
    fn call_steps(
        &mut self,
        relabelling: Option<RelabellingId>,
        process: u32,
        state: &[u32],
        out: &mut Successors,
    ) -> Result<bool> {
        let Self { engine, tables, moves, registers, .. } = self;
        registers.clear();
        registers.extend((1..=engine.arity(process)).map(|at| Datum::from_bits(slot(state, at))));
        let mut terminates = false;
        engine.summands(process, registers, |engine, found| {
            match found {
                Found::Step(action, rest, registers) => {
                    let Some(shown) = engine.relabelled(relabelling, action) else { return Ok(()) };
                    tables.vector.clear();
                    tables.vector.push(state[0]);
                    match engine.tail_call(rest, registers, &mut tables.vector) {
                        Some(callee) if callee == process => {}
                        Some(callee) if !engine.may_be_parallel(callee) => {
                            tables.vector[0] = tables.layouts.number(Layout::Call(relabelling, callee)).0;
                        }
                        _ => {
                            let target = engine.followed(None, rest, registers)?;
                            let target = engine.relabel(relabelling, target)?;
                            tables.place(engine, target, Origin::Sequential)?;
                        }
                    }
                    out.push_vector(shown.0, Route::OWN, state, &tables.vector);
                }
                Found::Term(term) => {
                    terminates |= engine.work_out(term, Query::ALL, moves)?;
                    tables.push_moves(engine, (relabelling, moves), (state, Origin::Sequential), out)?;
                }
                Found::Waiting(_) => {}
            }
            Ok(())
        })?;
        Ok(terminates)
    }

    fn thread_steps(
        &mut self,
        relabelling: Option<RelabellingId>,
        doomed: bool,
        state: &[u32],
        out: &mut Successors,
    ) -> Result<bool> {
        let Self { engine, tables, .. } = self;
        let si = Interleaving { scheduler: SchedulerId(state[1]), threads: &threads(state), doomed };
        engine.take_turn(si, Want::All, &mut |engine, action, route, after| {
            if let Some((action, after)) = engine.relabelled(relabelling, action).zip(after) {
                let layout = Layout::Threads { relabelling, doomed: after.doomed };
                let layout = if after.doomed == doomed { state[0] } else { tables.layouts.number(layout).0 };
                tables.place_threads(layout, after);
                out.push_vector(action.0, route, state, &tables.vector);
            }
            Ok(())
        })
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
                return self.tables.networks[network].known_steps(state, out, &mut Vec::new());
            }
            Layout::Threads { .. } => self.engine.warm(SchedulerId(state[1])),
            Layout::Term | Layout::Call(..) => {}
        }
        None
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
