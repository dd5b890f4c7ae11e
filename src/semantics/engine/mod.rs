//! The fast semantics: states are canonical terms with numbers, and the steps of their parts are cached.

mod alphabet;
mod convert;
mod growth;
mod interleave;
mod merge;
mod relabellings;
mod rules;
mod schedulers;
mod store;

use rustc_hash::FxHashMap;

pub(super) use self::alphabet::{ActionId, Alphabet};
pub(super) use self::interleave::Interleaving;
pub(super) use self::relabellings::RelabellingId;
use self::relabellings::Relabellings;
use self::rules::Cache;
use self::schedulers::Schedulers;
pub(crate) use self::store::Id;
pub(super) use self::store::{MAX_COMPONENTS, Shape, Store, too_many_components};
use crate::data::Value;
use crate::error::{Diagnostic, Result};
use crate::limits::Limits;
use crate::spec::Spec;
use crate::term::{Action, Term};

/// Works out steps, state by state.
pub(crate) struct Engine {
    spec: Spec,
    limits: Limits,
    pub(super) store: Store,
    pub(super) alphabet: Alphabet,
    relabellings: Relabellings,
    schedulers: Schedulers,
    cache: Cache,
    exported: FxHashMap<Id, Term>,
    /// The state for the address of each exported term, so that importing it again takes one look-up.
    origins: FxHashMap<usize, Id>,
}

/// A step of a state of the [`Engine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Move {
    pub(super) action: ActionId,
    pub(crate) target: Id,
    /// The thread of the outermost `si` that moves, as the source numbers it; 0 outside any `si`.
    thread: u32,
}

impl Move {
    pub(crate) fn thread(self) -> Option<usize> {
        (self.thread > 0).then_some(self.thread as usize)
    }
}

impl Engine {
    pub(crate) fn new(spec: &Spec, limits: &Limits) -> Self {
        Self {
            spec: spec.clone(),
            limits: limits.clone(),
            store: Store::new(),
            alphabet: Alphabet::default(),
            relabellings: Relabellings::default(),
            schedulers: Schedulers::default(),
            cache: Cache::default(),
            exported: FxHashMap::default(),
            origins: FxHashMap::default(),
        }
    }

    /// The steps of `state` without repeats, and whether it can terminate.
    pub(crate) fn moves(&mut self, state: Id) -> Result<(Vec<Move>, bool)> {
        let first = self.first(state)?;
        Ok((self.cache.moves(first).to_vec(), first.terminates))
    }

    pub(crate) fn action(&self, step: Move) -> &Action {
        self.alphabet.action(step.action)
    }

    /// Fails if the first steps of `call` need those same first steps. Other faults can wait.
    pub(crate) fn check_guarded(&mut self, call: &Value) -> Result<(), Diagnostic> {
        if let Ok(state) = self.import(&Term::call(call.clone())) {
            let _ = self.first(state);
        }
        self.cache.unguarded.take().map_or(Ok(()), Err)
    }

    /// What `action` becomes under `relabelling`, unless it is blocked.
    pub(super) fn relabelled(&mut self, relabelling: RelabellingId, action: ActionId) -> Option<ActionId> {
        self.relabellings.apply(relabelling, action, &mut self.alphabet)
    }

    pub(super) fn renames(&self, relabelling: RelabellingId) -> bool {
        self.relabellings.renames(relabelling)
    }

    /// The actions that communicate with `action`, each with the result.
    pub(super) fn partners(&mut self, action: ActionId) -> &[(ActionId, ActionId)] {
        self.alphabet.partners(action, self.spec.communication())
    }

    pub(super) fn spec(&self) -> &Spec {
        &self.spec
    }
}
