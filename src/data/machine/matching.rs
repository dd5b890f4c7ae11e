//! Matches values against patterns and sorts.
//!
//! The answers are yes, no, or `None` if a stuck term or an unknown stands in the way.

use super::Datum;
use super::code::{Index, Op, RewriteRule, RewriteRules};
use super::run::{Evaluation, Outcome};
use super::store::{NodeKind, ValueStore};
use crate::base::limits::deep;
use crate::data::equation::Pattern;
use crate::data::{FunctionId, Operation, Sort};

impl ValueStore {
    pub(super) const CELL_KEY: u32 = 6;

    pub(super) fn key_of_head(head: u32) -> u32 {
        8 + 2 * head
    }

    /// A number for the top of a value that a pattern can ask for.
    #[inline(always)]
    pub(super) fn key(&self, datum: Datum) -> Option<u32> {
        let node = self.node(datum);
        match node.kind {
            NodeKind::Struct | NodeKind::Term => Some(Self::key_of_head(node.head)),
            NodeKind::Cell => Some(Self::CELL_KEY),
            _ => (node.kind == NodeKind::Atom || datum.index().is_none()).then_some(datum.bits()),
        }
    }
}

impl<'a> Evaluation<'a> {
    /// The right of the first equation that applies, with its variables in their slots; or nothing if
    /// that depends on an unknown.
    #[inline(always)]
    pub(super) fn choose(&mut self, rules: &'a RewriteRules, frame: usize) -> Outcome<Option<&'a Op>> {
        let mut index = &rules.index;
        let candidates = loop {
            match index {
                Index::Try(candidates) => break candidates,
                Index::Switch(argument, cases, otherwise) => {
                    let argument = self.eval(argument, frame)?;
                    index = match self.store.key(argument) {
                        Some(key) => cases
                            .binary_search_by_key(&key, |case| case.0)
                            .map_or(otherwise, |at| &cases[at].1),
                        None if self.store.is_vague(argument) => {
                            return self.first(rules, rules.rules.iter(), frame);
                        }
                        None => otherwise,
                    };
                }
            }
        };
        self.first(rules, candidates.iter().map(|&rule| &rules.rules[rule as usize]), frame)
    }

    #[inline(never)]
    fn first(
        &mut self,
        rules: &'a RewriteRules,
        candidates: impl Iterator<Item = &'a RewriteRule>,
        frame: usize,
    ) -> Outcome<Option<&'a Op>> {
        'rules: for rule in candidates {
            for (argument, pattern) in &rule.patterns {
                let argument = self.eval(argument, frame)?;
                match self.matches(pattern, argument, frame)? {
                    Some(true) => {}
                    None if self.stack[frame..].iter().any(|&one| self.store.is_vague(one))
                        && self.guess_until.is_some() =>
                    {
                        return Ok(None);
                    }
                    _ => continue 'rules,
                }
            }
            match rule.condition.as_ref().map_or(Ok(Datum::TRUE), |condition| self.eval(condition, frame))? {
                Datum::TRUE => return Ok(Some(&rule.right)),
                truth if truth != Datum::FALSE && self.store.is_vague(truth) => return Ok(None),
                _ => {}
            }
        }
        Ok(Some(&rules.otherwise))
    }

    #[inline(always)]
    pub(super) fn matches(
        &mut self,
        pattern: &'a Pattern<Op>,
        datum: Datum,
        frame: usize,
    ) -> Outcome<Option<bool>> {
        match pattern {
            Pattern::Bind(slot) => {
                self.stack[frame + slot] = datum;
                Ok(Some(true))
            }
            Pattern::Same(Op::Constant(wanted)) if !self.store.is_vague(datum) => Ok(Some(datum == *wanted)),
            _ => self.take_apart(pattern, datum, frame),
        }
    }

    fn take_apart(&mut self, pattern: &'a Pattern<Op>, datum: Datum, frame: usize) -> Outcome<Option<bool>> {
        let node = *self.store.node(datum);
        let (patterns, parts) = match pattern {
            Pattern::Call(function, patterns)
                if matches!(node.kind, NodeKind::Struct | NodeKind::Term) && node.head == function.0 =>
            {
                (patterns, None)
            }
            Pattern::BuiltIn(Operation::Prepend, patterns) if node.kind == NodeKind::Cell => {
                (patterns, self.store.split(datum).map(<[Datum; 2]>::from))
            }
            Pattern::Call(..) if node.kind == NodeKind::Struct => return Ok(Some(false)),
            Pattern::BuiltIn(..) if datum == Datum::EMPTY => return Ok(Some(false)),
            Pattern::BuiltIn(operation, patterns) if node.kind == NodeKind::Of(*operation) => {
                (patterns, None)
            }
            _ => return self.matches_rarely(pattern, datum, frame),
        };
        if parts.is_none() && patterns.len() != node.len as usize {
            return Ok(Some(false));
        }
        for (position, pattern) in patterns.iter().enumerate() {
            let part = parts.map_or_else(|| self.store.parts(datum)[position], |parts| parts[position]);
            // A later part may read a variable of this one, so the first doubt ends the match.
            let answer = self.matches(pattern, part, frame)?;
            if answer != Some(true) {
                return Ok(answer);
            }
        }
        Ok(Some(true))
    }

    #[inline(never)]
    fn matches_rarely(
        &mut self,
        pattern: &'a Pattern<Op>,
        datum: Datum,
        frame: usize,
    ) -> Outcome<Option<bool>> {
        match pattern {
            Pattern::Any => Ok(Some(true)),
            Pattern::Same(wanted) | Pattern::Equal(wanted) => {
                let wanted = self.eval(wanted, frame)?;
                if matches!(pattern, Pattern::Same(_))
                    && !self.store.is_vague(datum)
                    && !self.store.is_vague(wanted)
                {
                    return Ok(Some(datum == wanted));
                }
                Ok(self.equal(datum, wanted)?.as_bool())
            }
            Pattern::OfSort(sort, inner) => match self.is_of_sort(datum, sort) {
                Some(true) => self.matches(inner, datum, frame),
                other => Ok(other),
            },
            Pattern::Offset(inner, by)
                if matches!(self.store.kind(datum), NodeKind::Number | NodeKind::Unknown) =>
            {
                let by = self.store.integer(*by);
                let rest = self.binary(Operation::Subtract, datum, by, self.site)?;
                self.matches(inner, rest, frame)
            }
            Pattern::BuiltIn(Operation::Append, patterns) if self.store.length(datum).is_some() => {
                let front = self.unary(Operation::Front, datum, self.site)?;
                let last = self.unary(Operation::Last, datum, self.site)?;
                match self.matches(&patterns[0], front, frame)? {
                    Some(true) => self.matches(&patterns[1], last, frame),
                    other => Ok(other),
                }
            }
            // Different constructors of a `cons` do not match, though they may be equal.
            Pattern::Call(function, _) if self.store.kind(datum) == NodeKind::Term => {
                Ok((self.data[*function].role != crate::data::Role::Struct).then_some(false))
            }
            _ => Ok(self.store.is_plain(datum).then_some(false)),
        }
    }

    /// Whether `datum` is of `sort`. The fields of a `struct` were held to their sorts when it was made.
    #[inline]
    pub(super) fn is_of_sort(&self, datum: Datum, sort: &Sort) -> Option<bool> {
        match (datum.as_small(), sort) {
            (Some(integer), Sort::Integer(low, high)) => Some((*low..=*high).contains(&integer)),
            (_, Sort::Semaphore | Sort::Unknown) => Some(true),
            _ => self.is_of_other_sort(datum, sort),
        }
    }

    fn is_of_other_sort(&self, datum: Datum, sort: &Sort) -> Option<bool> {
        let all = |parts: &mut dyn Iterator<Item = Datum>, element: &Sort| {
            let mut answers = parts.map(|part| deep(|| self.is_of_sort(part, element)));
            answers.find(|&answer| answer != Some(true)).unwrap_or(Some(true))
        };
        let by_sort =
            |own: &Sort| if sort.admits(own) { Some(true) } else { (!own.admits(sort)).then_some(false) };
        let (node, parts) = (self.store.node(datum), || self.store.parts(datum).iter().copied());
        match (node.kind, sort) {
            (NodeKind::Number, Sort::Integer(low, high)) => {
                self.store.as_number(datum).map(|n| n.is_within(*low, *high))
            }
            (NodeKind::Number, _) => Some(*sort == Sort::Real),
            (NodeKind::Atom, _) if datum == Datum::EMPTY => Some(matches!(sort, Sort::List(_))),
            (NodeKind::Atom, _) => Some(*sort == Sort::Bool),
            (NodeKind::Cell, Sort::List(element)) => all(&mut self.store.elements(datum), element),
            (NodeKind::Of(Operation::Set), Sort::Set(element) | Sort::FiniteSet(element)) => {
                all(&mut parts(), element)
            }
            (NodeKind::Of(Operation::Bag), Sort::Bag(element) | Sort::FiniteBag(element)) => {
                all(&mut parts().step_by(2), element)
            }
            (NodeKind::Cell | NodeKind::Of(Operation::Set | Operation::Bag), _) => Some(false),
            (NodeKind::Closure | NodeKind::Of(Operation::Update), _) => {
                Some(matches!(sort, Sort::Function(..)))
            }
            (NodeKind::Struct | NodeKind::Term, _) if node.head as usize >= self.data.functions.len() => {
                Some(false)
            }
            (NodeKind::Struct, _) => Some(self.data[FunctionId(node.head)].result(1) == sort),
            (NodeKind::Term, _) => by_sort(self.data[FunctionId(node.head)].result(node.len as usize)),
            (NodeKind::Unknown, _) => match (self.store.unknown_sort(datum)?, sort) {
                (Sort::Integer(a, b), Sort::Integer(low, high)) if b < low || a > high => Some(false),
                (own, _) => (*own != Sort::Unknown && sort.admits(own)).then_some(true),
            },
            (NodeKind::Of(_), _) => Some(true),
        }
    }
}
