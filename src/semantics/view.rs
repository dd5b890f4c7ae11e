//! What the schedulers in a state are doing, for people to read.

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::data::Value;
use crate::language::spec::Spec;
use crate::language::strategy::ControlState;
use crate::language::term::{Node, Operator, Term};

/// An `si` that is running.
#[derive(Clone, Debug)]
pub(crate) struct SchedulerView {
    /// The strategy with its arguments.
    pub(crate) strategy: Value,
    /// The threads that may get the turn, counted from 1.
    pub(crate) candidates: Vec<usize>,
    pub(crate) state: ControlState,
    pub(crate) threads: Vec<ThreadView>,
}

/// A thread of a running `si`.
#[derive(Clone, Debug)]
pub(crate) struct ThreadView {
    pub(crate) term: Term,
    pub(crate) waits_on: Vec<Value>,
}

/// Bounds the search, as names with data may unfold for ever.
const MAX_NAMES: usize = 10_000;

impl SchedulerView {
    /// The thread that has the turn, if that is settled.
    #[cfg(feature = "cli")]
    pub(crate) fn turn(&self) -> Option<usize> {
        self.candidates.iter().copied().exactly_one().ok()
    }

    /// The running `si` operators in `term`, outer ones first: not those behind a choice or a step.
    pub(crate) fn all(spec: &Spec, term: &Term) -> Vec<SchedulerView> {
        let (mut views, mut unfolded) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![term.clone()];
        while let Some(term) = pending.pop() {
            match term.node() {
                Node::Call(call) if unfolded.len() < MAX_NAMES && unfolded.insert(call.clone()) => {
                    pending.extend(spec.unfold(call));
                }
                Node::Binary(Operator::Choice, ..) => {}
                Node::Binary(Operator::Sequence | Operator::LeftMerge, first, _) => {
                    pending.push(first.clone())
                }
                node => pending.extend(node.operands().rev().cloned()),
            }
            if let Node::Interleave(scheduling, threads) = term.node() {
                let now = scheduling.situation(threads.len());
                let thread = |(term, number): (&Term, _)| ThreadView {
                    term: term.clone(),
                    waits_on: scheduling.strategy.waits_on(now, number),
                };
                views.push(SchedulerView {
                    strategy: scheduling.strategy.name().clone(),
                    candidates: scheduling.candidates(threads.len()).unwrap_or_default(),
                    state: scheduling.state.clone(),
                    threads: threads.iter().zip(1..).map(thread).collect(),
                });
            }
        }
        views
    }
}

impl fmt::Display for SchedulerView {
    /// Writes a line for the turn, and an indented one for each thread.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.candidates[..] {
            [thread] => write!(f, "under {}, thread {thread} has the turn", self.strategy)?,
            [] => write!(f, "under {}, nobody has the turn", self.strategy)?,
            [ref others @ .., last] => write!(
                f,
                "under {}, thread {} or {last} gets the turn",
                self.strategy,
                others.iter().format(", ")
            )?,
        }
        (1..).zip(&self.threads).try_for_each(|(number, ThreadView { term, waits_on })| {
            let waits = if waits_on.is_empty() {
                String::new()
            } else {
                format!(" waits on {}", waits_on.iter().format(", "))
            };
            write!(f, "\n  thread {number}{waits}: {}", term.abbreviated(100))
        })
    }
}
