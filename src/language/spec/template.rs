//! Checked process expressions with data in them.

use std::sync::Arc;

use super::{Imported, MultiOperator, StrategyFamily};
use crate::base::source::Site;
use crate::data::{Binder, Expr, ExprKind, Name};
use crate::language::strategy::Inactive;
use crate::language::term::{Operator, Term};
use crate::system::label::{Action, Primitive};

pub(crate) enum Template {
    Term(Term),
    Action(ActionTemplate),
    Call(Name, Vec<Expr>),
    /// Operands, with operators of one strength between them.
    Row(Vec<Template>, Vec<Operator>),
    Relabel(RelabellingTemplate, Box<Template>),
    Interleave(Box<SchedulingTemplate>, Vec<Family>),
    /// `sum` or `par`, with the slots of the outer variables that it reads.
    Indexed(Operator, Box<Family>, Vec<usize>),
    Condition(Box<(Expr, Template, Template)>),
    /// The state with this number of a system from a file.
    Imported(Arc<Imported>, Expr),
    /// A multi-action of mCRL2, where `tau` is the empty one. This and the next stand for no term of the paper.
    MultiAction(Vec<SortedAction>),
    MultiOperator(Arc<MultiOperator>, Box<Template>),
}

/// An action of mCRL2. It communicates only with those whose arguments have the same sorts.
pub(crate) struct SortedAction {
    pub(crate) name: Name,
    /// A number for the list of the sorts of the arguments.
    pub(crate) sorts: u32,
    pub(crate) arguments: Vec<Expr>,
}

/// One term for each choice of values for the binders.
pub(crate) struct Family {
    pub(crate) binders: Vec<Binder>,
    pub(crate) body: Template,
}

/// An action, which gets these arguments if there are any.
#[derive(Clone)]
pub(crate) struct ActionTemplate(pub(crate) Action, pub(crate) Vec<Expr>);

/// A set is `None` for `*`.
#[derive(Clone)]
pub(crate) enum RelabellingTemplate {
    Encap(Option<Vec<ActionTemplate>>),
    Hide(Option<Vec<ActionTemplate>>),
    Rename(Vec<(ActionTemplate, ActionTemplate, Site)>),
}

#[derive(Clone)]
pub(crate) struct SchedulingTemplate {
    pub(crate) site: Site,
    pub(crate) strategy: StrategyFamily,
    pub(crate) arguments: Vec<Expr>,
    /// The number of variables in scope, and whether the arguments read none of them.
    pub(crate) scope: usize,
    pub(crate) is_closed: bool,
    pub(crate) history: Vec<(Expr, Expr)>,
    pub(crate) state: Vec<(Expr, Expr)>,
    pub(crate) turn: Option<Expr>,
    pub(crate) inactive: Inactive,
}

impl Template {
    pub(crate) fn operands(&self) -> Box<dyn Iterator<Item = &Template> + '_> {
        match self {
            Template::Term(_)
            | Template::Action(_)
            | Template::MultiAction(_)
            | Template::Call(..)
            | Template::Imported(..) => Box::new(std::iter::empty()),
            Template::Row(operands, _) => Box::new(operands.iter()),
            Template::Relabel(_, operand) | Template::MultiOperator(_, operand) => {
                Box::new(std::iter::once(&**operand))
            }
            Template::Interleave(_, threads) => Box::new(threads.iter().map(|family| &family.body)),
            Template::Indexed(_, family, _) => Box::new(std::iter::once(&family.body)),
            Template::Condition(parts) => Box::new([&parts.1, &parts.2].into_iter()),
        }
    }
}

impl ActionTemplate {
    /// The name of the process, if this is a creation request.
    pub(crate) fn created(&self) -> Option<&str> {
        match (Primitive::named(self.0.name()), self.1.first().map(|process| &process.kind)) {
            (Some(Primitive::Create), Some(ExprKind::Named(name, _))) => Some(name),
            _ => self.0.created()?.as_named().map(|(name, _)| name),
        }
    }
}

impl RelabellingTemplate {
    /// The names of the processes whose creation an action is renamed to.
    pub(crate) fn created(&self) -> impl Iterator<Item = &str> {
        let entries = if let Self::Rename(entries) = self { &entries[..] } else { &[] };
        entries.iter().filter_map(|(_, to, _)| to.created())
    }
}
