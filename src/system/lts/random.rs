//! Systems for tests: written out, or seeded and random.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Labels, Lts, LtsBuilder, State, Step};

impl Lts {
    /// The system with these transitions, started in state 0. Unreachable states stay.
    pub(crate) fn from_transitions(states: usize, transitions: &[(u32, &str, u32)]) -> Lts {
        let mut labels = Labels::default();
        let mut rows = vec![Vec::new(); states];
        for &(from, label, to) in transitions {
            rows[from as usize].push(Step { label: labels.intern(label), target: State(to) });
        }
        let mut builder = LtsBuilder::default();
        rows.into_iter().for_each(|row| builder.push_state(row).unwrap());
        builder.finish(labels, State(0), states)
    }

    /// The same system, started in `initial`.
    pub(crate) fn starting_at(self, initial: State) -> Lts {
        Lts { initial, ..self }
    }

    /// A system of 1 to `max_states` states over `labels`; not all of them need be reachable.
    ///
    /// The seed also picks the density, how far steps jump and whether there are cycles.
    /// `Terminate` steps lead to the last state, which is then inactive.
    pub(crate) fn random(seed: u64, max_states: u32, labels: &[&str]) -> Lts {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let states = rng.random_range(1..=max_states);
        let degree = rng.random_range(1..=4);
        let jump = [2, 5, states][rng.random_range(0..3)];
        let backward = [0.0, 0.05, 0.4][rng.random_range(0..3)];
        let mut transitions = Vec::new();
        for from in 0..states - u32::from(labels.contains(&"Terminate")) {
            for _ in 0..rng.random_range(0..=4 * degree + 3_u32).div_ceil(4) {
                let label = labels[rng.random_range(0..labels.len())];
                let to = match label {
                    "Terminate" => states - 1,
                    _ if rng.random_bool(backward) => from.saturating_sub(rng.random_range(0..=jump)),
                    _ => from + rng.random_range(1..=jump),
                };
                transitions.extend((to < states).then_some((from, label, to)));
            }
        }
        Lts::from_transitions(states as usize, &transitions)
    }

    /// A strongly bisimilar system: each state is there `copies` times, and each step picks a copy of its target.
    pub(crate) fn unfolded(&self, seed: u64, copies: u32) -> Lts {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut builder = LtsBuilder::default();
        for state in self.states().flat_map(|state| std::iter::repeat_n(state, copies as usize)) {
            let copy = |step: Step| Step {
                target: State(step.target.0 * copies + rng.random_range(0..copies)),
                ..step
            };
            builder.push_state(self.steps(state).map(copy)).unwrap();
        }
        builder.finish(
            self.labels.clone(),
            State(self.initial.0 * copies),
            self.state_count() * copies as usize,
        )
    }
}
