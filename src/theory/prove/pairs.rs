//! Pairs off the states of two bisimilar terms: a small bisimulation between them.
//!
//! A state is a term as the axioms leave it, since each difference in spelling takes a step to remove.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Prover;
use crate::base::error::{Error, Result};
use crate::language::term::Term;
use crate::system::equivalence::refine;
use crate::system::label::Action;
use crate::system::lts::State;
use crate::theory::derivation::Record;
use crate::theory::normal::{HeadForm, linear_system};

/// A state of each side.
pub(super) struct Counterparts {
    pub(super) states: [Term; 2],
    /// Each with the index of the next pair. Every step of either state is among them, unless the
    /// two are identical.
    pub(super) steps: Vec<(Action, usize)>,
    pub(super) terminates: bool,
}

struct Matching {
    /// The pairs that have been met. The first is the goal.
    met: IndexSet<[Term; 2], FxBuildHasher>,
    /// The class of every state under bisimilarity. It is worked out only when a step has several answers.
    classes: FxHashMap<Term, u32>,
}

impl Prover<'_> {
    /// The pairs that `goal` leads to, itself first.
    pub(super) fn pairs(&mut self, goal: [&Term; 2]) -> Result<Vec<Counterparts>> {
        let met = IndexSet::from_iter([goal.map(Term::clone)]);
        let (mut matching, mut pairs) = (Matching { met, classes: FxHashMap::default() }, Vec::new());
        while let Some(states) = matching.met.get_index(pairs.len()).cloned() {
            self.limits.admit(pairs.len())?;
            pairs.push(if states[0] == states[1] {
                Counterparts { states, steps: Vec::new(), terminates: false }
            } else {
                self.pair(states, &mut matching)?
            });
        }
        Ok(pairs)
    }

    fn pair(&mut self, states: [Term; 2], matching: &mut Matching) -> Result<Counterparts> {
        let heads = [self.first_steps(&states[0])?, self.first_steps(&states[1])?];
        let (mut steps, mut answered) = (Vec::new(), FxHashSet::default());
        for (own, other) in [(0, 1), (1, 0)] {
            let answers = heads[other].steps.iter().map(|(action, to)| (action, to)).into_group_map();
            for (action, to) in &heads[own].steps {
                if answered.contains(&(own, action, to)) {
                    continue;
                }
                let answers = answers.get(action).map_or(&[][..], Vec::as_slice);
                if answers.len() > 1 && !answers.contains(&to) && matching.classes.is_empty() {
                    matching.classes = self.classes(&matching.met[0])?;
                }
                let with = |answer: &Term| {
                    if own == 0 { [to.clone(), answer.clone()] } else { [answer.clone(), to.clone()] }
                };
                // The best answer makes no new pair, or at least no new summand.
                let cost = |&answer: &&Term| {
                    (
                        answer != to,
                        !matching.met.contains(&with(answer)),
                        answered.contains(&(other, action, answer)),
                    )
                };
                let fitting =
                    answers.iter().copied().filter(|it| matching.classes.get(it) == matching.classes.get(to));
                let answer = fitting.min_by_key(cost).ok_or_else(|| {
                    let state = states[other].abbreviated(200);
                    Error::Internal(format!("by the axioms, `{state}` has no answer to a step `{action}`"))
                })?;
                answered.extend([(own, action, to), (other, action, answer)]);
                steps.push((action.clone(), matching.met.insert_full(with(answer)).0));
            }
        }
        Ok(Counterparts { states, steps, terminates: heads[0].terminates })
    }

    fn first_steps(&mut self, state: &Term) -> Result<HeadForm<Term>> {
        HeadForm::of(self.expansion(state)?.to(), |rest| Ok(rest.clone()))
    }

    fn classes(&mut self, goal: &[Term; 2]) -> Result<FxHashMap<Term, u32>> {
        let limits = self.limits;
        let (lts, states) = linear_system(goal.clone(), limits, |state| self.first_steps(state))?;
        let partition = refine::strong(&lts, limits)?;
        let class = |(number, state): (u32, Option<Term>)| Some((state?, partition.block(State(number))));
        Ok((0..).zip(states).filter_map(class).collect())
    }
}
