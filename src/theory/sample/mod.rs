//! Tests claims on seeded random instances. A sample can refute a claim, and never proves one.

mod axioms;
mod equation;
mod generator;
mod law;
mod recursion;
mod shrink;
mod theorems;
mod world;

use std::collections::{BTreeMap, BTreeSet};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub(crate) use equation::Counterexample;
pub(crate) use law::Law;
pub(crate) use theorems::THEOREMS;

use self::generator::Generator;
use self::world::World;
use crate::equivalence::{Equivalence, Pair, Relation};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::lts::Lts;
use crate::semantics::reference;
use crate::spec::Spec;
use crate::term::{Node, Operator, Term};

/// An instance with more states does not count.
const MAX_STATES: usize = 1_000;
/// The reference semantics may list a step for each set of parallel components, so it gets no more.
const MAX_MERGES: usize = 10;
/// For each sample that is asked for, so many instances may miss the side condition, and so many
/// may be skipped, before the search ends.
const MAX_ATTEMPTS: usize = 1_000;
const MAX_SKIPS: usize = 4;
/// The failures that are kept, to choose the plainest from.
const KEPT_FAILURES: usize = 20;

/// How to sample.
pub(crate) struct Sampling<'a> {
    pub(crate) seed: u64,
    pub(crate) samples: usize,
    /// A specification whose strategies, communication and actions are sampled too.
    pub(crate) file: Option<&'a Spec>,
    pub(crate) limits: &'a Limits,
}

/// The instances of one claim.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    /// Those that met the side conditions and were decided.
    pub(crate) samples: usize,
    pub(crate) non_trivial: usize,
    pub(crate) failures: usize,
    /// Those that were too large, or on which a declared strategy failed.
    pub(crate) skipped: usize,
    /// How many of the samples had each strategy in them.
    pub(crate) strategies: BTreeMap<String, usize>,
}

/// One instance that meets the side conditions.
struct Trial<F> {
    /// The term that it is about.
    subject: Term,
    is_non_trivial: bool,
    failure: Option<F>,
}

impl Sampling<'_> {
    /// The limits for one instance.
    fn small_limits(&self) -> Limits {
        self.limits.clone().with_max_states(self.limits.max_states().min(MAX_STATES))
    }

    /// Runs `trial` in each of `worlds` in turn, on small terms first. The claim with this `name`
    /// has random numbers of its own, so it gets the same instances whatever else is sampled.
    fn run<F>(
        &self,
        name: &str,
        worlds: &[World],
        trial: impl Fn(&mut Generator) -> Result<Option<Trial<F>>>,
    ) -> Result<(Tally, Vec<F>)> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(name.bytes().fold(0, |stream: u64, byte| stream.rotate_left(8) ^ u64::from(byte)));
        let (mut tally, mut failures) = (Tally::default(), Vec::new());
        for world in worlds.iter().cycle().take(self.samples.saturating_mul(MAX_ATTEMPTS)) {
            self.limits.poll()?;
            if tally.samples == self.samples || tally.skipped / MAX_SKIPS > self.samples.max(25) {
                break;
            }
            match trial(&mut Generator::new(&mut random, world, tally.samples)) {
                Ok(None) => {}
                Ok(Some(trial)) => {
                    tally.count(&trial);
                    failures.extend(trial.failure.filter(|_| tally.failures <= KEPT_FAILURES));
                }
                Err(Error::Input(_) | Error::Limit(_)) => tally.skipped += 1,
                Err(other) => return Err(other),
            }
        }
        Ok((tally, failures))
    }
}

impl Tally {
    fn count<F>(&mut self, trial: &Trial<F>) {
        self.samples += 1;
        self.non_trivial += usize::from(trial.is_non_trivial);
        self.failures += usize::from(trial.failure.is_some());
        let strategy = |term: &Term| match term.node() {
            Node::Interleave(scheduling, _) => Some(scheduling.strategy.name().to_string()),
            _ => None,
        };
        for name in trial.subject.subterms().filter_map(strategy).collect::<BTreeSet<_>>() {
            *self.strategies.entry(name).or_default() += 1;
        }
    }
}

/// The transition system of `term` by the reference semantics; by the engine where that cannot end.
fn system(spec: &Spec, term: &Term, limits: &Limits) -> Result<Lts> {
    let is_merge = |part: &&Term| matches!(part.node(), Node::Binary(operator, ..) if !matches!(operator, Operator::Choice | Operator::Sequence));
    if spec.is_recursive(term) || term.subterms().filter(is_merge).count() > MAX_MERGES {
        spec.with_term(term.clone()).explore(limits)
    } else {
        reference::explore(spec, term, limits)
    }
}

fn are_related(spec: &Spec, [left, right]: [&Term; 2], relation: Relation, limits: &Limits) -> Result<bool> {
    let pair = Pair::new(system(spec, left, limits)?, system(spec, right, limits)?)?;
    Ok(pair.is_related(relation, limits)?)
}

fn are_bisimilar(spec: &Spec, terms: [&Term; 2], limits: &Limits) -> Result<bool> {
    are_related(spec, terms, Equivalence::Strong.into(), limits)
}

fn has_interleaving(term: &Term) -> bool {
    term.subterms().any(|part| matches!(part.node(), Node::Interleave(..)))
}
