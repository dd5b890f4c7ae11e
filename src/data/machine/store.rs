//! Keeps each value once, in flat arrays.

use std::hash::Hasher;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHasher};

use super::Datum;
use crate::base::table::Table;
use crate::data::{Data, FunctionId, Name, Operation, Role, Sort, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NodeKind {
    /// A Boolean, or `[]`.
    Atom,
    /// A number that is not small. The head is its index among those.
    Number,
    /// The first element of a list, and the rest.
    Cell,
    /// A value of a `struct`, or a name without declaration. The head is the constructor or name.
    Struct,
    /// Any other function, with the arguments of all its pairs of brackets.
    Term,
    /// The head is the `lambda`, and the parts are what it captured.
    Closure,
    /// Some value of the sort that is the head. Only a search makes these.
    Unknown,
    /// As in a `Value`, but the entries of a set, bag or update are in one row, ordered by their bits.
    Of(Operation),
}

/// How much is known of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Clarity {
    /// It is equal to no other plain value.
    Plain,
    /// It has a function, an infinite set or a stuck term in it.
    Open,
    /// It has an unknown in it, so it need not be equal even to itself.
    Vague,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ValueNode {
    pub(super) kind: NodeKind,
    pub(super) clarity: Clarity,
    depth: u16,
    size: u32,
    /// Of a cell, the bits of its element.
    pub(super) head: u32,
    /// Where the parts start; of a cell, the bits of the rest.
    start: u32,
    /// The number of parts; of a cell, the length of the list, or 0 if it does not end in `[]`.
    pub(super) len: u32,
}

/// What stands for the node of a small integer.
const SMALL: ValueNode = ValueNode {
    kind: NodeKind::Number,
    clarity: Clarity::Plain,
    depth: 1,
    size: 1,
    head: 0,
    start: 0,
    len: 0,
};

/// The first nodes are `false`, `true` and `[]`.
const ATOMS: usize = 3;

pub(super) struct ValueStore {
    nodes: Vec<ValueNode>,
    parts: Vec<Datum>,
    /// Numbers the nodes after the atoms.
    table: Table,
    pub(super) numbers: IndexSet<Value, FxBuildHasher>,
    /// Names without declaration. Their heads follow those of the functions.
    pub(super) names: IndexSet<Name, FxBuildHasher>,
    /// The sorts of unknowns and binders, with all their values once those are listed.
    pub(super) sorts: IndexMap<Sort, Option<Arc<[Datum]>>, FxBuildHasher>,
}

impl ValueStore {
    pub(super) fn new(data: &Data) -> Self {
        let mut store = Self {
            nodes: vec![ValueNode { kind: NodeKind::Atom, ..SMALL }; ATOMS],
            parts: Vec::new(),
            table: Table::default(),
            numbers: IndexSet::default(),
            names: IndexSet::default(),
            sorts: IndexMap::default(),
        };
        // The constants get the next bits.
        for id in data
            .function_ids()
            .filter(|&id| data[id].role == Role::Struct && data[id].parameters().is_empty())
        {
            store.make(NodeKind::Struct, id.0, &[]);
        }
        store
    }

    #[inline(always)]
    pub(super) fn node(&self, datum: Datum) -> &ValueNode {
        datum.index().map_or(&SMALL, |index| &self.nodes[index])
    }

    #[inline(always)]
    pub(super) fn kind(&self, datum: Datum) -> NodeKind {
        self.node(datum).kind
    }

    #[inline(always)]
    pub(super) fn is_plain(&self, datum: Datum) -> bool {
        self.node(datum).clarity == Clarity::Plain
    }

    pub(super) fn is_vague(&self, datum: Datum) -> bool {
        self.node(datum).clarity == Clarity::Vague
    }

    /// The parts of anything but a cell.
    #[inline(always)]
    pub(super) fn parts(&self, datum: Datum) -> &[Datum] {
        let node = self.node(datum);
        &self.parts[node.start as usize..][..node.len as usize]
    }

    /// The first element and the rest, if this is a list that has them.
    #[inline(always)]
    pub(super) fn split(&self, list: Datum) -> Option<(Datum, Datum)> {
        let node = self.node(list);
        (node.kind == NodeKind::Cell).then_some((Datum::from_bits(node.head), Datum::from_bits(node.start)))
    }

    /// The elements of a list, as far as they are there.
    pub(super) fn elements(&self, list: Datum) -> impl Iterator<Item = Datum> {
        std::iter::successors(self.split(list), |&(_, rest)| self.split(rest)).map(|(element, _)| element)
    }

    /// The length, if this is a list that ends in `[]`.
    #[inline(always)]
    pub(super) fn length(&self, list: Datum) -> Option<u32> {
        let node = self.node(list);
        (list == Datum::EMPTY || node.kind == NodeKind::Cell && node.len > 0).then_some(node.len)
    }

    /// The number of values in this one, and how deep they nest.
    #[inline(always)]
    pub(super) fn extent(&self, datum: Datum) -> (usize, usize) {
        let node = self.node(datum);
        (node.size as usize, node.depth.into())
    }

    /// `element |> rest`
    pub(super) fn cell(&mut self, element: Datum, rest: Datum) -> Datum {
        let (head, start) = (element.bits(), rest.bits());
        let hash = hash(NodeKind::Cell, head, &[rest]);
        let is_it =
            |node: &ValueNode| node.head == head && node.start == start && node.kind == NodeKind::Cell;
        if let (number, false) = self.table.number(hash, |at| is_it(&self.nodes[ATOMS + at])) {
            return Datum::node(ATOMS + number as usize);
        }
        let (first, others) = (self.node(element), self.node(rest));
        let node = ValueNode {
            kind: NodeKind::Cell,
            clarity: first.clarity.max(others.clarity),
            depth: others.depth.max(first.depth.saturating_add(1)),
            size: others.size.saturating_add(first.size),
            len: self.length(rest).map_or(0, |length| length + 1),
            head,
            start,
        };
        self.add(node)
    }

    /// The value with these parts, as it stands.
    pub(super) fn make(&mut self, kind: NodeKind, head: u32, parts: &[Datum]) -> Datum {
        let hash = hash(kind, head, parts);
        let is_it = |node: &ValueNode| {
            node.head == head
                && node.kind == kind
                && node.len as usize == parts.len()
                && self.parts[node.start as usize..].iter().zip(parts).all(|(x, y)| x == y)
        };
        if let (number, false) = self.table.number(hash, |at| is_it(&self.nodes[ATOMS + at])) {
            return Datum::node(ATOMS + number as usize);
        }
        let clarity = match kind {
            NodeKind::Number | NodeKind::Struct | NodeKind::Of(Operation::Set | Operation::Bag) => {
                Clarity::Plain
            }
            NodeKind::Unknown => Clarity::Vague,
            _ => Clarity::Open,
        };
        let mut node = ValueNode {
            kind,
            clarity,
            head,
            start: self.parts.len() as u32,
            len: parts.len() as u32,
            ..SMALL
        };
        for part in parts.iter().map(|&part| self.node(part)) {
            node.clarity = node.clarity.max(part.clarity);
            node.depth = node.depth.max(part.depth.saturating_add(1));
            node.size = node.size.saturating_add(part.size);
        }
        self.parts.extend_from_slice(parts);
        self.add(node)
    }

    fn add(&mut self, node: ValueNode) -> Datum {
        self.nodes.push(node);
        Datum::node(self.nodes.len() - 1)
    }

    pub(super) fn of(&mut self, operation: Operation, parts: &[Datum]) -> Datum {
        self.make(NodeKind::Of(operation), 0, parts)
    }

    /// `function(arguments)`, as it stands.
    pub(super) fn term(&mut self, data: &Data, function: FunctionId, arguments: &[Datum]) -> Datum {
        let is_struct = data[function].role == Role::Struct
            && (data.is_strict() || arguments.len() == data[function].parameters().len());
        self.make(if is_struct { NodeKind::Struct } else { NodeKind::Term }, function.0, arguments)
    }

    pub(super) fn number(&mut self, number: &Value) -> Datum {
        number.as_int().and_then(Datum::small).unwrap_or_else(|| {
            let index = self.numbers.insert_full(number.clone()).0;
            self.make(NodeKind::Number, index as u32, &[])
        })
    }

    pub(super) fn integer(&mut self, integer: i64) -> Datum {
        Datum::small(integer).unwrap_or_else(|| self.number(&integer.into()))
    }

    pub(super) fn as_number(&self, datum: Datum) -> Option<Value> {
        let large = |node: &ValueNode| {
            (node.kind == NodeKind::Number).then(|| self.numbers[node.head as usize].clone())
        };
        datum.as_small().map(Value::from).or_else(|| large(self.node(datum)))
    }

    pub(super) fn sort_index(&mut self, sort: &Sort) -> usize {
        self.sorts.get_index_of(sort).unwrap_or_else(|| self.sorts.insert_full(sort.clone(), None).0)
    }

    /// Some value of `sort`.
    pub(super) fn unknown(&mut self, sort: &Sort) -> Datum {
        match *sort {
            Sort::Integer(low, high) if low == high => self.integer(low),
            _ => {
                let index = self.sort_index(sort);
                self.make(NodeKind::Unknown, index as u32, &[])
            }
        }
    }

    /// The sort, if this is an unknown.
    pub(super) fn unknown_sort(&self, datum: Datum) -> Option<&Sort> {
        let node = Some(self.node(datum)).filter(|node| node.kind == NodeKind::Unknown)?;
        self.sorts.get_index(node.head as usize).map(|entry| entry.0)
    }
}

#[inline(always)]
pub(super) fn hash(kind: NodeKind, head: u32, parts: &[Datum]) -> u32 {
    let mut hasher = FxHasher::default();
    let kind = if let NodeKind::Of(operation) = kind { operation as u64 } else { 0 };
    hasher.write_u64(kind << 32 | u64::from(head));
    parts.iter().for_each(|part| hasher.write_u32(part.bits()));
    crate::base::table::spread(hasher.finish())
}
