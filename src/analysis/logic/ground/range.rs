//! Finds the values of a quantified variable that are worth choosing.
//!
//! A value is worth choosing only if the chooser could win with it. Often that takes a step that shows
//! the value, as in `forall n. [put(n)]f`, or a condition, as in `forall n. val(n < 3) => f`.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::analysis::logic::form::{Exposure, Form, FormNode, NodeId, Variable};
use crate::analysis::logic::game::Player;
use crate::base::limits::deep;
use crate::data::{Binder, Code, Expr, ExprKind, Machine, Operation, Plan};

/// The most nodes that one analysis visits. Shared parts would make it exponential.
const FUEL: usize = 10_000;

pub(super) enum ValueSource {
    /// The values in the label of the step just taken.
    Taken(Vec<Exposure>),
    /// The values in the labels of the steps that can be taken next.
    Enabled(Vec<Exposure>),
    /// The solutions of the first of these that has finitely many; the last has no condition.
    /// Failing that, [`ValueSource::Anywhere`] is left.
    Solved(Vec<Bound>),
    /// The values in all labels.
    Anywhere,
}

/// A [`Guard`], compiled.
pub(super) struct Bound {
    pub(super) plan: Plan,
    /// The number of variables in each solution, which starts with ours.
    pub(super) width: usize,
    /// The variables from further out that it needs.
    pub(super) reads: Vec<Variable>,
    /// Whether there is a solution, if that settles the quantifier. It may be found among infinitely many.
    pub(super) exists: Option<Code>,
}

impl ValueSource {
    pub(super) fn of(
        form: &Form,
        machine: &mut Machine,
        chooser: Player,
        variable: Variable,
        body: NodeId,
    ) -> Self {
        let search = |depth| RangeAnalysis {
            form,
            chooser,
            variable,
            depth,
            fuel: FUEL,
            inner: BTreeSet::new(),
            is_exact: true,
        };
        if let Some(exposures) = search(0).exposures(body, 0) {
            return Self::Taken(exposures);
        } else if let Some(exposures) = search(1).exposures(body, 0) {
            return Self::Enabled(exposures);
        } else if form.undeclared.contains(&variable) {
            return Self::Anywhere;
        }
        let guards = [GuardScope::Own, GuardScope::Inner].map(|scope| search(1).guard(body, scope));
        let mut guards = guards.into_iter().flatten().collect_vec();
        guards.dedup_by(|later, first| later.condition == first.condition && !later.is_exact);
        let depth = form.variables.len();
        let mut bounds = guards.into_iter().map(|guard| guard.compile(machine, depth)).collect_vec();
        let plan = machine.plan(depth, &form.variables[variable..=variable], &[]);
        bounds.push(Bound { plan, width: 1, reads: Vec::new(), exists: None });
        Self::Solved(bounds)
    }
}

/// A condition without which the chooser loses, on our variable and on some that are bound further in.
struct Guard {
    binders: Vec<Binder>,
    condition: Expr,
    /// Whether the chooser also wins with it.
    is_exact: bool,
}

impl Guard {
    /// Its binders follow `depth` variables.
    fn compile(self, machine: &mut Machine, depth: usize) -> Bound {
        let Self { binders, condition, is_exact } = self;
        let (plan, width) = (machine.plan(depth, &binders, std::slice::from_ref(&condition)), binders.len());
        let reads = (0..depth).filter(|&variable| condition.reads(|slot| slot == variable)).collect();
        let exists =
            Expr { site: condition.site.clone(), kind: ExprKind::Exists(binders, Box::new(condition)) };
        Bound { plan, width, reads, exists: is_exact.then(|| machine.compile(&exists, depth)) }
    }
}

/// Which conditions a guard is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum GuardScope {
    /// Those on our variable and on none further in.
    Own,
    Inner,
}

struct RangeAnalysis<'a> {
    form: &'a Form,
    chooser: Player,
    variable: Variable,
    /// How many steps ahead it looks.
    depth: usize,
    fuel: usize,
    /// The variables that have been met inside the body.
    inner: BTreeSet<Variable>,
    is_exact: bool,
}

impl RangeAnalysis<'_> {
    /// Places in the step number `self.depth`, of which one must show the value if the chooser is to win `node`.
    fn exposures(&mut self, node: NodeId, depth: usize) -> Option<Vec<Exposure>> {
        let form = self.form;
        self.fuel = self.fuel.checked_sub(1)?;
        deep(|| match &form[node] {
            FormNode::Won(winner) if *winner != self.chooser => Some(Vec::new()),
            FormNode::Fits(player, atom) if *player == self.chooser && depth == self.depth => {
                Some(vec![form.exposure(&form.atoms[*atom], self.variable)?])
            }
            FormNode::Junction(player, operands) if *player == self.chooser => Some(
                operands.iter().map(|&it| self.exposures(it, depth)).collect::<Option<Vec<_>>>()?.concat(),
            ),
            FormNode::Junction(_, operands) => operands.iter().find_map(|&it| self.exposures(it, depth)),
            FormNode::Quantifier(_, _, body) => self.exposures(*body, depth),
            FormNode::Modality(player, body, _) if *player == self.chooser && depth < self.depth => {
                self.exposures(*body, depth + 1)
            }
            FormNode::Enter(id, _) => self.exposures(form[*id].body, depth),
            _ => None,
        })
    }

    fn guard(mut self, body: NodeId, scope: GuardScope) -> Option<Guard> {
        let (condition, count) = (self.condition(body, 0, scope)?, self.form.variables.len());
        let mut bound = vec![self.variable];
        condition.for_each_variable(|slot| {
            if self.inner.contains(&slot) && !bound.contains(&slot) {
                bound.push(slot);
            }
        });
        let slots =
            (0..count).map(|it| bound.iter().position(|&other| other == it).map_or(it, |at| count + at));
        Some(Guard {
            condition: condition.renumbered(&slots.collect_vec(), count + bound.len()),
            binders: bound.iter().map(|&it| self.form.variables[it].clone()).collect(),
            is_exact: self.is_exact,
        })
    }

    /// A condition that holds whenever the chooser wins `node`, if there is a useful one.
    fn condition(&mut self, node: NodeId, depth: usize, scope: GuardScope) -> Option<Expr> {
        let (form, chooser) = (self.form, self.chooser);
        let joined = |operation| {
            move |left: Expr, right| {
                let site = left.site.clone();
                Expr::built_in(operation, vec![left, right], site)
            }
        };
        self.is_exact &= match form[node] {
            FormNode::Val(..) | FormNode::Junction(..) => true,
            FormNode::Quantifier(player, ..) => player == chooser,
            _ => false,
        };
        self.fuel = self.fuel.saturating_sub(1);
        let condition = deep(|| match &form[node] {
            _ if self.fuel == 0 => None,
            FormNode::Val(player, term) => {
                let term = &form.terms[*term];
                let is_own =
                    term.variables.contains(&self.variable) && term.variables.is_disjoint(&self.inner);
                let is_usable = if scope == GuardScope::Own {
                    is_own
                } else {
                    term.variables.is_disjoint(&form.undeclared)
                };
                is_usable
                    .then(|| if *player == chooser { term.expr.clone() } else { term.expr.clone().not() })
            }
            FormNode::Junction(player, operands) => {
                let conditions = operands.iter().map(|&it| self.condition(it, depth, scope));
                if *player == chooser {
                    conditions.collect::<Option<Vec<_>>>()?.into_iter().tree_reduce(joined(Operation::Or))
                } else {
                    conditions.flatten().tree_reduce(joined(Operation::And))
                }
            }
            FormNode::Quantifier(_, variable, body) => {
                // A variable that is met twice stands for two, so it must not be solved for as one.
                self.inner.insert(*variable).then(|| self.condition(*body, depth, scope))?
            }
            FormNode::Modality(player, body, _) if *player == chooser && depth < self.depth => {
                self.condition(*body, depth + 1, scope)
            }
            FormNode::Enter(id, _) => {
                let is_new = form[*id].parameters.iter().all(|&it| self.inner.insert(it));
                is_new.then(|| self.condition(form[*id].body, depth, scope))?
            }
            _ => None,
        });
        self.is_exact &= condition.is_some();
        condition
    }
}
