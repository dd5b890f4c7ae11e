//! Terms in a canonical form, each stored once.
//!
//! The constructors apply sound laws, so that a term does not grow for no reason: choice is a set
//! (A1 to A3, A6), sequence a list (A5, A7 to A9), and merge a multiset without `eps`.

use rustc_hash::FxHashMap;

use super::schedulers::SchedulerId;
use super::{ActionId, RelabellingId};
use crate::base::limits::Limit;
use crate::base::table::{Lists, Numbered};
use crate::data::{Datum, Fault};
use crate::language::term::Operator;

/// The most parallel components in one merge.
pub(crate) const MAX_COMPONENTS: usize = 4_096;
/// The most threads of one `si`.
const MAX_THREADS: usize = 1_024;
/// The deepest nesting of operators in a state. A row of one operator counts once.
const MAX_DEPTH: u16 = 10_000;

/// A canonical term of one engine. Terms with one number are bisimilar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(pub(in crate::semantics) u32);

impl Id {
    pub(super) const INACTION: Id = Id(0);
    pub(super) const EMPTY: Id = Id(1);
    /// No term: the target of a move that waits.
    pub(super) const WAITING: Id = Id(u32::MAX);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A list of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ListId(u32);

/// A multiset of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BagId(u32);

/// The top of a canonical term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Inaction,
    Empty,
    Action(ActionId),
    /// A process name with its arguments; see [`Store::call`].
    Call(u32),
    /// A sum with the values of the outer variables that it reads, kept like a call.
    Sum(u32),
    Fault(u32),
    /// Two summands or more, sorted; none is a choice or `delta`.
    Choice(ListId),
    /// The first is no sequence, `delta` or `eps`; the second is not `eps`.
    Sequence(Id, Id),
    /// Two components or more; none is a merge or `eps`.
    Merge(BagId),
    LeftMerge(Id, Id),
    CommunicationMerge(Id, Id),
    /// The operand is not relabelled itself.
    Relabel(RelabellingId, Id),
    Interleave(SchedulerId, ListId),
}

#[derive(Default)]
pub(crate) struct Store {
    shapes: Numbered<Shape>,
    depths: Vec<u16>,
    lists: Lists<Id>,
    /// The greatest depth in each list.
    list_depths: Vec<u16>,
    /// Sorted terms, each with its number of copies.
    bags: Lists<(Id, u32)>,
    /// The number of a process or sum, and then values.
    calls: Lists<u32>,
    pub(super) faults: Numbered<Fault>,
    /// What `(x . y) . z` regroups to, so that a long sequence is walked once.
    regrouped: FxHashMap<(Id, Id), Id>,
}

pub(crate) fn too_many_components() -> Limit {
    Limit::new(format!("a state reached the limit of {MAX_COMPONENTS} parallel components"))
}

#[inline]
pub(super) fn admit_threads(threads: usize) -> Result<(), Limit> {
    if threads > MAX_THREADS {
        return Err(Limit::new(format!("an `si` reached the limit of {MAX_THREADS} threads")));
    }
    Ok(())
}

impl Store {
    pub(super) fn new() -> Self {
        let mut store = Self { depths: vec![0, 0], ..Self::default() };
        store.shapes.number(Shape::Inaction);
        store.shapes.number(Shape::Empty);
        store
    }

    #[inline]
    pub(crate) fn shape(&self, id: Id) -> Shape {
        *self.shapes.get(id.0)
    }

    pub(super) fn depth(&self, id: Id) -> u16 {
        self.depths[id.index()]
    }

    #[inline]
    pub(crate) fn list(&self, id: ListId) -> &[Id] {
        self.lists.get(id.0)
    }

    pub(crate) fn bag(&self, id: BagId) -> &[(Id, u32)] {
        self.bags.get(id.0)
    }

    /// The number of the process or sum in a call, and its values.
    pub(crate) fn call(&self, call: u32) -> (u32, impl ExactSizeIterator<Item = Datum>) {
        let words = self.calls.get(call);
        (words[0], words[1..].iter().map(|&bits| Datum::from_bits(bits)))
    }

    pub(crate) fn callee(&self, call: u32) -> u32 {
        self.calls.get(call)[0]
    }

    pub(crate) fn add_call(&mut self, callee: u32, values: impl IntoIterator<Item = Datum>) -> u32 {
        let words: smallvec::SmallVec<[u32; 16]> =
            [callee].into_iter().chain(values.into_iter().map(Datum::bits)).collect();
        self.calls.number(&words).0
    }

    /// The term with this top, which must be canonical.
    #[inline]
    pub(crate) fn add(&mut self, shape: Shape) -> Result<Id, Limit> {
        let (number, is_new) = self.shapes.number(shape);
        if is_new {
            self.depths.push(match shape {
                Shape::Inaction
                | Shape::Empty
                | Shape::Action(_)
                | Shape::Call(_)
                | Shape::Sum(_)
                | Shape::Fault(_) => 0,
                Shape::Choice(list) | Shape::Interleave(_, list) => 1 + self.list_depths[list.0 as usize],
                Shape::Sequence(first, rest) => self.depth(rest).max(1 + self.depth(first)),
                Shape::Merge(bag) => {
                    1 + self.bag(bag).iter().map(|&(id, _)| self.depth(id)).max().unwrap_or(0)
                }
                Shape::LeftMerge(x, y) | Shape::CommunicationMerge(x, y) => {
                    1 + self.depth(x).max(self.depth(y))
                }
                Shape::Relabel(_, operand) => 1 + self.depth(operand),
            });
        }
        match self.depth(Id(number)) {
            depth if depth > MAX_DEPTH => {
                Err(Limit::new(format!("a state reached the limit of {MAX_DEPTH} nested operators")))
            }
            _ if number >= u32::MAX / 8 * 7 => {
                Err(Limit::new(format!("reached the limit of {number} distinct terms")))
            }
            _ => Ok(Id(number)),
        }
    }

    #[inline]
    fn add_list(&mut self, terms: &[Id]) -> ListId {
        let (number, is_new) = self.lists.number(terms);
        if is_new {
            self.list_depths.push(terms.iter().map(|&term| self.depth(term)).max().unwrap_or(0));
        }
        ListId(number)
    }

    #[inline]
    pub(crate) fn add_threads(&mut self, threads: &[Id]) -> Result<ListId, Limit> {
        admit_threads(threads.len()).map(|()| self.add_list(threads))
    }

    /// The operands in a row, as [`Term::row`](crate::language::term::Term::row) groups them.
    pub(super) fn row(&mut self, operator: Operator, operands: &[Id]) -> Result<Id, Limit> {
        let shape = match operator {
            Operator::Choice => return self.choice(operands),
            Operator::Merge => {
                return self.merge(&mut operands.iter().map(|&operand| (operand, 1)).collect());
            }
            Operator::Sequence => {
                return operands.iter().try_rfold(Id::EMPTY, |rest, &first| self.sequence(first, rest));
            }
            Operator::LeftMerge => Shape::LeftMerge,
            Operator::CommunicationMerge => Shape::CommunicationMerge,
        };
        operands[1..].iter().try_fold(operands[0], |x, &y| self.add(shape(x, y)))
    }

    fn choice(&mut self, operands: &[Id]) -> Result<Id, Limit> {
        let mut summands = Vec::with_capacity(operands.len());
        for &operand in operands {
            match self.shape(operand) {
                Shape::Inaction => {}
                Shape::Choice(inner) => summands.extend_from_slice(self.list(inner)),
                _ => summands.push(operand),
            }
        }
        summands.sort_unstable();
        summands.dedup();
        match summands[..] {
            [] => Ok(Id::INACTION),
            [only] => Ok(only),
            _ => {
                let list = self.add_list(&summands);
                self.add(Shape::Choice(list))
            }
        }
    }

    pub(super) fn sequence(&mut self, first: Id, rest: Id) -> Result<Id, Limit> {
        match self.shape(first) {
            Shape::Empty => Ok(rest),
            Shape::Inaction => Ok(first),
            _ if rest == Id::EMPTY => Ok(first),
            Shape::Sequence(..) => self.regroup(first, rest),
            _ => self.add(Shape::Sequence(first, rest)),
        }
    }

    /// A5, all along the sequence `long`.
    fn regroup(&mut self, mut long: Id, rest: Id) -> Result<Id, Limit> {
        let mut walked = smallvec::SmallVec::<[_; 8]>::new();
        let mut joined = loop {
            let Shape::Sequence(head, tail) = self.shape(long) else { break self.sequence(long, rest)? };
            if let Some(&known) = self.regrouped.get(&(long, rest)) {
                break known;
            }
            walked.push((long, head));
            long = tail;
        };
        let worth_remembering = walked.spilled();
        for (long, head) in walked.into_iter().rev() {
            joined = self.add(Shape::Sequence(head, joined))?;
            if worth_remembering {
                self.regrouped.insert((long, rest), joined);
            }
        }
        Ok(joined)
    }

    /// The merge of so many copies of each term. `components` serves as scratch space.
    pub(crate) fn merge(&mut self, components: &mut Vec<(Id, u32)>) -> Result<Id, Limit> {
        for at in 0..components.len() {
            let (component, copies) = components[at];
            if let Shape::Merge(inner) = self.shape(component) {
                components
                    .extend(self.bag(inner).iter().map(|&(id, each)| (id, each.saturating_mul(copies))));
                components[at].1 = 0;
            }
        }
        components.retain(|&(component, copies)| component != Id::EMPTY && copies > 0);
        // A stable sort, since it is linear on a list that is nearly in order.
        components.sort();
        components.dedup_by(|next, kept| {
            kept.1 = kept.1.saturating_add(if next.0 == kept.0 { next.1 } else { 0 });
            next.0 == kept.0
        });
        if let Some((Id::INACTION, copies)) = components.first_mut() {
            *copies = 1;
        }
        match components[..] {
            [] => Ok(Id::EMPTY),
            [(only, 1)] => Ok(only),
            _ if components.iter().map(|&(_, copies)| copies as usize).sum::<usize>() > MAX_COMPONENTS => {
                Err(too_many_components())
            }
            _ => {
                let bag = BagId(self.bags.number(components).0);
                self.add(Shape::Merge(bag))
            }
        }
    }
}
