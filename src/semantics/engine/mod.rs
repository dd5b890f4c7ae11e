//! The fast semantics of both languages: states are canonical terms with numbers, equations are compiled
//! once, and the steps of the parts of a state are cached.

mod alphabet;
mod cache;
mod code;
mod convert;
mod effect;
mod growth;
mod holes;
mod interleave;
mod multi;
mod parallel;
mod relabellings;
mod rules;
mod schedulers;
mod store;
mod threads;

use rustc_hash::FxHashMap;

pub(crate) use self::alphabet::ActionId;
use self::alphabet::Alphabet;
use self::cache::Cache;
pub(crate) use self::code::Found;
use self::code::Program;
pub(crate) use self::interleave::Interleaving;
pub(super) use self::parallel::decompose;
use self::parallel::{Channels, Partners};
pub(crate) use self::parallel::{Offer, Port, Request, Skeleton, Top, Wiring};
pub(crate) use self::relabellings::RelabellingId;
use self::relabellings::Relabellings;
pub(crate) use self::schedulers::SchedulerId;
use self::schedulers::Schedulers;
use self::store::Store;
pub(crate) use self::store::{Id, Shape};
use super::{Route, Routes};
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::Limits;
use crate::data::Machine;
use crate::language::spec::Spec;
use crate::language::spec::template::Template;
use crate::language::term::Term;
use crate::system::label::Action;

/// Works out steps, state by state.
pub(crate) struct Engine {
    pub(super) spec: Spec,
    pub(super) limits: Limits,
    pub(super) store: Store,
    pub(super) alphabet: Alphabet,
    program: Program,
    channels: Channels,
    partners: Partners,
    relabellings: Relabellings,
    pub(super) schedulers: Schedulers,
    pub(super) routes: Routes,
    /// Whether routes go into merges even where there is no `si`.
    pub(super) tracks_components: bool,
    cache: Cache,
    /// Whether a process name unfolds to a closed term, with all its sums worked out.
    is_literal: bool,
    exported: FxHashMap<Id, Term>,
    /// The state for the address of each exported term, so that importing it again takes one look-up.
    origins: FxHashMap<usize, Id>,
}

/// A step of a state of the [`Engine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Move {
    pub(super) action: ActionId,
    pub(crate) target: Id,
    pub(super) route: Route,
}

impl Move {
    /// What stands for any steps like `action`, until a partner asks for some.
    fn waiting(action: ActionId) -> Self {
        Self { action, target: Id::WAITING, route: Route::OWN }
    }

    pub(super) fn waits(self) -> bool {
        self.target == Id::WAITING
    }
}

/// Which steps of a term are asked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Query {
    pub(super) want: Want,
    /// The operators of mCRL2 above the term. What they are sure to drop may be left out.
    pub(super) context: Option<RelabellingId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Want {
    All,
    /// All, but a move that [waits](Move::waits) may stand for some.
    Waiting,
    /// At least those that a waiting move stands for and that fit this action. None of them waits.
    Like(ActionId),
}

impl Query {
    pub(super) const ALL: Self = Self { want: Want::All, context: None };

    fn waiting(self) -> Self {
        Self { want: Want::Waiting, ..self }
    }
}

impl Engine {
    /// An engine whose states are all closed terms of the paper's algebra.
    pub(crate) fn new(spec: &Spec, limits: &Limits) -> Self {
        Self {
            spec: spec.clone(),
            limits: limits.clone(),
            store: Store::new(),
            alphabet: Alphabet::new(Machine::new(spec.data(), limits)),
            program: Program::new(spec),
            channels: Channels::default(),
            partners: Partners::default(),
            relabellings: Relabellings::default(),
            schedulers: Schedulers::default(),
            routes: Routes::default(),
            tracks_components: false,
            cache: Cache::default(),
            is_literal: true,
            exported: FxHashMap::default(),
            origins: FxHashMap::default(),
        }
    }

    /// An engine that works a sum out only when it is reached, and its state for `root`.
    pub(crate) fn compiling(spec: &Spec, root: &Template, limits: &Limits) -> Result<(Self, Id)> {
        let mut engine =
            Self { channels: Channels::new(spec, root), is_literal: false, ..Self::new(spec, limits) };
        let root = engine.build_closed(root)?;
        Ok((engine, root))
    }

    /// The steps of `state` without repeats, and whether it can terminate.
    pub(crate) fn moves(&mut self, state: Id) -> Result<(Vec<Move>, bool)> {
        let first = self.first(state, Query::ALL)?;
        let mut moves = self.cache.moves(first).to_vec();
        moves.dedup_by_key(|step| (step.action, step.target));
        Ok((moves, first.terminates))
    }

    /// The action of a step of ACP.
    pub(crate) fn action(&self, step: Move) -> &Action {
        self.alphabet.action(step.action)
    }

    /// Fails if the first steps of `process`, which has no parameters, need those same first steps.
    /// Other faults can wait.
    pub(super) fn check_guarded(&mut self, process: usize) -> Result<(), Diagnostic> {
        let call = self.store.add_call(process as u32, []);
        if let Ok(state) = self.store.add(Shape::Call(call)) {
            let _ = self.first(state, Query::ALL.waiting());
        }
        self.cache.unguarded.take().map_or(Ok(()), Err)
    }

    /// What `action` becomes under `relabelling`, unless it is blocked.
    #[inline]
    pub(super) fn relabelled(
        &mut self,
        relabelling: Option<RelabellingId>,
        action: ActionId,
    ) -> Option<ActionId> {
        relabelling.map_or(Some(action), |id| self.relabellings.apply(id, action, &mut self.alphabet))
    }

    /// Like [`relabelled`](Self::relabelled), if it has been asked before.
    #[inline]
    pub(super) fn known_relabelled(
        &self,
        relabelling: Option<RelabellingId>,
        action: ActionId,
    ) -> Option<Option<ActionId>> {
        relabelling.map_or(Some(Some(action)), |id| self.relabellings.known(id, action))
    }

    /// The chain of `inner` and then `outer`.
    pub(super) fn nest(
        &mut self,
        outer: Option<RelabellingId>,
        inner: Option<RelabellingId>,
    ) -> Option<RelabellingId> {
        match (outer, inner) {
            (Some(outer), Some(inner)) => Some(self.relabellings.nest(outer, inner, &mut self.alphabet)),
            _ => outer.or(inner),
        }
    }

    pub(super) fn is_mcrl2(&self) -> bool {
        self.spec.mcrl2_scope().is_some()
    }

    pub(super) fn is_literal(&self) -> bool {
        self.is_literal
    }
}
