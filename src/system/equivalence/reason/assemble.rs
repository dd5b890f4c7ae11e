//! Turns a winning strategy into a formula.
//!
//! As in Martens and Groote, *Computing minimal distinguishing Hennessy-Milner formulas is NP-hard,
//! but variants are tractable* (CONCUR 2023): the answer that holds out longest gets a conjunct first,
//! and another gets one only if none so far is false of it. Each pair of states is explained once.

use rustc_hash::FxHashMap;

use super::{Attack, AttackKind, Attacker, States};
use crate::base::limits::{Effort, Limit, Limits};
use crate::system::formula::{Connective, Formula, FormulaBuilder, Subformula, Valuation};
use crate::system::lts::{Lts, State};

/// What an attack costs beside its answers, in elementary steps.
const ATTACK_COST: usize = 16;

/// Two states, for which a part is wanted that is true of the first and false of the second.
type Contrast = (State, State);

/// The formula that starts with the attack `first` and then follows `strategy`. Its modalities refer to `lts`.
pub(in crate::system::equivalence) fn formula(
    strategy: &mut impl Attacker,
    first: Attack,
    lts: &Lts,
    limits: &Limits,
) -> Result<Formula, Limit> {
    let (parts, explained) = Default::default();
    let mut assembly = FormulaAssembly { strategy, parts, explained, evaluator: Valuation::new(lts, limits) };
    let mut effort = Effort::new(limits);
    let mut root = assembly.start(first);
    // The stack is as deep as the formula, so it keeps only the work that is not trivial to redo.
    let mut stack: Vec<(Contrast, Option<Box<Work>>)> = Vec::new();
    loop {
        let Some(((first, second), kept)) = stack.pop() else {
            match assembly.resume(&mut root)? {
                Resumed::Done(part) => return Ok(assembly.parts.finish(part, lts.labels())),
                Resumed::Needs(pair) => stack.push((pair, None)),
            }
            continue;
        };
        let mut work = match kept {
            Some(work) => *work,
            None => {
                let attack = assembly.strategy.attack(first, second);
                effort.spend(ATTACK_COST + attack.answers.len() + attack.exits.len())?;
                assembly.start(attack)
            }
        };
        match assembly.resume(&mut work)? {
            Resumed::Done(part) => _ = assembly.explained.insert(assembly.strategy.key(first, second), part),
            Resumed::Needs(pair) => {
                let trivial = work.attack.path.len() < 2
                    && work.attack.exits.is_empty()
                    && work.attack.answers.len() < 2;
                stack.extend([((first, second), (!trivial).then(|| Box::new(work))), (pair, None)]);
            }
        }
    }
}

struct FormulaAssembly<'a, S> {
    strategy: &'a mut S,
    parts: FormulaBuilder,
    /// The part for the key of each goal that has been reached.
    explained: FxHashMap<Contrast, Subformula>,
    evaluator: Valuation<'a>,
}

enum Resumed {
    Done(Subformula),
    /// This goal has to be reached first.
    Needs(Contrast),
}

/// The formula for one attack, in the making: first what holds after the move, then what holds before it.
struct Work {
    attack: Attack,
    after: Option<Subformula>,
    cut: Separation,
}

/// A conjunction of disjunctions in the making, which is to be true of all of `yes` and false of all of `no`.
struct Separation {
    yes: States,
    /// Those of which `all` is still true. The last is being dealt with.
    no: States,
    all: Subformula,
    /// The conjunct for the last of `no`.
    any: Subformula,
    /// Those of `yes` of which `any` is still false.
    uncovered: States,
}

impl<S: Attacker> FormulaAssembly<'_, S> {
    fn start(&self, attack: Attack) -> Work {
        let cut = self.cut([attack.target][..].into(), attack.answers.clone());
        Work { attack, after: None, cut }
    }

    fn cut(&self, yes: States, mut no: States) -> Separation {
        no.reverse();
        no.sort_by_cached_key(|&state| self.strategy.rank(yes[yes.len() - 1], state));
        Separation { uncovered: yes.clone(), yes, no, all: Subformula::TRUE, any: Subformula::FALSE }
    }

    fn resume(&mut self, work: &mut Work) -> Result<Resumed, Limit> {
        loop {
            let part = match self.separate(&mut work.cut)? {
                Resumed::Done(part) => part,
                needs => return Ok(needs),
            };
            if let Some(after) = work.after {
                let part = self.modality(&work.attack, part, after);
                return Ok(Resumed::Done(part.negated_if(work.attack.swapped)));
            }
            let (unguarded, mut exits) =
                (self.modality(&work.attack, Subformula::TRUE, part), work.attack.exits.clone());
            if work.attack.modality == AttackKind::Until {
                // The weak modality is easier to read, and often enough.
                let (weak, mut fooled) =
                    (self.parts.add(Connective::Weak(work.attack.label, part)), States::new());
                fooled.extend((weak != unguarded || !exits.is_empty()).then_some(work.attack.defender));
                self.keep(&mut fooled, weak)?;
                if fooled.is_empty() {
                    return Ok(Resumed::Done(weak.negated_if(work.attack.swapped)));
                }
            }
            // Only the exits from which the defender could still make the move need to be barred.
            self.keep(&mut exits, unguarded)?;
            work.after = Some(part);
            work.cut = self.cut(work.attack.path.clone(), exits);
        }
    }

    fn modality(&mut self, attack: &Attack, before: Subformula, after: Subformula) -> Subformula {
        self.parts.add(match attack.modality {
            AttackKind::Step => Connective::Step(attack.label, after),
            AttackKind::Weak => Connective::Weak(attack.label, after),
            AttackKind::Until => Connective::Until(before, attack.label, after),
            AttackKind::Diverges => Connective::Diverges(before),
        })
    }

    fn separate(&mut self, cut: &mut Separation) -> Result<Resumed, Limit> {
        while let Some(&no) = cut.no.last() {
            if let Some(&yes) = cut.uncovered.last() {
                let Some(&part) = self.explained.get(&self.strategy.key(yes, no)) else {
                    return Ok(Resumed::Needs((yes, no)));
                };
                cut.any = self.parts.or(cut.any, part);
                cut.uncovered.pop();
                self.keep(&mut cut.uncovered, !part)?;
            } else {
                cut.all = self.parts.add(Connective::And(cut.all, cut.any));
                cut.no.pop();
                self.keep(&mut cut.no, cut.any)?;
                (cut.any, cut.uncovered) = (Subformula::FALSE, cut.yes.clone());
            }
        }
        Ok(Resumed::Done(cut.all))
    }

    /// Keeps those of `states` of which `part` is true.
    fn keep(&mut self, states: &mut States, part: Subformula) -> Result<(), Limit> {
        if !states.is_empty() {
            self.evaluator.catch_up(&self.parts);
            self.evaluator.solve(part, states)?;
            states.retain(|state| self.evaluator.holds(part, *state));
        }
        Ok(())
    }
}
