//! mCRL2's operators on multi-actions. They see names only, never arguments.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;

use crate::data::Name;

/// One of mCRL2's five operators, without its operand. Each list of names is sorted, and may have repeats.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MultiOperator {
    /// Keeps these multi-actions, and `tau`.
    Allow(BTreeSet<Vec<Name>>),
    Block(BTreeSet<Name>),
    Hide(BTreeSet<Name>),
    Rename(BTreeMap<Name, Name>),
    /// Joins actions with equal arguments; `None` is `tau`. No name is on the left of two entries.
    Comm(Vec<(Vec<Name>, Option<Name>)>),
}

impl fmt::Display for MultiOperator {
    /// Writes the operator up to its operand: `allow({a|b}, `.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, entries) = match self {
            Self::Allow(allowed) => ("allow", allowed.iter().map(|names| names.join("|")).join(", ")),
            Self::Block(names) => ("block", names.iter().join(", ")),
            Self::Hide(names) => ("hide", names.iter().join(", ")),
            Self::Rename(map) => {
                ("rename", map.iter().map(|(from, to)| format!("{from} -> {to}")).join(", "))
            }
            Self::Comm(entries) => {
                let entry = |(from, to): &(Vec<Name>, Option<Name>)| {
                    format!("{} -> {}", from.join("|"), to.as_deref().unwrap_or("tau"))
                };
                ("comm", entries.iter().map(entry).join(", "))
            }
        };
        write!(f, "{name}({{{entries}}}, ")
    }
}
