//! Relations by name, and what can be done with each.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use itertools::Itertools;

use super::Equivalence;
use super::relations::{Classes, Procedure, Reduction};
use crate::error::{Diagnostic, nearest};

/// A preorder: it asks whether the right can do all that the left can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preorder {
    /// The right simulates the left.
    Simulation,
    /// Each trace of the left is one of the right.
    Trace,
    /// The same, with `tau` left out of the traces.
    WeakTrace,
}

/// An equivalence or a preorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// Both sides behave alike.
    Equivalence(Equivalence),
    /// The left is included in the right.
    Preorder(Preorder),
}

impl Equivalence {
    pub(crate) fn name(self) -> &'static str {
        self.definition().name
    }

    /// The names that mCRL2 gives it.
    pub(crate) fn aliases(self) -> &'static [&'static str] {
        self.definition().aliases
    }

    pub(crate) fn reduction(self) -> Result<Reduction, Diagnostic> {
        self.definition().reduce.ok_or_else(|| {
            let offered = Self::ALL.iter().filter(|other| other.definition().reduce.is_some()).join(", ");
            Diagnostic::new(format!("there is no reduction for `{self}`"))
                .with_help(format!("choose from {offered}"))
        })
    }

    /// What gives the class of each state, numbered from 0, if the equivalence is a bisimilarity.
    ///
    /// For rooted branching bisimilarity they are the branching classes, which hold after the first step.
    pub(crate) fn classes(self) -> Option<Classes> {
        self.definition().classes
    }
}

impl Preorder {
    pub(crate) const ALL: [Self; 3] = [Self::Simulation, Self::Trace, Self::WeakTrace];

    /// The equivalence of systems that include each other.
    pub(crate) fn kernel(self) -> Equivalence {
        match self {
            Self::Simulation => Equivalence::Simulation,
            Self::Trace => Equivalence::Trace,
            Self::WeakTrace => Equivalence::WeakTrace,
        }
    }
}

impl Relation {
    /// The equivalence itself, or the preorder's.
    pub(crate) fn kernel(self) -> Equivalence {
        match self {
            Self::Equivalence(equivalence) => equivalence,
            Self::Preorder(preorder) => preorder.kernel(),
        }
    }

    /// Whether `tau` is silent, and not an action like any other.
    pub(crate) fn ignores_tau(self) -> bool {
        self.kernel().definition().ignores_tau
    }

    pub(super) fn procedure(self) -> Procedure {
        let definition = self.kernel().definition();
        match self {
            Self::Equivalence(_) => definition.equivalent,
            Self::Preorder(_) => definition.included.expect("the kernel of a preorder defines it"),
        }
    }
}

impl From<Equivalence> for Relation {
    fn from(equivalence: Equivalence) -> Self {
        Self::Equivalence(equivalence)
    }
}

impl From<Preorder> for Relation {
    fn from(preorder: Preorder) -> Self {
        Self::Preorder(preorder)
    }
}

impl Display for Equivalence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Display for Preorder {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.kernel().fmt(f)
    }
}

impl FromStr for Equivalence {
    type Err = Diagnostic;

    /// Reads a name such as `dp-branching`, or mCRL2's, such as `dpbranching-bisim`.
    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        find("equivalence", name, &Self::ALL)
    }
}

impl FromStr for Preorder {
    type Err = Diagnostic;

    /// Reads `simulation` (or `sim`), `trace` or `weak-trace`.
    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        find("preorder", name, &Self::ALL)
    }
}

fn find<T: Copy + Display + Into<Relation>>(kind: &str, name: &str, all: &[T]) -> Result<T, Diagnostic> {
    let names = |&relation: &T| {
        let kernel = relation.into().kernel();
        kernel.aliases().iter().copied().chain([kernel.name()])
    };
    all.iter().find(|relation| names(relation).contains(&name)).copied().ok_or_else(|| {
        let help = match nearest(name, all.iter().flat_map(names)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("choose from {}", all.iter().join(", ")),
        };
        Diagnostic::new(format!("unknown {kind} `{name}`")).with_help(help)
    })
}
