//! The proof checker: all that has to be trusted, with the table and its matching.
//!
//! A proof's own equations are guarded and define only new names. So they have exactly one solution, and
//! change the meaning of nothing else. RDP says that the names are that solution, and RSP that any other
//! terms which solve some of the equations are equal to their names.

use super::{Flaw, Justification, OwnEquations, Proof, Section};
use crate::base::limits::{Limit, Limits, deep};
use crate::language::spec::Spec;
use crate::language::term::Term;
use crate::theory::axioms::AxiomTable;
use crate::theory::terms::{vocabulary, words};

/// The most bytes of a term that a flaw shows.
const SHOWN: usize = 200;

/// What a step may rest on, beside the axioms.
pub(in crate::theory) struct Premises<'a> {
    pub(in crate::theory) spec: &'a Spec,
    pub(in crate::theory) definitions: &'a OwnEquations,
    /// The sections before its own.
    pub(in crate::theory) sections: &'a [Section],
}

impl Proof {
    /// The first thing that is wrong with this proof, if anything is.
    pub(in crate::theory) fn flaw(&self, limits: &Limits) -> Result<Option<Flaw>, Limit> {
        let flaw = |step, cause| Ok(Some(Flaw { step, cause }));
        if let Some(cause) = self.bad_definition() {
            return flaw(None, cause);
        }
        let mut number = 0;
        for (index, section) in self.sections.iter().enumerate() {
            let premises = Premises {
                spec: &self.spec,
                definitions: &self.definitions,
                sections: &self.sections[..index],
            };
            for chain in &section.chains {
                let mut last = &chain.start;
                for step in &chain.steps {
                    limits.poll()?;
                    number += 1;
                    if !premises.justify(last, &step.result, step.reason) {
                        let [from, to] = [last, &step.result].map(|term| term.abbreviated(SHOWN));
                        let cause =
                            format!("does not follow by {}\n  from  {from}\n  to    {to}", step.reason);
                        return flaw(Some(number), cause);
                    }
                    last = &step.result;
                }
            }
            if let Some(cause) = self.unsolved(section) {
                return flaw(None, format!("Solution {} {cause}", index + 1));
            }
        }
        let main = &self.sections.last().expect("a proof ends with the chain for its claim").chains[0];
        if [&main.start, main.end()] == self.claim.each_ref() {
            return Ok(None);
        }
        let [from, to] = [&main.start, main.end()].map(|term| term.abbreviated(SHOWN));
        flaw(None, format!("the steps up to step {number} do not prove the claim, but\n  {from} = {to}"))
    }

    /// What is wrong with the first equation that is not guarded, or is not for a new name.
    fn bad_definition(&self) -> Option<String> {
        self.definitions.first()?;
        let vocabulary = vocabulary(&self.spec, &self.claim);
        let taken = words(&vocabulary);
        self.definitions.iter().find_map(|(name, body)| {
            if taken.contains(&*name.to_string()) {
                return Some(format!("the name {name} is not new: the declarations or the claim have it"));
            }
            let exposed = self.unguarded(body)?;
            Some(format!("the equation for {name} is not guarded: no action comes before {exposed}"))
        })
    }

    /// A name of the proof's own that occurs in `term` outside every subterm `a . x`.
    fn unguarded<'a>(&self, term: &'a Term) -> Option<&'a Term> {
        match term {
            _ if term.first_step().is_some() => None,
            _ if self.definitions.contains_key(term) => Some(term),
            _ => term.node().operands().find_map(|operand| deep(|| self.unguarded(operand))),
        }
    }

    /// What is wrong with the first chain of `section` that does not end in the right-hand side for its
    /// name, with the first terms of the chains in place of their names.
    fn unsolved(&self, section: &Section) -> Option<String> {
        let value = |part: &Term| Some(section.chains[section.names.get_index_of(part)?].start.clone());
        section.names.iter().zip(&section.chains).find_map(|(name, chain)| {
            let Some(body) = self.definitions.get(name) else {
                return Some(format!("is for {name}, which has no equation"));
            };
            let wanted = body.replace(value);
            (wanted != *chain.end()).then(|| {
                let [end, wanted] = [chain.end(), &wanted].map(|term| term.abbreviated(SHOWN));
                format!("does not solve the equation for {name}\n  it reaches  {end}\n  and not     {wanted}")
            })
        })
    }
}

impl Premises<'_> {
    /// Whether `to` is `from` with one or more subterms replaced, each by an equation that `reason`
    /// names, in either direction.
    pub(in crate::theory) fn justify(&self, from: &Term, to: &Term, reason: Justification) -> bool {
        from != to
            && match reason {
                Justification::Axiom(name) => AxiomTable::standard().find(name).is_some_and(|axiom| {
                    differ_by(from, to, &|x, y| match self.definitions.get(x) {
                        Some(body) => name == "RDP" && body == y,
                        // Where a strategy fails, the axiom has no instance.
                        None => matches!(axiom.apply(x, self.spec), Ok(Some(right)) if right == *y),
                    })
                }),
                Justification::Lemma(index) | Justification::Solution(index) => {
                    let cited = self.sections.get(index).filter(|section| section.citation(index) == reason);
                    cited.is_some_and(|section| differ_by(from, to, &|x, y| section.states(x, y)))
                }
            }
    }
}

impl Section {
    fn states(&self, x: &Term, y: &Term) -> bool {
        if self.is_solution() {
            self.names.get_index_of(y).is_some_and(|index| self.chains[index].start == *x)
        } else {
            self.chains[0].start == *x && self.chains[0].end() == y
        }
    }
}

fn differ_by(x: &Term, y: &Term, is_instance: &dyn Fn(&Term, &Term) -> bool) -> bool {
    let mut operands = x.node().operands().zip(y.node().operands());
    x == y
        || is_instance(x, y)
        || is_instance(y, x)
        || x.node().same_operator(y.node()) && operands.all(|(x, y)| deep(|| differ_by(x, y, is_instance)))
}
