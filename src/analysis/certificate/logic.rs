//! Checks that a formula refutes a relation: it parts the two, and could not if they were related.

use rustc_hash::FxHashSet;

use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::inclusion::{Defence, Inclusion, Sight};
use crate::system::equivalence::{Bisimilarity, Method, Relation, Silence};
use crate::system::formula::{Connective, Formula, Subformula};
use crate::system::lts::Lts;

/// Why `formula` does not show that `relation` fails between the two, if it does not.
pub(super) fn flaw(
    formula: &Formula,
    relation: Relation,
    [left, right]: &[Lts; 2],
    limits: &Limits,
) -> Result<Option<String>, Limit> {
    Ok(if !is_preserved(formula, relation) {
        Some(format!("the formula says something that `{}` does not preserve", relation.kernel()))
    } else if !formula.holds(left, limits)? {
        Some("the formula is false of the left".to_owned())
    } else if formula.holds(right, limits)? {
        Some("the formula is true of the right".to_owned())
    } else {
        None
    })
}

/// Whether `formula`, if it is true of a left, is true of each related right.
pub(super) fn is_preserved(formula: &Formula, relation: Relation) -> bool {
    let definition = relation.kernel().definition();
    match definition.method {
        Method::Bisimilarity(rules) => {
            formula.nodes().iter().all(|&node| is_blind(node, definition.silence, rules))
        }
        Method::Inclusion(rules) => {
            let rising = rising(formula, definition.silence, rules);
            rising.contains(&formula.root()) || !relation.is_preorder() && rising.contains(&!formula.root())
        }
    }
}

/// Whether the operator of `node` cannot tell bisimilar states apart.
fn is_blind(node: Connective, silence: Silence, rules: Bisimilarity) -> bool {
    match node {
        Connective::True | Connective::And(..) | Connective::Weak(..) => true,
        Connective::Step(..) => silence == Silence::None,
        Connective::Until(..) => silence != Silence::Weak,
        Connective::Diverges(_) => silence == Silence::None || rules.divergence,
    }
}

/// Parts that *rise*: what is true of a state is true of those that simulate it.
fn rising(formula: &Formula, silence: Silence, rules: Inclusion) -> FxHashSet<Subformula> {
    let mut rising = FxHashSet::default();
    for part in formula.parts() {
        let rises = |f: Subformula| rising.contains(&f);
        let (itself, negated) = match formula.node(part) {
            Connective::True => (true, true),
            Connective::And(f, g) => (rises(f) && rises(g), rises(!f) && rises(!g)),
            // Under ready simulation a refusal rises too.
            Connective::Step(_, f) if silence == Silence::None => {
                (rises(f), rules.sight == Sight::Offers && f == Subformula::TRUE)
            }
            // A coupled state can end its silent steps below the other one, as well as above it.
            Connective::Weak(_, f) => (rises(f) || rules.defence == Defence::Coupled && rises(!f), false),
            Connective::Step(..) | Connective::Until(..) | Connective::Diverges(_) => (false, false),
        };
        rising.extend(itself.then_some(part).into_iter().chain(negated.then_some(!part)));
    }
    rising
}
