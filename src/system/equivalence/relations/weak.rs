//! Weak bisimilarity (Milner 1980): plain, with divergence, and rooted.
//!
//! The last two are the first on a system with *marks*: steps by a new label, which show what else is
//! observed. A formula on that system is then spelt without the label.

use rustc_hash::FxHashMap;

use super::Equivalence::{CoupledSimulation, FailuresDivergence, Weak, WeakFailures};
use super::{Bisimilarity, Definition, Method, Silence};
use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::reason::{AttackKind, Levels};
use crate::system::equivalence::refine::Divergence::{self, Ignore, Preserve};
use crate::system::equivalence::{Decision, Pair, because, refine, saturation};
use crate::system::formula::{Connective, Formula, FormulaBuilder, Subformula};
use crate::system::lts::{Label, Labels, Lts, LtsBuilder, State, Step};

const PLAIN: Bisimilarity = Bisimilarity {
    rooted: false,
    divergence: false,
    decide: |pair, limits| equivalent(pair, Ignore, limits),
    classes: |lts, limits| Ok(classes(lts, Ignore, limits)?.0),
};

pub(super) const WEAK: Definition = Definition {
    name: "weak",
    aliases: &["weak-bisim"],
    implies: &[CoupledSimulation],
    silence: Silence::Weak,
    method: Method::Bisimilarity(PLAIN),
    reduce: Some(|lts, limits| reduce(&lts, Ignore, limits)),
};

pub(super) const DIVERGENT: Definition = Definition {
    name: "dp-weak",
    aliases: &["dpweak-bisim"],
    implies: &[Weak, WeakFailures, FailuresDivergence],
    silence: Silence::Weak,
    method: Method::Bisimilarity(Bisimilarity {
        rooted: false,
        divergence: true,
        decide: |pair, limits| equivalent(pair, Preserve, limits),
        classes: |lts, limits| Ok(classes(lts, Preserve, limits)?.0),
    }),
    reduce: Some(|lts, limits| reduce(&lts, Preserve, limits)),
};

pub(super) const ROOTED: Definition = Definition {
    name: "rooted-weak",
    aliases: &[],
    implies: &[Weak],
    silence: Silence::Weak,
    method: Method::Bisimilarity(Bisimilarity { rooted: true, decide: rooted, ..PLAIN }),
    reduce: None,
};

fn equivalent<'a>(pair: &'a Pair, divergence: Divergence, limits: &'a Limits) -> Decision<'a> {
    let branching = refine::branching(&pair.lts, divergence, limits)?;
    if pair.is_joined_by(&branching) {
        return Ok(None);
    }
    let small = pair.quotient(&branching);
    let (lts, mark) = marked(&small.lts, [])?;
    parted(Pair { lts, ..small }, mark, Connective::Diverges, limits)
}

/// Besides, each first silent step is matched by at least one. That makes it a congruence for `+`.
fn rooted<'a>(pair: &'a Pair, limits: &'a Limits) -> Decision<'a> {
    if let Some(reason) = equivalent(pair, Ignore, limits)? {
        return Ok(Some(reason));
    }
    let branching = refine::branching(&pair.lts, Ignore, limits)?;
    let after_tau =
        |root| pair.lts.targets(root, Label::TAU).map(|target| State(branching.block(target))).collect();
    let (lts, mark) = marked(&branching.quotient(&pair.lts), [pair.left, pair.right].map(after_tau))?;
    let [left, right] = [2, 1].map(|from_end| State(lts.state_count() as u32 - from_end));
    parted(Pair { lts, left, right }, mark, |rest| Connective::Step(Label::TAU, rest), limits)
}

/// Decides a pair with marks. In the reason, `<<mark>>f` becomes `meaning(<<tau>>f)`.
fn parted(pair: Pair, mark: Label, meaning: fn(Subformula) -> Connective, limits: &Limits) -> Decision<'_> {
    let classes = saturation::classes(&pair.lts, limits)?;
    let [left, right] = [pair.left, pair.right].map(|state| State(classes[state.index()]));
    if left == right {
        return Ok(None);
    }
    because(move || {
        let small = pair.lts.quotient(&classes, |_| false);
        let saturated = Pair { lts: saturation::saturate(&small, limits)?, left, right };
        let parted = saturated.parted(limits)?.expect("the two are in different classes");
        let formula = Levels::new(&saturated, parted, limits)?.formula(AttackKind::Weak, &small, limits)?;
        Ok(unmarked(&formula, small.labels(), mark, meaning))
    })
}

/// The class of each state, and for each class whether it has a silent cycle that is preserved.
fn classes(lts: &Lts, divergence: Divergence, limits: &Limits) -> Result<(Vec<u32>, Vec<bool>), Limit> {
    let branching = refine::branching(lts, divergence, limits)?;
    let (small, mark) = marked(&branching.quotient(lts), [])?;
    let weak = saturation::classes(&small, limits)?;
    let mut loops = vec![false; weak.len()];
    for state in small.states() {
        loops[weak[state.index()] as usize] |= small.targets(state, mark).len() > 0;
    }
    Ok((branching.blocks().iter().map(|&block| weak[block as usize]).collect(), loops))
}

fn reduce(lts: &Lts, divergence: Divergence, limits: &Limits) -> Result<Lts, Limit> {
    let (classes, loops) = classes(lts, divergence, limits)?;
    Ok(lts.quotient(&classes, |class| loops[class as usize]))
}

/// A branching quotient with a mark for each silent loop, and a new state with marks to each list of `roots`.
fn marked<const N: usize>(quotient: &Lts, roots: [Vec<State>; N]) -> Result<(Lts, Label), Limit> {
    let (mut labels, mut rows) = (quotient.labels().clone(), LtsBuilder::default());
    let unused = (0_u32..).map(|number| format!("mark{number}")).find(|text| labels.find(text).is_none());
    let mark = labels.intern(&unused.expect("there are more numbers than labels"));
    for state in quotient.states() {
        let is_loop = |step| step == Step { label: Label::TAU, target: state };
        let marked = |step| if is_loop(step) { Step { label: mark, ..step } } else { step };
        rows.push_state(quotient.steps(state).map(marked))?;
    }
    for targets in roots {
        rows.push_state(targets.into_iter().map(|target| Step { label: mark, target }))?;
    }
    Ok((rows.finish(labels, quotient.initial(), quotient.state_count() + N), mark))
}

fn unmarked(
    formula: &Formula,
    labels: &Labels,
    mark: Label,
    meaning: fn(Subformula) -> Connective,
) -> Formula {
    let (mut parts, mut done) = (FormulaBuilder::default(), FxHashMap::default());
    let new = |done: &FxHashMap<Connective, Subformula>, old: Subformula| {
        done[&formula.node(old)].negated_if(old.is_negated())
    };
    for &node in formula.nodes() {
        let spelt = match node {
            Connective::And(f, g) => Connective::And(new(&done, f), new(&done, g)),
            Connective::Weak(label, f) => match labels.find(formula.label_text(label)) {
                Some(label) if label != mark => Connective::Weak(label, new(&done, f)),
                _ if f == Subformula::TRUE => meaning(f),
                _ => meaning(parts.add(Connective::Weak(Label::TAU, new(&done, f)))),
            },
            _ => node,
        };
        done.insert(node, parts.add(spelt));
    }
    parts.finish(new(&done, formula.root()), labels)
}
