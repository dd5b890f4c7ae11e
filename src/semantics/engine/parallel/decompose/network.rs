//! Finite systems, and the rules by which they act together.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::system::lts::{Label, Labels, Lts};

/// A network of systems in the sense of Lang (*Exp.Open 2.0*, IFM 2005).
pub(crate) struct Network {
    /// Their labels are *ports*, which mean nothing but what the rules make of them. Only `tau` and
    /// [`JOINING`] need no rule.
    pub(crate) parts: Vec<Lts>,
    /// No two with an outcome have the same ports. Termination is one, and takes all parts to states without steps.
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

impl Network {
    /// Lets the rules use one port of a part for all that have the very same steps. To a server that does
    /// not care who calls, its clients then look alike.
    pub(super) fn with_few_ports(mut self) -> Self {
        let firsts: Vec<_> = self.parts.iter().map(first_alike).collect();
        let mut taken: FxHashSet<Ports> = self.rules.iter().map(|rule| rule.ports.clone()).collect();
        for rule in &mut self.rules {
            for at in 0..rule.ports.len() {
                let (part, port) = rule.ports[at];
                let first = firsts[part as usize][port.index()];
                if first != port {
                    rule.ports[at].1 = first;
                    if !taken.insert(rule.ports.clone()) {
                        rule.ports[at].1 = port;
                    }
                }
            }
        }
        self
    }
}

/// For each port of `part`, the first that has the same sources and targets.
fn first_alike(part: &Lts) -> Vec<Label> {
    let mut arrows = vec![Vec::new(); part.labels().len()];
    for source in part.states() {
        part.steps(source).for_each(|step| arrows[step.label.index()].push((source, step.target)));
    }
    let mut firsts = FxHashMap::default();
    let first = |(arrows, port)| match Label(port) {
        port if port <= JOINING => port,
        port => *firsts.entry(arrows).or_insert(port),
    };
    arrows.into_iter().zip(0..).map(first).collect()
}

/// A table for the labels below `count`, whose texts do not matter.
pub(crate) fn port_labels(count: usize) -> Labels {
    let mut labels = Labels::default();
    (labels.len()..count).for_each(|port| _ = labels.intern(&port.to_string()));
    labels
}
