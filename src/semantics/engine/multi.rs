//! What mCRL2's operators make of a multi-action, and of the part of one that others may still join.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::alphabet::{Alphabet, Atom, NameId};
use crate::data::Name;
use crate::language::spec::MultiOperator;

pub(super) type Atoms = SmallVec<[Atom; 6]>;

/// A [`MultiOperator`] on numbered names.
pub(super) enum NameOperator {
    /// For each name the allowed bags that have it, each sorted.
    Allow(FxHashMap<NameId, Vec<Vec<NameId>>>),
    Block(FxHashSet<NameId>),
    Hide(FxHashSet<NameId>),
    Rename(FxHashMap<NameId, NameId>),
    /// For each name its entry: all who take part, and the result.
    Comm(FxHashMap<NameId, (Vec<NameId>, Option<NameId>)>),
}

impl NameOperator {
    pub(super) fn new(operator: &MultiOperator, alphabet: &mut Alphabet) -> Self {
        let mut id = |name: &Name| alphabet.name(name);
        match operator {
            MultiOperator::Allow(bags) => {
                let mut allowed: FxHashMap<_, Vec<_>> = FxHashMap::default();
                for bag in bags {
                    let mut bag: Vec<_> = bag.iter().map(&mut id).collect();
                    bag.sort_unstable();
                    bag.iter().for_each(|&name| allowed.entry(name).or_default().push(bag.clone()));
                }
                Self::Allow(allowed)
            }
            MultiOperator::Block(names) => Self::Block(names.iter().map(id).collect()),
            MultiOperator::Hide(names) => Self::Hide(names.iter().map(id).collect()),
            MultiOperator::Rename(map) => {
                Self::Rename(map.iter().map(|(from, to)| (id(from), id(to))).collect())
            }
            MultiOperator::Comm(entries) => {
                let mut by_name = FxHashMap::default();
                for (from, to) in entries {
                    let entry = (from.iter().map(&mut id).collect::<Vec<_>>(), to.as_ref().map(&mut id));
                    by_name.extend(entry.0.iter().map(|&name| (name, entry.clone())));
                }
                Self::Comm(by_name)
            }
        }
    }

    /// Whether it can make an atom vanish.
    pub(super) fn hides(&self) -> bool {
        match self {
            Self::Comm(entries) => entries.values().any(|(_, result)| result.is_none()),
            _ => matches!(self, Self::Hide(_)),
        }
    }
}

/// How much is known of a multi-action.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    Whole,
    /// Other atoms may yet join it.
    Part,
    /// Besides, arguments that look equal may not be.
    Outline,
}

/// What `operators`, innermost first, make of `atoms`, unless they drop them.
///
/// Unless the whole is known, the result is some part of what could come out, and `None` means that nothing can.
pub(super) fn apply(operators: &[NameOperator], mut atoms: Atoms, known: Certainty) -> Option<Atoms> {
    let Some((operator, outer)) = operators.split_first() else { return Some(atoms) };
    match operator {
        NameOperator::Allow(_) if atoms.is_empty() => {}
        NameOperator::Allow(allowed) => {
            atoms.sort_unstable();
            let fits = |bag: &&Vec<NameId>| {
                let mut names = bag.iter();
                (known != Certainty::Whole || bag.len() == atoms.len())
                    && atoms.iter().all(|atom| names.any(|&name| name == atom.name))
            };
            allowed.get(&atoms[0].name)?.iter().find(fits)?;
        }
        NameOperator::Block(blocked) if atoms.iter().any(|atom| blocked.contains(&atom.name)) => return None,
        NameOperator::Block(_) => {}
        NameOperator::Hide(hidden) => atoms.retain(|atom| !hidden.contains(&atom.name)),
        NameOperator::Rename(map) => {
            atoms.iter_mut().for_each(|atom| atom.name = map.get(&atom.name).copied().unwrap_or(atom.name))
        }
        NameOperator::Comm(entries) => {
            return communicate(entries, atoms, Atoms::new(), known, &|atoms| apply(outer, atoms, known));
        }
    }
    apply(outer, atoms, known)
}

/// Moves `pending` to `done` a group at a time, and gives the first outcome that `finish` accepts.
///
/// A group has as many atoms as one communication can use. One that is complete must communicate. One
/// that is not stays as it is, or is completed by others.
fn communicate(
    entries: &FxHashMap<NameId, (Vec<NameId>, Option<NameId>)>,
    mut pending: Atoms,
    mut done: Atoms,
    known: Certainty,
    finish: &dyn Fn(Atoms) -> Option<Atoms>,
) -> Option<Atoms> {
    while let Some(&first) = pending.last() {
        let Some((names, result)) = entries.get(&first.name) else {
            done.extend(pending.pop());
            continue;
        };
        let group: Atoms =
            names.iter().filter_map(|&name| take(&mut pending, Atom { name, ..first })).collect();
        let result = result.map(|name| Atom { name, ..first });
        if group.len() == names.len() && known != Certainty::Outline {
            done.extend(result);
            continue;
        }
        let completed = || done.iter().copied().chain(result).collect();
        if known != Certainty::Whole
            && let Some(outcome) = communicate(entries, pending.clone(), completed(), known, finish)
        {
            return Some(outcome);
        }
        done.extend(group);
    }
    finish(done)
}

fn take(atoms: &mut Atoms, atom: Atom) -> Option<Atom> {
    Some(atoms.remove(atoms.iter().position(|&it| it == atom)?))
}

/// Atoms that would communicate, if others joined them.
pub(super) struct LooseEnd {
    /// The place of the `comm` among the operators.
    pub(super) level: usize,
    /// One of them.
    pub(super) atom: Atom,
    pub(super) present: SmallVec<[NameId; 2]>,
    pub(super) missing: SmallVec<[NameId; 2]>,
}

impl LooseEnd {
    /// Whether each has a name that the other lacks. If several loose ends make a communication, two of them do.
    pub(super) fn complements(&self, other: &Self) -> bool {
        let needs = |x: &Self, y: &Self| x.missing.iter().any(|name| y.present.contains(name));
        self.atom.sorts == other.atom.sorts && needs(self, other) && needs(other, self)
    }
}

/// The loose ends of `atoms` on their way through `operators`, as far as they get.
pub(super) fn loose_ends(operators: &[NameOperator], mut atoms: Atoms) -> Vec<LooseEnd> {
    let mut ends = Vec::new();
    for (level, operator) in operators.iter().enumerate() {
        if let NameOperator::Comm(entries) = operator {
            let mut pending: Atoms =
                atoms.iter().copied().filter(|it| entries.contains_key(&it.name)).collect();
            while let Some(&atom) = pending.last() {
                let is_present = |&name: &NameId| take(&mut pending, Atom { name, ..atom }).is_some();
                let (present, missing) = entries[&atom.name].0.iter().copied().partition(is_present);
                ends.extend(
                    Some(LooseEnd { level, atom, present, missing }).filter(|end| !end.missing.is_empty()),
                );
            }
        }
        let Some(after) = apply(&operators[level..=level], atoms, Certainty::Whole) else { break };
        atoms = after;
    }
    ends
}

/// `chain`, innermost first, without the operators that are sure to change nothing.
///
/// So recursion through them stays finite. Without a renaming and with one `comm` at most, a block of
/// operators communicates in its first pass, hides in its second, and only drops in its third.
pub(super) fn shortened(chain: impl IntoIterator<Item = MultiOperator>) -> Vec<MultiOperator> {
    let mut short: Vec<MultiOperator> = Vec::new();
    for operator in chain {
        match (short.last_mut(), operator) {
            (Some(MultiOperator::Rename(inner)), MultiOperator::Rename(mut outer)) => {
                let through = |to: &Name| outer.get(to).unwrap_or(to).clone();
                let composed: Vec<_> = inner.iter().map(|(from, to)| (from.clone(), through(to))).collect();
                outer.extend(composed);
                outer.retain(|from, to| from != to);
                *inner = outer;
            }
            (Some(inner), operator) if *inner == operator => {}
            (_, operator) => short.push(operator),
        }
        let is_spent = |&size: &usize| {
            let (tail, count) = (&short[short.len() - 4 * size..], |it: fn(&&MultiOperator) -> bool| {
                short[short.len() - size..].iter().filter(it).count()
            });
            tail[size..] == tail[..3 * size]
                && count(|it| matches!(it, MultiOperator::Rename(_))) == 0
                && count(|it| matches!(it, MultiOperator::Comm(_))) <= 1
        };
        if let Some(size) = (2..=(short.len() / 4).min(8)).find(is_spent) {
            short.truncate(short.len() - size);
        }
    }
    short
}
