//! The proof checker: all that has to be trusted, with the table and its matching.

use super::{Chain, Flaw, Proof, Reason};
use crate::limits::{Limit, Limits, deep};
use crate::spec::Spec;
use crate::term::Term;
use crate::theory::axioms::Table;

/// The most bytes of a term that a flaw shows.
const SHOWN: usize = 200;

impl Proof {
    /// The first thing that is wrong with this proof, if anything is.
    pub(crate) fn flaw(&self, limits: &Limits) -> Result<Option<Flaw>, Limit> {
        let mut number = 0;
        for (index, chain) in self.chains.iter().enumerate() {
            let mut last = &chain.start;
            for step in &chain.steps {
                limits.poll()?;
                number += 1;
                if !follows(last, &step.result, step.reason, &self.chains[..index], &self.spec) {
                    let [from, to] = [last, &step.result].map(|term| term.abbreviated(SHOWN));
                    let cause = format!("does not follow by {}\n  from  {from}\n  to    {to}", step.reason);
                    return Ok(Some(Flaw { step: Some(number), cause }));
                }
                last = &step.result;
            }
        }
        let main = self.chains.last().expect("a proof ends with the chain for its claim");
        if [&main.start, main.end()] == self.claim.each_ref() {
            return Ok(None);
        }
        let [from, to] = [&main.start, main.end()].map(|term| term.abbreviated(SHOWN));
        let cause = format!("the steps up to step {number} do not prove the claim, but\n  {from} = {to}");
        Ok(Some(Flaw { step: None, cause }))
    }
}

/// Whether `to` is `from` with one or more subterms replaced, each by the equation that `reason`
/// names, in either direction.
pub(in crate::theory) fn follows(
    from: &Term,
    to: &Term,
    reason: Reason,
    lemmas: &[Chain],
    spec: &Spec,
) -> bool {
    from != to
        && match reason {
            Reason::Axiom(name) => Table::standard().find(name).is_some_and(|axiom| {
                // Where a strategy fails, the axiom has no instance.
                differ_by(from, to, &|x, y| matches!(axiom.apply(x, spec), Ok(Some(right)) if right == *y))
            }),
            Reason::Lemma(index) => lemmas
                .get(index)
                .is_some_and(|lemma| differ_by(from, to, &|x, y| *x == lemma.start && y == lemma.end())),
        }
}

fn differ_by(x: &Term, y: &Term, is_instance: &dyn Fn(&Term, &Term) -> bool) -> bool {
    let mut operands = x.node().operands().zip(y.node().operands());
    x == y
        || is_instance(x, y)
        || is_instance(y, x)
        || x.node().same_operator(y.node()) && operands.all(|(x, y)| deep(|| differ_by(x, y, is_instance)))
}
