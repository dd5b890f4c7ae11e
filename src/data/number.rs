//! Exact arithmetic.

use std::cmp::Ordering;
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Euclid, One, Signed, ToPrimitive, Zero};

use super::value::ValueShape;
use super::{Operation, Value};

/// The most bits in a numerator or denominator.
pub(super) const MAX_BITS: u64 = 1 << 18;

/// Why an operation gives no value.
pub(super) enum Undefined {
    /// It has none for these operands, for this reason.
    Because(String),
    /// The number has more than [`MAX_BITS`] bits.
    TooLarge,
}

impl Value {
    /// The integer with these decimal digits, of any size.
    pub(crate) fn decimal(digits: &str) -> Option<Self> {
        digits.parse::<BigInt>().ok().map(|integer| Self::ratio(integer.into()))
    }

    pub(super) fn ratio(ratio: BigRational) -> Self {
        let small = ratio.numer().to_i64().filter(|_| ratio.is_integer());
        small.map_or_else(|| Self(ValueShape::Ratio(Arc::new(ratio))), Self::from)
    }

    pub(super) fn as_ratio(&self) -> Option<BigRational> {
        match &self.0 {
            ValueShape::Int(integer) => Some(BigInt::from(*integer).into()),
            ValueShape::Ratio(ratio) => Some((**ratio).clone()),
            _ => None,
        }
    }

    /// How many words of 64 bits a large number takes.
    pub(super) fn words(&self) -> usize {
        if let ValueShape::Ratio(ratio) = &self.0 { bits(ratio) as usize / 64 } else { 0 }
    }

    /// The order of two numbers.
    pub(super) fn compare_numbers(&self, other: &Self) -> Option<Ordering> {
        match (&self.0, &other.0) {
            (ValueShape::Int(x), ValueShape::Int(y)) => Some(x.cmp(y)),
            _ => Some(self.as_ratio()?.cmp(&other.as_ratio()?)),
        }
    }

    /// Whether this is an integer within these bounds, of which the extreme ones do not bound.
    pub(super) fn is_within(&self, low: i64, high: i64) -> bool {
        match &self.0 {
            ValueShape::Int(integer) => (low..=high).contains(integer),
            ValueShape::Ratio(big) if big.is_negative() => big.is_integer() && low == i64::MIN,
            ValueShape::Ratio(big) => big.is_integer() && high == i64::MAX,
            _ => false,
        }
    }
}

impl Operation {
    /// The result, if it is an integer of 64 bits that is quickly found. One operand leaves `y` unused.
    #[inline(always)]
    pub(super) fn on_small(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Self::Negate => x.checked_neg(),
            Self::Add => x.checked_add(y),
            Self::Subtract => x.checked_sub(y),
            Self::Multiply => x.checked_mul(y),
            Self::Divide => x.checked_div_euclid(y),
            Self::Modulo => x.checked_rem_euclid(y),
            Self::Power => x.checked_pow(y.try_into().ok()?),
            Self::Min => Some(x.min(y)),
            Self::Max => Some(x.max(y)),
            Self::Abs => x.checked_abs(),
            Self::Succ => x.checked_add(1),
            Self::Pred => x.checked_sub(1),
            _ => self.least_converted().and_then(|least| (x >= least).then_some(x)),
        }
    }

    /// The result of an arithmetic operation, if the operands are numbers.
    pub(super) fn on_numbers(self, operands: &[Value]) -> Option<Result<Value, Undefined>> {
        let (x, y) = (operands.first()?, operands.last()?);
        if let Some(result) = x.as_int().zip(y.as_int()).and_then(|(x, y)| self.on_small(x, y)) {
            return Some(Ok(result.into()));
        }
        let result = self.on_ratios(x.as_ratio()?, y.as_ratio()?);
        Some(result.and_then(|ratio| {
            if bits(&ratio) > MAX_BITS { Err(Undefined::TooLarge) } else { Ok(Value::ratio(ratio)) }
        }))
    }

    fn on_ratios(self, x: BigRational, y: BigRational) -> Result<BigRational, Undefined> {
        // Integers need no common divisor to be looked for.
        let whole = x.is_integer() && y.is_integer();
        Ok(match self {
            Self::Fraction | Self::Divide | Self::Modulo if y.is_zero() => {
                return Err(Undefined::Because(format!("division of {x} by zero")));
            }
            Self::Add if whole => (x.numer() + y.numer()).into(),
            Self::Subtract if whole => (x.numer() - y.numer()).into(),
            Self::Multiply if whole => (x.numer() * y.numer()).into(),
            Self::Divide if whole => x.numer().div_euclid(y.numer()).into(),
            Self::Modulo if whole => x.numer().rem_euclid(y.numer()).into(),
            Self::Root if whole && !x.is_negative() => x.numer().sqrt().into(),
            Self::Power if y.is_integer() && !(x.is_zero() && y.is_negative()) => power(x, y.numer())?,
            Self::Negate => -x,
            Self::Add => x + y,
            Self::Subtract => x - y,
            Self::Multiply => x * y,
            Self::Fraction => x / y,
            Self::Min => x.min(y),
            Self::Max => x.max(y),
            Self::Abs => x.abs(),
            Self::Succ => x + BigInt::one(),
            Self::Pred => x - BigInt::one(),
            Self::Floor => x.floor(),
            Self::Ceiling => x.ceil(),
            Self::Round => (x + BigRational::new(1.into(), 2.into())).floor(),
            _ => match self.least_converted() {
                Some(least) if Value::ratio(x.clone()).is_within(least, i64::MAX) => x,
                _ => return Err(Undefined::Because(format!("this has no value for {x}"))),
            },
        })
    }
}

fn bits(ratio: &BigRational) -> u64 {
    ratio.numer().bits().max(ratio.denom().bits())
}

fn power(base: BigRational, exponent: &BigInt) -> Result<BigRational, Undefined> {
    match exponent.to_i32() {
        Some(small) if (bits(&base) - 1) * u64::from(small.unsigned_abs()) <= MAX_BITS => Ok(base.pow(small)),
        // The powers of -1, 0 and 1 go by the parity of the exponent.
        None if bits(&base) == 1 => Ok(base.pow(if exponent.bit(0) { 1 } else { 2 })),
        _ => Err(Undefined::TooLarge),
    }
}
