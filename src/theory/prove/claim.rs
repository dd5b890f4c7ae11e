//! From two processes to a checked proof, or to the reason why there is none.

use crate::analysis::comparison::compare;
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::Limits;
use crate::language::spec::Process;
use crate::system::equivalence::{Difference, Equivalence, Verdict};
use crate::theory::axioms::AxiomTable;
use crate::theory::check_language;
use crate::theory::eliminate::with_remark;
use crate::theory::names::moved;
use crate::theory::proof::Proof;

/// Derives `left = right` from the axioms in at most `max_steps` steps, or else tells how the two differ.
///
/// The two may come from different specifications. The checker has accepted the proof.
///
/// # Errors
/// [`Error::Limit`](crate::Error::Limit) if the proof would be too long, or if the two have too many states and unfolding
/// does not make them alike. [`Error::Input`](crate::Error::Input) for faulty data, for an mCRL2 model, and if the
/// declarations of neither can serve for both.
pub fn prove(
    left: &Process,
    right: &Process,
    max_steps: usize,
    limits: &Limits,
) -> Result<Result<Proof, Difference>> {
    [left, right].iter().try_for_each(|side| check_language(&side.spec))?;
    let derive = || {
        let [left, right] = under_one_specification([left, right], limits)?;
        super::derive(&left.spec, [left.term(), right.term()], AxiomTable::standard(), max_steps, limits)
    };
    match compare(left.clone(), right.clone(), Equivalence::Strong, limits)? {
        Verdict::Related => {
            derive().map(Ok).map_err(|error| with_remark(error, "the two are bisimilar", limits))
        }
        Verdict::Different(difference) => Ok(Err(difference)),
        // A derivation that only unfolds does not care how many states there are.
        Verdict::Undecided(undecided) => derive().map(Ok).map_err(|_| undecided.limit().clone().into()),
    }
}

fn under_one_specification([left, right]: [&Process; 2], limits: &Limits) -> Result<[Process; 2]> {
    if left.spec.text() == right.spec.text()
        && left.spec.options().constants == right.spec.options().constants
    {
        return Ok([left.clone(), right.clone()]);
    }
    if let Some(right) = moved(right, &left.spec, limits)? {
        return Ok([right.spec.with_term(left.term().clone()), right]);
    }
    if let Some(left) = moved(left, &right.spec, limits)? {
        return Ok([left.clone(), left.spec.with_term(right.term().clone())]);
    }
    let fault = Diagnostic::new("the two are bisimilar, but a proof needs declarations that serve for both");
    Err(fault.with_help("define both in one file, and use `bisim prove --spec FILE LEFT RIGHT`").into())
}
