//! Looks for evidence that something keeps growing in a system that has reached a limit.
//!
//! A finite system can have long shortest paths, along which much grows for a while. So the evidence is
//! a very long path without repeats. If exploration has not found one, a stretch of one is pumped.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{Explorer, Successors};
use crate::system::label::name_and_arguments;
use crate::system::lts::{Label, State, Step};

/// The number of steps on a path that counts as evidence, under the lowest limits and under others.
const LONG: (usize, usize) = (64, 600);
/// The longest stretch that is pumped.
const STRETCH: usize = 40;
/// The most steps that all tries may look at. They never look at more than there are states.
const EFFORT: usize = 200_000;

impl Explorer {
    /// What keeps growing, if anything is seen to. Tries a few of the deepest states, as not every path need grow.
    pub(super) fn growth(&mut self) -> Option<String> {
        let last = self.parents.len() as u32 - 1;
        let (first, mut effort) = (self.expanded.min(last), EFFORT.min(self.state_count()));
        let long = (effort / 8).clamp(LONG.0, LONG.1);
        [first, last, first.midpoint(last)].into_iter().find_map(|state| {
            let path = self.path_to(State(state));
            if path.len() >= long {
                let [early, middle, late] = samples(path.len()).map(|at| self.slots(path[at].target));
                return self.space.growth([&early?, &middle?, &late?]);
            }
            let stretches = (path.len().saturating_sub(STRETCH)..=path.len()).tuple_combinations();
            stretches.sorted_by_key(|(start, end)| end - start).find_map(|(start, end)| {
                let states = self.pump(&path[start..end], long, &mut effort)?;
                self.space.growth(samples(long).map(|at| &states[at][..]))
            })
        })
    }

    /// The states on doing so many actions like those of `stretch` over and over from its end, if all are new.
    fn pump(
        &mut self,
        stretch: &[Step],
        length: usize,
        effort: &mut usize,
    ) -> Option<IndexSet<Vec<u32>, FxBuildHasher>> {
        let mut states = IndexSet::from_iter([self.slots(stretch.last()?.target)?]);
        let mut found = Successors::default();
        for wanted in stretch.iter().cycle().take(length) {
            *effort = effort.checked_sub(found.len().max(1))?;
            found.truncate(0);
            let source = states.last()?;
            self.space.steps(source, &mut found).ok()?;
            let alike = found.all().iter().filter(|step| {
                let label = self.naming.label(step.deed, &*self.space);
                let name = |label: Label| name_and_arguments(self.naming.labels.text(label)).0;
                name(label) == name(wanted.label)
            });
            let next = alike.map(|step| found.target(step, source)).find(|next| !states.contains(next))?;
            states.insert(next);
        }
        Some(states)
    }
}

/// Three places on a path of this length.
fn samples(length: usize) -> [usize; 3] {
    [length / 4, length / 2, length - 1]
}
