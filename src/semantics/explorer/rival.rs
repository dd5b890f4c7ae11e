//! Another way to answer a question about a process, which keeps pace with its exploration.

use super::{Explorer, System};
use crate::base::limits::{Limit, Limits};
use crate::language::spec::Process;
use crate::language::strategy::Caveat;
use crate::system::lts::Labels;

/// Is told before each batch how many states and steps are found, and says whether it has won.
pub(crate) type Rival = Box<dyn FnMut(usize, usize) -> bool + Send>;

#[derive(Default)]
pub(super) struct Rivalry {
    process: Option<Process>,
    rival: Option<Rival>,
    steps: usize,
    stand_in: Option<StandIn>,
}

/// What is known of a process whose last answer came from its composed components.
#[derive(Clone, Debug)]
pub(crate) struct StandIn {
    pub(crate) components: usize,
    /// The most states of any system on the way.
    pub(crate) largest: usize,
    /// At least the labels that happen. Of those that the question named, no others.
    pub(crate) labels: Labels,
    /// At least the labels that happen, before any hiding.
    pub(crate) unhidden_labels: Labels,
    pub(crate) caveats: Vec<Caveat>,
}

impl Rivalry {
    pub(super) fn count_steps(&mut self, more: usize) {
        self.steps += more;
    }

    /// Gives the rival its turn, and fails if it has won.
    pub(super) fn yield_to_rival(&mut self, states: usize) -> Result<(), Limit> {
        let has_won = self.rival.as_mut().is_some_and(|rival| rival(states, self.steps));
        if has_won { Err(Limit::new("the exploration was overtaken")) } else { Ok(()) }
    }
}

impl Explorer {
    /// Lets others know what it explores.
    pub(in crate::semantics) fn exploring(mut self, process: &Process) -> Self {
        self.rivalry.process = Some(process.clone());
        self
    }

    /// The process, and the limits on it.
    pub(crate) fn task(&self) -> Option<(&Process, &Limits)> {
        Some((self.rivalry.process.as_ref()?, &self.limits))
    }

    /// While there is a rival, [`advance`](Self::advance) fails once that has won. It can go on afterwards.
    pub(crate) fn set_rival(&mut self, rival: Option<Rival>) {
        self.rivalry.rival = rival;
    }

    pub(crate) fn set_stand_in(&mut self, stand_in: Option<StandIn>) {
        self.rivalry.stand_in = stand_in;
    }

    pub(super) fn stand_in(&self) -> Option<&StandIn> {
        self.rivalry.stand_in.as_ref()
    }
}

impl System {
    /// The labels by which to judge the names in a question, and whether no others can happen.
    pub(crate) fn known_labels(&self) -> (&Labels, bool) {
        self.stand_in()
            .map_or_else(|| (self.labels(), self.is_complete()), |stand_in| (&stand_in.labels, true))
    }

    /// All labels of a process as they are before any hiding, if they are known.
    pub(crate) fn unhidden_labels(&mut self) -> Option<Labels> {
        let composed = self.stand_in().map(|stand_in| stand_in.unhidden_labels.clone());
        composed.or_else(|| self.explorer().filter(|it| it.is_finished()).map(|it| it.unhidden_labels()))
    }

    /// Where the strategies have done less than their users may think.
    pub(crate) fn caveats(&mut self) -> Vec<Caveat> {
        let composed = self.stand_in().map(|stand_in| stand_in.caveats.clone());
        composed.or_else(|| Some(self.explorer()?.caveats())).unwrap_or_default()
    }

    /// The most states that were held at a time, and the number of components if those were composed.
    pub(crate) fn size(&self) -> (usize, Option<usize>) {
        self.stand_in().map_or((self.state_count(), None), |it| (it.largest, Some(it.components)))
    }
}
