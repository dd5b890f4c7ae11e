//! The values of a sort: whether one belongs to it, how many there are, and which.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::bounds::MAX_DOMAIN;
use super::value::ValueShape;
use super::{Data, Expr, ExprKind, FunctionId, Name, Operation, Role, Sort, Value};
use crate::base::limits::deep;
use crate::base::source::Site;

impl Data {
    /// Whether `value` is of `sort`, bounds included.
    pub(crate) fn is_of_sort(&self, value: &Value, sort: &Sort) -> bool {
        let all = |parts: &[Value], sort| parts.iter().all(|part| self.is_of_sort(part, sort));
        match (&value.0, sort) {
            (_, Sort::Semaphore) | (ValueShape::Bool(_), Sort::Bool) => true,
            (_, Sort::Unknown) | (ValueShape::Bool(_), _) => false,
            (ValueShape::Int(_) | ValueShape::Ratio(_), Sort::Integer(low, high)) => {
                value.is_within(*low, *high)
            }
            (ValueShape::Int(_) | ValueShape::Ratio(_), _) => *sort == Sort::Real,
            (ValueShape::List(parts), Sort::List(element))
            | (ValueShape::Term(Operation::Set, parts), Sort::Set(element) | Sort::FiniteSet(element)) => {
                all(parts, element)
            }
            (ValueShape::Term(Operation::Bag, parts), Sort::Bag(element) | Sort::FiniteBag(element)) => {
                parts.iter().step_by(2).all(|part| self.is_of_sort(part, element))
            }
            (ValueShape::List(_) | ValueShape::Term(Operation::Set | Operation::Bag, _), _) => false,
            (ValueShape::Closure(_) | ValueShape::Term(Operation::Update, _), _) => {
                matches!(sort, Sort::Function(..))
            }
            (ValueShape::Term(..), _) => true,
            (ValueShape::Named(named), _) => self.head(value).is_some_and(|head| match &self[head] {
                function if function.role != Role::Struct => {
                    sort.admits(function.result(named.arguments.len()))
                }
                function if named.arguments.is_empty() => function.sort == *sort,
                function => {
                    function.result(1) == sort
                        && deep(|| self.are_of_sorts(&named.arguments, function.parameters()))
                }
            }),
        }
    }

    pub(crate) fn are_of_sorts(&self, values: &[Value], sorts: &[Sort]) -> bool {
        values.len() == sorts.len()
            && values.iter().zip(sorts).all(|(value, sort)| self.is_of_sort(value, sort))
    }

    /// The value of `sort` that is spelt as `value` is, if there is one. The names in a value that was
    /// read from text do not tell which of their overloads they are.
    pub(crate) fn typed(&self, value: &Value, sort: &Sort) -> Option<Value> {
        let all = |sorts: &mut dyn Iterator<Item = &Sort>| -> Option<Vec<Value>> {
            value.parts().iter().zip(sorts).map(|(part, sort)| deep(|| self.typed(part, sort))).collect()
        };
        match (&value.0, sort) {
            _ if self.is_of_sort(value, sort) => Some(value.clone()),
            (ValueShape::List(_), Sort::List(element)) => {
                all(&mut std::iter::repeat(&**element)).map(Value::list)
            }
            (ValueShape::Term(Operation::Set, _), Sort::Set(element) | Sort::FiniteSet(element)) => {
                self.apply(Operation::Set, &all(&mut std::iter::repeat(&**element))?).ok()
            }
            (ValueShape::Term(Operation::Bag, _), Sort::Bag(element) | Sort::FiniteBag(element)) => {
                self.apply(Operation::Bag, &all(&mut [&**element, &Sort::NAT].into_iter().cycle())?).ok()
            }
            (ValueShape::Named(named), _) => self.function_ids().find_map(|id| {
                let (function, count) = (&self[id], named.arguments.len());
                let fits = function.name == named.name
                    && (count == 0 || count == function.parameters().len())
                    && sort.admits(function.result(count));
                Some(self.term(id, &fits.then(|| all(&mut function.parameters().iter()))??))
            }),
            _ => None,
        }
    }

    /// The number of values of `sort`, or `usize::MAX` if there are more, unless it is infinite or has no
    /// constructors.
    pub(crate) fn size(&self, sort: &Sort) -> Option<usize> {
        self.size_within(sort, &mut FxHashMap::default())
    }

    /// `known` has nothing for the sorts that are being counted, so a recursive one is infinite.
    fn size_within<'a>(
        &'a self,
        sort: &'a Sort,
        known: &mut FxHashMap<&'a Name, Option<usize>>,
    ) -> Option<usize> {
        let power = |base: usize, exponent: usize| base.saturating_pow(exponent.min(64) as u32);
        let product = |sorts: &'a [Sort], known: &mut _| {
            sorts.iter().try_fold(1_usize, |all, sort| {
                Some(all.saturating_mul(deep(|| self.size_within(sort, known))?))
            })
        };
        match sort {
            Sort::Bool => Some(2),
            Sort::Integer(low, high) if *high < i64::MAX && *low > i64::MIN => {
                Some((i128::from(*high) - i128::from(*low) + 1).max(0) as usize)
            }
            Sort::Set(element) | Sort::FiniteSet(element) => {
                Some(power(2, self.size_within(element, known)?))
            }
            Sort::Function(from, to) => Some(power(self.size_within(to, known)?, product(from, known)?)),
            Sort::Declared(name) if !known.contains_key(name) && !self.constructors(name).is_empty() => {
                known.insert(name, None);
                let size = self.constructors(name).iter().try_fold(0_usize, |all, &constructor| {
                    Some(all.saturating_add(product(self[constructor].parameters(), known)?))
                });
                known.insert(name, size);
                size
            }
            Sort::Declared(name) => *known.get(name)?,
            _ => None,
        }
    }

    /// Fails with the end of a sentence if the values of `sort` cannot all be listed.
    pub(crate) fn check_listable(&self, sort: &Sort) -> Result<(), String> {
        match self.size(sort) {
            Some(size) if size <= MAX_DOMAIN => Ok(()),
            Some(_) => Err(format!("has more than {MAX_DOMAIN} values")),
            None if matches!(sort, Sort::Declared(name) if self.constructors(name).is_empty()) => {
                Err(if self.is_strict() { "is used in its own declaration" } else { "has no constructors" }
                    .to_owned())
            }
            None => Err("is infinite".to_owned()),
        }
    }

    /// A closed expression for some value of `sort`.
    pub(crate) fn default_of(&self, sort: &Sort, site: &Site) -> Expr {
        self.default_within(sort, site, &mut Vec::new()).unwrap_or_else(|| Expr {
            kind: ExprKind::Named(format!("@{sort}").into(), Vec::new()),
            site: site.clone(),
        })
    }

    fn default_within<'a>(&'a self, sort: &'a Sort, site: &Site, open: &mut Vec<&'a Sort>) -> Option<Expr> {
        let empty = |operation| Some(Expr::built_in(operation, Vec::new(), site.clone()));
        match sort {
            Sort::Bool => Some(Expr::value(false, site.clone())),
            Sort::Integer(low, high) => Some(Expr::value(0.min(*high).max(*low), site.clone())),
            Sort::Real => Some(Expr::value(0, site.clone())),
            Sort::List(_) => empty(Operation::List),
            Sort::Set(_) | Sort::FiniteSet(_) => empty(Operation::Set),
            Sort::Bag(_) | Sort::FiniteBag(_) => empty(Operation::Bag),
            Sort::Function(from, to) => Some(Expr::lambda(from, self.default_within(to, site, open)?)),
            Sort::Declared(name) if !open.contains(&sort) => {
                let constructors = self.constructors(name).iter().copied();
                let constants = constructors.clone().filter(|&id| self[id].parameters().is_empty());
                let others = self.function_ids().filter(|&id| self[id].sort == *sort);
                open.push(sort);
                let found = constants.chain(constructors).chain(others).find_map(|id| {
                    let arguments = self[id]
                        .parameters()
                        .iter()
                        .map(|sort| deep(|| self.default_within(sort, site, open)));
                    Some(Expr {
                        kind: ExprKind::Call(id, arguments.collect::<Option<_>>()?),
                        site: site.clone(),
                    })
                });
                open.pop();
                found
            }
            _ => None,
        }
    }

    /// A few small values of `sort`, with structures and lists nested at most `depth` deep.
    pub(crate) fn samples(&self, sort: &Sort, depth: usize) -> Vec<Value> {
        match sort {
            Sort::Bool => vec![true.into(), false.into()],
            Sort::Integer(low, high) if low <= high => {
                (1..=3).map(|n: i64| n.clamp(*low, *high)).dedup().map(Value::from).collect()
            }
            Sort::Semaphore => vec![Value::named("r", []), Value::named("q", [])],
            Sort::List(element) if depth > 0 => {
                let elements = self.samples(element, depth - 1);
                vec![Value::list(elements.iter().cycle().take(8).cloned()), Value::list([])]
            }
            Sort::Set(element) if depth > 0 => [self.samples(element, depth - 1), Vec::new()]
                .iter()
                .filter_map(|elements| self.apply(Operation::Set, elements).ok())
                .collect(),
            Sort::Declared(name) if depth > 0 => {
                let samples = |&id: &FunctionId| {
                    let tuples = self.sample_tuples(self[id].parameters(), depth - 1);
                    tuples.into_iter().map(move |arguments| self.term(id, &arguments))
                };
                self.constructors(name).iter().flat_map(samples).take(4).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A few tuples of [`samples`](Self::samples), one value of each sort.
    pub(crate) fn sample_tuples(&self, sorts: &[Sort], depth: usize) -> Vec<Vec<Value>> {
        sorts.iter().map(|sort| self.samples(sort, depth)).multi_cartesian_product().take(3).collect()
    }
}

impl Sort {
    /// Whether every term of sort `other` is of this sort too.
    pub(super) fn admits(&self, other: &Sort) -> bool {
        match (self, other) {
            (Sort::Real, Sort::Integer(..)) => true,
            (Sort::Set(a), Sort::FiniteSet(b)) | (Sort::Bag(a), Sort::FiniteBag(b)) => a == b,
            _ => self.accepts(other) && self.encloses(other),
        }
    }
}
