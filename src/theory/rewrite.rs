//! Rewrites a term to head normal form, by the axioms of the table and nothing else.
//!
//! A *head normal form* is `delta`, or a sum of terms `eps`, `a` and `a . x`. An operand is worked
//! out only when no axiom applies without that, so nothing behind a first step is touched. Where
//! only the result is kept, a run of steps that merely discards summands is taken as one.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::axioms::{Axiom, AxiomTable, TopOperator};
use super::derivation::{Derivation, Record};
use super::proof::OwnEquations;
use crate::base::error::{Error, Result};
use crate::base::limits::{LimitKind, Limits, deep};
use crate::language::spec::Spec;
use crate::language::term::Operator::{Choice, CommunicationMerge, Sequence};
use crate::language::term::{Node, Relabelling, Term};
use crate::system::label::Action;

/// The axioms that bring a term nearer to head normal form, from left to right. The first that
/// applies is used, so those that discard an operand come before those that distribute.
const TOWARDS_HEAD: &str = "A7 A9 A8 A5 A4 D0 D1 D2 D3 D4 CM1T CM2T CM3 CM4 CM5T CM6T CM11 CM12 CM7 CM10 CM8 CM9 \
                            RDP SI0 SI1 SI1C SI2 SI2a SI2b SI3T SI4T SI5Ta SI5Tb SI7 SI8 \
                            TI0 TI1 TI2 TI3 TI4 RN0 RN1 RN2 RN3";

/// A summand up to this size is quicker to work out again than to remember, if no steps are kept.
const SMALL_SUMMAND: u64 = 4_000;
/// So many new head normal forms may wait for a second use, and so many are kept in all.
const MAX_UNUSED: usize = 2_000;
const MAX_REMEMBERED: usize = 200_000;

pub(super) struct Rewriter<'a, R: Record = Derivation> {
    pub(super) spec: &'a Spec,
    pub(super) table: &'a AxiomTable,
    /// Equations beside those of `spec`.
    pub(super) definitions: OwnEquations,
    limits: &'a Limits,
    towards_head: FxHashMap<TopOperator, Vec<&'a Axiom>>,
    /// Each with whether it was asked for again.
    heads: FxHashMap<Term, (R::Done, bool)>,
    kept_heads: usize,
    steps: usize,
    /// The steps, with a large `si` counted more than once. This is what is limited.
    work: usize,
    max_steps: usize,
    /// The kind of limit that `max_steps` grows with.
    bound: LimitKind,
}

impl<'a, R: Record> Rewriter<'a, R> {
    pub(super) fn new(
        spec: &'a Spec,
        table: &'a AxiomTable,
        limits: &'a Limits,
        max_steps: usize,
        bound: LimitKind,
    ) -> Self {
        let axioms = TOWARDS_HEAD.split_whitespace().map(|name| table.get(name));
        let towards_head = axioms.into_group_map_by(|axiom| axiom.left.top()).into_iter().collect();
        let (definitions, heads) = Default::default();
        Self {
            spec,
            table,
            definitions,
            limits,
            towards_head,
            heads,
            kept_heads: 0,
            steps: 0,
            work: 0,
            max_steps,
            bound,
        }
    }

    /// How often an axiom has been applied.
    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    /// Now and then, frees the head normal forms that were needed only once.
    pub(super) fn forget(&mut self) {
        if self.heads.len() > self.kept_heads + self.kept_heads / 4 + MAX_UNUSED {
            let has_room = self.heads.len() < MAX_REMEMBERED;
            self.heads.retain(|_, (_, is_reused)| *is_reused && has_room);
            self.kept_heads = self.heads.len();
        }
    }

    /// From `term` to a head normal form.
    pub(super) fn head(&mut self, term: &Term) -> Result<R::Done> {
        if is_summand(term) {
            return Ok(R::of(term).into());
        }
        if let Some((known, is_reused)) = self.heads.get_mut(term) {
            *is_reused = true;
            return Ok(known.clone());
        }
        let head = deep(|| self.new_head(term))?;
        self.heads.insert(term.clone(), (head.clone(), false));
        Ok(head)
    }

    fn new_head(&mut self, term: &Term) -> Result<R::Done> {
        let mut derivation = R::of(term);
        while !is_summand(derivation.to()) {
            let term = derivation.to().clone();
            if let Some((x, y)) = term.split(Choice) {
                derivation.under(0, self.head_of_summand(x)?);
                derivation.under(1, self.head_of_summand(y)?);
                self.shorten_sum(&mut derivation)?;
                break;
            }
            if !self.rewrite_top(&mut derivation)? {
                self.prepare_operand(&term, &mut derivation)?;
            }
        }
        Ok(derivation.into())
    }

    fn head_of_summand(&mut self, term: &Term) -> Result<R::Done> {
        if R::HAS_STEPS || term.size() > SMALL_SUMMAND || matches!(term.node(), Node::Call(_)) {
            self.head(term)
        } else {
            deep(|| self.new_head(term))
        }
    }

    fn rewrite_top(&mut self, derivation: &mut R) -> Result<bool> {
        let term = derivation.to();
        if let Some(body) = self.definitions.get(term).cloned() {
            return self.record(self.table.get("RDP"), Some(body), derivation).map(|()| true);
        }
        for &axiom in self.towards_head.get(&TopOperator::of(term)).into_iter().flatten() {
            if let Some(result) = axiom.apply(term, self.spec)? {
                return self.record(axiom, Some(result), derivation).map(|()| true);
            }
        }
        Ok(false)
    }

    /// Changes an operand on which the first steps of `term` depend, so that an axiom may apply.
    fn prepare_operand(&mut self, term: &Term, derivation: &mut R) -> Result<()> {
        let needed = match term.node() {
            Node::Fault(fault) => return Err(fault.clone().into()),
            Node::Binary(CommunicationMerge, ..) => 0..2,
            Node::Interleave(scheduling, _) => scheduling.turn.map_or(0..0, |i| i - 1..i),
            node => 0..node.operands().count().min(1),
        };
        for index in needed.clone() {
            if derivation.under(index, self.head(term.operand(index))?) {
                return if R::HAS_STEPS { Ok(()) } else { self.drop_dead_summands(derivation) };
            }
        }
        // CM3, CM7, SI5 and SI7 know `a . x`, but not `a` alone.
        let is_constant =
            |&index: &usize| matches!(term.operand(index).node(), Node::Action(_) | Node::Inaction);
        let stuck = || Error::Internal(format!("no axiom applies to `{}`", term.abbreviated(200)));
        let index = needed.into_iter().find(is_constant).ok_or_else(stuck)?;
        let mut padded = R::of(term.operand(index));
        self.apply_backwards("A8", &mut padded)?;
        derivation.under(index, padded);
        Ok(())
    }

    /// Drops at once the summands of an operand that the axioms would turn into `delta` one at a time:
    /// those that are blocked, or communicate with none. The first operand is in head normal form.
    fn drop_dead_summands(&mut self, derivation: &mut R) -> Result<()> {
        let (term, gamma) = (derivation.to().clone(), self.spec.communication());
        let (name, result) = match term.node() {
            Node::Relabel(Relabelling::Encap(blocked), x) => {
                ("D2", term.with_operand(0, only(x, |a| !blocked.contains(a))))
            }
            // Unless `x` has a step, `y` is not needed, and may be unguarded.
            Node::Binary(CommunicationMerge, x, y) if !actions(x).is_empty() => {
                derivation.under(1, self.head(y)?);
                let y = derivation.to().operand(1);
                let partnered = |own, others: Vec<&Action>| {
                    only(own, |a| others.iter().any(|b| gamma.apply(a, b).is_some()))
                };
                let x = partnered(x, actions(y));
                let y = partnered(y, actions(&x));
                ("CM7", Term::binary(CommunicationMerge, x, y))
            }
            _ => return Ok(()),
        };
        self.record(self.table.get(name), Some(result), derivation)
    }

    /// Drops an operand of the sum at the end of `derivation` that is `delta` or the same as the
    /// other, and tells whether there was one.
    pub(super) fn shorten_sum(&mut self, derivation: &mut R) -> Result<bool> {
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
    pub(super) fn apply(&mut self, name: &str, derivation: &mut R) -> Result<()> {
        let axiom = self.table.get(name);
        self.record(axiom, axiom.apply(derivation.to(), self.spec)?, derivation)
    }

    /// The same from right to left, for an axiom that has the same letters on both sides.
    pub(super) fn apply_backwards(&mut self, name: &str, derivation: &mut R) -> Result<()> {
        let axiom = self.table.get(name);
        self.record(axiom, axiom.apply_backwards(derivation.to(), self.spec)?, derivation)
    }

    fn record(&mut self, axiom: &Axiom, result: Option<Term>, derivation: &mut R) -> Result<()> {
        let misfit =
            || Error::Internal(format!("{} does not fit `{}`", axiom.name, derivation.to().abbreviated(200)));
        let result = result.ok_or_else(misfit)?;
        self.steps += 1;
        self.work += 1 + copying(derivation.to());
        derivation.by_axiom(axiom.name, result);
        if self.work > self.max_steps {
            let reached = format!("reached the limit of {} rewrite steps", self.max_steps);
            return Err(self.limits.reached(self.bound, reached).into());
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

/// The first actions of a head normal form.
fn actions(head: &Term) -> Vec<&Action> {
    head.summands().filter_map(|summand| Some(summand.first_step()?.0)).collect()
}

/// A head normal form without the steps whose action is not `wanted`.
fn only(head: &Term, wanted: impl Fn(&Action) -> bool) -> Term {
    let kept =
        head.summands().filter(|summand| summand.first_step().is_none_or(|(action, _)| wanted(action)));
    Term::row(Choice, kept.cloned().collect())
}

/// Whether `term` is `delta`, `eps`, `a` or `a . x`.
fn is_summand(term: &Term) -> bool {
    match term.split(Sequence) {
        Some((first, _)) => matches!(first.node(), Node::Action(_)),
        None => matches!(term.node(), Node::Inaction | Node::Empty | Node::Action(_)),
    }
}
