//! Finite systems, and the rules by which they act together.

use smallvec::SmallVec;

use crate::lts::{Label, Labels, Lts};

/// A network of systems in the sense of Lang (*Exp.Open 2.0*, IFM 2005).
pub(crate) struct Network {
    /// Their labels are *ports*, which mean nothing but what the rules make of them. Only `tau` and
    /// [`JOINING`] need no rule.
    pub(crate) parts: Vec<Lts>,
    /// The first is termination, which takes all parts to states without steps.
    pub(crate) rules: Vec<Rule>,
    /// Those of the outcomes.
    pub(crate) labels: Labels,
    /// Whether some parts are copies, which the states of the process do not tell apart.
    pub(crate) has_copies: bool,
}

/// The port for mCRL2's `tau`: a silent step that may also happen along with any step of other parts.
pub(crate) const JOINING: Label = Label(1);

/// Parts by their numbers in ascending order, each with one of its ports.
pub(crate) type Ports = SmallVec<[(u32, Label); 2]>;

/// If each of these parts has a step by its port, they can take those together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rule {
    pub(crate) ports: Ports,
    /// The label of that step. `None` means that what happens here is unknown.
    pub(crate) outcome: Option<Label>,
}

/// A table for the labels below `count`, whose texts do not matter.
pub(crate) fn port_labels(count: usize) -> Labels {
    let mut labels = Labels::default();
    (labels.len()..count).for_each(|port| _ = labels.intern(&port.to_string()));
    labels
}
