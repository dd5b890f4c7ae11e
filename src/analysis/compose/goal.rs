//! What a question needs to know of a process.

use std::sync::Arc;

use crate::base::limits::{Limit, Limits};
use crate::system::equivalence::refine::{self, Divergence, Partition};
use crate::system::equivalence::{self, Equivalence, Method, Relation};
use crate::system::label::{Hiding, TAU};
use crate::system::lts::{Lts, LtsBuilder, State, Step};

/// To make a larger part deterministic may take too long, since its states are sets of states.
const MOST_DETERMINISED: usize = 1000;

/// What composing must keep. Each choice here is a congruence for the rules of a network.
#[derive(Clone)]
pub(crate) struct Goal {
    /// What is seen of a label; `tau` hides it.
    pub(super) show: Arc<dyn Fn(&str) -> String + Send + Sync>,
    /// Branching bisimilarity with or without divergence, or else strong bisimilarity.
    pub(super) branching: Option<Divergence>,
    /// Whether the first step is kept as it is.
    pub(super) is_rooted: bool,
    /// Whether mCRL2's `tau` must go on happening along with other steps. Taking it before or after them
    /// instead gives a system that is weakly bisimilar, and diverges in the same states.
    pub(super) keeps_joins: bool,
    /// The number of visible steps after which nothing matters.
    pub(super) depth: Option<usize>,
    /// Whether nothing matters but the states without steps, and the runs to them.
    pub(super) seeks_only_ends: bool,
    /// Whether nothing matters but the traces without `tau`, so that a part may be made deterministic.
    pub(super) sees_only_traces: bool,
    /// Whether a run of the result is to be lifted to the process.
    pub(super) lifts_runs: bool,
}

impl Goal {
    /// For deciding `relation` after `hiding`.
    pub(crate) fn of_comparison(relation: Relation, hiding: &Hiding) -> Self {
        let kernel = relation.kernel();
        let is_rooted = matches!(kernel.definition().method, Method::Bisimilarity(it) if it.rooted);
        let branching = match relation.preserved_by() {
            Equivalence::Branching => Some(Divergence::Ignore),
            Equivalence::DpBranching => Some(Divergence::Preserve),
            _ => Equivalence::RootedBranching.implies(kernel).then_some(Divergence::Ignore),
        };
        let hiding = hiding.clone();
        Self {
            show: Arc::new(move |label| hiding.apply(label).into_owned()),
            branching,
            is_rooted,
            keeps_joins: !Equivalence::DpWeak.implies(kernel),
            depth: None,
            seeks_only_ends: false,
            sees_only_traces: kernel == Equivalence::WeakTrace,
            lifts_runs: false,
        }
    }

    /// For the quotient by `equivalence` after `hiding`, whose steps must be those of the flat one.
    pub(crate) fn of_reduction(equivalence: Equivalence, hiding: &Hiding) -> Self {
        Self { keeps_joins: true, ..Self::of_comparison(equivalence.into(), hiding) }
    }

    /// For a search among runs, to which a label looks as `show` says. If it is to find where runs end,
    /// or that they do not, it needs `divergence`. Otherwise traces will do, whose runs cannot be lifted.
    pub(crate) fn of_runs(
        show: impl Fn(&str) -> String + Send + Sync + 'static,
        divergence: Divergence,
    ) -> Self {
        Self {
            show: Arc::new(show),
            branching: Some(divergence),
            is_rooted: false,
            keeps_joins: false,
            depth: None,
            seeks_only_ends: false,
            sees_only_traces: divergence == Divergence::Ignore,
            lifts_runs: divergence == Divergence::Preserve,
        }
    }

    /// For a search for deadlock alone.
    pub(crate) fn of_deadlock() -> Self {
        Self { seeks_only_ends: true, ..Self::of_runs(|_| TAU.to_owned(), Divergence::Preserve) }
    }

    /// The same, in a way that lets runs be lifted.
    pub(super) fn lifting_runs(&self) -> Self {
        Self { sees_only_traces: false, lifts_runs: true, ..self.clone() }
    }

    /// The same, for only the first `depth` visible steps.
    pub(crate) fn up_to(&self, depth: usize) -> Self {
        Self { depth: Some(depth), ..self.clone() }
    }

    /// The quotient of `lts` and the classes, or for traces perhaps something smaller. A rooted one starts in an extra state.
    pub(super) fn reduce(&self, lts: &Lts, limits: &Limits) -> Result<(Lts, Partition), Limit> {
        let classes = match self.branching {
            Some(divergence) => refine::branching(lts, divergence, limits)?,
            None => refine::strong(lts, limits)?,
        };
        let quotient = classes.quotient(lts);
        if self.sees_only_traces && quotient.state_count() <= MOST_DETERMINISED {
            let modest = limits.clone().with_max_states(2 * quotient.state_count());
            let deterministic = equivalence::reduce(quotient.clone(), Equivalence::WeakTrace, &modest).ok();
            let smaller = deterministic.filter(|it| it.state_count() <= quotient.state_count());
            return Ok((smaller.unwrap_or(quotient), classes));
        }
        if !self.is_rooted {
            return Ok((quotient, classes));
        }
        let (mut rows, root) = (LtsBuilder::default(), quotient.state_count());
        quotient.states().try_for_each(|state| rows.push_state(quotient.steps(state)))?;
        let into_class = |step: Step| Step { target: State(classes.block(step.target)), ..step };
        rows.push_state(lts.steps(lts.initial()).map(into_class))?;
        Ok((rows.finish(lts.labels().clone(), State(root as u32), root + 1), classes))
    }
}
