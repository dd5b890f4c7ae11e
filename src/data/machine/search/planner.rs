//! Puts the steps of a search in order: each test as early as its variables allow, and then the
//! binding that is likely to give the fewest values.

use itertools::Itertools;

use super::conjuncts::{Linear, Unbound};
use super::{Binding, Condition, LinearBound, Search, SearchStep, SearchVariable, Supply};
use crate::base::limits::deep;
use crate::data::equation::Pattern;
use crate::data::machine::code::Op;
use crate::data::machine::compile::Compiler;
use crate::data::{Binder, Data, Expr, ExprKind, Sort};

/// The most values of a sort to go through, if a condition might spare some.
const FEW: usize = 512;
/// The most alternatives that one search is split into.
const MAX_BRANCHES: usize = 64;

/// A conjunct, with its code.
#[derive(Clone)]
struct Conjunct {
    expr: Expr,
    condition: Condition,
}

struct Planner<'p, 'm> {
    compiler: &'p mut Compiler<'m>,
    data: &'p Data,
    /// The number of variables in scope before the binders.
    depth: usize,
    /// The variables that have definitions, in an order in which those can be evaluated.
    defined: Vec<usize>,
    branches: usize,
}

/// A way to bind variables: what is unbound after it, and which conjuncts it settles.
type Choice<'a> = (Supply, Unbound<'a>, Vec<usize>);

impl Compiler<'_> {
    /// Brings `binders` into scope, and plans how to find their values for which `conditions` hold. If
    /// `in_order`, it goes through all of them as they are written.
    pub(in crate::data::machine) fn search(
        &mut self,
        binders: &[Binder],
        conditions: &[Expr],
        in_order: bool,
    ) -> Search {
        let (data, depth) = (self.machine.data.clone(), self.scope.len());
        let slots = binders.iter().map(|_| self.bind() as usize).collect_vec();
        let sorts = binders.iter().map(Binder::sort).collect_vec();
        sorts.iter().for_each(|sort| self.machine.prepare_tables(sort, &binders[0].site, &mut Vec::new()));
        let mut all = Vec::new();
        for (slot, binder) in (depth..).zip(binders) {
            // The binders inside a domain make way for all those of the search.
            all.extend(binder.renumbered(&Vec::from_iter(0..slot), self.scope.len()).conditions(slot));
        }
        conditions
            .iter()
            .filter(|_| !in_order)
            .for_each(|condition| condition.clone().flatten(true, &mut all));
        let mut planner = Planner { compiler: self, data: &data, depth, defined: Vec::new(), branches: 0 };
        let mut definitions = planner.define(&all, binders.len());
        let unbound = Unbound(std::iter::repeat_n(None, depth).chain(sorts.iter().map(Some)).collect());
        let conjuncts = planner.conjuncts(all);
        let mut steps = planner.steps(unbound, conjuncts);
        let last = planner.conjuncts(if in_order { conditions.to_vec() } else { Vec::new() });
        steps.extend(last.into_iter().map(|conjunct| SearchStep::Test(conjunct.condition)));
        let may_repeat = planner.branches > 0;
        let variables = binders.iter().zip(sorts).zip(slots).zip(&mut definitions).map(
            |(((binder, sort), slot), definition)| SearchVariable {
                binder: binder.clone(),
                sort,
                slot,
                definition: definition.take(),
            },
        );
        Search {
            variables: variables.collect(),
            steps,
            has_conditions: !in_order && !conditions.is_empty(),
            may_repeat,
        }
    }
}

impl Planner<'_, '_> {
    fn conjuncts(&mut self, exprs: Vec<Expr>) -> Vec<Conjunct> {
        let compile = |expr: Expr| Conjunct {
            condition: Condition { op: self.compiler.expr(&expr), site: expr.site.clone() },
            expr,
        };
        exprs.into_iter().map(compile).collect()
    }

    /// For each variable the `e` of a conjunct `x == e`, as far as those do not go round in circles.
    fn define(&mut self, conjuncts: &[Expr], count: usize) -> Vec<Option<Op>> {
        let (mut definitions, mut taken) = (vec![None; count], Vec::<&Expr>::new());
        for [x, e] in conjuncts.iter().filter_map(Expr::as_equation).flat_map(|[x, y]| [[x, y], [y, x]]) {
            if let ExprKind::Variable(slot) = x.kind
                && let Some(index) =
                    slot.checked_sub(self.depth).filter(|&index| definitions[index].is_none())
                && !taken.iter().chain([&e]).any(|definition| definition.reads(|other| other == slot))
            {
                definitions[index] = Some(self.compiler.expr(e));
                self.defined.push(index);
                taken.push(e);
            }
        }
        definitions
    }

    fn steps(&mut self, mut unbound: Unbound, mut conjuncts: Vec<Conjunct>) -> Vec<SearchStep> {
        let mut steps = Vec::new();
        loop {
            let ready = conjuncts.extract_if(.., |conjunct| !unbound.is_in(&conjunct.expr));
            steps.extend(ready.map(|conjunct| SearchStep::Test(conjunct.condition)));
            // A variable with a definition does better to wait for it.
            let (defined, free): (Vec<_>, Vec<_>) =
                self.indices(&unbound).partition(|index| self.defined.contains(index));
            if defined.is_empty() && free.is_empty() {
                return steps;
            }
            let choice = self
                .by_equation(&unbound, &conjuncts)
                .or_else(|| self.by_values(&unbound, &conjuncts, &free));
            if choice.is_none()
                && let Some(branch) = self.branch(&unbound, &conjuncts)
            {
                steps.push(branch);
                return steps;
            }
            let (source, after, settled) =
                choice.unwrap_or_else(|| self.by_narrowing(&unbound, &free, &defined));
            let leaves = self
                .indices(&after)
                .sorted_by_key(|index| self.defined.iter().position(|other| other == index));
            let binding = Binding {
                source,
                binds: self
                    .indices(&unbound)
                    .filter(|index| after.sort(self.depth + index).is_none())
                    .collect(),
                leaves: leaves.collect(),
                settles: settled.iter().map(|&at| conjuncts[at].condition.clone()).collect(),
                pending: conjuncts.iter().map(|conjunct| conjunct.condition.op.clone()).collect(),
            };
            settled.iter().rev().for_each(|&at| _ = conjuncts.remove(at));
            steps.push(SearchStep::Bind(Box::new(binding)));
            unbound = after;
        }
    }

    /// The binders that are unbound.
    fn indices<'u>(&self, unbound: &'u Unbound) -> impl Iterator<Item = usize> + use<'u> {
        unbound.0[self.depth..].iter().positions(Option::is_some)
    }

    /// A binding that gives one value at most.
    fn by_equation<'a>(&mut self, unbound: &Unbound<'a>, conjuncts: &[Conjunct]) -> Option<Choice<'a>> {
        let equations =
            conjuncts.iter().enumerate().filter_map(|(at, one)| Some((at, one.expr.as_equation()?)));
        let mut sides = equations.clone().flat_map(|(at, [x, y])| [(at, [x, y]), (at, [y, x])]);
        sides.find_map(|(at, sides)| self.by_matching(unbound, at, sides, Supply::Value)).or_else(|| {
            let mut linear = equations.filter_map(|(at, _)| unbound.linear(&conjuncts[at].expr));
            let slot = linear
                .find_map(|linear| linear.variables.iter().exactly_one().ok().map(|variable| variable.1))?;
            self.by_range(unbound, conjuncts, slot)
        })
    }

    /// Matches one side of the conjunct at this position against the other, if that is bound.
    fn by_matching<'a>(
        &mut self,
        unbound: &Unbound<'a>,
        at: usize,
        [pattern, known]: [&Expr; 2],
        source: fn(Op, Pattern<Op>) -> Supply,
    ) -> Option<Choice<'a>> {
        let (mut after, mut is_exact) = (unbound.clone(), true);
        let pattern = (!unbound.is_in(known)).then(|| after.pattern(self.data, pattern, &mut is_exact))?;
        (after.0 != unbound.0).then(|| {
            let source = source(self.compiler.expr(known), self.compiler.pattern(&pattern));
            (source, after, Vec::from_iter(is_exact.then_some(at)))
        })
    }

    /// A binding that goes through a list or set, a range or a sort.
    fn by_values<'a>(
        &mut self,
        unbound: &Unbound<'a>,
        conjuncts: &[Conjunct],
        free: &[usize],
    ) -> Option<Choice<'a>> {
        let memberships =
            conjuncts.iter().enumerate().filter_map(|(at, one)| Some((at, one.expr.as_membership()?)));
        free.iter().map(|index| self.depth + index).collect_vec().into_iter().find_map(|slot| {
            let mut own =
                memberships.clone().filter(|(_, [element, _])| element.reads(|other| other == slot));
            own.find_map(|(at, sides)| self.by_matching(unbound, at, sides, Supply::Elements))
                .or_else(|| self.by_range(unbound, conjuncts, slot))
                .or_else(|| self.by_sort(unbound, conjuncts, slot))
        })
    }

    fn by_sort<'a>(
        &mut self,
        unbound: &Unbound<'a>,
        conjuncts: &[Conjunct],
        slot: usize,
    ) -> Option<Choice<'a>> {
        let sort = unbound.sort(slot).filter(|sort| self.data.check_listable(sort).is_ok())?;
        let is_few = self.data.size(sort) <= Some(FEW)
            || !conjuncts.iter().any(|one| one.expr.reads(|other| other == slot));
        is_few.then(|| {
            (
                Supply::Sort(self.compiler.machine.state.store.sort_index(sort)),
                unbound.without([slot]),
                Vec::new(),
            )
        })
    }

    /// Goes through the integers for the variable in `slot`, if it has bounds on both sides.
    fn by_range<'a>(
        &mut self,
        unbound: &Unbound<'a>,
        conjuncts: &[Conjunct],
        slot: usize,
    ) -> Option<Choice<'a>> {
        let &Sort::Integer(low, high) = unbound.sort(slot)? else { return None };
        let (mut bounds, mut settled) = (Vec::new(), Vec::new());
        for (at, linear) in
            conjuncts.iter().enumerate().filter_map(|(at, one)| Some((at, unbound.linear(&one.expr)?)))
        {
            if matches!(linear.variables[..], [(_, only)] if only == slot) {
                settled.push(at);
            }
            let signs: &[i64] =
                if linear.is_equation && linear.variables.len() > 1 { &[1, -1] } else { &[1] };
            bounds.extend(signs.iter().filter_map(|&sign| bound(unbound, &linear, slot, sign)));
        }
        let is_bounded =
            |sign: i64| bounds.iter().any(|bound| bound.0.is_equation || bound.0.factor.signum() == sign);
        if !(low > i64::MIN || is_bounded(-1)) || !(high < i64::MAX || is_bounded(1)) {
            return None;
        }
        let bounds = bounds.into_iter().map(|(bound, terms)| LinearBound {
            terms: terms.into_iter().map(|(factor, term)| (factor, self.compiler.expr(term))).collect(),
            ..bound
        });
        Some((Supply::Range(bounds.collect()), unbound.without([slot]), settled))
    }

    /// Plans each alternative of a conjunct by itself.
    fn branch(&mut self, unbound: &Unbound, conjuncts: &[Conjunct]) -> Option<SearchStep> {
        let (at, alternatives) = conjuncts.iter().enumerate().find_map(|(at, conjunct)| {
            let mut alternatives = Vec::new();
            conjunct.expr.clone().flatten(false, &mut alternatives);
            let fits = alternatives.len() > 1 && self.branches + alternatives.len() <= MAX_BRANCHES;
            fits.then_some((at, alternatives))
        })?;
        self.branches += alternatives.len();
        let branches = alternatives.into_iter().map(|alternative| {
            let (mut own, mut all) = (Vec::new(), conjuncts.to_vec());
            alternative.flatten(true, &mut own);
            all.splice(at..=at, self.conjuncts(own));
            deep(|| self.steps(unbound.clone(), all))
        });
        Some(SearchStep::Branch(branches.collect()))
    }

    /// Narrows all variables that can be, but for those that follow from them.
    fn by_narrowing<'a>(&self, unbound: &Unbound<'a>, free: &[usize], defined: &[usize]) -> Choice<'a> {
        let sorted = |indices: &[usize]| {
            indices
                .iter()
                .map(|index| self.depth + index)
                .filter(|&slot| unbound.sort(slot) != Some(&Sort::Unknown))
                .collect_vec()
        };
        let slots =
            [sorted(free), sorted(defined), self.indices(unbound).map(|index| self.depth + index).collect()];
        (
            Supply::Narrowing,
            unbound.without(slots.into_iter().find(|slots| !slots.is_empty()).unwrap_or_default()),
            Vec::new(),
        )
    }
}

impl Unbound<'_> {
    fn without(&self, slots: impl IntoIterator<Item = usize>) -> Self {
        let mut after = self.clone();
        slots.into_iter().for_each(|slot| after.0[slot] = None);
        after
    }
}

/// The bound that `sign` times `linear` puts on the variable in `slot`, whatever values of their sorts
/// the other variables take; and its terms, which are not yet compiled.
fn bound<'e>(
    unbound: &Unbound,
    linear: &Linear<'e>,
    slot: usize,
    sign: i64,
) -> Option<(LinearBound, Vec<(i64, &'e Expr)>)> {
    let factor = sign * linear.variables.iter().find(|variable| variable.1 == slot)?.0;
    let mut constant = sign * linear.constant;
    for &(other, slot) in linear.variables.iter().filter(|variable| variable.1 != slot) {
        let &Sort::Integer(low, high) = unbound.sort(slot)? else { return None };
        let least =
            Some(if sign * other > 0 { low } else { high }).filter(|edge| edge.unsigned_abs() < 1 << 32)?;
        constant += sign * other * least;
    }
    let is_equation = linear.is_equation && linear.variables.len() == 1;
    let terms = linear.terms.iter().map(|&(factor, term)| (sign * factor, term)).collect();
    Some((LinearBound { factor, terms: Vec::new(), constant, is_equation }, terms))
}
