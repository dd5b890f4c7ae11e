//! The sorts of mCRL2's built-in operators and functions.

use super::order::fits;
use crate::data::Sort;

/// A sort in a signature. `T` stands for any one sort, and the containers hold `T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SortShape {
    Bool,
    Pos,
    Nat,
    Int,
    Real,
    T,
    List,
    FSet,
    Set,
    FBag,
    Bag,
}

/// The shapes of the parameters, and then that of the result.
pub(super) type Scheme = &'static [SortShape];

use SortShape::{Bag, Bool, FBag, FSet, Int, List, Nat, Pos, Real, Set, T};

/// The conversions that change no value.
pub(super) const WIDENINGS: [&str; 6] = ["Pos2Nat", "Pos2Int", "Pos2Real", "Nat2Int", "Nat2Real", "Int2Real"];

/// Each line has its least results first. `[…]`, `{…}` and `{…:…}` repeat their parameters.
#[rustfmt::skip]
pub(super) const TABLE: &[(&[&str], &[Scheme])] = &[
    (&["&&", "||", "=>"], &[&[Bool, Bool, Bool]]),
    (&["==", "!=", "<", "<=", ">", ">="], &[&[T, T, Bool]]),
    (&["+"], &[&[Pos, Nat, Pos], &[Nat, Pos, Pos], &[Nat, Nat, Nat], &[Int, Int, Int], &[Real, Real, Real],
               &[FSet, FSet, FSet], &[Set, Set, Set], &[FBag, FBag, FBag], &[Bag, Bag, Bag]]),
    (&["-"], &[&[Int, Int], &[Real, Real], &[Int, Int, Int], &[Real, Real, Real],
               &[FSet, Set, FSet], &[Set, Set, Set], &[FBag, Bag, FBag], &[Bag, Bag, Bag]]),
    (&["*"], &[&[Pos, Pos, Pos], &[Nat, Nat, Nat], &[Int, Int, Int], &[Real, Real, Real],
               &[FSet, Set, FSet], &[Set, FSet, FSet], &[Set, Set, Set],
               &[FBag, Bag, FBag], &[Bag, FBag, FBag], &[Bag, Bag, Bag]]),
    (&["!"], &[&[Bool, Bool], &[Set, Set]]),
    (&["if"], &[&[Bool, T, T, T]]),
    (&["/"], &[&[Real, Real, Real]]),
    (&["div"], &[&[Nat, Pos, Nat], &[Int, Pos, Int]]),
    (&["mod"], &[&[Int, Pos, Nat]]),
    (&["[…]"], &[&[T, List]]),
    (&["{…}"], &[&[T, FSet]]),
    (&["{…:…}"], &[&[T, Nat, FBag]]),
    (&["#"], &[&[List, Nat], &[FSet, Nat], &[FBag, Nat]]),
    (&["in"], &[&[T, List, Bool], &[T, Set, Bool], &[T, Bag, Bool]]),
    (&["|>"], &[&[T, List, List]]),
    (&["<|"], &[&[List, T, List]]),
    (&["++"], &[&[List, List, List]]),
    (&["."], &[&[List, Nat, T]]),
    (&["head", "rhead"], &[&[List, T]]),
    (&["tail", "rtail"], &[&[List, List]]),
    (&["count"], &[&[T, Bag, Nat]]),
    (&["pick"], &[&[FSet, T], &[FBag, T]]),
    (&["Set2Bag"], &[&[Set, Bag]]),
    (&["Bag2Set"], &[&[Bag, Set]]),
    (&["min"], &[&[Pos, Pos, Pos], &[Nat, Nat, Nat], &[Int, Int, Int], &[Real, Real, Real]]),
    (&["max"], &[&[Pos, Pos, Pos], &[Pos, Int, Pos], &[Int, Pos, Pos], &[Nat, Nat, Nat], &[Nat, Int, Nat],
                 &[Int, Nat, Nat], &[Int, Int, Int], &[Real, Real, Real]]),
    (&["exp"], &[&[Pos, Nat, Pos], &[Nat, Nat, Nat], &[Int, Nat, Int], &[Real, Int, Real]]),
    (&["abs"], &[&[Int, Nat], &[Real, Real]]),
    (&["succ"], &[&[Pos, Pos], &[Nat, Pos], &[Int, Int], &[Real, Real]]),
    (&["pred"], &[&[Pos, Nat], &[Nat, Int], &[Int, Int], &[Real, Real]]),
    (&["sqrt"], &[&[Nat, Nat]]),
    (&["floor", "ceil", "round", "Real2Int"], &[&[Real, Int]]),
    (&["Real2Nat"], &[&[Real, Nat]]),
    (&["Real2Pos"], &[&[Real, Pos]]),
    (&["Int2Nat"], &[&[Int, Nat]]),
    (&["Int2Pos"], &[&[Int, Pos]]),
    (&["Nat2Pos"], &[&[Nat, Pos]]),
    (&["Pos2Nat"], &[&[Pos, Nat]]),
    (&["Pos2Int"], &[&[Pos, Int]]),
    (&["Pos2Real"], &[&[Pos, Real]]),
    (&["Nat2Int"], &[&[Nat, Int]]),
    (&["Nat2Real"], &[&[Nat, Real]]),
    (&["Int2Real"], &[&[Int, Real]]),
];

/// The signatures of the built-in `name`, of any number of parameters.
pub(super) fn schemes(name: &str) -> &'static [Scheme] {
    TABLE.iter().find(|line| line.0.contains(&name)).map_or(&[], |line| line.1)
}

/// The signatures of the built-in `name` for `count` arguments.
pub(super) fn schemes_for(name: &str, count: usize) -> impl Iterator<Item = Scheme> {
    let repeats = name.starts_with(['[', '{']);
    schemes(name).iter().copied().filter(move |scheme| repeats || scheme.len() == count + 1)
}

/// The shapes of the parameters, again and again.
pub(super) fn parameters(scheme: Scheme) -> impl Iterator<Item = SortShape> {
    scheme[..scheme.len() - 1].iter().copied().cycle()
}

pub(super) fn result(scheme: Scheme) -> SortShape {
    scheme[scheme.len() - 1]
}

/// The sort of a built-in as a function.
pub(super) fn function_sort(scheme: Scheme, t: &Sort) -> Sort {
    let from = parameters(scheme).take(scheme.len() - 1).map(|shape| shape.sort(t)).collect();
    Sort::Function(from, Box::new(result(scheme).sort(t)))
}

impl SortShape {
    pub(super) fn sort(self, t: &Sort) -> Sort {
        let element = || Box::new(t.clone());
        match self {
            Bool => Sort::Bool,
            Pos => Sort::POS,
            Nat => Sort::NAT,
            Int => Sort::INT,
            Real => Sort::Real,
            T => t.clone(),
            List => Sort::List(element()),
            FSet => Sort::FiniteSet(element()),
            Set => Sort::Set(element()),
            FBag => Sort::FiniteBag(element()),
            Bag => Sort::Bag(element()),
        }
    }

    /// The kind of a container, and the sort of its elements.
    pub(super) fn of(sort: &Sort) -> Option<(SortShape, &Sort)> {
        Some(match sort {
            Sort::List(element) => (List, &**element),
            Sort::FiniteSet(element) => (FSet, &**element),
            Sort::Set(element) => (Set, &**element),
            Sort::FiniteBag(element) => (FBag, &**element),
            Sort::Bag(element) => (Bag, &**element),
            _ => return None,
        })
    }

    /// Whether a container of this kind is also one of the kind `outer`.
    pub(super) fn is_within(self, outer: SortShape) -> bool {
        self == outer || matches!((self, outer), (FSet, Set) | (FBag, Bag))
    }

    /// The least `T` for which `sort` fits this shape.
    pub(super) fn least_for(self, sort: &Sort) -> Option<&Sort> {
        match (self, SortShape::of(sort)) {
            (T, _) => Some(sort),
            (_, Some((kind, element))) => kind.is_within(self).then_some(element),
            _ => fits(sort, &self.sort(&Sort::Unknown)).then_some(&Sort::Unknown),
        }
    }

    /// The greatest `T` for which this shape fits `sort`, given that there is one.
    pub(super) fn greatest_for(self, sort: &Sort) -> &Sort {
        match (self, SortShape::of(sort)) {
            (T, _) => sort,
            (_, Some((_, element))) => element,
            _ => &Sort::Unknown,
        }
    }
}
