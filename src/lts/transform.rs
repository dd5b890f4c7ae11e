//! Systems made from other systems: hiding, the reachable part, union and quotient.

use bitvec::bitvec;

use super::labels::after_hiding;
use super::{Label, Lts, LtsBuilder, State, Step};
use crate::limits::Limit;

impl Lts {
    /// Makes the actions that `patterns` name silent.
    ///
    /// A bare name covers all its arguments. A multi-action loses its hidden parts, and is silent if
    /// none is left. Termination cannot be hidden.
    #[must_use]
    pub fn hide(mut self, patterns: &[impl AsRef<str>]) -> Lts {
        let texts: Vec<_> = self.labels.iter().map(|(_, text)| after_hiding(text, patterns)).collect();
        if texts.iter().all(Option::is_none) {
            return self;
        }
        let renamed: Vec<Label> = (0..)
            .zip(texts)
            .map(|(old, text)| text.map_or(Label(old), |text| self.labels.intern(&text)))
            .collect();
        self.steps.iter_mut().for_each(|step| step.label = renamed[step.label.index()]);
        self.sort_rows();
        self
    }

    /// Whether hiding `pattern` would change a label of this system.
    pub(crate) fn has_action(&self, pattern: &str) -> bool {
        self.labels.iter().any(|(_, text)| after_hiding(text, &[pattern]).is_some())
    }

    /// The same system, started in `initial`.
    pub(crate) fn starting_at(self, initial: State) -> Lts {
        Lts { initial, ..self }
    }

    /// The part that the initial state reaches. Its states keep their order.
    pub(crate) fn reachable(mut self) -> Lts {
        let mut reached = bitvec![0; self.state_count()];
        reached.set(self.initial.index(), true);
        // One sweep in memory order; only states found behind the sweep need the stack.
        let mut behind = Vec::new();
        for sweep in self.states() {
            behind.extend(reached[sweep.index()].then_some(sweep));
            while let Some(state) = behind.pop() {
                for step in self.row(state) {
                    if !reached.replace(step.target.index(), true) && step.target < sweep {
                        behind.push(step.target);
                    }
                }
            }
        }
        if reached.all() {
            return self;
        }
        let mut number = vec![State(0); self.state_count()];
        reached.iter_ones().zip(0..).for_each(|(old, new)| number[old] = State(new));
        let mut end = 0;
        for (new, old) in reached.iter_ones().enumerate() {
            let row = self.offsets[old] as usize..self.offsets[old + 1] as usize;
            self.offsets[new] = end as u32;
            for at in row {
                self.steps[end] = Step { target: number[self.steps[at].target.index()], ..self.steps[at] };
                end += 1;
            }
        }
        self.offsets.truncate(reached.count_ones());
        self.offsets.push(end as u32);
        self.steps.truncate(end);
        self.initial = number[self.initial.index()];
        self
    }

    /// Both systems side by side, and the initial state of `other` in there.
    ///
    /// The states and labels of `self` keep their numbers; state `s` of `other` becomes `self.state_count() + s`.
    pub(crate) fn union(mut self, other: Lts) -> Result<(Lts, State), Limit> {
        if (self.state_count() + other.state_count()).max(self.steps.len() + other.steps.len())
            >= u32::MAX as usize
        {
            return Err(Limit::new(format!("reached the limit of {} states or transitions", u32::MAX - 1)));
        }
        let (states, steps) = (self.state_count() as u32, self.steps.len() as u32);
        let renamed: Vec<Label> = other.labels.iter().map(|(_, text)| self.labels.intern(text)).collect();
        self.offsets.extend(other.offsets[1..].iter().map(|offset| steps + offset));
        self.steps.extend(
            other.steps.iter().map(|step| Step {
                label: renamed[step.label.index()],
                target: State(states + step.target.0),
            }),
        );
        if !renamed.is_sorted() {
            self.sort_rows();
        }
        Ok((self, State(states + other.initial.0)))
    }

    /// The system whose state `b` has the steps of all states `s` with `blocks[s] == b`.
    ///
    /// A silent step within a block `b` is kept only if `keep_loop(b)`.
    pub(crate) fn quotient(&self, blocks: &[u32], keep_loop: impl Fn(u32) -> bool) -> Lts {
        let count = blocks.iter().max().map_or(0, |&last| last as usize + 1);
        let mut members: Vec<State> = self.states().collect();
        members.sort_by_key(|state| blocks[state.index()]);
        let mut rest = &members[..];
        let mut builder = LtsBuilder::default();
        for block in 0..count as u32 {
            let (own, later) =
                rest.split_at(rest.iter().take_while(|state| blocks[state.index()] == block).count());
            rest = later;
            let steps = own
                .iter()
                .flat_map(|&state| self.steps(state))
                .map(|step| Step { target: State(blocks[step.target.index()]), ..step });
            let kept =
                steps.filter(|step| step.label != Label::TAU || step.target.0 != block || keep_loop(block));
            builder.push_state(kept).expect("a quotient is no larger than its system");
        }
        builder.finish(self.labels.clone(), State(blocks[self.initial.index()]), count)
    }

    /// Restores the order within each row and drops repeats.
    pub(super) fn sort_rows(&mut self) {
        let mut end = 0;
        for state in 0..self.state_count() {
            let row = self.offsets[state] as usize..self.offsets[state + 1] as usize;
            self.offsets[state] = end as u32;
            self.steps[row.clone()].sort_unstable();
            let start = end;
            for at in row {
                if end == start || self.steps[at] != self.steps[end - 1] {
                    self.steps[end] = self.steps[at];
                    end += 1;
                }
            }
        }
        *self.offsets.last_mut().expect("there is one more offset than states") = end as u32;
        self.steps.truncate(end);
    }
}
