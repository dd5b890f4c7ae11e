//! The built-in operators and functions on data, under mCRL2's names.

/// A built-in operator or function. It goes by the values of its operands: `+` is also a union, and
/// `<` a strict inclusion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operation {
    Not,
    And,
    Or,
    Implies,
    If,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Negate,
    Add,
    Subtract,
    Multiply,
    /// The exact quotient, `/`.
    Fraction,
    Divide,
    Modulo,
    Power,
    Min,
    Max,
    Abs,
    Succ,
    Pred,
    Root,
    Floor,
    Ceiling,
    Round,
    IntToNat,
    IntToPos,
    NatToPos,
    RealToInt,
    RealToNat,
    RealToPos,
    Length,
    In,
    Prepend,
    Append,
    Concatenate,
    Index,
    Head,
    Tail,
    Last,
    Front,
    Replace,
    Remove,
    Count,
    Pick,
    SetToBag,
    BagToSet,
    /// `[a, b]`
    List,
    /// `{a, b}`
    Set,
    /// `{a: 1, b: 2}`, from each element and its count in turn.
    Bag,
    /// The set of the elements of a list.
    ListToSet,
    /// The set for which a function tells the members.
    SetOf,
    /// The bag for which a function tells the counts.
    BagOf,
    /// A set or bag that is given by a function, and then elements and counts that overrule it.
    Except,
    /// `f(a, b)`, from the function and its arguments.
    Apply,
    /// `f[a -> b]`
    Update,
}

/// How an operation is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Prefix,
    /// Between two operands, with this strength; a row of them groups to the left.
    Left(u8),
    Right(u8),
    /// Before this many arguments in brackets.
    Call(usize),
}

use Notation::{Call, Left, Prefix, Right};

impl Operation {
    #[rustfmt::skip]
    const SPELLINGS: &[(&str, Operation, Notation)] = &[
        ("=>", Self::Implies, Right(2)),      ("||", Self::Or, Right(3)),           ("&&", Self::And, Right(4)),
        ("==", Self::Equal, Left(5)),         ("!=", Self::Unequal, Left(5)),       ("in", Self::In, Left(6)),
        ("<", Self::Less, Left(6)),           ("<=", Self::AtMost, Left(6)),
        (">", Self::Greater, Left(6)),        (">=", Self::AtLeast, Left(6)),
        ("|>", Self::Prepend, Right(7)),      ("<|", Self::Append, Left(8)),        ("++", Self::Concatenate, Left(9)),
        ("+", Self::Add, Left(10)),           ("-", Self::Subtract, Left(10)),
        ("/", Self::Fraction, Left(11)),      ("div", Self::Divide, Left(11)),      ("mod", Self::Modulo, Left(11)),
        ("*", Self::Multiply, Left(12)),      (".", Self::Index, Left(12)),
        ("!", Self::Not, Prefix),             ("-", Self::Negate, Prefix),          ("#", Self::Length, Prefix),
        ("if", Self::If, Call(3)),            ("exp", Self::Power, Call(2)),        ("sqrt", Self::Root, Call(1)),
        ("min", Self::Min, Call(2)),          ("max", Self::Max, Call(2)),          ("abs", Self::Abs, Call(1)),
        ("succ", Self::Succ, Call(1)),        ("pred", Self::Pred, Call(1)),
        ("floor", Self::Floor, Call(1)),      ("ceil", Self::Ceiling, Call(1)),     ("round", Self::Round, Call(1)),
        ("Int2Nat", Self::IntToNat, Call(1)), ("Real2Nat", Self::RealToNat, Call(1)),
        ("Int2Pos", Self::IntToPos, Call(1)), ("Real2Pos", Self::RealToPos, Call(1)),
        ("Nat2Pos", Self::NatToPos, Call(1)), ("Real2Int", Self::RealToInt, Call(1)),
        ("head", Self::Head, Call(1)),        ("tail", Self::Tail, Call(1)),
        ("rhead", Self::Last, Call(1)),       ("rtail", Self::Front, Call(1)),
        ("replace", Self::Replace, Call(3)),  ("remove", Self::Remove, Call(2)),
        ("count", Self::Count, Call(2)),      ("pick", Self::Pick, Call(1)),
        ("Set2Bag", Self::SetToBag, Call(1)), ("Bag2Set", Self::BagToSet, Call(1)),
    ];

    /// The operation that is written `spelling` and has this many operands.
    pub(crate) fn spelled(spelling: &str, operands: usize) -> Option<Self> {
        let fits = |notation| match notation {
            Prefix => operands == 1,
            Left(_) | Right(_) => operands == 2,
            Call(arguments) => operands == arguments,
        };
        Self::SPELLINGS.iter().find(|entry| entry.0 == spelling && fits(entry.2)).map(|entry| entry.1)
    }

    pub(super) fn spelling(self) -> Option<(&'static str, Notation)> {
        Self::SPELLINGS.iter().find(|entry| entry.1 == self).map(|entry| (entry.0, entry.2))
    }

    /// Whether the first operand tells which of the others are evaluated.
    pub(super) fn is_lazy(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Implies | Self::If)
    }

    /// The least integer that this conversion passes, if it is one.
    pub(super) fn least_converted(self) -> Option<i64> {
        match self {
            Self::IntToNat | Self::RealToNat => Some(0),
            Self::IntToPos | Self::NatToPos | Self::RealToPos => Some(1),
            Self::RealToInt => Some(i64::MIN),
            _ => None,
        }
    }
}
