//! Counts the labels of a system, state by state.

use super::{Label, Lts, Step};

/// How often each label occurs, and whether a system is deterministic.
#[derive(Default)]
pub(crate) struct Census {
    counts: Vec<usize>,
    choice: Option<Label>,
}

impl Census {
    /// Adds the steps of one state, which are sorted and without repeats.
    pub(crate) fn add(&mut self, steps: &[Step]) {
        for alike in steps.chunk_by(|x, y| x.label == y.label) {
            let label = alike[0].label;
            self.counts.resize(self.counts.len().max(label.index() + 1), 0);
            self.counts[label.index()] += alike.len();
            self.choice = self.choice.or((alike.len() > 1).then_some(label));
        }
    }

    /// The labels that occur, each with its number of transitions.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (Label, usize)> {
        (0..).map(Label).zip(self.counts.iter().copied()).filter(|&(_, count)| count > 0)
    }

    /// A label of which some state has two steps.
    pub(crate) fn choice(&self) -> Option<Label> {
        self.choice
    }
}

impl Lts {
    pub(crate) fn census(&self) -> Census {
        let mut census = Census::default();
        self.states().for_each(|state| census.add(self.row(state)));
        census
    }

    /// The labels that occur, each with its number of transitions.
    ///
    /// ```
    /// let lts = bisim::Spec::default().process("term", "a . b + a . c")?.explore(&Default::default())?;
    /// assert!(lts.label_counts().contains(&("a", 2)) && !lts.is_deterministic());
    /// # Ok::<(), bisim::Error>(())
    /// ```
    pub fn label_counts(&self) -> Vec<(&str, usize)> {
        self.census().counts().map(|(label, count)| (self.label_text(label), count)).collect()
    }

    /// Whether no state has two steps with one label.
    pub fn is_deterministic(&self) -> bool {
        self.census().choice().is_none()
    }
}
