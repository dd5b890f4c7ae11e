//! The built-in operators and functions on data, under mCRL2's names.

use super::{Sort, Value};

/// A built-in operator or function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    Divide,
    Modulo,
    Power,
    Min,
    Max,
    Abs,
    Succ,
    Pred,
    Identity,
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
}

/// The sort of an operand or result.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Slot {
    Bool,
    Int,
    Nat,
    Pos,
    /// Any sort, the same throughout one signature.
    Any,
    /// A list of that sort.
    List,
}

impl Slot {
    /// The sort, in a signature where [`Slot::Any`] stands for `any`.
    pub(crate) fn sort(self, any: &Sort) -> Sort {
        match self {
            Slot::Bool => Sort::Bool,
            Slot::Int => Sort::INT,
            Slot::Nat => Sort::NAT,
            Slot::Pos => Sort::POS,
            Slot::Any => any.clone(),
            Slot::List => Sort::list(any.clone()),
        }
    }
}

impl Operation {
    /// Each operation's spelling, operands and result.
    #[rustfmt::skip]
    pub(crate) const TABLE: &[(&str, Operation, &[Slot], Slot)] = {
        use Slot::{Any, Bool, Int, List, Nat, Pos};
        &[
            ("!",       Self::Not,         &[Bool],           Bool),
            ("&&",      Self::And,         &[Bool, Bool],     Bool),
            ("||",      Self::Or,          &[Bool, Bool],     Bool),
            ("=>",      Self::Implies,     &[Bool, Bool],     Bool),
            ("if",      Self::If,          &[Bool, Any, Any], Any),
            ("==",      Self::Equal,       &[Any, Any],       Bool),
            ("!=",      Self::Unequal,     &[Any, Any],       Bool),
            ("<",       Self::Less,        &[Int, Int],       Bool),
            ("<=",      Self::AtMost,      &[Int, Int],       Bool),
            (">",       Self::Greater,     &[Int, Int],       Bool),
            (">=",      Self::AtLeast,     &[Int, Int],       Bool),
            ("-",       Self::Negate,      &[Int],            Int),
            ("+",       Self::Add,         &[Int, Int],       Int),
            ("-",       Self::Subtract,    &[Int, Int],       Int),
            ("*",       Self::Multiply,    &[Int, Int],       Int),
            ("div",     Self::Divide,      &[Int, Int],       Int),
            ("mod",     Self::Modulo,      &[Int, Int],       Nat),
            ("exp",     Self::Power,       &[Int, Nat],       Int),
            ("min",     Self::Min,         &[Int, Int],       Int),
            ("max",     Self::Max,         &[Int, Int],       Int),
            ("abs",     Self::Abs,         &[Int],            Nat),
            ("succ",    Self::Succ,        &[Int],            Int),
            ("pred",    Self::Pred,        &[Int],            Int),
            ("Int2Nat", Self::Identity,    &[Nat],            Nat),
            ("Int2Pos", Self::Identity,    &[Pos],            Pos),
            ("Nat2Pos", Self::Identity,    &[Pos],            Pos),
            ("#",       Self::Length,      &[List],           Nat),
            ("in",      Self::In,          &[Any, List],      Bool),
            ("|>",      Self::Prepend,     &[Any, List],      List),
            ("<|",      Self::Append,      &[List, Any],      List),
            ("++",      Self::Concatenate, &[List, List],     List),
            (".",       Self::Index,       &[List, Int],      Any),
            ("head",    Self::Head,        &[List],           Any),
            ("tail",    Self::Tail,        &[List],           List),
            ("rhead",   Self::Last,        &[List],           Any),
            ("rtail",   Self::Front,       &[List],           List),
            ("replace", Self::Replace,     &[List, Int, Any], List),
            ("remove",  Self::Remove,      &[List, Int],      List),
        ]
    };

    /// The result for operands of the right sorts, or why there is none.
    ///
    /// The evaluator itself handles the operations that leave an operand unevaluated.
    pub(super) fn apply(self, operands: &[Value]) -> Result<Value, String> {
        match (self, operands) {
            (Self::Not, [x]) => Ok((x.as_bool() == Some(false)).into()),
            (Self::Identity, [x]) => Ok(x.clone()),
            (Self::Equal, [x, y]) => Ok((x == y).into()),
            (Self::Unequal, [x, y]) => Ok((x != y).into()),
            (Self::In, [x, list]) => Ok(list.parts().contains(x).into()),
            (Self::Prepend, [x, list]) => Ok(joined([std::slice::from_ref(x), list.parts()])),
            (_, [x, rest @ ..]) => match (x.as_list(), x.as_int()) {
                (Some(list), _) => self.on_list(list, rest),
                (_, Some(x)) => self.on_integers(x, rest.first().and_then(Value::as_int).unwrap_or(0)),
                _ => Err(format!("`{x}` is neither a number nor a list")),
            },
            _ => Err("an operand is missing".to_owned()),
        }
    }

    fn on_integers(self, x: i64, y: i64) -> Result<Value, String> {
        let result = match self {
            Self::Less => return Ok((x < y).into()),
            Self::AtMost => return Ok((x <= y).into()),
            Self::Greater => return Ok((x > y).into()),
            Self::AtLeast => return Ok((x >= y).into()),
            Self::Divide | Self::Modulo if y == 0 => return Err(format!("division of {x} by zero")),
            Self::Negate => x.checked_neg(),
            Self::Add => x.checked_add(y),
            Self::Subtract => x.checked_sub(y),
            Self::Multiply => x.checked_mul(y),
            Self::Divide => x.checked_div_euclid(y),
            Self::Modulo => x.checked_rem_euclid(y),
            Self::Power => u32::try_from(y).ok().and_then(|y| x.checked_pow(y)),
            Self::Min => Some(x.min(y)),
            Self::Max => Some(x.max(y)),
            Self::Abs => x.checked_abs(),
            Self::Succ => x.checked_add(1),
            Self::Pred => x.checked_sub(1),
            _ => return Err(format!("`{x}` is not a list")),
        };
        result
            .map(Value::from)
            .ok_or_else(|| "integer overflow: the result does not fit in 64 bits".to_owned())
    }

    fn on_list(self, list: &[Value], rest: &[Value]) -> Result<Value, String> {
        let position = |index: &Value| {
            let outside =
                || format!("index {index} is outside a list of length {}; the first is 0", list.len());
            index.as_number().filter(|&index| index < list.len()).ok_or_else(outside)
        };
        match (self, list, rest) {
            (Self::Length, ..) => Ok(Value::number(list.len())),
            (Self::Append, _, last) => Ok(joined([list, last])),
            (Self::Concatenate, _, [other]) => Ok(joined([list, other.parts()])),
            (Self::Index, _, [index]) => Ok(list[position(index)?].clone()),
            (Self::Replace | Self::Remove, _, [index, new @ ..]) => {
                position(index).map(|at| joined([&list[..at], new, &list[at + 1..]]))
            }
            (Self::Head, [x, ..], _) | (Self::Last, [.., x], _) => Ok(x.clone()),
            (Self::Tail, [_, others @ ..], _) | (Self::Front, [others @ .., _], _) => Ok(joined([others])),
            (Self::Head, ..) => Err("an empty list has no head".to_owned()),
            (Self::Last, ..) => Err("an empty list has no last element".to_owned()),
            (Self::Tail | Self::Front, ..) => Err("an empty list has no tail".to_owned()),
            _ => Err("a list is not a number".to_owned()),
        }
    }
}

fn joined<const N: usize>(parts: [&[Value]; N]) -> Value {
    Value::list(parts.concat())
}
