//! Why a bisimilarity or a simulation holds, in a form that a checker can take step by step.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Method, Pair, Relation, inclusion};
use crate::base::limits::{Limit, Limits};
use crate::system::lts::{Region, State};

/// A relation on states, as classes and pairs of classes.
#[derive(Clone, Debug)]
pub(crate) struct Correspondence {
    /// The class of each state under [`Relation::preserved_by`].
    pub(crate) classes: Vec<u32>,
    /// Distinct classes of which the second matches the first; for a bisimilarity, the first the second too.
    pub(crate) pairs: Vec<[u32; 2]>,
}

impl Pair {
    /// What shows that `relation` holds, if it does. It is a simulation, or a bisimilarity that is not rooted.
    pub(crate) fn correspondence(
        &self,
        relation: Relation,
        limits: &Limits,
    ) -> Result<Option<Correspondence>, Limit> {
        let partition = self.partition_for(relation, limits)?;
        let pairs = match relation.kernel().definition().method {
            _ if self.is_joined_by(&partition) => Some(Vec::new()),
            _ if relation.kernel() == relation.preserved_by() => None,
            Method::Inclusion(rules) => {
                inclusion::simulation(self.quotient(&partition), relation, rules, limits)?
            }
            Method::Bisimilarity(rules) => {
                let small = self.quotient(&partition);
                small.weak_bisimulation(&(rules.classes)(&small.lts, limits)?, limits)?
            }
        };
        Ok(pairs.map(|pairs| Correspondence {
            classes: partition.blocks().to_vec(),
            pairs: pairs.into_iter().map(|(below, above)| [below.0, above.0]).collect(),
        }))
    }

    /// Enough pairs within the weak `classes` to answer each step. All of them could be quadratically many.
    fn weak_bisimulation(
        &self,
        classes: &[u32],
        limits: &Limits,
    ) -> Result<Option<Vec<(State, State)>>, Limit> {
        let are_alike = |one: State, other: State| classes[one.index()] == classes[other.index()];
        if !are_alike(self.left, self.right) {
            return Ok(None);
        }
        let in_order = |one: State, other: State| (one.min(other), one.max(other));
        let mut pairs = IndexSet::<_, FxBuildHasher>::from_iter([in_order(self.left, self.right)]);
        let (mut answers, mut done) = (Region::new(&self.lts), 0);
        while let Some(&(first, second)) = pairs.get_index(done) {
            limits.admit(pairs.len())?;
            done += 1;
            for (own, other) in [(first, second), (second, first)] {
                for steps in self.lts.row(own).chunk_by(|a, b| a.label == b.label) {
                    answers.reset_weakly(&self.lts, other, steps[0].label);
                    for target in steps.iter().map(|step| step.target) {
                        let mut fitting = answers.states().iter().filter(|&&it| are_alike(target, it));
                        let is_known = |&it: &State| it == target || pairs.contains(&in_order(target, it));
                        if !fitting.clone().any(is_known) {
                            let answer = fitting.next().expect("states of one class answer each other");
                            pairs.insert(in_order(target, *answer));
                        }
                    }
                }
            }
        }
        Ok(Some(pairs.into_iter().collect()))
    }
}
