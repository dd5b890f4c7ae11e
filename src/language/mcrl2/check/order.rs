//! Which sorts may stand for which: `Pos` < `Nat` < `Int` < `Real`, `FSet` < `Set` and `FBag` < `Bag`,
//! also inside containers and in the results of functions. `Unknown`, the sort of the elements of
//! `[]`, stands for any.

use super::built_in::SortShape;
use crate::data::Sort;

/// The place of a number sort in its chain.
pub(super) fn rank(sort: &Sort) -> Option<usize> {
    match sort {
        Sort::Integer(1.., _) => Some(0),
        Sort::Integer(0, _) => Some(1),
        Sort::Integer(..) => Some(2),
        Sort::Real => Some(3),
        _ => None,
    }
}

/// Whether a value of the sort `found` may stand where `wanted` is.
pub(super) fn fits(found: &Sort, wanted: &Sort) -> bool {
    match (found, wanted, SortShape::of(found), SortShape::of(wanted)) {
        (Sort::Unknown, ..) | (_, Sort::Unknown | Sort::Semaphore, ..) => true,
        // A range, which only ACP has, is no literal's sort.
        (Sort::Integer(..), Sort::Integer(_, high), ..) if *high < i64::MAX => true,
        (Sort::Function(from, to), Sort::Function(wanted_from, wanted_to), ..) => {
            are_same(from, wanted_from) && fits(to, wanted_to)
        }
        (_, _, Some((inner, element)), Some((outer, wanted))) => {
            inner.is_within(outer) && fits(element, wanted)
        }
        _ => rank(found).zip(rank(wanted)).map_or(found == wanted, |(found, wanted)| found <= wanted),
    }
}

/// Whether a value that has been made for the sort `found`, which fits `wanted`, means the same there.
/// The complement of a set of `Pos` is no complement among `Nat`.
pub(super) fn keeps_meaning(found: &Sort, wanted: &Sort) -> bool {
    match (found, wanted, SortShape::of(found), SortShape::of(wanted)) {
        (Sort::Function(_, to), Sort::Function(_, wanted), ..) => keeps_meaning(to, wanted),
        (_, _, Some((SortShape::Set | SortShape::Bag, element)), Some((_, wanted))) => {
            is_same(element, wanted)
        }
        (_, _, Some((_, element)), Some((_, wanted))) => keeps_meaning(element, wanted),
        _ => true,
    }
}

pub(super) fn is_same(a: &Sort, b: &Sort) -> bool {
    a == b || fits(a, b) && fits(b, a)
}

pub(super) fn are_same(a: &[Sort], b: &[Sort]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
}

/// The least sort that both fit.
pub(super) fn join(a: &Sort, b: &Sort) -> Option<Sort> {
    match (a, b, SortShape::of(a), SortShape::of(b)) {
        (Sort::Unknown, other, ..) | (other, Sort::Unknown, ..) => Some(other.clone()),
        (Sort::Function(a_from, a_to), Sort::Function(b_from, b_to), ..) if are_same(a_from, b_from) => {
            let from = a_from.iter().zip(b_from).map(|(a, b)| join(a, b)).collect::<Option<_>>()?;
            Some(Sort::Function(from, Box::new(join(a_to, b_to)?)))
        }
        (_, _, Some((first, a)), Some((second, b))) if first.is_within(second) || second.is_within(first) => {
            Some(if first.is_within(second) { second } else { first }.sort(&join(a, b)?))
        }
        _ if fits(a, b) => Some(b.clone()),
        _ => fits(b, a).then(|| a.clone()),
    }
}
