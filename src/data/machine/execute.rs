//! Runs code.

use smallvec::SmallVec;

use super::Datum;
use super::code::{Compound, Op, OpForm};
use super::run::{Evaluation, Outcome};
use crate::base::limits::deep;
use crate::data::{Fault, Operation};

impl<'a> Evaluation<'a> {
    #[inline(always)]
    pub(super) fn eval(&mut self, op: &'a Op, frame: usize) -> Outcome {
        match op {
            Op::Slot(slot) => Ok(self.stack[frame + *slot as usize]),
            Op::Constant(datum) => Ok(*datum),
            Op::Compound(compound) => self.compound(compound, frame),
        }
    }

    /// Evaluates `ops` onto the stack, and gives where they start.
    #[inline(always)]
    fn push(&mut self, ops: &'a [Op], frame: usize) -> Outcome<usize> {
        let base = self.stack.len();
        for op in ops {
            let datum = self.eval(op, frame)?;
            self.stack.push(datum);
        }
        Ok(base)
    }

    fn compound(&mut self, mut compound: &'a Compound, frame: usize) -> Outcome {
        loop {
            let site = &compound.site;
            let next = match &compound.form {
                OpForm::Not(x) => {
                    let x = self.eval(x, frame)?;
                    return x
                        .as_bool()
                        .map_or_else(|| self.unary(Operation::Not, x, site), |x| Ok((!x).into()));
                }
                OpForm::Junction(decisive, x, y) => match self.eval(x, frame)? {
                    x if x == *decisive => return Ok(x),
                    x if x.as_bool().is_some() => y,
                    x => return self.undecided(compound, x, frame),
                },
                OpForm::If(condition, then, otherwise) => match self.eval(condition, frame)? {
                    Datum::TRUE => then,
                    Datum::FALSE => otherwise,
                    condition => return self.undecided(compound, condition, frame),
                },
                OpForm::Equal(wanted, x, y) => {
                    let (x, y) = (self.eval(x, frame)?, self.eval(y, frame)?);
                    if self.store.is_plain(x) && self.store.is_plain(y) {
                        return Ok(((x == y) == *wanted).into());
                    }
                    return self.binary(
                        if *wanted { Operation::Equal } else { Operation::Unequal },
                        x,
                        y,
                        site,
                    );
                }
                OpForm::Order(operation, (low, high), x, y) => {
                    let (x, y) = (self.eval(x, frame)?, self.eval(y, frame)?);
                    return match x.as_small().zip(y.as_small()) {
                        Some((x, y)) => Ok((*low..=*high).contains(&(x - y)).into()),
                        None => self.binary(*operation, x, y, site),
                    };
                }
                OpForm::Unary(operation, x) => {
                    let x = self.eval(x, frame)?;
                    let small = x.as_small().and_then(|x| operation.on_small(x, x)).and_then(Datum::small);
                    return small.map_or_else(|| self.unary(*operation, x, site), Ok);
                }
                OpForm::Binary(operation, x, y) => {
                    let (x, y) = (self.eval(x, frame)?, self.eval(y, frame)?);
                    let small = x.as_small().zip(y.as_small()).and_then(|(x, y)| operation.on_small(x, y));
                    return small
                        .and_then(Datum::small)
                        .map_or_else(|| self.binary(*operation, x, y, site), Ok);
                }
                OpForm::Select(function, x) => {
                    let x = self.eval(x, frame)?;
                    self.site = site;
                    return self.select(*function, x).map_or_else(|| self.call_on(*function, &[x]), Ok);
                }
                OpForm::Call(body, arguments) => {
                    let base = self.push(arguments, frame)?;
                    self.site = site;
                    return self.call(*body, base);
                }
                OpForm::Let(definitions, body) => {
                    for (slot, definition) in definitions {
                        self.stack[frame + *slot as usize] = self.eval(definition, frame)?;
                    }
                    body
                }
                OpForm::RewriteRules(rules) => match self.choose(rules, frame)? {
                    Some(right) => right,
                    None => return Ok(self.store.unknown(&rules.result)),
                },
                _ => return self.other(compound, frame),
            };
            match next {
                Op::Compound(next) => compound = next,
                _ => return self.eval(next, frame),
            }
        }
    }

    /// The forms that need more room on the stack, apart so that the others do not pay for it.
    #[inline(never)]
    fn other(&mut self, Compound { form, site }: &'a Compound, frame: usize) -> Outcome {
        let mut values = SmallVec::<[Datum; 16]>::new();
        if let OpForm::Operate(_, ops)
        | OpForm::Build(_, ops)
        | OpForm::Stuck(_, ops)
        | OpForm::Make(_, _, ops) = form
        {
            for op in ops {
                values.push(self.eval(op, frame)?);
            }
        }
        self.site = site;
        let made = match form {
            OpForm::Operate(operation, _) => return self.operate(*operation, &values, site),
            OpForm::Build(function, _) => return self.build(*function, &values),
            OpForm::Stuck(operation, _) => self.store.of(*operation, &values),
            OpForm::Make(kind, head, _) => self.store.make(*kind, *head, &values),
            OpForm::Exists(search) => return self.exists(search, frame),
            OpForm::Comprehension(element, clauses) => self.comprehension(element, clauses, frame)?,
            OpForm::Deep(op) => return deep(|| self.eval(op, frame)),
            OpForm::Within(sort, op) => {
                let datum = self.eval(op, frame)?;
                if self.is_of_sort(datum, sort) == Some(false) {
                    return Err(self.fail(Fault::outside(site, &self.value(datum), sort)));
                }
                return Ok(datum);
            }
            _ => unreachable!("`compound` has the other forms"),
        };
        self.admit(made, site)
    }

    /// `&&`, `||` or `if`, whose first operand is neither true nor false.
    #[cold]
    fn undecided(&mut self, Compound { form, site }: &'a Compound, first: Datum, frame: usize) -> Outcome {
        match form {
            OpForm::If(_, x, y) => {
                let operands = [first, self.eval(x, frame)?, self.eval(y, frame)?];
                self.operate(Operation::If, &operands, site)
            }
            OpForm::Junction(decisive, _, y) => {
                let y = self.eval(y, frame)?;
                self.binary(
                    if *decisive == Datum::TRUE { Operation::Or } else { Operation::And },
                    first,
                    y,
                    site,
                )
            }
            _ => unreachable!("no other form is lazy"),
        }
    }
}
