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

pub use equation::Counterexample;
pub use law::Law;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::generator::TermSource;
use self::world::World;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::language::spec::Spec;
use crate::language::term::{Node, Operator, Term};
use crate::semantics::reference;
use crate::system::equivalence::{Equivalence, Pair, Relation};
use crate::system::lts::Lts;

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

/// Tests the axioms, the theorems or a [`Law`] on random instances. The same seed gives the same ones.
///
/// ```
/// use bisim::theory::{Law, Sampling};
/// use bisim::{Equivalence, Limits, Spec};
///
/// let limits = Limits::default();
/// let sampling = Sampling::new(20, &limits);
/// assert!(sampling.axioms()?.iter().all(|axiom| axiom.counterexample.is_none()));
///
/// let law = Law::parse("x . (y + z) = x . y + x . z", Equivalence::Strong, &Spec::default())?;
/// let counterexample = sampling.law(&law)?.counterexample.expect("the law is false");
/// assert_eq!(counterexample.variables[0].0, "x");
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Sampling<'a> {
    pub(crate) seed: u64,
    samples: usize,
    pub(crate) file: Option<&'a Spec>,
    limits: &'a Limits,
}

/// What the samples of one claim show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SampledClaim<C = Counterexample> {
    /// The name of the claim, such as `CM7`.
    pub name: &'static str,
    /// What it says.
    pub statement: String,
    /// Whether the paper claims it.
    pub is_in_the_paper: bool,
    /// How its instances went.
    pub tally: Tally,
    /// The plainest failure, if there was any.
    pub counterexample: Option<C>,
}

/// The instances of one claim.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tally {
    /// Those that met the side conditions and were decided.
    pub samples: usize,
    /// The samples that could have failed: their sides differ as terms, and their parts can do a step.
    pub non_trivial: usize,
    /// The samples that failed.
    pub failures: usize,
    /// Those that were too large, or on which a declared strategy failed.
    pub skipped: usize,
    /// How many of the samples had each strategy in them.
    pub strategies: BTreeMap<String, usize>,
}

/// One instance that meets the side conditions.
struct Trial<F> {
    /// The term that it is about.
    subject: Term,
    is_non_trivial: bool,
    failure: Option<F>,
}

impl<'a> Sampling<'a> {
    /// So many `samples` of each claim, with seed 0 and the built-in strategies.
    pub fn new(samples: usize, limits: &'a Limits) -> Self {
        Self { seed: 0, samples, file: None, limits }
    }

    /// Draws other instances.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Also samples the strategies, the communication function and the actions of `spec`.
    ///
    /// # Errors
    /// If it is an mCRL2 model.
    pub fn with_spec(self, spec: &'a Spec) -> Result<Self> {
        super::check_language(spec)?;
        Ok(Self { file: Some(spec), ..self })
    }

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
        trial: impl Fn(&mut TermSource) -> Result<Option<Trial<F>>>,
    ) -> Result<(Tally, Vec<F>)> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(name.bytes().fold(0, |stream: u64, byte| stream.rotate_left(8) ^ u64::from(byte)));
        let (mut tally, mut failures) = (Tally::default(), Vec::new());
        for world in worlds.iter().cycle().take(self.samples.saturating_mul(MAX_ATTEMPTS)) {
            self.limits.poll()?;
            if tally.samples == self.samples || tally.skipped / MAX_SKIPS > self.samples.max(25) {
                break;
            }
            match trial(&mut TermSource::new(&mut random, world, tally.samples)) {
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
