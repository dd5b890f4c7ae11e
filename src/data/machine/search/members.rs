//! Lists the values of a finite sort.

use std::sync::Arc;

use itertools::Itertools;

use crate::base::limits::deep;
use crate::base::source::Site;
use crate::data::abstraction::Abstraction;
use crate::data::machine::run::{Evaluation, Outcome};
use crate::data::machine::store::NodeKind;
use crate::data::machine::{Datum, Machine};
use crate::data::{Expr, ExprKind, Operation, Sort};

impl Machine {
    /// For each sort of functions within `sort` that can be listed, compiles the `lambda` that looks its
    /// arguments up in a table: `if(x == a, b, if(x == c, d, e))`. It captures those values in that order.
    pub(super) fn prepare_tables(&mut self, sort: &Sort, site: &Site, seen: &mut Vec<Sort>) {
        if seen.contains(sort) {
            return;
        }
        seen.push(sort.clone());
        let data = self.data.clone();
        let constructors = if let Sort::Declared(name) = sort { data.constructors(name) } else { &[] };
        let fields = constructors.iter().flat_map(|&constructor| data[constructor].parameters());
        let function = sort.as_function().into_iter().flat_map(|(from, to)| from.iter().chain([to]));
        fields
            .chain(function)
            .chain(sort.element())
            .for_each(|inner| deep(|| self.prepare_tables(inner, site, seen)));

        let Some((from, to)) = sort.as_function().filter(|_| data.check_listable(sort).is_ok()) else {
            return;
        };
        let rows = if data.size(to) > Some(1) {
            from.iter().filter_map(|sort| data.size(sort)).product()
        } else {
            1
        };
        let some_value = || Expr::value(true, site.clone());
        let body = (1..rows).fold(some_value(), |otherwise, _| {
            let tests = (0..from.len()).map(|slot| Expr::variable(slot, site.clone()).equal(some_value()));
            tests.reduce(Expr::and).unwrap_or_else(some_value).with(Operation::If, [some_value(), otherwise])
        });
        let ExprKind::Lambda(parameters, body) = Expr::lambda(from, body).kind else { return };
        let (abstraction, captured) = Abstraction::new(&data, 0, &parameters, &body);
        let head = self.lambda(&abstraction, captured.len());
        self.program.tables.insert(sort.clone(), head);
    }
}

impl Evaluation<'_> {
    pub(in crate::data::machine) fn members_of(&mut self, sort: &Sort) -> Outcome<Arc<[Datum]>> {
        let index = self.store.sort_index(sort);
        deep(|| self.members(index))
    }

    /// All values of the finite sort with this number.
    pub(super) fn members(&mut self, index: usize) -> Outcome<Arc<[Datum]>> {
        if let Some(members) = &self.store.sorts[index] {
            return Ok(members.clone());
        }
        let (data, sort) = (self.data, self.store.sorts.keys()[index].clone());
        let tuples = |this: &mut Self, sorts: &[Sort]| {
            let fields =
                sorts.iter().map(|sort| Ok(this.members_of(sort)?.to_vec())).collect::<Outcome<Vec<_>>>()?;
            Ok(fields.into_iter().multi_cartesian_product())
        };
        let mut members = Vec::new();
        match &sort {
            Sort::Integer(low, high) => {
                members.extend((*low..=*high).map(|integer| self.store.integer(integer)))
            }
            Sort::Declared(name) => {
                for &constructor in data.constructors(name) {
                    for arguments in tuples(self, data[constructor].parameters())? {
                        members.push(self.call_on(constructor, &arguments)?);
                    }
                }
            }
            Sort::Set(element) | Sort::FiniteSet(element) => {
                for subset in self.members_of(element)?.iter().powerset() {
                    members.push(
                        self.finite(Operation::Set, subset.into_iter().map(|&x| (x, Datum::ONE)).collect())?,
                    );
                }
            }
            Sort::Function(from, to) => {
                let Some(&head) = self.program.tables.get(&sort) else {
                    return Err(
                        self.fail(self.site.error(format!("cannot go through the sort {sort} here")).into())
                    );
                };
                let results = self.members_of(to)?;
                let keys =
                    tuples(self, from)?.take(if results.len() > 1 { usize::MAX } else { 1 }).collect_vec();
                for table in keys.iter().map(|_| results.iter().copied()).multi_cartesian_product() {
                    let rows = keys
                        .iter()
                        .zip(&table)
                        .skip(1)
                        .rev()
                        .flat_map(|(key, result)| key.iter().chain([result]));
                    let captured = rows.chain(table.first()).copied().collect_vec();
                    members.push(self.store.make(NodeKind::Closure, head, &captured));
                }
            }
            _ => members = vec![Datum::TRUE, Datum::FALSE],
        }
        self.spend(members.len())?;
        Ok(self.store.sorts[index].insert(members.into_iter().unique().collect()).clone())
    }
}
