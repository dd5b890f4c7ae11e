//! The built-in operators and functions of `.acp`, and their sorts.

use crate::data::Sort;

/// The sort of an operand or result.
#[derive(Clone, Copy, Debug)]
pub(super) enum Slot {
    Bool,
    Int,
    Nat,
    Pos,
    /// Any sort, the same throughout one signature.
    Any,
    /// A list of that sort.
    List,
    /// A set of that sort.
    Set,
}

impl Slot {
    /// The sort, in a signature where [`Slot::Any`] stands for `any`.
    pub(super) fn sort(self, any: &Sort) -> Sort {
        match self {
            Slot::Bool => Sort::Bool,
            Slot::Int => Sort::INT,
            Slot::Nat => Sort::NAT,
            Slot::Pos => Sort::POS,
            Slot::Any => any.clone(),
            Slot::List => Sort::list(any.clone()),
            Slot::Set => Sort::set(any.clone()),
        }
    }
}

/// A spelling, its operands and its result.
pub(super) type Typing = (&'static str, &'static [Slot], Slot);

use Slot::{Any, Bool, Int, List, Nat, Pos, Set};

#[rustfmt::skip]
pub(super) const BUILT_IN: &[Typing] = &[
    ("!",       &[Bool],           Bool),
    ("&&",      &[Bool, Bool],     Bool),
    ("||",      &[Bool, Bool],     Bool),
    ("=>",      &[Bool, Bool],     Bool),
    ("if",      &[Bool, Any, Any], Any),
    ("==",      &[Any, Any],       Bool),
    ("!=",      &[Any, Any],       Bool),
    ("<",       &[Int, Int],       Bool),
    ("<=",      &[Int, Int],       Bool),
    (">",       &[Int, Int],       Bool),
    (">=",      &[Int, Int],       Bool),
    ("-",       &[Int],            Int),
    ("+",       &[Int, Int],       Int),
    ("-",       &[Int, Int],       Int),
    ("*",       &[Int, Int],       Int),
    ("div",     &[Int, Int],       Int),
    ("mod",     &[Int, Int],       Nat),
    ("exp",     &[Int, Nat],       Int),
    ("min",     &[Int, Int],       Int),
    ("max",     &[Int, Int],       Int),
    ("abs",     &[Int],            Nat),
    ("succ",    &[Int],            Int),
    ("pred",    &[Int],            Int),
    ("Int2Nat", &[Nat],            Nat),
    ("Int2Pos", &[Pos],            Pos),
    ("Nat2Pos", &[Pos],            Pos),
    ("#",       &[List],           Nat),
    ("in",      &[Any, List],      Bool),
    ("|>",      &[Any, List],      List),
    ("<|",      &[List, Any],      List),
    ("++",      &[List, List],     List),
    (".",       &[List, Int],      Any),
    ("head",    &[List],           Any),
    ("tail",    &[List],           List),
    ("rhead",   &[List],           Any),
    ("rtail",   &[List],           List),
    ("replace", &[List, Int, Any], List),
    ("remove",  &[List, Int],      List),
];

/// What some of those operators take and give when their first operand that may be a set is one.
#[rustfmt::skip]
pub(super) const ON_SETS: &[Typing] = &[
    ("<",  &[Set, Set], Bool),
    ("<=", &[Set, Set], Bool),
    (">",  &[Set, Set], Bool),
    (">=", &[Set, Set], Bool),
    ("+",  &[Set, Set], Set),
    ("-",  &[Set, Set], Set),
    ("*",  &[Set, Set], Set),
    ("#",  &[Set],      Nat),
    ("in", &[Any, Set], Bool),
];
