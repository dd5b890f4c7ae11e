//! The values and actions that exploration has met, by number.
//!
//! An action is a bag of atoms. In ACP it has exactly one; in mCRL2 `tau` has none.

use std::sync::OnceLock;

use super::holes;
use crate::base::table::{Lists, Numbered};
use crate::data::{Datum, Machine, Name, Value};
use crate::system::label::Action;

/// An action of one [`Alphabet`]. Its arguments may be [holes].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ActionId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NameId(pub(super) u32);

/// A list of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ArgumentsId(pub(super) u32);

/// The names in an action, as a bag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NameBag(u32);

/// A name with its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Atom {
    pub(super) name: NameId,
    /// Tells overloads apart, in mCRL2.
    pub(super) sorts: u32,
    pub(super) arguments: ArgumentsId,
}

pub(crate) struct Alphabet {
    pub(crate) machine: Machine,
    /// Actions without their arguments.
    names: Numbered<Action>,
    arguments: Lists<Datum>,
    bags: Lists<Atom>,
    signatures: Lists<NameId>,
    /// For each action of ACP, itself as terms have it, once that has been asked for.
    exported: Vec<OnceLock<Box<Action>>>,
}

impl ActionId {
    /// mCRL2's `tau`.
    pub(crate) const EMPTY: Self = Self(0);
}

impl Alphabet {
    pub(super) fn new(machine: Machine) -> Self {
        let (names, arguments, bags, signatures, exported) = Default::default();
        let mut alphabet = Self { machine, names, arguments, bags, signatures, exported };
        alphabet.bag(&mut []);
        alphabet
    }

    pub(super) fn name(&mut self, name: &Name) -> NameId {
        self.name_of(&Action::new(name.clone(), []))
    }

    pub(super) fn name_of(&mut self, action: &Action) -> NameId {
        NameId(self.names.number(action.bare()).0)
    }

    /// The action with this name and no arguments.
    pub(super) fn bare(&self, name: NameId) -> &Action {
        self.names.get(name.0)
    }

    #[inline]
    pub(super) fn add_arguments(&mut self, arguments: &[Datum]) -> ArgumentsId {
        ArgumentsId(self.arguments.number(arguments).0)
    }

    pub(super) fn arguments(&self, atom: Atom) -> &[Datum] {
        self.arguments.get(atom.arguments.0)
    }

    /// The action with these atoms, which it sorts.
    #[inline]
    pub(super) fn bag(&mut self, atoms: &mut [Atom]) -> ActionId {
        atoms.sort_unstable();
        let (number, is_new) = self.bags.number(atoms);
        if is_new {
            self.exported.push(OnceLock::new());
        }
        ActionId(number)
    }

    pub(super) fn atoms(&self, action: ActionId) -> &[Atom] {
        self.bags.get(action.0)
    }

    pub(super) fn signature(&mut self, names: impl IntoIterator<Item = NameId>) -> NameBag {
        let names: smallvec::SmallVec<[_; 8]> = names.into_iter().collect();
        NameBag(self.signatures.number(&names).0)
    }

    pub(super) fn signature_of(&mut self, action: ActionId) -> NameBag {
        let names: smallvec::SmallVec<[_; 8]> = self.atoms(action).iter().map(|atom| atom.name).collect();
        self.signature(names)
    }

    pub(super) fn names_in(&self, signature: NameBag) -> &[NameId] {
        self.signatures.get(signature.0)
    }

    /// The number of an action of ACP.
    pub(super) fn id(&mut self, action: Action) -> ActionId {
        let datum = |value: &Value| holes::of_value(value).unwrap_or_else(|| self.machine.intern(value));
        let arguments: Vec<Datum> = action.arguments().iter().map(datum).collect();
        let atom = Atom { name: self.name_of(&action), sorts: 0, arguments: self.add_arguments(&arguments) };
        let id = self.bag(&mut [atom]);
        self.exported[id.0 as usize].get_or_init(|| Box::new(action));
        id
    }

    /// An action of ACP.
    pub(super) fn action(&self, id: ActionId) -> &Action {
        self.exported[id.0 as usize].get_or_init(|| Box::new(self.export(self.atoms(id)[0])))
    }

    /// The atoms of an action of either language.
    pub(crate) fn actions(&self, id: ActionId) -> Vec<Action> {
        self.atoms(id).iter().map(|&atom| self.export(atom)).collect()
    }

    fn export(&self, atom: Atom) -> Action {
        let value = |&datum: &Datum| holes::to_value(datum).unwrap_or_else(|| self.machine.value(datum));
        self.bare(atom.name).with_arguments(self.arguments(atom).iter().map(value).collect())
    }
}
