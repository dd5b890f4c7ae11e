//! Composes a process beside its flat exploration, on a share of the work.

use super::assembly::{Assembled, Assembly};
use super::composed::{Ancestry, Composed};
use super::goal::Goal;
use crate::base::error::{Error, Result};
use crate::base::limits::{Composition, Limit, LimitKind, Limits};
use crate::language::spec::Process;
use crate::semantics::{Decomposer, Network, StandIn};

/// A flat exploration is left alone until it has found this many states, or fewer if they are wide.
const HEAD_START: usize = if cfg!(test) { 16 } else { 100_000 };
/// Once the flat exploration has failed, composing may take this much work for each state that was allowed.
const WORK_PER_STATE: usize = 200;
/// But no more than this, unless it has gained and the work is in proportion to that of the exploration.
const MOST_IN_DOUBT: usize = 10_000_000;
const WORK_PER_STATE_IN_PROPORTION: usize = 20;
/// So many more components make a flat state cost as much again as a narrow one, up to some factor.
const WIDE: usize = 32;
const WIDEST: usize = 16;
/// While the components are not known whole, so many states of each are tried first.
const FIRST_STATES: usize = if cfg!(test) { 2 } else { 64 };

/// How composing is getting on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outlook {
    /// Nothing has shrunk, or some component is not known whole.
    Doubtful,
    Gaining,
    /// Only the last product is left, which is no larger than the flat system and seems far smaller.
    Winning,
}

impl Outlook {
    /// The work that it earns for each step of the flat exploration.
    fn share(self) -> f64 {
        match self {
            Self::Doubtful => 0.1,
            Self::Gaining => 0.2,
            Self::Winning => 4.0,
        }
    }
}

pub(crate) struct Composer {
    process: Process,
    goal: Goal,
    limits: Limits,
    stage: Stage,
    /// The work of the flat exploration that has been counted, and what that has earned.
    flat_work: usize,
    allowance: usize,
}

enum Stage {
    Unstarted,
    Working(Box<Workshop>),
    /// The process has no components, has a fault, or is too large this way too. Or the result is handed out.
    Over,
}

struct Workshop {
    decomposer: Decomposer,
    /// What has ended the exploration of the components. The trial in hand may succeed all the same.
    obstacle: Option<Limit>,
    /// The number of states of each component that `trial` has, or is to have.
    states: usize,
    trial: Option<(Network, Assembly)>,
    /// The work of earlier trials.
    wasted: usize,
}

impl Composer {
    /// It does nothing until it is given work.
    pub(crate) fn new(process: &Process, goal: Goal, limits: &Limits) -> Self {
        let stage = if limits.composition() == Composition::Never { Stage::Over } else { Stage::Unstarted };
        Self { process: process.clone(), goal, limits: limits.clone(), stage, flat_work: 0, allowance: 0 }
    }

    pub(crate) fn process(&self) -> &Process {
        &self.process
    }

    /// Whether the flat exploration is to wait until composing is over.
    pub(crate) fn is_forced(&self) -> bool {
        self.limits.composition() == Composition::Always
    }

    /// Whether it has given its result, or has none to give.
    pub(crate) fn is_over(&self) -> bool {
        matches!(self.stage, Stage::Over)
    }

    /// Keeps up with a flat exploration that has found `states` and taken `steps`, and gives the result if it wins.
    pub(crate) fn keep_pace(&mut self, states: usize, steps: usize) -> Option<Composed> {
        if states * WIDEST <= HEAD_START {
            return None;
        }
        let cost =
            self.workshop().map_or(1, |workshop| WIDEST.min(1 + workshop.decomposer.components() / WIDE));
        if states * cost <= HEAD_START {
            return None;
        }
        let more = steps - std::mem::replace(&mut self.flat_work, steps);
        self.allowance += ((more * cost) as f64 * self.outlook().share()) as usize;
        self.work_until(self.allowance)
    }

    /// Goes on alone, after the flat exploration has reached `limit`.
    pub(crate) fn take_over(&mut self, limit: &Limit) -> Option<Composed> {
        if limit.kind() != LimitKind::States {
            return None;
        }
        let for_each_state = |work: usize| work.saturating_mul(self.limits.max_states());
        let (in_doubt, if_gaining) =
            (for_each_state(WORK_PER_STATE).min(MOST_IN_DOUBT), for_each_state(WORK_PER_STATE_IN_PROPORTION));
        self.work_until(self.allowance + in_doubt)
            .or_else(|| if self.outlook() == Outlook::Doubtful { None } else { self.work_until(if_gaining) })
    }

    /// Works until `work` is done in all, and gives the result if that was enough. It gives that only once.
    pub(crate) fn work_until(&mut self, work: usize) -> Option<Composed> {
        let (goal, limits) = (self.goal.clone(), self.limits.clone());
        let workshop = self.workshop()?;
        let mut outcome = Ok(None);
        while matches!(outcome, Ok(None)) {
            if workshop.work() >= work {
                return None;
            }
            outcome = workshop.advance(&goal, &limits);
        }
        // Whatever has gone wrong, the flat exploration has the last word.
        match (std::mem::replace(&mut self.stage, Stage::Over), outcome) {
            (Stage::Working(workshop), Ok(Some(assembled))) => workshop.into_result(assembled),
            _ => None,
        }
    }

    /// The work in hand, which starts on the first call.
    fn workshop(&mut self) -> Option<&mut Workshop> {
        if let Stage::Unstarted = self.stage {
            let start = |decomposer| {
                Box::new(Workshop {
                    decomposer,
                    obstacle: None,
                    states: FIRST_STATES,
                    trial: None,
                    wasted: 0,
                })
            };
            let decomposer = Decomposer::new(&self.process, &self.limits).ok().flatten();
            self.stage = decomposer.map(start).map_or(Stage::Over, Stage::Working);
        }
        if let Stage::Working(workshop) = &mut self.stage { Some(workshop) } else { None }
    }

    fn outlook(&self) -> Outlook {
        let Stage::Working(workshop) = &self.stage else { return Outlook::Doubtful };
        let Some((_, assembly)) = workshop.trial.as_ref().filter(|_| !workshop.is_partial()) else {
            return Outlook::Doubtful;
        };
        match assembly.gain() {
            ..2.0 => Outlook::Doubtful,
            100.0.. if assembly.is_ending() => Outlook::Winning,
            _ => Outlook::Gaining,
        }
    }
}

impl Workshop {
    fn work(&self) -> usize {
        self.decomposer.work() + self.work_of_trials()
    }

    fn work_of_trials(&self) -> usize {
        self.wasted + self.trial.as_ref().map_or(0, |(_, assembly)| assembly.work())
    }

    fn is_partial(&self) -> bool {
        self.states < usize::MAX
    }

    fn start_over(&mut self, states: usize) {
        (self.wasted, self.trial, self.states) = (self.work_of_trials(), None, states);
    }

    fn into_result(self, assembled: Assembled) -> Option<Composed> {
        let (Assembled::Product(lts, largest, pedigree), Some((network, _))) = (assembled, self.trial) else {
            return None;
        };
        let decomposer = self.decomposer;
        let stand_in = StandIn {
            components: decomposer.components(),
            largest,
            labels: lts.labels().clone(),
            unhidden_labels: decomposer.unhidden_labels().clone(),
            caveats: decomposer.caveats(),
        };
        Some(Composed { lts, stand_in, ancestry: Ancestry { decomposer, network, pedigree } })
    }

    /// Does a little more. Components that may be infinite are explored on half of the work, while the
    /// other half goes to finding out whether the whole needs only their first states.
    fn advance(&mut self, goal: &Goal, limits: &Limits) -> Result<Option<Assembled>> {
        let (is_partial, can_explore) = (self.is_partial(), self.obstacle.is_none());
        if is_partial && can_explore && self.decomposer.is_complete() {
            self.start_over(usize::MAX);
            return Ok(None);
        }
        let is_behind = is_partial && can_explore && self.decomposer.work() <= self.work_of_trials();
        match (&mut self.trial, &self.obstacle) {
            (None, Some(obstacle)) => return Err(obstacle.clone().into()),
            (None, None) if self.decomposer.knows(self.states) => {
                let network = self.decomposer.network(self.states)?;
                let assembly = Assembly::new(&network, goal, limits)?;
                self.trial = Some((network, assembly));
            }
            (Some((_, assembly)), _) if !is_behind => match assembly.advance()? {
                Some(Assembled::Unknown) if is_partial => self.start_over(4 * self.states),
                outcome => return Ok(outcome),
            },
            _ => match self.decomposer.advance() {
                Err(Error::Limit(limit)) => self.obstacle = Some(limit),
                outcome => outcome?,
            },
        }
        Ok(None)
    }
}
