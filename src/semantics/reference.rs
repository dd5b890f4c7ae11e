//! The reference semantics: the paper's rules, one arm each, on whole histories, with no
//! simplification and no caching. The engine and the axioms are tested against it.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::base::error::Result;
use crate::base::limits::{Limit, Limits, deep};
use crate::language::spec::Spec;
use crate::language::strategy::{Event, Inactive, Scheduling};
use crate::language::term::Operator::{Choice, CommunicationMerge, LeftMerge, Merge, Sequence};
use crate::language::term::{Node, Term};
use crate::system::label::Action;
use crate::system::lts::{Label, Labels, Lts, LtsBuilder, State, Step};

/// What a term can do first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Behaviour {
    pub(crate) terminates: bool,
    pub(crate) steps: Vec<(Action, Term)>,
}

impl Behaviour {
    pub(crate) fn is_inactive(&self) -> bool {
        !self.terminates && self.steps.is_empty()
    }

    fn or(mut self, other: Behaviour) -> Self {
        self.terminates |= other.terminates;
        self.steps.extend(other.steps);
        self
    }

    /// The steps alone, each to `wrap` of its target.
    fn steps_to(&self, wrap: impl Fn(Term) -> Term) -> Self {
        let steps = self.steps.iter().map(|(action, target)| (action.clone(), wrap(target.clone())));
        Self { terminates: false, steps: steps.collect() }
    }
}

/// The first steps of `term`, and whether it can terminate.
pub(crate) fn behaviour(spec: &Spec, term: &Term) -> Result<Behaviour> {
    Rules { spec, unfoldings: 0 }.of(term)
}

/// The transition system of `term`, whose states are terms. Under `si`, recursion makes it infinite.
pub(crate) fn explore(spec: &Spec, term: &Term, limits: &Limits) -> Result<Lts> {
    let (mut labels, mut builder) = (Labels::default(), LtsBuilder::default());
    // `None` is the extra state that `Terminate` leads to.
    let mut states: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([Some(term.clone())]);
    let mut next = 0;
    while let Some(state) = states.get_index(next) {
        let first = state.as_ref().map(|term| behaviour(spec, term)).transpose()?.unwrap_or_default();
        let steps =
            first.steps.into_iter().map(|(action, to)| (labels.intern(&action.to_string()), Some(to)));
        let steps = steps.chain(first.terminates.then_some((Label::TERMINATE, None)));
        builder.push_state(
            steps.map(|(label, to)| Step { label, target: State(states.insert_full(to).0 as u32) }),
        )?;
        limits.admit(states.len())?;
        next += 1;
    }
    Ok(builder.finish(labels, State(0), states.len()))
}

#[derive(Clone, Copy)]
struct Rules<'a> {
    spec: &'a Spec,
    /// The process names unfolded on the way here. Data can make that go on for ever.
    unfoldings: usize,
}

impl Rules<'_> {
    fn of(self, term: &Term) -> Result<Behaviour> {
        deep(|| {
            Ok(match term.node() {
                Node::Inaction => Behaviour::default(),
                Node::Empty => Behaviour { terminates: true, steps: Vec::new() },
                Node::Action(a) => Behaviour { terminates: false, steps: vec![(a.clone(), Term::empty())] },
                Node::Call(_) if self.unfoldings > super::MAX_UNFOLDINGS => {
                    return Err(Limit::new(format!("`{term}` unfolds on and on without a first step")).into());
                }
                Node::Call(x) => {
                    Rules { unfoldings: self.unfoldings + 1, ..self }.of(&self.spec.unfold(x)?)?
                }
                Node::Binary(Choice, x, y) => self.of(x)?.or(self.of(y)?),
                Node::Binary(Sequence, x, y) => self.sequence(self.of(x)?, y)?,
                Node::Binary(Merge, x, y) => {
                    let (left, right) = (self.of(x)?, self.of(y)?);
                    Behaviour { terminates: left.terminates && right.terminates, steps: Vec::new() }
                        .or(left.steps_to(|x| Term::binary(Merge, x, y.clone())))
                        .or(right.steps_to(|y| Term::binary(Merge, x.clone(), y)))
                        .or(self.communications(&left, &right))
                }
                Node::Binary(LeftMerge, x, y) => self.of(x)?.steps_to(|x| Term::binary(Merge, x, y.clone())),
                Node::Binary(CommunicationMerge, x, y) => match self.of(x)? {
                    left if left.steps.is_empty() => Behaviour::default(),
                    left => self.communications(&left, &self.of(y)?),
                },
                Node::Relabel(operator, x) => {
                    let Behaviour { terminates, steps } = self.of(x)?;
                    let step = |(a, x)| Some((operator.apply(&a)?, Term::relabel(operator.clone(), x)));
                    Behaviour { terminates, steps: steps.into_iter().filter_map(step).collect() }
                }
                // SI0 and SI1, and the choice between several candidates
                Node::Interleave(scheduling, threads) => {
                    let or_turn =
                        |all: Behaviour, i| self.turn(scheduling, threads, i).map(|turn| all.or(turn));
                    scheduling
                        .candidates(threads.len())?
                        .into_iter()
                        .try_fold(Behaviour::default(), or_turn)?
                }
                Node::Fault(fault) => return Err(fault.clone().into()),
            })
        })
    }

    fn sequence(self, first: Behaviour, y: &Term) -> Result<Behaviour> {
        let own = first.steps_to(|x| Term::binary(Sequence, x, y.clone()));
        Ok(if first.terminates { own.or(self.of(y)?) } else { own })
    }

    fn communications(self, left: &Behaviour, right: &Behaviour) -> Behaviour {
        let steps = itertools::iproduct!(&left.steps, &right.steps).filter_map(|((a, x), (b, y))| {
            Some((self.spec.communication().apply(a, b)?, Term::binary(Merge, x.clone(), y.clone())))
        });
        Behaviour { terminates: false, steps: steps.collect() }
    }

    /// The rules of the positional operator, at position `i`.
    fn turn(self, scheduling: &Arc<Scheduling>, threads: &[Term], i: usize) -> Result<Behaviour> {
        let n = threads.len();
        let thread = self.of(&threads[i - 1])?;
        let others = |event| -> Result<Behaviour> {
            let rest = [&threads[..i - 1], &threads[i..]].concat();
            self.of(&Term::interleave(scheduling.after(n, i, event)?, rest))
        };
        // SI2b. SI2 and SI2a need no rule.
        if thread.is_inactive() && scheduling.inactive == Inactive::Defer && n > 1 {
            return self.sequence(others(Event::Inaction)?, &Term::inaction());
        }
        // SI3T
        let mut own = Behaviour { terminates: thread.terminates && n == 1, steps: Vec::new() };
        // SI5Ta, SI5Tb and SI7
        for (action, target) in thread.steps {
            let mut threads = threads.to_vec();
            threads[i - 1] = target;
            threads.extend(action.created().cloned().map(Term::call));
            let after = scheduling.after(n, i, Event::Action(&action))?;
            own.steps.push((scheduling.shows(&action), Term::interleave(after, threads)));
        }
        // SI4T
        Ok(if thread.terminates && n > 1 { own.or(others(Event::Termination)?) } else { own })
    }
}
