//! `==` and `<` on every sort.

use Operation as O;
use smallvec::smallvec;

use crate::base::limits::deep;
use crate::data::machine::Datum;
use crate::data::machine::call::Parts;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::NodeKind;
use crate::data::{FunctionId, Operation, Sort};

impl Evaluation<'_> {
    #[inline]
    pub(in crate::data::machine) fn equal(&mut self, x: Datum, y: Datum) -> Outcome {
        if self.store.is_plain(x) && self.store.is_plain(y) || x == y && !self.store.is_vague(x) {
            return Ok((x == y).into());
        }
        deep(|| self.equal_by_parts(x, y))
    }

    fn equal_by_parts(&mut self, mut x: Datum, mut y: Datum) -> Outcome {
        self.spend(1)?;
        let (a, b, mut all) = (*self.store.node(x), *self.store.node(y), Datum::TRUE);
        let answer = match (a.kind, b.kind) {
            (NodeKind::Struct, NodeKind::Struct) if (a.head, a.len) == (b.head, b.len) => {
                for at in 0..a.len as usize {
                    let equal = self.equal(self.store.parts(x)[at], self.store.parts(y)[at])?;
                    all = self.junction(O::And, all, equal)?;
                }
                Some(all)
            }
            (NodeKind::Cell, NodeKind::Cell) => {
                while let Some((a, b)) =
                    self.store.split(x).zip(self.store.split(y)).filter(|_| all != Datum::FALSE)
                {
                    let equal = self.equal(a.0, b.0)?;
                    (all, x, y) = (self.junction(O::And, all, equal)?, a.1, b.1);
                }
                let rest = if all == Datum::FALSE { all } else { self.equal(x, y)? };
                Some(self.junction(O::And, all, rest)?)
            }
            (
                NodeKind::Struct | NodeKind::Cell | NodeKind::Atom | NodeKind::Number,
                NodeKind::Struct | NodeKind::Cell | NodeKind::Atom | NodeKind::Number,
            ) => Some(Datum::FALSE),
            _ if x == Datum::TRUE || y == Datum::TRUE => Some(if x == Datum::TRUE { y } else { x }),
            _ if x == Datum::FALSE || y == Datum::FALSE => {
                Some(self.not(if x == Datum::FALSE { y } else { x })?)
            }
            _ if self.store.is_vague(x) || self.store.is_vague(y) => None,
            _ if self.collection(x).and(self.collection(y)).is_some() => {
                self.compare_counts(O::Equal, x, y)?
            }
            _ => self.equal_functions(x, y)?,
        };
        answer.map_or_else(|| self.stuck(O::Equal, &[x, y]), Ok)
    }

    /// `x < y` or `x <= y`. Lists and structures go by their first parts that differ.
    pub(super) fn less(&mut self, operation: Operation, mut x: Datum, mut y: Datum) -> Outcome {
        loop {
            if x == y && !self.store.is_vague(x) {
                return Ok((operation == O::AtMost).into());
            }
            if let Some((x, y)) = x.as_small().zip(y.as_small()) {
                return Ok((x < y).into());
            }
            self.spend(1)?;
            let (a, b) = (*self.store.node(x), *self.store.node(y));
            let parts = |datum| {
                self.store
                    .split(datum)
                    .map_or_else(|| self.store.parts(datum).into(), |(x, y)| smallvec![x, y])
            };
            let answer = match (a.kind, b.kind) {
                (NodeKind::Struct, NodeKind::Struct) if (a.head, a.len) != (b.head, b.len) => {
                    Some((a.head < b.head).into())
                }
                (NodeKind::Cell, NodeKind::Cell) | (NodeKind::Struct, NodeKind::Struct) => {
                    let (xs, ys): (Parts, Parts) = (parts(x), parts(y));
                    for (&a, &b) in xs.iter().zip(&ys).take(xs.len() - 1) {
                        match self.equal(a, b)? {
                            Datum::TRUE => {}
                            Datum::FALSE => return deep(|| self.less(O::Less, a, b)),
                            _ => return self.stuck(operation, &[x, y]),
                        }
                    }
                    (x, y) = (xs[xs.len() - 1], ys[ys.len() - 1]);
                    continue;
                }
                // `false`, `true` and `[]` are the first nodes.
                (NodeKind::Atom | NodeKind::Cell, NodeKind::Atom | NodeKind::Cell) => Some((x < y).into()),
                (NodeKind::Number, NodeKind::Number) => {
                    let numbers = self.store.as_number(x).zip(self.store.as_number(y));
                    numbers.and_then(|(x, y)| x.compare_numbers(&y)).map(|order| order.is_lt().into())
                }
                _ => self.is_included(operation, x, y)?,
            };
            return answer.map_or_else(|| self.stuck(operation, &[x, y]), Ok);
        }
    }

    /// `x < y` or `x <= y`, if these are sets or bags.
    fn is_included(&mut self, operation: Operation, x: Datum, y: Datum) -> Outcome<Option<Datum>> {
        if self.collection(x).and(self.collection(y)).is_none()
            || self.store.is_vague(x)
            || self.store.is_vague(y)
        {
            return Ok(None);
        }
        match self.compare_counts(O::AtMost, x, y)? {
            Some(Datum::TRUE) if operation == O::Less => {
                Ok(self.equal(x, y)?.as_bool().map(|equal| (!equal).into()))
            }
            answer => Ok(answer),
        }
    }

    /// Whether the counts of every element in `x` and in `y` are in this relation, if that is decided.
    fn compare_counts(&mut self, relation: Operation, x: Datum, y: Datum) -> Outcome<Option<Datum>> {
        let (a, b) = (self.rule(x), self.rule(y));
        let rules_agree =
            a == b || relation == O::AtMost && (a.is_none() || b.is_some_and(|b| self.is_everything(b)));
        let sorts = a.or(b).filter(|_| !rules_agree).map(|rule| self.domain(rule));
        self.for_all(sorts, [x, y], &mut |this, element| {
            let (m, n) = (this.count(element[0], x)?, this.count(element[0], y)?);
            this.binary(relation, m, n, this.site)
        })
    }

    fn equal_functions(&mut self, f: Datum, g: Datum) -> Outcome<Option<Datum>> {
        let under =
            |f| if self.store.kind(f) == NodeKind::Of(O::Update) { self.store.parts(f)[0] } else { f };
        let sorts = if under(f) == under(g) { None } else { Some(self.domain(f)) };
        self.for_all(sorts, [f, g], &mut |this, arguments| {
            let (x, y) = (this.apply(f, arguments)?, this.apply(g, arguments)?);
            this.equal(x, y)
        })
    }

    /// The sorts of the arguments of a function, or the sort of the elements under a rule; none for
    /// anything else.
    pub(super) fn domain(&self, mut datum: Datum) -> Vec<Sort> {
        loop {
            let node = self.store.node(datum);
            datum = match node.kind {
                NodeKind::Closure => {
                    return self.program.lambdas.keys()[node.head as usize]
                        .parameters
                        .iter()
                        .map(|one| one.sort())
                        .collect();
                }
                NodeKind::Term => {
                    let sort = self.data[FunctionId(node.head)].result(node.len as usize);
                    return sort.as_function().map_or(Vec::new(), |(parameters, _)| parameters.to_vec());
                }
                NodeKind::Of(O::Update) => self.store.parts(datum)[0],
                _ if self.collection(datum).is_some() => self.store.parts(datum)[0],
                _ => return Vec::new(),
            };
        }
    }

    /// Whether `test` holds for the keys of `rows` and for all values of `sorts`, if that is decided.
    fn for_all(
        &mut self,
        sorts: Option<Vec<Sort>>,
        [x, y]: [Datum; 2],
        test: &mut dyn FnMut(&mut Self, &[Datum]) -> Outcome,
    ) -> Outcome<Option<Datum>> {
        if sorts.as_ref().is_some_and(Vec::is_empty) {
            return Ok(None);
        }
        let mut is_decided = true;
        for key in self.joint_keys(x, y)? {
            match test(self, &[key])? {
                Datum::FALSE => return Ok(Some(Datum::FALSE)),
                truth => is_decided &= truth == Datum::TRUE,
            }
        }
        let elsewhere = sorts.map_or(Ok(Some(true)), |sorts| self.always(&sorts, test))?;
        Ok(elsewhere.filter(|&holds| is_decided || !holds).map(Datum::from))
    }
}
