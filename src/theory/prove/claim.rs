//! From two processes to a checked proof, or to the reason why there is none.

use rustc_hash::FxHashMap;

use crate::comparison::compare;
use crate::equivalence::{Difference, Equivalence, Verdict};
use crate::error::{Diagnostic, Error, Result};
use crate::limits::{Limits, deep};
use crate::lts::Lts;
use crate::spec::{Process, Spec};
use crate::term::{Node, Term};
use crate::theory::axioms::Table;
use crate::theory::eliminate::{explore, is_finite, with_advice};
use crate::theory::proof::Proof;

/// Names that call themselves may still run out, as a countdown does, but only within so many states.
const MAX_RECURSIVE_STATES: usize = 100_000;
/// The most names that are written out to bring a term under the other's declarations.
const MAX_NAMES: usize = 10_000;

const RAISE: &str = "the two are bisimilar, so a derivation exists; --max-steps raises the limit";

/// That two processes are equal.
pub(crate) struct Claim<'a>(pub(crate) [&'a Process; 2]);

impl Claim<'_> {
    /// A proof of at most `max_steps` steps that the checker accepts, or else the difference.
    pub(crate) fn prove(&self, max_steps: usize, limits: &Limits) -> Result<Result<Proof, Difference>> {
        let [left, right] = self.0;
        // A difference needs no derivation, so it is reported for recursive terms too.
        if self.0.iter().any(|side| side.spec.is_recursive(side.term()))
            && let Verdict::Different(difference) =
                compare(left.clone(), right.clone(), Equivalence::Strong, &for_recursion(limits))?
        {
            return Ok(Err(difference));
        }
        let system = finite_system(left, limits)?;
        if let Some(difference) = difference(system.clone(), finite_system(right, limits)?, limits)? {
            return Ok(Err(difference));
        }
        let (spec, [left, right]) = self.under_one_specification(&system, limits)?;
        let proof = super::derive(spec, [&left, &right], Table::standard(), max_steps, limits)
            .map_err(|error| with_advice(error, RAISE, limits))?;
        match proof.flaw(limits)? {
            None => Ok(Ok(proof)),
            Some(flaw) => Err(Error::Internal(format!("the derivation is wrong: {flaw}"))),
        }
    }

    /// The two terms over the declarations of one of them. Both behave as `system`.
    fn under_one_specification(&self, system: &Lts, limits: &Limits) -> Result<(&Spec, [Term; 2])> {
        let [left, right] = self.0;
        if left.spec.text() == right.spec.text() {
            return Ok((&left.spec, [left.term().clone(), right.term().clone()]));
        }
        for (host, guest) in [(0, 1), (1, 0)] {
            let (spec, mut terms) = (&self.0[host].spec, self.0.map(|process| process.term().clone()));
            let written = without_names(&terms[guest], &self.0[guest].spec, &mut FxHashMap::default());
            // Its communications, creations and strategies must mean there what they meant at home.
            let moved = written
                .filter(|term| term.size() <= 100 * MAX_NAMES as u64)
                .and_then(|term| spec.process("term", &term.to_string()).ok());
            if let Some(moved) = moved
                && let Ok(moved_system) = finite_system(&moved, limits)
                && difference(system.clone(), moved_system, limits)?.is_none()
            {
                terms[guest] = moved.term().clone();
                return Ok((spec, terms));
            }
        }
        let fault =
            Diagnostic::new("the two are bisimilar, but a proof needs declarations that serve for both");
        Err(fault.with_help("define both in one file, and use `bisim prove --spec FILE LEFT RIGHT`").into())
    }
}

fn for_recursion(limits: &Limits) -> Limits {
    limits.clone().with_max_states(limits.max_states().min(MAX_RECURSIVE_STATES))
}

fn finite_system(process: &Process, limits: &Limits) -> Result<Lts> {
    if !process.spec.is_recursive(process.term()) {
        return explore(process, limits);
    }

    match explore(process, &for_recursion(limits)) {
        Ok(lts) if is_finite(&lts) => Ok(lts),
        Err(error) if !matches!(error, Error::Limit(_)) || limits.poll().is_err() => Err(error),
        _ => {
            let term = process.term().abbreviated(60);
            let fault =
                Diagnostic::new(format!("`{term}` is recursive, and `prove` takes only finite terms"));
            Err(fault
                .with_help("`bisim compare --certificate FILE` gives a witness for recursive processes")
                .into())
        }
    }
}

fn difference(left: Lts, right: Lts, limits: &Limits) -> Result<Option<Difference>> {
    match compare(left, right, Equivalence::Strong, limits)? {
        Verdict::Related => Ok(None),
        Verdict::Different(difference) => Ok(Some(difference)),
        Verdict::Undecided(undecided) => Err(undecided.limit().clone().into()),
    }
}

/// `term` with each process name replaced by its right-hand side, if that ends. `done` has `None`
/// for the names that are being replaced.
fn without_names(term: &Term, spec: &Spec, done: &mut FxHashMap<Term, Option<Term>>) -> Option<Term> {
    let mut ends = true;
    let result = term.replace(|part| {
        let Node::Call(name) = part.node() else { return None };
        if !done.contains_key(part) && done.len() < MAX_NAMES {
            done.insert(part.clone(), None);
            let body = spec.unfold(name).ok().and_then(|body| deep(|| without_names(&body, spec, done)));
            done.insert(part.clone(), body);
        }
        let body = done.get(part).cloned().flatten();
        ends &= body.is_some();
        body
    });
    ends.then_some(result)
}
