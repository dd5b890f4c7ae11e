//! Rewrites a term to head normal form, by the axioms of the table and nothing else.
//!
//! A *head normal form* is `delta`, or a sum of terms `eps`, `a` and `a . x`. An operand is worked
//! out only when no axiom applies without that, so nothing behind a first step is touched.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::axioms::{Axiom, Table};
use super::derivation::Derivation;
use crate::error::{Error, Result};
use crate::limits::{Limit, Limits, deep};
use crate::spec::Spec;
use crate::term::Operator::{Choice, CommunicationMerge, Sequence};
use crate::term::{Node, Term};

/// The axioms that bring a term nearer to head normal form, from left to right. The first that
/// applies is used, so those that discard an operand come before those that distribute.
const TOWARDS_HEAD: &str = "A7 A9 A8 A5 A4 D0 D1 D2 D3 D4 CM1T CM2T CM3 CM4 CM5T CM6T CM11 CM12 CM7 CM10 CM8 CM9 \
                            RDP SI0 SI1 SI2 SI2a SI2b SI3T SI4T SI5Ta SI5Tb SI7 SI8 \
                            TI0 TI1 TI2 TI3 TI4 RN0 RN1 RN2 RN3";

pub(super) struct Rewriter<'a> {
    pub(super) spec: &'a Spec,
    pub(super) table: &'a Table,
    limits: &'a Limits,
    towards_head: Vec<&'a Axiom>,
    heads: FxHashMap<Term, Rc<Derivation>>,
    steps: usize,
    /// The steps, with a large `si` counted more than once. This is what is limited.
    work: usize,
    max_steps: usize,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(spec: &'a Spec, table: &'a Table, limits: &'a Limits, max_steps: usize) -> Self {
        let towards_head = TOWARDS_HEAD.split_whitespace().map(|name| table.get(name)).collect();
        Self { spec, table, limits, towards_head, heads: FxHashMap::default(), steps: 0, work: 0, max_steps }
    }

    /// How often an axiom has been applied.
    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    /// Frees the remembered derivations once there are many.
    pub(super) fn forget(&mut self) {
        if self.heads.len() > 200_000 {
            self.heads = FxHashMap::default();
        }
    }

    /// A derivation from `term` to a head normal form.
    pub(super) fn head(&mut self, term: &Term) -> Result<Rc<Derivation>> {
        if is_summand(term) {
            return Ok(Derivation::of(term).into());
        }
        if let Some(known) = self.heads.get(term) {
            return Ok(known.clone());
        }
        let mut derivation = Derivation::of(term);
        deep(|| self.reach_head(&mut derivation))?;
        Ok(self.heads.entry(term.clone()).or_insert(derivation.into()).clone())
    }

    fn reach_head(&mut self, derivation: &mut Derivation) -> Result<()> {
        while !is_summand(derivation.to()) {
            let term = derivation.to().clone();
            if let Some((x, y)) = term.split(Choice) {
                derivation.under(0, self.head(x)?);
                derivation.under(1, self.head(y)?);
                return self.shorten_sum(derivation).map(drop);
            }
            if !self.rewrite_top(derivation)? {
                self.prepare_operand(&term, derivation)?;
            }
        }
        Ok(())
    }

    fn rewrite_top(&mut self, derivation: &mut Derivation) -> Result<bool> {
        for index in 0..self.towards_head.len() {
            let axiom = self.towards_head[index];
            if let Some(result) = axiom.apply(derivation.to(), self.spec)? {
                return self.record(axiom, Some(result), derivation).map(|()| true);
            }
        }
        Ok(false)
    }

    /// Changes an operand on which the first steps of `term` depend, so that an axiom may apply.
    fn prepare_operand(&mut self, term: &Term, derivation: &mut Derivation) -> Result<()> {
        let needed = match term.node() {
            Node::Fault(fault) => return Err(fault.clone().into()),
            Node::Binary(CommunicationMerge, ..) => 0..2,
            Node::Interleave(scheduling, _) => scheduling.turn.map_or(0..0, |i| i - 1..i),
            node => 0..node.operands().count().min(1),
        };
        for index in needed.clone() {
            if derivation.under(index, self.head(term.operand(index))?) {
                return Ok(());
            }
        }
        // CM3, CM7, SI5 and SI7 know `a . x`, but not `a` alone.
        let is_constant =
            |&index: &usize| matches!(term.operand(index).node(), Node::Action(_) | Node::Inaction);
        let stuck = || Error::Internal(format!("no axiom applies to `{}`", term.abbreviated(200)));
        let index = needed.into_iter().find(is_constant).ok_or_else(stuck)?;
        let mut padded = Derivation::of(term.operand(index));
        self.apply_backwards("A8", &mut padded)?;
        derivation.under(index, padded);
        Ok(())
    }

    /// Drops an operand of the sum at the end of `derivation` that is `delta` or the same as the
    /// other, and tells whether there was one.
    pub(super) fn shorten_sum(&mut self, derivation: &mut Derivation) -> Result<bool> {
        let names: &[&str] = match derivation.to().split(Choice) {
            Some((_, y)) if y.is_inaction() => &["A6"],
            Some((x, _)) if x.is_inaction() => &["A1", "A6"],
            Some((x, y)) if x == y => &["A3"],
            _ => &[],
        };
        names.iter().try_for_each(|name| self.apply(name, derivation))?;
        Ok(!names.is_empty())
    }

    /// Applies an axiom that is known to fit the end of `derivation`, from left to right.
    pub(super) fn apply(&mut self, name: &str, derivation: &mut Derivation) -> Result<()> {
        let axiom = self.table.get(name);
        self.record(axiom, axiom.apply(derivation.to(), self.spec)?, derivation)
    }

    /// The same from right to left, for an axiom that has the same letters on both sides.
    pub(super) fn apply_backwards(&mut self, name: &str, derivation: &mut Derivation) -> Result<()> {
        let axiom = self.table.get(name);
        self.record(axiom, axiom.apply_backwards(derivation.to(), self.spec)?, derivation)
    }

    fn record(&mut self, axiom: &Axiom, result: Option<Term>, derivation: &mut Derivation) -> Result<()> {
        let misfit =
            || Error::Internal(format!("{} does not fit `{}`", axiom.name, derivation.to().abbreviated(200)));
        let result = result.ok_or_else(misfit)?;
        self.steps += 1;
        self.work += 1 + copying(derivation.to());
        derivation.by_axiom(axiom.name, result);
        if self.work > self.max_steps {
            return Err(Limit::new(format!("reached the limit of {} rewrite steps", self.max_steps)).into());
        }
        Ok(self.limits.poll()?)
    }
}

/// What it costs, in steps, that a step at the top of `term` copies its history and its threads.
fn copying(term: &Term) -> usize {
    match term.node() {
        Node::Interleave(scheduling, threads) => scheduling.history.pairs().count() / 4 + threads.len() / 32,
        _ => 0,
    }
}

/// Whether `term` is `delta`, `eps`, `a` or `a . x`.
fn is_summand(term: &Term) -> bool {
    match term.split(Sequence) {
        Some((first, _)) => matches!(first.node(), Node::Action(_)),
        None => matches!(term.node(), Node::Inaction | Node::Empty | Node::Action(_)),
    }
}
