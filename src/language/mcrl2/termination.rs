//! Drops what follows a process that never terminates, as linearisation does.
//!
//! Models often have `P = a . P . b` or `Main = Setup . Main` with a `Setup` that goes back to `Main`.
//! What is never reached would pile up in the states.

use rustc_hash::FxHashSet;

use crate::base::limits::deep;
use crate::data::Name;
use crate::language::spec::template::Template;
use crate::language::term::{Node, Operator};

/// The processes that may terminate.
pub(super) struct Mortals(FxHashSet<Name>);

impl Mortals {
    /// The least set that fits these right-hand sides.
    pub(super) fn of(mut others: Vec<(&Name, &Template)>) -> Self {
        let mut mortals = Self(FxHashSet::default());
        loop {
            let before = others.len();
            others.retain(|(name, body)| !(mortals.may_terminate(body) && mortals.0.insert((*name).clone())));
            if others.len() == before {
                return mortals;
            }
            // A chain of equations is then settled in two rounds, whichever way it runs.
            others.reverse();
        }
    }

    fn may_terminate(&self, template: &Template) -> bool {
        let inner = |operand| deep(|| self.may_terminate(operand));
        match template {
            Template::Term(term) => *term.node() != Node::Inaction,
            Template::Call(name, _) => self.0.contains(name),
            Template::Condition(_) => template.operands().any(inner),
            Template::Row(_, operators) if operators[0] == Operator::Choice => template.operands().any(inner),
            _ => template.operands().all(inner),
        }
    }

    /// Ends each sequence in `template` with its first part that never terminates.
    pub(super) fn trim(&self, template: &mut Template) {
        deep(|| match template {
            Template::Row(operands, operators) => {
                operands.iter_mut().for_each(|operand| self.trim(operand));
                let earlier =
                    if operators[0] == Operator::Sequence { &operands[..operators.len()] } else { &[] };
                match earlier.iter().position(|operand| !self.may_terminate(operand)) {
                    Some(0) => *template = operands.swap_remove(0),
                    Some(last) => {
                        operands.truncate(last + 1);
                        operators.truncate(last);
                    }
                    None => {}
                }
            }
            Template::Condition(parts) => {
                [&mut parts.1, &mut parts.2].into_iter().for_each(|it| self.trim(it))
            }
            Template::Indexed(_, family, _) => self.trim(&mut family.body),
            Template::MultiOperator(_, operand) => self.trim(operand),
            _ => {}
        });
    }
}
