//! Sorts, and the values in them.

use std::fmt;

use itertools::Itertools;

use super::{Data, Name, Value};
use crate::limits::deep;
use crate::syntax::Site;

/// The deepest nesting of `List`.
const MAX_LISTS: usize = 32;
/// The most values that a sum, or any other binder, ranges over.
pub(super) const MAX_DOMAIN: usize = 1_000_000;

/// A sort.
///
/// Integer sorts all fit one another when types are checked; a value is held to the bounds when it
/// is passed to a parameter or stored in a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Bool,
    /// The integers from one bound to the other, inclusive.
    Integer(i64, i64),
    List(Box<Sort>),
    Struct(Name),
    /// The arguments of `P` and `V`: any value, and names that need no declaration.
    Semaphore,
    /// The elements of `[]`. It fits every sort.
    Unknown,
}

/// One alternative of a structured sort.
#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub(crate) name: Name,
    pub(crate) fields: Vec<Sort>,
}

impl Sort {
    pub(crate) const INT: Sort = Sort::Integer(i64::MIN, i64::MAX);
    pub(crate) const NAT: Sort = Sort::Integer(0, i64::MAX);
    pub(crate) const POS: Sort = Sort::Integer(1, i64::MAX);

    /// The sorts that need no declaration.
    pub(crate) const BUILT_IN: [(&str, Sort); 5] = [
        ("Bool", Sort::Bool),
        ("Nat", Sort::NAT),
        ("Pos", Sort::POS),
        ("Int", Sort::INT),
        ("Semaphore", Sort::Semaphore),
    ];

    pub(crate) fn list(element: Sort) -> Sort {
        Sort::List(Box::new(element))
    }

    /// The least sort that holds the values of both, if they fit.
    pub(crate) fn join(&self, other: &Sort) -> Option<Sort> {
        match (self, other) {
            (Sort::Unknown, sort) | (sort, Sort::Unknown) => Some(sort.clone()),
            (Sort::Semaphore, _) | (_, Sort::Semaphore) => Some(Sort::Semaphore),
            (Sort::Integer(a, b), Sort::Integer(c, d)) => Some(Sort::Integer(*a.min(c), *b.max(d))),
            (Sort::List(a), Sort::List(b)) => a.join(b).map(Sort::list),
            _ => (self == other).then(|| self.clone()),
        }
    }

    /// Whether a value of sort `other` may stand for one of this sort, bounds apart.
    pub(crate) fn accepts(&self, other: &Sort) -> bool {
        match (self, other) {
            (Sort::Semaphore | Sort::Unknown, _)
            | (_, Sort::Unknown)
            | (Sort::Integer(..), Sort::Integer(..)) => true,
            (Sort::List(a), Sort::List(b)) => a.accepts(b),
            _ => self == other,
        }
    }

    /// Whether the integers in a value of sort `other` are sure to be within this sort's bounds.
    pub(crate) fn encloses(&self, other: &Sort) -> bool {
        match (self, other) {
            (Sort::Integer(a, b), Sort::Integer(c, d)) => a <= c && d <= b,
            (Sort::List(a), Sort::List(b)) => a.encloses(b),
            _ => true,
        }
    }

    /// Whether its values may be undeclared names, or lists of them.
    pub(crate) fn has_semaphores(&self) -> bool {
        if let Sort::List(element) = self { element.has_semaphores() } else { *self == Sort::Semaphore }
    }

    /// This sort, unless it nests lists too deep.
    pub(crate) fn within_limit(self, site: &Site) -> crate::Result<Sort> {
        let levels =
            std::iter::successors(
                Some(&self),
                |sort| if let Sort::List(inner) = sort { Some(inner) } else { None },
            );
        if levels.count() > MAX_LISTS + 1 {
            return Err(site
                .error(format!("lists are nested more than {MAX_LISTS} deep, which is the limit"))
                .into());
        }
        Ok(self)
    }

    /// This sort with `Int` for every range, as a message names it when the bounds are beside the point.
    pub(crate) fn unbounded(&self) -> Sort {
        match self {
            Sort::Integer(..) => Sort::INT,
            Sort::List(element) => Sort::list(element.unbounded()),
            _ => self.clone(),
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, Sort::BUILT_IN.iter().find(|(_, sort)| sort == self)) {
            (_, Some((name, _))) => f.write_str(name),
            (Sort::Integer(low, high), _) => write!(f, "{low}..{high}"),
            (Sort::List(element), _) => write!(f, "List({element})"),
            (Sort::Struct(name), _) => f.write_str(name),
            _ => f.write_str("…"),
        }
    }
}

impl Data {
    /// Whether `value` is of `sort`, bounds included.
    pub(crate) fn is_of_sort(&self, value: &Value, sort: &Sort) -> bool {
        match sort {
            Sort::Bool => value.as_bool().is_some(),
            Sort::Integer(low, high) => value.as_int().is_some_and(|n| (*low..=*high).contains(&n)),
            Sort::List(element) => {
                value.as_list().is_some_and(|all| all.iter().all(|x| self.is_of_sort(x, element)))
            }
            Sort::Struct(name) => value.as_named().is_some_and(|(head, fields)| {
                let mut constructors = self.structs.get(name).into_iter().flatten();
                constructors.any(|c| *c.name == *head && deep(|| self.are_of_sorts(fields, &c.fields)))
            }),
            Sort::Semaphore => true,
            Sort::Unknown => false,
        }
    }

    pub(crate) fn are_of_sorts(&self, values: &[Value], sorts: &[Sort]) -> bool {
        values.len() == sorts.len()
            && values.iter().zip(sorts).all(|(value, sort)| self.is_of_sort(value, sort))
    }

    /// All values of `sort`, or the end of a sentence that says why they cannot be listed.
    pub(crate) fn values(&self, sort: &Sort) -> Result<Vec<Value>, String> {
        self.values_within(sort, &mut Vec::new())
    }

    fn values_within<'a>(&'a self, sort: &'a Sort, open: &mut Vec<&'a Name>) -> Result<Vec<Value>, String> {
        let too_many = || format!("has more than {MAX_DOMAIN} values");
        match sort {
            Sort::Bool => Ok(vec![true.into(), false.into()]),
            Sort::Integer(low, high) if *high < i64::MAX => {
                let fits = high.saturating_sub(*low) < MAX_DOMAIN as i64;
                fits.then(|| (*low..=*high).map(Value::from).collect()).ok_or_else(too_many)
            }
            Sort::Struct(name) if !open.contains(&name) => {
                let constructors = self.structs.get(name).ok_or("is used in its own declaration")?;
                let mut values = Vec::new();
                open.push(name);
                for Constructor { name, fields } in constructors {
                    let fields: Vec<_> =
                        fields.iter().map(|sort| deep(|| self.values_within(sort, open))).try_collect()?;
                    let count = fields.iter().fold(1_usize, |count, field| count.saturating_mul(field.len()));
                    if count > MAX_DOMAIN - values.len() {
                        return Err(too_many());
                    }
                    values.extend(
                        fields
                            .into_iter()
                            .multi_cartesian_product()
                            .map(|all| Value::named(name.clone(), all)),
                    );
                }
                open.pop();
                Ok(values)
            }
            _ => Err("is infinite".to_owned()),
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
            Sort::Struct(name) if depth > 0 => {
                let constructors = self.structs.get(name).into_iter().flatten();
                let samples = |c: &Constructor| {
                    self.sample_tuples(&c.fields, depth - 1)
                        .into_iter()
                        .map(|all| Value::named(c.name.clone(), all))
                        .collect_vec()
                };
                constructors.flat_map(samples).take(4).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A few tuples of [`samples`](Self::samples), one value of each sort.
    pub(crate) fn sample_tuples(&self, sorts: &[Sort], depth: usize) -> Vec<Vec<Value>> {
        sorts.iter().map(|sort| self.samples(sort, depth)).multi_cartesian_product().take(3).collect()
    }
}
