//! Sorts, and how they fit one another.

use std::fmt;

use itertools::Itertools;

use super::Name;
use crate::base::source::Site;

/// The deepest nesting of `List` and its like.
const MAX_LEVELS: usize = 32;

/// A sort.
///
/// In `.acp`, integer sorts all fit one another when types are checked; a value is held to the bounds
/// when it is passed to a parameter or stored in a variable.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Sort {
    Bool,
    /// The integers from one bound to the other, inclusive. The extremes of `i64` stand for no bound.
    Integer(i64, i64),
    Real,
    List(Box<Sort>),
    Set(Box<Sort>),
    FiniteSet(Box<Sort>),
    Bag(Box<Sort>),
    FiniteBag(Box<Sort>),
    Function(Vec<Sort>, Box<Sort>),
    /// A sort that has its values from its constructors, if it has any.
    Declared(Name),
    /// The arguments of `P` and `V`: any value, and names that need no declaration.
    Semaphore,
    /// The elements of `[]`. It fits every sort.
    Unknown,
}

impl Sort {
    pub(crate) const INT: Sort = Sort::Integer(i64::MIN, i64::MAX);
    pub(crate) const NAT: Sort = Sort::Integer(0, i64::MAX);
    pub(crate) const POS: Sort = Sort::Integer(1, i64::MAX);

    /// The sorts that need no declaration in `.acp`.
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

    pub(crate) fn set(element: Sort) -> Sort {
        Sort::Set(Box::new(element))
    }

    /// The sort of the functions from `parameters` to `result`, or `result` if there are none.
    pub(crate) fn function(parameters: Vec<Sort>, result: Sort) -> Sort {
        if parameters.is_empty() { result } else { Sort::Function(parameters, Box::new(result)) }
    }

    /// The sort of the elements of a list, set or bag.
    pub(crate) fn element(&self) -> Option<&Sort> {
        match self {
            Sort::List(x) | Sort::Set(x) | Sort::FiniteSet(x) | Sort::Bag(x) | Sort::FiniteBag(x) => Some(x),
            _ => None,
        }
    }

    pub(crate) fn as_function(&self) -> Option<(&[Sort], &Sort)> {
        if let Sort::Function(parameters, result) = self { Some((parameters, result)) } else { None }
    }

    /// The least sort that holds the values of both, if they fit.
    pub(crate) fn join(&self, other: &Sort) -> Option<Sort> {
        match (self, other) {
            (Sort::Unknown, sort) | (sort, Sort::Unknown) => Some(sort.clone()),
            (Sort::Semaphore, _) | (_, Sort::Semaphore) => Some(Sort::Semaphore),
            (Sort::Integer(a, b), Sort::Integer(c, d)) => Some(Sort::Integer(*a.min(c), *b.max(d))),
            (Sort::List(a), Sort::List(b)) => a.join(b).map(Sort::list),
            (Sort::Set(a), Sort::Set(b)) => a.join(b).map(Sort::set),
            (Sort::Function(from, a), Sort::Function(also, b)) if from == also => {
                a.join(b).map(|result| Sort::function(from.clone(), result))
            }
            _ => (self == other).then(|| self.clone()),
        }
    }

    /// Whether a value of sort `other` may stand for one of this sort, bounds apart.
    pub(crate) fn accepts(&self, other: &Sort) -> bool {
        match (self, other) {
            (Sort::Semaphore | Sort::Unknown, _)
            | (_, Sort::Unknown)
            | (Sort::Integer(..), Sort::Integer(..)) => true,
            (Sort::List(a), Sort::List(b)) | (Sort::Set(a), Sort::Set(b)) => a.accepts(b),
            (Sort::Function(from, a), Sort::Function(also, b)) => from == also && a.accepts(b),
            _ => self == other,
        }
    }

    /// Whether the integers in a value of sort `other` are sure to be within this sort's bounds. The
    /// results of a function are held to them when it is applied.
    pub(crate) fn encloses(&self, other: &Sort) -> bool {
        match (self, other) {
            (Sort::Integer(a, b), Sort::Integer(c, d)) => a <= c && d <= b,
            (Sort::List(a), Sort::List(b)) | (Sort::Set(a), Sort::Set(b)) => a.encloses(b),
            _ => true,
        }
    }

    /// Whether its values may be undeclared names, or lists or sets of them.
    pub(crate) fn has_semaphores(&self) -> bool {
        self.element().map_or(*self == Sort::Semaphore, Sort::has_semaphores)
    }

    fn levels(&self) -> usize {
        let function = self.as_function().into_iter().flat_map(|(from, to)| from.iter().chain([to]));
        function.chain(self.element()).map(|inner| inner.levels() + 1).max().unwrap_or(0)
    }

    /// This sort, unless it nests too deep.
    pub(crate) fn within_limit(self, site: &Site) -> crate::Result<Sort> {
        if self.levels() > MAX_LEVELS {
            let nested = if matches!(self, Sort::List(_)) { "lists" } else { "sorts" };
            let message = format!("{nested} are nested more than {MAX_LEVELS} deep, which is the limit");
            return Err(site.error(message).into());
        }
        Ok(self)
    }

    /// This sort with `Int` for every range, as a message names it when the bounds are beside the point.
    pub(crate) fn unbounded(&self) -> Sort {
        match self {
            Sort::Integer(..) => Sort::INT,
            Sort::List(element) => Sort::list(element.unbounded()),
            Sort::Set(element) => Sort::set(element.unbounded()),
            Sort::Function(parameters, result) => Sort::function(parameters.clone(), result.unbounded()),
            _ => self.clone(),
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((name, _)) = Sort::BUILT_IN.iter().find(|(_, sort)| sort == self) {
            return f.write_str(name);
        }
        match self {
            Sort::Integer(low, high) => write!(f, "{low}..{high}"),
            Sort::Real => f.write_str("Real"),
            Sort::List(element) => write!(f, "List({element})"),
            Sort::Set(element) => write!(f, "Set({element})"),
            Sort::FiniteSet(element) => write!(f, "FSet({element})"),
            Sort::Bag(element) => write!(f, "Bag({element})"),
            Sort::FiniteBag(element) => write!(f, "FBag({element})"),
            Sort::Function(parameters, result) => {
                let parameters = parameters.iter().format_with(" # ", |sort, write| match sort {
                    Sort::Function(..) => write(&format_args!("({sort})")),
                    _ => write(sort),
                });
                write!(f, "{parameters} -> {result}")
            }
            Sort::Declared(name) => f.write_str(name),
            Sort::Bool | Sort::Semaphore | Sort::Unknown => f.write_str("…"),
        }
    }
}
