//! Relations by name, and what can be done with each.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;
use std::sync::LazyLock;

use itertools::Itertools;

use super::inclusion::Inclusion;
use super::relations::{Classes, Method, Reduction, Silence};
use super::{Equivalence, Preorder};
use crate::base::error::{Diagnostic, nearest};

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
    /// Those with `tau` visible and then the others, each before those that it implies.
    pub(crate) fn all() -> impl DoubleEndedIterator<Item = Self> + Clone {
        static ALL: LazyLock<Vec<Equivalence>> = LazyLock::new(|| {
            let place = |&it: &Equivalence| (Relation::from(it).ignores_tau(), it.coarseness());
            Equivalence::LISTED.iter().copied().sorted_by_cached_key(place).collect()
        });
        ALL.iter().copied()
    }

    pub(crate) fn name(self) -> &'static str {
        self.definition().name
    }

    /// The names that mCRL2 gives it.
    pub(crate) fn aliases(self) -> &'static [&'static str] {
        self.definition().aliases
    }

    /// The finest of those that it implies: its arrows in the spectrum.
    pub(crate) fn coarser(self) -> &'static [Self] {
        self.definition().implies
    }

    /// Whether `other` holds wherever this one does.
    pub(crate) fn implies(self, other: Self) -> bool {
        self == other || self.coarser().iter().any(|next| next.implies(other))
    }

    /// The most arrows that lead to it from strong bisimilarity.
    fn coarseness(self) -> usize {
        let finer = Self::LISTED.iter().filter(|finer| finer.coarser().contains(&self));
        finer.map(|finer| finer.coarseness() + 1).max().unwrap_or(0)
    }

    /// The preorder that holds both ways exactly if this does.
    pub(crate) fn preorder(self) -> Option<Preorder> {
        Preorder::LISTED.iter().find(|line| line.1 == self).map(|line| line.0)
    }

    pub(crate) fn reduction(self) -> Result<Reduction, Diagnostic> {
        self.definition().reduce.ok_or_else(|| {
            let offered = Self::all().filter(|other| other.definition().reduce.is_some()).join(", ");
            Diagnostic::new(format!("there is no reduction for `{self}`"))
                .with_help(format!("choose from {offered}"))
        })
    }

    /// What gives the class of each state, numbered from 0, if the equivalence is a bisimilarity.
    ///
    /// For a rooted one they are the classes that hold after the first step.
    pub(crate) fn classes(self) -> Option<Classes> {
        match self.definition().method {
            Method::Bisimilarity(bisimilarity) => Some(bisimilarity.classes),
            Method::Inclusion(_) => None,
        }
    }

    /// Whether its reduction has one state for each class.
    pub(crate) fn has_quotient(self) -> bool {
        self.classes().is_some() && self.definition().reduce.is_some()
    }
}

impl Preorder {
    pub(crate) fn all() -> impl Iterator<Item = Self> + Clone {
        Equivalence::all().filter_map(Equivalence::preorder)
    }

    /// The equivalence of systems that include each other.
    pub(crate) fn kernel(self) -> Equivalence {
        Self::LISTED[self as usize].1
    }

    /// What it compares, in a sentence.
    pub(crate) fn meaning(self) -> &'static str {
        Self::LISTED[self as usize].2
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

    pub(crate) fn is_preorder(self) -> bool {
        matches!(self, Self::Preorder(_))
    }

    /// The option, and the JSON field, that names it.
    pub(crate) fn kind(self) -> &'static str {
        if self.is_preorder() { "preorder" } else { "equivalence" }
    }

    /// The verdict in a word, given whether the relation holds, if that is known.
    pub(crate) fn outcome(self, holds: Option<bool>) -> &'static str {
        match (self, holds) {
            (_, None) => "undecided",
            (Self::Equivalence(_), Some(true)) => "equivalent",
            (Self::Equivalence(_), Some(false)) => "different",
            (Self::Preorder(_), Some(true)) => "included",
            (Self::Preorder(_), Some(false)) => "not-included",
        }
    }

    /// Whether `tau` is silent, and not an action like any other.
    pub(crate) fn ignores_tau(self) -> bool {
        self.kernel().definition().silence != Silence::None
    }

    /// The coarsest of branching, divergence-preserving branching and strong bisimilarity by which
    /// either side may be reduced without changing the verdict.
    pub(crate) fn preserved_by(self) -> Equivalence {
        let sound = [Equivalence::Branching, Equivalence::DpBranching];
        sound.into_iter().find(|it| it.implies(self.kernel())).unwrap_or(Equivalence::Strong)
    }

    /// What a search or a game decides, unless the relation is a bisimilarity.
    pub(crate) fn inclusion(self) -> Option<Inclusion> {
        match self.kernel().definition().method {
            Method::Inclusion(inclusion) => Some(inclusion),
            Method::Bisimilarity(_) => None,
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
        find("equivalence", name, &Self::all().collect_vec())
    }
}

impl FromStr for Preorder {
    type Err = Diagnostic;

    /// Reads a name such as `ready-simulation`, or mCRL2's, such as `ready-sim`.
    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        find("preorder", name, &Self::all().collect_vec())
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
