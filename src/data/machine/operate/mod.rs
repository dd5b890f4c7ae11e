//! The built-in operations, apart from those on small integers and Booleans that `execute` does itself.

mod collections;
mod compare;
mod entries;
mod intervals;
mod lists;
mod representative;

pub(super) use self::entries::KeyPlace;
pub(super) use self::representative::Representatives;
use super::Datum;
use super::code::Callee;
use super::run::{Evaluation, Outcome};
use super::store::NodeKind;
use crate::base::source::Site;
use crate::data::{Operation, Value};

impl<'a> Evaluation<'a> {
    #[inline(never)]
    pub(super) fn unary(&mut self, operation: Operation, x: Datum, site: &'a Site) -> Outcome {
        self.operate(operation, &[x], site)
    }

    #[inline(never)]
    pub(super) fn binary(&mut self, operation: Operation, x: Datum, y: Datum, site: &'a Site) -> Outcome {
        self.operate(operation, &[x, y], site)
    }

    pub(super) fn operate(&mut self, operation: Operation, operands: &[Datum], site: &'a Site) -> Outcome {
        use Operation as O;
        self.site = site;
        let result = match (operation, operands) {
            (O::Not, &[x]) => return self.not(x),
            (O::And | O::Or, &[x, y]) => return self.junction(operation, x, y),
            (O::Implies, &[x, y]) => return self.not(x).and_then(|x| self.junction(O::Or, x, y)),
            (O::If, &[condition, x, y]) if x == y || condition == Datum::TRUE => return Ok(x),
            (O::If, &[Datum::FALSE, _, y]) => return Ok(y),
            (O::Equal, &[x, y]) => return self.equal(x, y),
            (O::Unequal, &[x, y]) => return self.equal(x, y).and_then(|equal| self.not(equal)),
            (O::Less, &[x, y]) | (O::Greater, &[y, x]) => return self.less(O::Less, x, y),
            (O::AtMost, &[x, y]) | (O::AtLeast, &[y, x]) => return self.less(O::AtMost, x, y),
            (O::Apply, [function, arguments @ ..]) => return self.apply(*function, arguments),
            (O::Update, &[function, x, y]) => Some(self.update(function, x, y)?),
            (O::List, _) => Some(self.prepend_all(operands, Datum::EMPTY)?),
            (O::Prepend, &[x, rest]) => Some(self.store.cell(x, rest)),
            (O::In, &[x, list]) if self.is_list(list) => return self.is_element(x, list),
            (O::Set | O::Bag | O::ListToSet | O::SetOf | O::BagOf | O::In | O::Count, _) => {
                self.on_collections(operation, operands)?
            }
            (_, &[list, ref rest @ ..]) if self.is_list(list) => self.on_list(operation, list, rest)?,
            (_, &[x, ..]) if self.store.kind(x) == NodeKind::Number => {
                self.on_numbers(operation, operands)?
            }
            _ => self.on_collections(operation, operands)?,
        };
        match result {
            Some(result) => self.admit(result, site),
            None => self.stuck(operation, operands),
        }
    }

    fn on_numbers(&mut self, operation: Operation, operands: &[Datum]) -> Outcome<Option<Datum>> {
        let numbers = operands.iter().map(|&operand| self.store.as_number(operand));
        let numbers = numbers.collect::<Option<smallvec::SmallVec<[Value; 2]>>>();
        let Some(outcome) = numbers.and_then(|numbers| operation.on_numbers(&numbers)) else {
            return Ok(None);
        };
        let result = self.data.judge(outcome, self.site).map_err(|fault| self.fail(fault))?;
        self.spend(result.as_ref().map_or(0, Value::words))?;
        Ok(result.map(|number| self.store.number(&number)))
    }

    pub(super) fn not(&mut self, x: Datum) -> Outcome {
        match x.as_bool() {
            Some(truth) => Ok((!truth).into()),
            None if self.store.kind(x) == NodeKind::Of(Operation::Not) => Ok(self.store.parts(x)[0]),
            None => self.stuck(Operation::Not, &[x]),
        }
    }

    /// `&&` or `||`, which either operand can decide.
    pub(super) fn junction(&mut self, operation: Operation, x: Datum, y: Datum) -> Outcome {
        let decisive = operation == Operation::Or;
        match (x.as_bool(), y.as_bool()) {
            (Some(truth), _) => Ok(if truth == decisive { x } else { y }),
            (_, Some(truth)) => Ok(if truth == decisive { y } else { x }),
            _ => self.stuck(operation, &[x, y]),
        }
    }

    /// An operation whose built-in meaning gives no value: a guess if there are unknowns, an error in
    /// `.acp`, and otherwise what the equations make of it.
    #[cold]
    pub(super) fn stuck(&mut self, operation: Operation, operands: &[Datum]) -> Outcome {
        if operands.iter().any(|&operand| self.store.is_vague(operand)) {
            return Ok(self.guess(operation, operands));
        }
        if self.data.is_strict() {
            let values = Vec::from_iter(operands.iter().map(|&operand| self.value(operand)));
            return Err(self.fail(self.data.undefined(operation, &values, self.site)));
        }
        self.rewrite(Callee::Operation(operation), operands).unwrap_or_else(|| {
            let term = self.store.of(operation, operands);
            self.admit(term, self.site)
        })
    }
}
