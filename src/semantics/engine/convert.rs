//! From terms to the engine's states, and back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Engine, Id, Interleaving, RelabellingId, Shape};
use crate::error::Result;
use crate::limits::{Limit, deep};
use crate::term::{Node, Operator, Term};

/// The states for the shared subterms met so far, by their address.
type Seen = FxHashMap<usize, Id>;

impl Engine {
    /// The state for `term`.
    pub(crate) fn import(&mut self, term: &Term) -> Result<Id> {
        Ok(self.import_shared(term, &mut Seen::default())?)
    }

    /// The right-hand side for the process name with this number.
    pub(in crate::semantics) fn unfold(&mut self, call: u32) -> Result<Id> {
        self.limits.poll()?;
        self.import(&self.spec.unfold(self.store.calls.get(call))?)
    }

    fn import_shared(&mut self, term: &Term, seen: &mut Seen) -> Result<Id, Limit> {
        if !term.is_shared() || term.size() == 1 {
            return deep(|| self.import_node(term, seen));
        }
        if let Some(&id) = seen.get(&term.address()).or_else(|| self.origins.get(&term.address())) {
            return Ok(id);
        }
        let id = deep(|| self.import_node(term, seen))?;
        seen.insert(term.address(), id);
        Ok(id)
    }

    fn import_node(&mut self, term: &Term, seen: &mut Seen) -> Result<Id, Limit> {
        let shape = match term.node() {
            Node::Inaction => Shape::Inaction,
            Node::Empty => Shape::Empty,
            Node::Action(action) => Shape::Action(self.alphabet.id(action.clone())),
            Node::Call(call) => Shape::Call(self.store.calls.number(call.clone()).0),
            Node::Fault(fault) => Shape::Fault(self.store.faults.number(fault.clone()).0),
            Node::Binary(Operator::LeftMerge, x, y) => {
                Shape::LeftMerge(self.import_shared(x, seen)?, self.import_shared(y, seen)?)
            }
            Node::Binary(Operator::CommunicationMerge, x, y) => {
                Shape::CommunicationMerge(self.import_shared(x, seen)?, self.import_shared(y, seen)?)
            }
            Node::Binary(operator, x, y) => {
                let operands = self.import_row(*operator, [x, y], seen)?;
                return match operator {
                    Operator::Choice => self.store.choice(&operands),
                    Operator::Merge => {
                        self.store.merge(&mut operands.into_iter().map(|operand| (operand, 1)).collect())
                    }
                    _ => operands
                        .into_iter()
                        .try_rfold(Id::EMPTY, |rest, first| self.store.sequence(first, rest)),
                };
            }
            Node::Relabel(operator, operand) => {
                let (relabelling, operand) =
                    (self.relabellings.single(operator), self.import_shared(operand, seen)?);
                return self.relabel(relabelling, operand);
            }
            Node::Interleave(scheduling, threads) => {
                let threads = threads
                    .iter()
                    .map(|thread| self.import_shared(thread, seen))
                    .collect::<Result<Vec<_>, _>>()?;
                let scheduler = self.schedulers.add((**scheduling).clone(), threads.len());
                let threads = self.store.add_threads(&threads)?;
                return self.interleave(Interleaving { scheduler, threads, doomed: false });
            }
        };
        self.store.add(shape)
    }

    /// The operands of an associative `operator`, however it is grouped.
    fn import_row(
        &mut self,
        operator: Operator,
        [x, y]: [&Term; 2],
        seen: &mut Seen,
    ) -> Result<Vec<Id>, Limit> {
        let (mut pending, mut operands) = (vec![y, x], Vec::new());
        let mut opened = FxHashSet::default();
        while let Some(term) = pending.pop() {
            match term.node() {
                Node::Binary(inner, x, y) if *inner == operator && !term.is_shared() => {
                    pending.extend([y, x])
                }
                // By A3 once is enough, and a state for each shared prefix of a sum would be quadratic.
                Node::Binary(Operator::Choice, x, y) if operator == Operator::Choice => {
                    pending.extend(opened.insert(term.address()).then_some([y, x]).into_iter().flatten())
                }
                _ => operands.push(self.import_shared(term, seen)?),
            }
        }
        Ok(operands)
    }

    pub(in crate::semantics) fn relabel(
        &mut self,
        relabelling: RelabellingId,
        operand: Id,
    ) -> Result<Id, Limit> {
        match self.store.shape(operand) {
            Shape::Inaction | Shape::Empty => Ok(operand),
            Shape::Relabel(inner, operand) => {
                self.store.add(Shape::Relabel(self.relabellings.nest(relabelling, inner), operand))
            }
            _ => self.store.add(Shape::Relabel(relabelling, operand)),
        }
    }

    /// The term for `state`, in which each history is its summary.
    pub(crate) fn term(&mut self, state: Id) -> Term {
        if let Some(term) = self.exported.get(&state) {
            return term.clone();
        }
        let operands: Vec<Term> =
            self.operands(state).into_iter().map(|operand| deep(|| self.term(operand))).collect();
        let term = match self.store.shape(state) {
            Shape::Inaction => Term::inaction(),
            Shape::Empty => Term::empty(),
            Shape::Action(action) => Term::action(self.alphabet.action(action).clone()),
            Shape::Call(call) => Term::call(self.store.calls.get(call).clone()),
            Shape::Fault(fault) => Node::Fault(self.store.faults.get(fault).clone()).into(),
            Shape::Choice(_) => Term::row(Operator::Choice, operands),
            Shape::Sequence(..) => Term::row(Operator::Sequence, operands),
            Shape::Merge(_) => Term::row(Operator::Merge, operands),
            Shape::LeftMerge(..) => Term::row(Operator::LeftMerge, operands),
            Shape::CommunicationMerge(..) => Term::row(Operator::CommunicationMerge, operands),
            Shape::Relabel(relabelling, _) => {
                let chain = self.relabellings.chain(relabelling).iter();
                chain.fold(operands[0].clone(), |term, operator| Term::relabel(operator.clone(), term))
            }
            Shape::Interleave(scheduler, _) => {
                Term::interleave(self.schedulers.scheduling(scheduler), operands)
            }
        };
        self.origins.insert(term.address(), state);
        self.exported.entry(state).or_insert(term).clone()
    }

    /// The operands of `state`, with a parallel component once for each copy.
    pub(super) fn operands(&self, state: Id) -> Vec<Id> {
        match self.store.shape(state) {
            Shape::Inaction | Shape::Empty | Shape::Action(_) | Shape::Call(_) | Shape::Fault(_) => {
                Vec::new()
            }
            Shape::Choice(list) | Shape::Interleave(_, list) => self.store.list(list).to_vec(),
            Shape::Sequence(x, y) | Shape::LeftMerge(x, y) | Shape::CommunicationMerge(x, y) => vec![x, y],
            Shape::Merge(bag) => self
                .store
                .bag(bag)
                .iter()
                .flat_map(|&(id, copies)| std::iter::repeat_n(id, copies as usize))
                .collect(),
            Shape::Relabel(_, operand) => vec![operand],
        }
    }
}
