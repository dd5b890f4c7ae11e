//! The ways in which an expression can be read, while its overloads are open.

use smallvec::{SmallVec, smallvec};

use super::built_in::{self, Scheme};
use super::order::{fits, is_same, join};
use crate::base::source::Span;
use crate::data::{Binder, Expr, FunctionId, Name, Sort};

/// An expression whose overloads are still open.
pub(super) struct Draft<'a> {
    pub(super) span: Span,
    pub(super) form: Construct<'a>,
    pub(super) parts: Vec<Draft<'a>>,
    /// At least one, in the order of the declarations.
    pub(super) readings: Readings,
}

pub(super) type Readings = SmallVec<[Reading; 1]>;

pub(super) enum Construct<'a> {
    Done(Expr),
    /// A function or operator, applied to the parts.
    Applied(&'a str),
    /// A constant, or a function as a value, with this many variables in scope.
    Bare(&'a str, usize),
    /// The first part, applied to the others.
    Apply,
    Update,
    Lambda(Vec<Binder>),
    Where(Vec<(Name, Expr)>),
}

pub(super) struct Reading {
    /// The least sort of the expression.
    pub(super) sort: Sort,
    pub(super) head: Overload,
    /// How many overloads in it mCRL2 would take only if the context asked for them.
    pub(super) penalty: usize,
}

pub(super) enum Overload {
    Declared(FunctionId),
    /// With the least sort for `T`.
    BuiltIn(Scheme, Sort),
    /// The sort of the function that is applied or updated, or else `Unknown`.
    Other(Sort),
}

impl Reading {
    pub(super) fn plain(sort: Sort, penalty: usize) -> Self {
        Self { sort, head: Overload::Other(Sort::Unknown), penalty }
    }

    /// Whether the two differ by widening at most.
    pub(super) fn agrees_with(&self, other: &Reading) -> bool {
        let heads_agree = match (&self.head, &other.head) {
            (Overload::BuiltIn(_, a), Overload::BuiltIn(_, b)) | (Overload::Other(a), Overload::Other(b)) => {
                join(a, b).is_some()
            }
            _ => true,
        };
        heads_agree && join(&self.sort, &other.sort).is_some()
    }
}

impl Draft<'_> {
    /// The reading that it has without any context.
    pub(super) fn best(&self) -> &Reading {
        self.readings.iter().min_by_key(|reading| reading.penalty).expect("a draft has a reading")
    }
}

/// The least penalty at which `arguments` fit `parameters`, and whether they do so without widening.
pub(super) fn fit_all(arguments: &[Draft], parameters: &[Sort]) -> Option<(usize, bool)> {
    let mut pairs = (arguments.len() == parameters.len()).then(|| arguments.iter().zip(parameters))?;
    pairs.try_fold((0, true), |(penalty, is_exact), (argument, wanted)| {
        let fitting = argument.readings.iter().filter(|reading| fits(&reading.sort, wanted));
        let (more, widens) =
            fitting.map(|reading| (reading.penalty, !is_same(&reading.sort, wanted))).min()?;
        Some((penalty + more, is_exact && !widens))
    })
}

pub(super) fn done<'a>(expr: Expr, sort: Sort, span: Span) -> Draft<'a> {
    Draft {
        span,
        form: Construct::Done(expr),
        parts: Vec::new(),
        readings: smallvec![Reading::plain(sort, 0)],
    }
}

pub(super) fn built_in_readings(name: &str, arguments: &[Draft]) -> Readings {
    let mut readings = Readings::new();
    for scheme in built_in::schemes_for(name, arguments.len()) {
        // The sorts that `T` can have for the arguments so far.
        let mut options: Readings = smallvec![Reading::plain(Sort::Unknown, 0)];
        for (shape, argument) in built_in::parameters(scheme).zip(arguments) {
            for option in std::mem::take(&mut options) {
                for reading in &argument.readings {
                    if let Some(t) =
                        shape.least_for(&reading.sort).and_then(|least| join(&option.sort, least))
                    {
                        keep(&mut options, Reading::plain(t, option.penalty + reading.penalty));
                    }
                }
            }
        }
        for Reading { sort: t, penalty, .. } in options {
            let sort = built_in::result(scheme).sort(&t);
            keep(&mut readings, Reading { sort, head: Overload::BuiltIn(scheme, t), penalty });
        }
    }
    // Operations go by their values, so one reading serves operands of no known sort.
    if readings.len() > 1 && arguments.iter().any(|argument| argument.best().sort == Sort::Unknown) {
        readings.truncate(1);
        readings[0].sort = Sort::Unknown;
    }
    readings
}

/// Adds `new`, unless an earlier reading serves wherever it would.
pub(super) fn keep(readings: &mut Readings, new: Reading) {
    let serves =
        |old: &Reading| old.penalty <= new.penalty && fits(&old.sort, &new.sort) && old.agrees_with(&new);
    if !readings.iter().any(serves) {
        readings.push(new);
    }
}
