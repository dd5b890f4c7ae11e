//! Systems made from other systems: hiding, the reachable part, union and quotient.

use super::lists::{Adjacency, gather};
use super::{Label, Labels, Lts, State, Step, too_large};
use crate::base::limits::Limit;
use crate::system::label::Hiding;

impl Lts {
    /// Makes the actions that `patterns` name silent.
    ///
    /// A bare name covers all its arguments. A multi-action loses its hidden parts, and is silent if
    /// none is left. Termination cannot be hidden.
    #[must_use]
    pub fn hide(self, patterns: &[impl AsRef<str>]) -> Lts {
        self.hidden(&Hiding::of(patterns))
    }

    /// Makes all actions silent but those that `patterns` name, by the rule of [`hide`](Self::hide).
    #[must_use]
    pub fn keep(self, patterns: &[impl AsRef<str>]) -> Lts {
        self.hidden(&Hiding::all_but(patterns))
    }

    /// This system with what `hiding` leaves of its labels.
    pub(crate) fn hidden(mut self, hiding: &Hiding) -> Lts {
        let changed = |text| Some(hiding.apply(text)).filter(|left| left != text).map(String::from);
        let texts: Vec<_> = self.labels.texts().map(changed).collect();
        if texts.iter().all(Option::is_none) {
            return self;
        }
        let renamed: Vec<Label> = (0..)
            .zip(texts)
            .map(|(old, text)| text.map_or(Label(old), |text| self.labels.intern(&text)))
            .collect();
        let labels = std::mem::take(&mut self.labels);
        self.relabelled(labels, &renamed)
    }

    /// This system with `renamed[l]`, which is one of `labels`, in the place of each label `l`.
    pub(crate) fn relabelled(mut self, labels: Labels, renamed: &[Label]) -> Lts {
        self.map_steps(|step| Step { label: renamed[step.label.index()], ..step });
        Lts { labels, ..self }
    }

    /// The part that the initial state reaches. Its states keep their order.
    pub(crate) fn reachable(mut self) -> Lts {
        let reached = self.reached();
        if !reached.contains(&false) {
            return self;
        }
        let kept = || (0..reached.len()).filter(|&state| reached[state]);
        let mut number = vec![State(0); self.state_count()];
        kept().zip(0..).for_each(|(old, new)| number[old] = State(new));
        let mut end = 0;
        for (new, old) in kept().enumerate() {
            let row = self.offsets[old] as usize..self.offsets[old + 1] as usize;
            self.offsets[new] = end as u32;
            for at in row {
                self.steps[end] = Step { target: number[self.steps[at].target.index()], ..self.steps[at] };
                end += 1;
            }
        }
        self.offsets.truncate(kept().count());
        self.offsets.push(end as u32);
        self.steps.truncate(end);
        self.initial = number[self.initial.index()];
        self
    }

    /// Whether each state can be reached: a breadth-first search with no branch to mispredict.
    fn reached(&self) -> Vec<bool> {
        let mut reached = vec![false; self.state_count()];
        let mut queue = vec![0; self.state_count() + 1];
        (reached[self.initial.index()], queue[0]) = (true, self.initial.0);
        let (mut next, mut end) = (0, 1);
        while next < end {
            self.prefetch(&queue[next..end]);
            for step in self.row(State(queue[next])) {
                queue[end] = step.target.0;
                end += usize::from(!std::mem::replace(&mut reached[step.target.index()], true));
            }
            next += 1;
        }
        reached
    }

    /// Both systems side by side, and the initial state of `other` in there.
    ///
    /// The states and labels of `self` keep their numbers; state `s` of `other` becomes `self.state_count() + s`.
    pub(crate) fn union(mut self, mut other: Lts) -> Result<(Lts, State), Limit> {
        let (states, steps) = (self.state_count(), self.transition_count());
        if (states + other.state_count()).max(steps + other.transition_count()) >= u32::MAX as usize {
            return Err(too_large());
        }
        let shifted = |state: State| State(states as u32 + state.0);
        let renamed: Vec<Label> = other.labels.iter().map(|(_, text)| self.labels.intern(text)).collect();
        other.map_steps(|step| Step { label: renamed[step.label.index()], target: shifted(step.target) });
        self.offsets.extend(other.offsets[1..].iter().map(|offset| steps as u32 + offset));
        self.steps.append(&mut other.steps);
        Ok((self, shifted(other.initial)))
    }

    /// The system whose state `b` has the steps of all states `s` with `blocks[s] == b`.
    ///
    /// A silent step within a block `b` is kept only if `keep_loop(b)`.
    pub(crate) fn quotient(&self, blocks: &[u32], keep_loop: impl Fn(u32) -> bool) -> Lts {
        self.quotient_from(self.states(), blocks, keep_loop)
    }

    /// Like [`quotient`](Self::quotient), for when the steps of `witnesses` are all that it takes.
    pub(crate) fn quotient_from(
        &self,
        witnesses: impl Iterator<Item = State> + Clone,
        blocks: &[u32],
        keep_loop: impl Fn(u32) -> bool,
    ) -> Lts {
        let count = blocks.iter().max().map_or(0, |&last| last as usize + 1);
        let rows = witnesses.map(|state| (blocks[state.index()], self.row(state)));
        let Adjacency { offsets, items: steps } = gather(count, rows);
        let initial = State(blocks[self.initial.index()]);
        let mut quotient = Lts { labels: self.labels.clone(), initial, offsets, steps };
        quotient.map_steps(|step| Step { target: State(blocks[step.target.index()]), ..step });
        let is_unwanted = |state: State, step: Step| {
            step.label == Label::TAU && step.target == state && !keep_loop(state.0)
        };
        if quotient.has_silent_steps() {
            quotient.retain_steps(|state, _, step| !is_unwanted(state, step));
        }
        quotient
    }

    pub(crate) fn has_silent_steps(&self) -> bool {
        self.steps.iter().any(|step| step.label == Label::TAU)
    }
}
