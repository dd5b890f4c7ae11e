//! Side conditions.

use std::collections::VecDeque;

use super::Bindings;
use crate::base::error::Result;
use crate::language::strategy::Inactive;
use crate::language::term::{Node, Operator, Relabelling, Term};

/// What an axiom demands of its letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::theory) enum SideCondition {
    InSet(bool),
    /// The number of threads that may get the turn, where 2 is several.
    Candidates(usize),
    Mode(Inactive),
    SeveralThreads,
    /// `a` is an action, but no control action and no creation request.
    Ordinary,
    Control,
    SummandsActive,
    /// The premise of RSP.
    Solves,
}

const WORDS: [(SideCondition, &str); 12] = [
    (SideCondition::InSet(true), "a is in H"),
    (SideCondition::InSet(false), "a is not in H"),
    (SideCondition::Candidates(1), "sched is defined"),
    (SideCondition::Candidates(0), "sched is undefined"),
    (SideCondition::Candidates(2), "sched is a choice"),
    (SideCondition::Mode(Inactive::Stop), "inactive is stop"),
    (SideCondition::Mode(Inactive::Defer), "inactive is defer"),
    (SideCondition::SeveralThreads, "n > 1"),
    (SideCondition::Ordinary, "a is ordinary"),
    (SideCondition::Control, "a is a control action"),
    (SideCondition::SummandsActive, "inactive is stop or x and y are active"),
    (SideCondition::Solves, "x solves the equations for X"),
];

impl SideCondition {
    pub(super) fn from_words(words: &str) -> Option<Self> {
        WORDS.iter().find(|entry| entry.1 == words).map(|entry| entry.0)
    }

    pub(super) fn words(self) -> &'static str {
        WORDS.iter().find(|entry| entry.0 == self).expect("every condition has its words").1
    }

    /// Whether the condition can be seen to hold without any semantics.
    ///
    /// That is exact but for the last two: a summand must show that it is active, and no term
    /// shows that it is a solution.
    pub(in crate::theory) fn is_evident(self, bound: &Bindings) -> Result<bool> {
        let is_control = |action| bound.scheduling().strategy.is_control(action);
        Ok(match self {
            Self::InSet(wanted) => match (bound.relabelling, bound.action()) {
                (Some(Relabelling::Encap(set) | Relabelling::Hide(set)), Some(a)) => {
                    set.contains(a) == wanted
                }
                _ => !wanted,
            },
            Self::Candidates(wanted) => bound.candidates()?.len().min(2) == wanted,
            Self::Mode(mode) => bound.scheduling().inactive == mode,
            Self::SeveralThreads => bound.threads.len() > 1,
            Self::Ordinary => bound.action().is_some_and(|a| a.created().is_none() && !is_control(a)),
            Self::Control => bound.action().is_some_and(is_control),
            Self::SummandsActive => {
                bound.scheduling().inactive == Inactive::Stop
                    || bound.processes.into_iter().flatten().all(is_visibly_active)
            }
            Self::Solves => false,
        })
    }
}

/// Whether `term` has a summand `eps`, `a` or `a . x`.
fn is_visibly_active(term: &Term) -> bool {
    // Breadth first, so that a long sum is settled near its top however it is grouped.
    let mut pending = VecDeque::from([term]);
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(term) = pending.pop_front() {
        match term.node() {
            Node::Empty | Node::Action(_) => return true,
            Node::Binary(Operator::Sequence, first, _) if matches!(first.node(), Node::Action(_)) => {
                return true;
            }
            Node::Binary(Operator::Choice, x, y) if seen.insert(term.address()) => pending.extend([x, y]),
            _ => {}
        }
    }
    false
}
