//! Holes: arguments whose values a partner is yet to give.
//!
//! [`ANY`] fits every value, each time anew. A numbered hole has one value wherever it stands.

use smallvec::SmallVec;

use super::alphabet::{ActionId, Alphabet, Atom};
use crate::data::{Datum, Value};

/// The machine leaves the bits from here on free.
const FIRST: u32 = 0xFFF0_0000;
pub(super) const ANY: Datum = Datum::from_bits(FIRST);
/// How many holes of one component get a number. Further ones stay [`ANY`].
const PER_SEAT: u32 = 128;

pub(super) fn is_hole(datum: Datum) -> bool {
    datum.bits() >= FIRST
}

/// A hole as a value that no text can spell, so that the operators of the paper can move it about.
pub(super) fn to_value(datum: Datum) -> Option<Value> {
    is_hole(datum).then(|| Value::named("?", [Value::from(i64::from(datum.bits()))]))
}

pub(super) fn of_value(value: &Value) -> Option<Datum> {
    let ("?", [bits]) = value.as_named()? else { return None };
    Some(Datum::from_bits(bits.as_int()?.try_into().ok()?))
}

/// Values for numbered holes, which may be other holes.
#[derive(Clone, Default)]
pub(super) struct Filling(SmallVec<[(Datum, Datum); 4]>);

impl Filling {
    fn of(&self, mut datum: Datum) -> Datum {
        while let Some(&(_, value)) = self.0.iter().find(|entry| entry.0 == datum) {
            datum = value;
        }
        datum
    }

    /// This filling with what it takes to make the two lists equal, if anything can.
    pub(super) fn unify(mut self, left: &[Datum], right: &[Datum]) -> Option<Self> {
        for (&x, &y) in left.iter().zip(right) {
            let (x, y) = (self.of(x), self.of(y));
            let (high, low) = if x.bits() > y.bits() { (x, y) } else { (y, x) };
            match (high == low || high == ANY || low == ANY, is_hole(high)) {
                (true, _) => {}
                (_, true) => self.0.push((high, low)),
                _ => return None,
            }
        }
        (left.len() == right.len()).then_some(self)
    }
}

impl Alphabet {
    pub(super) fn count_holes(&self, action: ActionId) -> usize {
        self.atoms(action)
            .iter()
            .flat_map(|&atom| self.arguments(atom))
            .filter(|&&datum| is_hole(datum))
            .count()
    }

    /// `action` with each hole replaced.
    fn map_holes(&mut self, action: ActionId, mut replace: impl FnMut(Datum) -> Datum) -> ActionId {
        if self.count_holes(action) == 0 {
            return action;
        }
        let mut atoms = SmallVec::<[Atom; 4]>::from_slice(self.atoms(action));
        for atom in &mut atoms {
            let arguments =
                self.arguments(*atom).iter().map(|&it| if is_hole(it) { replace(it) } else { it });
            let arguments: SmallVec<[Datum; 8]> = arguments.collect();
            atom.arguments = self.add_arguments(&arguments);
        }
        self.bag(&mut atoms)
    }

    pub(super) fn fill(&mut self, action: ActionId, filling: &Filling) -> ActionId {
        if filling.0.is_empty() { action } else { self.map_holes(action, |hole| filling.of(hole)) }
    }

    /// `action` with numbers for its holes that no other seat has.
    pub(super) fn number_holes(&mut self, action: ActionId, seat: u32) -> ActionId {
        let mut numbers = (1..PER_SEAT).map(|number| Datum::from_bits(FIRST + seat * PER_SEAT + number));
        self.map_holes(action, |_| numbers.next().unwrap_or(ANY))
    }

    pub(super) fn unnumber_holes(&mut self, action: ActionId) -> ActionId {
        self.map_holes(action, |_| ANY)
    }

    /// Each way to make two actions equal.
    pub(super) fn unifiers(&self, left: ActionId, right: ActionId) -> SmallVec<[Filling; 1]> {
        if left == right && self.count_holes(left) == 0 {
            return smallvec::smallvec![Filling::default()];
        }
        let (left, right) = (self.atoms(left), self.atoms(right));
        let unify = |pairing: Pairing| {
            left.iter().zip(pairing).try_fold(Filling::default(), |filling, (&x, y)| {
                filling.unify(self.arguments(x), self.arguments(y))
            })
        };
        pairings(left, right).into_iter().filter_map(unify).collect()
    }
}

type Pairing = SmallVec<[Atom; 4]>;

/// Each distinct order of `right` in which it has the names and sorts of `left`.
pub(super) fn pairings(left: &[Atom], right: &[Atom]) -> SmallVec<[Pairing; 1]> {
    let mut all =
        SmallVec::<[_; 1]>::from_iter((left.len() == right.len()).then(|| Pairing::from_slice(right)));
    for (place, wanted) in left.iter().enumerate() {
        for order in std::mem::take(&mut all) {
            for (at, atom) in order.iter().enumerate().skip(place) {
                if (atom.name, atom.sorts) == (wanted.name, wanted.sorts) && !order[place..at].contains(atom)
                {
                    let mut order = order.clone();
                    order.swap(place, at);
                    all.push(order);
                }
            }
        }
    }
    all
}
