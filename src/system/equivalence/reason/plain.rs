//! Prefers a trace to a formula that speaks of choices, where the trace is enough.

use super::words::trace;
use crate::base::limits::Limits;
use crate::system::formula::{Connective, Formula, FormulaBuilder, Subformula};
use crate::system::lts::{Label, Lts, State};

/// `formula`, which is true of the first of `pair` and false of the second, or a trace in it that parts them too.
///
/// `a . b` has no choice to blame for differing from `a . (b + c)`: it just lacks the trace `a . c`.
/// The trace is no deeper than the formula, and is within the logic of any bisimilarity that the formula is in.
pub(super) fn plainest(formula: Formula, lts: &Lts, pair: [State; 2], limits: &Limits) -> Formula {
    let Some(within) = trace(&formula).is_none().then(|| trace_within(&formula, lts)).flatten() else {
        return formula;
    };
    match within.holds_at(lts, pair, limits) {
        Ok([true, false]) => within,
        Ok([false, true]) => within.negated(),
        _ => formula,
    }
}

/// The diamonds along the first operands of `formula`, without the negations between them.
fn trace_within(formula: &Formula, lts: &Lts) -> Option<Formula> {
    let inner = |node: &Connective| match *node {
        Connective::And(next, _)
        | Connective::Step(_, next)
        | Connective::Weak(_, next)
        | Connective::Until(_, _, next) => Some(formula.node(next)),
        _ => None,
    };
    let nesting: Vec<Connective> = std::iter::successors(Some(formula.node(formula.root())), inner).collect();
    let own = |label| lts.labels().find(formula.label_text(label));
    let (mut parts, mut rest) = (FormulaBuilder::default(), Subformula::TRUE);
    for node in nesting.into_iter().rev() {
        rest = match node {
            Connective::Weak(Label::TAU, _) | Connective::Until(_, Label::TAU, _) => rest,
            Connective::Step(label, _) => parts.add(Connective::Step(own(label)?, rest)),
            Connective::Weak(label, _) | Connective::Until(_, label, _) => {
                parts.add(Connective::Weak(own(label)?, rest))
            }
            _ => rest,
        };
    }
    Some(parts.finish(rest, lts.labels()))
}
