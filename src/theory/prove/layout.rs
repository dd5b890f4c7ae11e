//! Turns a derivation into chains for a reader: a part becomes a lemma if it is needed twice, or
//! would drag a large context along.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Symbols;
use crate::base::error::counted;
use crate::base::limits::{Limit, LimitKind, Limits, deep};
use crate::language::term::Term;
use crate::theory::derivation::{By, Derivation, Record, Solution};
use crate::theory::proof::{Calculation, Justification, Premises, Proof, ProofStep, Section};

/// A part of at most this many steps is never a lemma.
const SHORT: usize = 3;
/// One of more steps always is if it is about an operand, and likewise if it is about the whole term.
const LONG: usize = 30;
const VERY_LONG: usize = 200;
/// The most symbols of context that the steps of a part may repeat between them.
const MAX_CONTEXT: u64 = 120;

/// Gives `proof` its lemmas and solutions, and last the chain from one end of `derivation` to the other.
pub(super) fn write(
    derivation: &Derivation,
    proof: &mut Proof,
    max_steps: usize,
    symbols: Symbols,
    limits: &Limits,
) -> Result<(), Limit> {
    let mut layout = Typesetter {
        proof,
        limits,
        uses: count_uses(derivation),
        shared: FxHashMap::default(),
        statements: FxHashMap::default(),
        solutions: FxHashMap::default(),
        steps: 0,
        max_steps,
        symbols,
    };
    let main = layout.flatten(derivation)?;
    layout.keep_lemma(main)?;
    drop_unused(&mut proof.sections);
    Ok(())
}

struct Typesetter<'a> {
    proof: &'a mut Proof,
    limits: &'a Limits,
    uses: FxHashMap<*const Derivation, usize>,
    /// The chains of the derivations that are used more than once.
    shared: FxHashMap<*const Derivation, Rc<Calculation>>,
    /// The lemma for each equation.
    statements: FxHashMap<[Term; 2], usize>,
    /// The section for each solution.
    solutions: FxHashMap<*const Solution, usize>,
    steps: usize,
    max_steps: usize,
    symbols: Symbols,
}

/// A chain that is being written: each term in it, with the reason that leads there.
type Sketch = IndexMap<Term, Option<Justification>, FxBuildHasher>;

impl Typesetter<'_> {
    fn flatten(&mut self, derivation: &Derivation) -> Result<Calculation, Limit> {
        self.limits.poll()?;
        let mut draft = Sketch::from_iter([(derivation.from.clone(), None)]);
        let mut whole = &derivation.from;
        for link in &derivation.links {
            let steps = match &link.by {
                By::Axiom(name) => {
                    vec![ProofStep { reason: Justification::Axiom(name), result: link.to.clone() }]
                }
                By::Solution(solution) => {
                    vec![ProofStep {
                        reason: Justification::Solution(self.solution(solution)?),
                        result: link.to.clone(),
                    }]
                }
                By::Part { derivation, operand, backwards } => {
                    let context = operand.map(|_| whole.size().saturating_sub(derivation.from.size()));
                    let chain = self.part(derivation, context)?;
                    let mut steps = if *backwards { reversed(&chain) } else { chain.steps.clone() };
                    if let Some(index) = *operand {
                        steps
                            .iter_mut()
                            .for_each(|step| step.result = whole.with_operand(index, step.result.clone()));
                    }
                    steps
                }
            };
            for (index, step) in steps.into_iter().enumerate() {
                self.append(&mut draft, step, index == 0);
            }
            self.admit(draft.len() - 1)?;
            whole = &link.to;
        }
        let steps =
            draft.into_iter().filter_map(|(result, reason)| Some(ProofStep { reason: reason?, result }));
        Ok(Calculation { start: derivation.from.clone(), steps: steps.collect() })
    }

    /// The steps that stand for `derivation`, inside so many symbols of `context` if it has any.
    fn part(&mut self, derivation: &Rc<Derivation>, context: Option<u64>) -> Result<Rc<Calculation>, Limit> {
        let (key, statement) = (Rc::as_ptr(derivation), [derivation.from.clone(), derivation.to().clone()]);
        let cite = |lemma: usize| {
            let step = ProofStep { reason: Justification::Lemma(lemma), result: derivation.to().clone() };
            Ok(Rc::new(Calculation { start: derivation.from.clone(), steps: vec![step] }))
        };
        if let Some(&lemma) = self.statements.get(&statement) {
            return cite(lemma);
        }
        let chain = match self.shared.get(&key) {
            Some(known) => known.clone(),
            None => Rc::new(deep(|| self.flatten(derivation))?),
        };
        let (length, is_shared) = (chain.steps.len(), self.uses[&key] > 1);
        let drags =
            context.is_some_and(|size| length > LONG || size.saturating_mul(length as u64) > MAX_CONTEXT);
        if length > SHORT && (is_shared || drags || length > VERY_LONG) {
            let [from, to] = statement;
            let lemma = self.keep_lemma(Rc::unwrap_or_clone(chain))?;
            self.statements.extend([([to.clone(), from.clone()], lemma), ([from, to], lemma)]);
            return cite(lemma);
        }
        if is_shared {
            self.shared.insert(key, chain.clone());
        }
        Ok(chain)
    }

    /// The index of the section for `solution`.
    fn solution(&mut self, solution: &Rc<Solution>) -> Result<usize, Limit> {
        if let Some(&known) = self.solutions.get(&Rc::as_ptr(solution)) {
            return Ok(known);
        }
        let mut chains = Vec::new();
        for (_, derivation) in solution.iter() {
            let chain = deep(|| self.flatten(derivation))?;
            self.count(&chain)?;
            chains.push(chain);
        }
        self.proof
            .sections
            .push(Section { names: solution.iter().map(|(name, _)| name.clone()).collect(), chains });
        Ok(*self.solutions.entry(Rc::as_ptr(solution)).or_insert(self.proof.sections.len() - 1))
    }

    /// Adds `step`, unless it leads back to an earlier term. If it `may_join` the last step, and has
    /// the same reason at another place, the two become one.
    fn append(&self, draft: &mut Sketch, step: ProofStep, may_join: bool) {
        if let Some(earlier) = draft.get_index_of(&step.result) {
            return draft.truncate(earlier + 1);
        }
        let (last, Proof { spec, definitions, sections, .. }) = (draft.len() - 1, &*self.proof);
        if may_join
            && draft[last] == Some(step.reason)
            && (Premises { spec, definitions, sections }).justify(
                &draft.keys()[last - 1],
                &step.result,
                step.reason,
            )
        {
            draft.pop();
        }
        draft.insert(step.result, Some(step.reason));
    }

    /// The index of a new section for `chain`.
    fn keep_lemma(&mut self, chain: Calculation) -> Result<usize, Limit> {
        self.count(&chain)?;
        self.proof.sections.push(Section::lemma(chain));
        Ok(self.proof.sections.len() - 1)
    }

    fn count(&mut self, chain: &Calculation) -> Result<(), Limit> {
        self.admit(chain.steps.len())?;
        self.steps += chain.steps.len();
        self.symbols.spend(chain.start.size())?;
        chain.steps.iter().try_for_each(|step| self.symbols.spend(step.result.size()))
    }

    fn admit(&self, more: usize) -> Result<(), Limit> {
        if self.steps + more > self.max_steps {
            let reached = format!("the derivation reached the limit of {}", counted(self.max_steps, "step"));
            return Err(self.limits.reached(LimitKind::ProofSteps, reached));
        }
        Ok(())
    }
}

fn count_uses(derivation: &Derivation) -> FxHashMap<*const Derivation, usize> {
    let (mut uses, mut pending) = (FxHashMap::default(), vec![derivation]);
    let mut solutions = FxHashSet::default();
    while let Some(next) = pending.pop() {
        for link in &next.links {
            match &link.by {
                By::Part { derivation, .. } => {
                    let count = uses.entry(Rc::as_ptr(derivation)).or_insert(0);
                    *count += 1;
                    pending.extend((*count == 1).then_some(&**derivation));
                }
                By::Solution(solution) if solutions.insert(Rc::as_ptr(solution)) => {
                    pending.extend(solution.iter().map(|(_, derivation)| &**derivation));
                }
                _ => {}
            }
        }
    }
    uses
}

/// The steps from the end of `chain` to its start.
fn reversed(chain: &Calculation) -> Vec<ProofStep> {
    let before = |index: usize| index.checked_sub(1).map_or(&chain.start, |index| &chain.steps[index].result);
    let step =
        |(index, step): (usize, &ProofStep)| ProofStep { reason: step.reason, result: before(index).clone() };
    chain.steps.iter().enumerate().rev().map(step).collect()
}

/// Drops the sections that were cited only on detours, and renumbers the rest.
fn drop_unused(sections: &mut Vec<Section>) {
    let mut is_used = vec![false; sections.len()];
    is_used[sections.len() - 1] = true;
    for (index, section) in sections.iter().enumerate().rev() {
        for step in section.steps() {
            if let Justification::Lemma(cited) | Justification::Solution(cited) = step.reason {
                is_used[cited] |= is_used[index];
            }
        }
    }
    let used_before =
        is_used.iter().scan(0, |count, &used| Some(std::mem::replace(count, *count + usize::from(used))));
    let numbers: Vec<usize> = used_before.collect();
    let chains = sections.iter_mut().flat_map(|section| &mut section.chains);
    for step in chains.flat_map(|chain| &mut chain.steps) {
        if let Justification::Lemma(cited) | Justification::Solution(cited) = &mut step.reason {
            *cited = numbers[*cited];
        }
    }
    let mut is_used = is_used.into_iter();
    sections.retain(|_| is_used.next() == Some(true));
}
