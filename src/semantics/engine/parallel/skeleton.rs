//! The merges and relabellings at the top of a term, which no step changes.

use smallvec::SmallVec;

use super::groups::Gate;
use crate::base::limits::{Limit, deep};
use crate::semantics::engine::store::{MAX_COMPONENTS, too_many_components};
use crate::semantics::engine::{ActionId, Engine, Id, RelabellingId, Shape};

/// The most operators and process names above a component. What lies deeper is one component.
const MAX_HEIGHT: usize = 2048;

/// A tree of merges, which come after their parents, with a seat for each component.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Skeleton {
    pub(super) merges: SmallVec<[Merge; 1]>,
    /// For each seat, the merge that it is an operand of.
    pub(super) seats: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Merge {
    pub(super) parent: Option<usize>,
    /// The operators right above it.
    pub(super) relabelling: Option<RelabellingId>,
    /// In mCRL2, all operators above it.
    pub(super) context: Option<RelabellingId>,
    pub(super) gate: Option<Gate>,
}

/// The first operator of a term below its process names and relabellings.
pub(crate) struct Top {
    pub(crate) relabelling: Option<RelabellingId>,
    /// `None` if the names and relabellings do not end.
    pub(crate) shape: Option<Shape>,
}

impl Top {
    /// Adds the terms on the way down to `above`, and stops at one that is there already.
    pub(crate) fn of(engine: &mut Engine, mut term: Id, above: &mut Vec<Id>) -> Self {
        let mut relabelling = None;
        while above.len() < MAX_HEIGHT && !above.contains(&term) {
            above.push(term);
            term = match engine.store.shape(term) {
                // A fault is left for exploration to report.
                Shape::Call(call) if engine.may_be_parallel(engine.store.callee(call)) => {
                    engine.unfold(call).unwrap_or(term)
                }
                Shape::Relabel(inner, operand) => {
                    relabelling = engine.nest(relabelling, Some(inner));
                    operand
                }
                shape => return Self { relabelling, shape: Some(shape) },
            };
        }
        Self { relabelling, shape: None }
    }
}

impl Skeleton {
    /// The skeleton of `term`, and the component in each seat. There is none if `term` is no merge.
    pub(crate) fn of(engine: &mut Engine, term: Id) -> Result<(Self, Vec<Id>), Limit> {
        let (mut skeleton, mut components) = (Self::default(), Vec::new());
        if !engine.is_literal() || engine.spec.communication().is_handshaking() {
            skeleton.add(engine, term, None, &mut components, &mut Vec::new())?;
        }
        Ok((skeleton, components))
    }

    /// Adds `term` below `parent`; `above` has the terms on the way from the top.
    fn add(
        &mut self,
        engine: &mut Engine,
        term: Id,
        parent: Option<usize>,
        components: &mut Vec<Id>,
        above: &mut Vec<Id>,
    ) -> Result<(), Limit> {
        let height = above.len();
        let Top { relabelling, shape } = Top::of(engine, term, above);
        // In mCRL2 a hidden step can join any other, so it is better worked out once, in a component.
        let chain = parent.and(relabelling).map(|id| engine.relabellings.chain(id));
        let is_opaque = chain.is_some_and(|chain| chain.hides() || engine.is_literal() && chain.renames());
        match shape {
            Some(Shape::Merge(bag)) if !is_opaque => {
                let merge = match (parent, relabelling) {
                    (Some(parent), None) => parent,
                    _ => self.add_merge(engine, parent, relabelling, None),
                };
                for (operand, copies) in engine.store.bag(bag).to_vec() {
                    if copies == 1 || engine.is_mcrl2() {
                        (0..copies).try_for_each(|_| {
                            deep(|| self.add(engine, operand, Some(merge), components, above))
                        })?;
                    } else {
                        // As one component, copies are counted and not told apart.
                        components.push(engine.store.merge(&mut vec![(operand, copies)])?);
                        self.seats.push(merge);
                    }
                }
            }
            _ => {
                components.extend(parent.map(|_| term));
                self.seats.extend(parent);
            }
        }
        above.truncate(height);
        if components.len() > MAX_COMPONENTS { Err(too_many_components()) } else { Ok(()) }
    }

    /// Adds a merge below `parent`, or else at the top and within `context`.
    pub(super) fn add_merge(
        &mut self,
        engine: &mut Engine,
        parent: Option<usize>,
        relabelling: Option<RelabellingId>,
        context: Option<RelabellingId>,
    ) -> usize {
        let outer = parent.map_or(context, |parent| self.merges[parent].context);
        let context = if engine.is_mcrl2() { engine.nest(outer, relabelling) } else { None };
        let gate = relabelling.zip(context).and_then(|(own, all)| Gate::new(engine, own, all));
        self.merges.push(Merge { parent, relabelling, context, gate });
        self.merges.len() - 1
    }

    /// The operators of mCRL2 above `seat`.
    pub(crate) fn context(&self, seat: usize) -> Option<RelabellingId> {
        self.merges[self.seats[seat]].context
    }

    /// What the whole does when these seats do these actions together, if it can.
    pub(crate) fn shown(
        &self,
        engine: &mut Engine,
        actions: impl Iterator<Item = (u32, ActionId)>,
    ) -> Option<ActionId> {
        let mut pending: SmallVec<[_; 4]> =
            actions.map(|(seat, action)| (self.seats[seat as usize], action)).collect();
        loop {
            pending.sort_unstable();
            let (merge, mut action) = pending.pop()?;
            while let Some(&(_, other)) = pending.last().filter(|other| other.0 == merge) {
                action = engine.together(action, other)?;
                pending.pop();
            }
            let action = engine.relabelled(self.merges[merge].relabelling, action)?;
            let Some(parent) = self.merges[merge].parent else { return Some(action) };
            pending.push((parent, action));
        }
    }

    /// The whole term, with these components.
    pub(crate) fn term(
        &self,
        engine: &mut Engine,
        components: impl Iterator<Item = Id>,
    ) -> Result<Id, Limit> {
        let mut operands = vec![Vec::new(); self.merges.len()];
        self.seats
            .iter()
            .zip(components)
            .for_each(|(&merge, component)| operands[merge].push((component, 1)));
        let mut whole = Id::EMPTY;
        for (at, merge) in self.merges.iter().enumerate().rev() {
            let merged = engine.store.merge(&mut operands[at])?;
            whole = engine.relabel(merge.relabelling, merged)?;
            merge.parent.into_iter().for_each(|parent| operands[parent].push((whole, 1)));
        }
        Ok(whole)
    }
}
