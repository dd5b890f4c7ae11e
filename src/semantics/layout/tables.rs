//! Chooses the layout of a state, and makes its vector.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::network::FlatNetwork;
use crate::base::limits::Limit;
use crate::base::table::Numbered;
use crate::data::Datum;
use crate::semantics::engine::{Interleaving, RelabellingId, Shape, Skeleton, Top};
use crate::semantics::explorer::Successors;
use crate::semantics::{Engine, Id, Move};

/// The fewest components for which a merge that starts later becomes a network. In a network equal
/// states are not merged with those outside it, which small systems would show.
const WORTH_A_NETWORK: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Layout {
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
pub(super) enum Origin {
    Start,
    Sequential,
    /// A merge that is a term stays one, so that equal components are still counted.
    Parallel,
}

/// What it takes to lay a state out.
#[derive(Default)]
pub(super) struct Tables {
    pub(super) layouts: Numbered<Layout>,
    pub(super) networks: IndexMap<Skeleton, FlatNetwork, FxBuildHasher>,
    /// The vectors of the terms that may be networks.
    entries: FxHashMap<Id, Box<[u32]>>,
    /// The last one made.
    pub(super) vector: Vec<u32>,
}

impl Tables {
    fn start(&mut self, layout: Layout) {
        self.vector.clear();
        self.vector.push(self.layouts.number(layout).0);
    }

    #[inline]
    pub(super) fn place_threads(&mut self, layout: u32, si: Interleaving<'_>) {
        self.vector.clear();
        self.vector.extend([layout, si.scheduler.0]);
        self.vector.extend(si.threads.iter().map(|thread| thread.0 + 1));
    }

    /// Makes the vector for `term`.
    pub(super) fn place(&mut self, engine: &mut Engine, term: Id, origin: Origin) -> Result<(), Limit> {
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
            entry.or_insert_with(|| FlatNetwork::new(skeleton, components.len(), engine)).locals(&components);
        self.start(layout);
        self.vector.extend(locals);
        Ok(true)
    }

    /// Adds `moves`, after `relabelling`, as steps of `source`.
    pub(super) fn push_moves(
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
