//! From terms to the engine's states, and back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::relabellings::Chain;
use super::{Engine, Id, Interleaving, RelabellingId, Shape};
use crate::base::error::Result;
use crate::base::limits::{Limit, deep};
use crate::data::{Fault, Value};
use crate::language::term::{Node, Operator, Term};
use crate::system::label::Action;

/// The most summands that the sums in one term are written out to.
const MOST_SUMMANDS: usize = 256;

/// The states for the shared subterms met so far, by their address.
type Seen = FxHashMap<usize, Id>;

impl Engine {
    /// The state for `term`.
    pub(crate) fn import(&mut self, term: &Term) -> Result<Id> {
        Ok(self.import_term(term)?)
    }

    pub(super) fn import_term(&mut self, term: &Term) -> Result<Id, Limit> {
        self.import_shared(term, &mut Seen::default())
    }

    /// The process name with its arguments that `call` stands for.
    pub(super) fn call_value(&self, call: u32) -> Value {
        let (process, arguments) = self.store.call(call);
        let (name, ..) = self.spec.heading(process as usize);
        Value::named(name, arguments.map(|argument| self.alphabet.machine.value(argument)))
    }

    pub(super) fn fault(&mut self, fault: Fault) -> Result<Id, Limit> {
        let number = self.store.faults.number(fault).0;
        self.store.add(Shape::Fault(number))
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
            Node::Call(call) => match self.spec.definition(call) {
                Ok(process) => {
                    let arguments = call.parts().iter().map(|value| self.alphabet.machine.intern(value));
                    Shape::Call(self.store.add_call(process as u32, arguments))
                }
                Err(fault) => return self.fault(fault.into()),
            },
            Node::Fault(fault) => return self.fault(fault.clone()),
            Node::Binary(operator @ (Operator::LeftMerge | Operator::CommunicationMerge), x, y) => {
                let operands = [self.import_shared(x, seen)?, self.import_shared(y, seen)?];
                return self.store.row(*operator, &operands);
            }
            Node::Binary(operator, x, y) => {
                let operands = self.import_row(*operator, [x, y], seen)?;
                return self.store.row(*operator, &operands);
            }
            Node::Relabel(operator, operand) => {
                let (relabelling, operand) =
                    (self.relabellings.single(operator), self.import_shared(operand, seen)?);
                return self.relabel(Some(relabelling), operand);
            }
            Node::Interleave(scheduling, threads) => {
                let threads = threads
                    .iter()
                    .map(|thread| self.import_shared(thread, seen))
                    .collect::<Result<Vec<_>, _>>()?;
                let scheduler = self.schedulers.add((**scheduling).clone(), threads.len());
                return self.interleave(Interleaving { scheduler, threads: &threads, doomed: false });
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
        relabelling: Option<RelabellingId>,
        operand: Id,
    ) -> Result<Id, Limit> {
        let (relabelling, operand) = match self.store.shape(operand) {
            Shape::Inaction | Shape::Empty => (None, operand),
            Shape::Relabel(inner, operand) => (self.nest(relabelling, Some(inner)), operand),
            _ => (relabelling, operand),
        };
        relabelling.map_or(Ok(operand), |relabelling| self.store.add(Shape::Relabel(relabelling, operand)))
    }

    /// The term for `state`, in which each history is its summary.
    ///
    /// What the paper's algebra lacks comes as a process whose name is the text to show: the operators
    /// of mCRL2, and a sum that is too large to write out.
    pub(crate) fn term(&mut self, state: Id) -> Term {
        self.export(state, &mut { MOST_SUMMANDS })
    }

    /// `room` is how many more summands may be written out.
    fn export(&mut self, state: Id, room: &mut usize) -> Term {
        if let Some(term) = self.exported.get(&state) {
            return term.clone();
        }
        let operands: Vec<Term> =
            self.operands(state).into_iter().map(|operand| deep(|| self.export(operand, room))).collect();
        let term = match self.store.shape(state) {
            Shape::Inaction => Term::inaction(),
            Shape::Empty => Term::empty(),
            Shape::Action(action) if self.is_mcrl2() => {
                let actions = self.alphabet.actions(action).into_iter().map(Term::action);
                let joined = actions.reduce(|x, y| Term::binary(Operator::CommunicationMerge, x, y));
                joined.unwrap_or_else(|| Term::action(Action::tau()))
            }
            Shape::Action(action) => Term::action(self.alphabet.action(action).clone()),
            Shape::Call(call) => Term::call(self.call_value(call)),
            Shape::Sum(closure) => match self.written_out(closure, room) {
                Some(choice) => self.export(choice, room),
                None => shown(format!("({})", self.sum_text(closure))),
            },
            Shape::Fault(fault) => Node::Fault(self.store.faults.get(fault).clone()).into(),
            Shape::Choice(_) => Term::row(Operator::Choice, operands),
            Shape::Sequence(..) => Term::row(Operator::Sequence, operands),
            Shape::Merge(_) => Term::row(Operator::Merge, operands),
            Shape::LeftMerge(..) => Term::row(Operator::LeftMerge, operands),
            Shape::CommunicationMerge(..) => Term::row(Operator::CommunicationMerge, operands),
            Shape::Relabel(relabelling, _) => {
                match (self.relabellings.chain(relabelling), operands[0].clone()) {
                    (Chain::Acp(chain), operand) => {
                        chain.iter().fold(operand, |term, it| Term::relabel(it.clone(), term))
                    }
                    (Chain::Mcrl2(chain, _), operand) => shown(
                        chain.iter().fold(operand.abbreviated(1 << 16), |text, it| format!("{it}{text})")),
                    ),
                }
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
            Shape::Inaction
            | Shape::Empty
            | Shape::Action(_)
            | Shape::Call(_)
            | Shape::Sum(_)
            | Shape::Fault(_) => Vec::new(),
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

fn shown(text: String) -> Term {
    Term::call(Value::named(text, []))
}
