//! Arithmetic on unknown numbers. Each result encloses all that the operation can give.

use Operation as O;

use crate::data::machine::Datum;
use crate::data::machine::run::Evaluation;
use crate::data::{Operation, Sort};

/// From one bound to the other, inclusive. The extremes of `i64` stand for no bound.
type Interval = (i64, i64);

const ANY: Interval = (i64::MIN, i64::MAX);

/// A bound with room to compute in, where no bound is beyond all sums and products of others.
fn wide(bound: i64) -> i128 {
    if bound == i64::MIN || bound == i64::MAX { i128::from(bound.signum()) << 126 } else { bound.into() }
}

/// The least interval around these numbers.
fn around<const N: usize>(numbers: [i128; N]) -> Interval {
    let (low, high) =
        numbers.into_iter().fold((i128::MAX, i128::MIN), |(low, high), x| (low.min(x), high.max(x)));
    let narrow = |bound: i128, least: i64, most: i64| bound.clamp(least.into(), most.into()) as i64;
    (narrow(low, i64::MIN, i64::MAX - 1), narrow(high, i64::MIN + 1, i64::MAX))
}

impl Evaluation<'_> {
    /// Bounds on `datum`, if it is a number.
    pub(super) fn interval(&self, datum: Datum) -> Interval {
        if let Some(Sort::Integer(low, high)) = self.store.unknown_sort(datum) {
            return (*low, *high);
        }
        let rounded = |operation: Operation| {
            let number = operation.on_numbers(&[self.store.as_number(datum)?])?.ok()?;
            let far = if number.is_within(0, i64::MAX) { i64::MAX } else { i64::MIN };
            Some(wide(number.as_int().unwrap_or(far)))
        };
        match datum.as_small() {
            Some(integer) => (integer, integer),
            None => rounded(O::Floor).zip(rounded(O::Ceiling)).map_or(ANY, |(low, high)| around([low, high])),
        }
    }

    /// What can be said of `operation` on operands of which some are unknown.
    pub(super) fn guess(&mut self, operation: Operation, operands: &[Datum]) -> Datum {
        let (x, y) = (
            self.interval(operands[operands.len().saturating_sub(2)]),
            self.interval(operands[operands.len() - 1]),
        );
        let [a, b, c, d] = [x.0, x.1, y.0, y.1].map(wide);
        let truth = match operation {
            O::Equal => (b < c || d < a).then_some(false),
            O::Less => (b < c).then_some(true).or((a >= d).then_some(false)),
            O::AtMost => (b <= c).then_some(true).or((a > d).then_some(false)),
            _ => None,
        };
        let enclosure = match operation {
            O::If => around([a, b, c, d]),
            O::Add => around([a.saturating_add(c), b.saturating_add(d)]),
            O::Subtract => around([a.saturating_sub(d), b.saturating_sub(c)]),
            O::Multiply => around([(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| x.saturating_mul(y))),
            O::Divide | O::Fraction if c > 0 => {
                // No bound, divided by a number, is still none.
                let quotient =
                    |x: i128, y: i128| if x.unsigned_abs() >> 126 > 0 { x } else { x.div_euclid(y) };
                let most = quotient(b, c).max(quotient(b, d)) + i128::from(operation == O::Fraction);
                around([quotient(a, c).min(quotient(a, d)), most])
            }
            O::Modulo if c == d && c > 0 && a.div_euclid(c) == b.div_euclid(c) => {
                around([a.rem_euclid(c), b.rem_euclid(c)])
            }
            O::Modulo if c > 0 => around([0, if a >= 0 { b.min(d - 1) } else { d - 1 }]),
            O::Power if a >= 0 && c >= 0 => {
                let power = |x: i128, y: i128| x.saturating_pow(y.min(200) as u32);
                around([power(a, c), power(a, d), power(b, c), power(b, d)])
            }
            O::Min => around([a.min(c), b.min(d)]),
            O::Max => around([a.max(c), b.max(d)]),
            O::Negate => around([-b, -a]),
            O::Abs => around([a.max(-b).max(0), b.max(-a)]),
            O::Succ => around([a + 1, b + 1]),
            O::Pred => around([a - 1, b - 1]),
            O::Root if a >= 0 => around([a.isqrt(), if x.1 == i64::MAX { b } else { b.isqrt() }]),
            O::Floor | O::Ceiling | O::Round => x,
            O::Length | O::Count | O::Modulo | O::Root => (0, i64::MAX),
            _ => operation
                .least_converted()
                .filter(|&least| least <= x.1)
                .map_or(ANY, |least| (x.0.max(least), x.1)),
        };
        let sort = if enclosure == ANY { Sort::Unknown } else { Sort::Integer(enclosure.0, enclosure.1) };
        truth.map_or_else(|| self.store.unknown(&sort), Datum::from)
    }
}
