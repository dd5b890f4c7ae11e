//! Derives the equation between two bisimilar terms.
//!
//! A goal is settled by the first tactic that applies: those of [`finite`], or else those of [`recursion`].

mod claim;
mod finite;
mod layout;
mod nesting;
mod pairs;
mod recursion;
mod search;
mod sums;
mod tidy;

use std::rc::Rc;

pub use claim::prove;
use rustc_hash::FxHashMap;

use self::nesting::Nesting;
use super::axioms::AxiomTable;
use super::derivation::{Derivation, Record};
use super::normal::{BasicForm, Normalizer};
use super::proof::{PREFIX, Proof};
use super::rewrite::Rewriter;
use super::terms::{fresh_prefix, vocabulary, without_places};
use crate::base::error::{Error, Result};
use crate::base::limits::{Limit, LimitKind, Limits, deep};
use crate::language::spec::Spec;
use crate::language::term::Term;

/// For each step that a proof may have, so many rewrite steps may go into finding it…
const REWRITES_PER_STEP: usize = 20;
/// …and its terms may have so many symbols.
const SYMBOLS_PER_STEP: u64 = 100;
/// A lower limit on steps than this does not lower those two.
const LEAST_ALLOWANCE: usize = 100_000;
/// A state takes about so many steps, so a term with more states than they allow is not worth exploring.
const STEPS_PER_STATE: usize = 10;

/// A proof of `left = right` in at most `max_steps` steps, which the checker has accepted.
pub(super) fn derive(
    spec: &Spec,
    claim: [&Term; 2],
    table: &AxiomTable,
    max_steps: usize,
    limits: &Limits,
) -> Result<Proof> {
    let claim = claim.map(without_places);
    let mut prover = Prover::new(spec, &claim, table, max_steps, limits)?;
    let proof = match prover.proof(&claim, max_steps) {
        // A step may turn a merge round, so that by the paper's axioms one state has many spellings.
        Err(Error::Limit(_)) if !prover.expansions.is_empty() && !prover.tidies_merges => {
            prover = Prover { tidies_merges: true, ..Prover::new(spec, &claim, table, max_steps, limits)? };
            prover.proof(&claim, max_steps)?
        }
        outcome => outcome?,
    };
    let [left, right] = proof.claim.each_ref().map(|side| side.abbreviated(200));
    match proof.flaw(limits)? {
        None => Ok(proof),
        Some(flaw) => Err(Error::Internal(format!("in the derivation of `{left} = {right}`, {flaw}"))),
    }
}

/// An allowance for the symbols that are visited or written. A shared subterm counts each time.
#[derive(Clone)]
struct Symbols {
    left: u64,
    /// What it is to run out of them.
    limit: Limit,
}

impl Symbols {
    /// What is left of `most` after the `claim`.
    fn new(most: u64, claim: &[Term; 2], limits: &Limits) -> Result<Self, Limit> {
        let reached = format!("the derivation reached the limit of {most} symbols");
        let mut symbols = Self { left: most, limit: limits.reached(LimitKind::ProofSteps, reached) };
        claim.iter().try_for_each(|side| symbols.spend(side.size()))?;
        Ok(symbols)
    }

    fn spend(&mut self, symbols: u64) -> Result<(), Limit> {
        self.left = self.left.checked_sub(symbols).ok_or_else(|| self.limit.clone())?;
        Ok(())
    }
}

struct Prover<'a> {
    rewriter: Rewriter<'a>,
    normalizer: Normalizer<'a>,
    limits: &'a Limits,
    forms: FxHashMap<Term, BasicForm>,
    proved: FxHashMap<[Term; 2], Rc<Derivation>>,
    symbols: Symbols,
    /// How many more goals get a search for a shortest derivation.
    searches: usize,
    /// The limits for exploring a term to choose a way, and how many more terms may be.
    look: Limits,
    looks: usize,
    /// What the names of the proof's own equations start with.
    prefix: String,
    expansions: FxHashMap<Term, Rc<Derivation>>,
    tidied: FxHashMap<Term, Rc<Derivation>>,
    /// Whether states are tidied by SC1 and SC2.
    tidies_merges: bool,
    nesting: Nesting,
}

/// A way to derive a goal, which may not apply to it.
type Tactic<'a> = fn(&mut Prover<'a>, &Term, &Term) -> Result<Option<Derivation>>;

impl<'a> Prover<'a> {
    fn new(
        spec: &'a Spec,
        claim: &[Term; 2],
        table: &'a AxiomTable,
        max_steps: usize,
        limits: &'a Limits,
    ) -> Result<Self> {
        let allowance = max_steps.max(LEAST_ALLOWANCE);
        let max_rewrites = allowance.saturating_mul(REWRITES_PER_STEP);
        let symbols = Symbols::new((allowance as u64).saturating_mul(SYMBOLS_PER_STEP), claim, limits)?;
        let is_recursive = claim.iter().all(|side| spec.is_recursive(side));
        Ok(Self {
            rewriter: Rewriter::new(spec, table, limits, max_rewrites, LimitKind::ProofSteps),
            normalizer: Normalizer::new(
                Rewriter::new(spec, table, limits, max_rewrites, LimitKind::ProofSteps),
                limits,
            ),
            limits,
            forms: FxHashMap::default(),
            proved: FxHashMap::default(),
            symbols,
            searches: search::MAX_SEARCHES,
            look: limits.clone().with_max_states(limits.max_states().min(allowance / STEPS_PER_STATE)),
            looks: recursion::MAX_LOOKS,
            prefix: fresh_prefix(PREFIX, &vocabulary(spec, claim)),
            expansions: FxHashMap::default(),
            tidied: FxHashMap::default(),
            tidies_merges: false,
            nesting: if is_recursive { Nesting::new(spec, claim, limits)? } else { Nesting::default() },
        })
    }

    fn proof(&mut self, claim: &[Term; 2], max_steps: usize) -> Result<Proof> {
        // Writing the proof gets as many as finding it.
        let symbols = self.symbols.clone();
        let derivation = self.any_goal(&claim[0], &claim[1])?;
        let (spec, definitions) = (self.rewriter.spec.clone(), self.rewriter.definitions.clone());
        let mut proof = Proof { spec, claim: claim.clone(), definitions, sections: Vec::new() };
        layout::write(&derivation, &mut proof, max_steps, symbols, self.limits)?;
        Ok(proof)
    }

    fn goal_by(&mut self, tactics: &[Tactic<'a>], left: &Term, right: &Term) -> Result<Rc<Derivation>> {
        let mut derivation = Derivation::of(left);
        if left == right {
            return Ok(derivation.into());
        }
        if let Some(known) = self.proved.get(&[left.clone(), right.clone()]) {
            return Ok(known.clone());
        }
        if let Some(known) = self.proved.get(&[right.clone(), left.clone()]) {
            derivation.then_back(known.clone());
            return Ok(derivation.into());
        }
        for tactic in tactics {
            if let Some(found) = deep(|| tactic(self, left, right))? {
                return Ok(self.proved.entry([left.clone(), right.clone()]).or_insert(found.into()).clone());
            }
        }
        let [left, right] = [left, right].map(|term| term.abbreviated(200));
        Err(Error::Internal(format!("found no derivation of `{left} = {right}`")))
    }
}
