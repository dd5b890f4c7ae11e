//! Resolves the names of formulas and actions, and says what may be meant by one that is unknown.

use itertools::Itertools;

use super::lower::{Actions, Lowering};
use super::{DataTerm, FixpointId, FormNode, LabelTest, NodeId, Player};
use crate::analysis::logic::syntax::{ANY_ARGUMENT, Call, EarlyEnd, TEMPORAL, Tree, is_temporal};
use crate::base::error::{Error, Result, counted, nearest};
use crate::base::source::Span;
use crate::data::Name;
use crate::language::mcrl2::ast::Word;
use crate::system::label::{Action, TAU, TERMINATE};

const NOT_BOUND: &str = "is not bound here";
const STATES_ARE_OPAQUE: &str = "a formula sees the actions of a model, and not its processes or their parameters: \
                                 let an action show them, as in `P(n: Nat) = … + show(n) . P(n)`";

/// What the name of a formula stands for.
#[derive(Clone, Copy)]
pub(super) enum Referent {
    /// With the advocate of its body.
    Fixpoint(FixpointId, Player),
    /// A name from `let`, for the prover and for the refuter as advocate.
    Definition(NodeId, NodeId),
}

impl Lowering<'_> {
    pub(super) fn define(&mut self, name: Word, tree: &Tree) -> Result<()> {
        if self.names.contains_key(name.text) {
            return Err(self.fault(
                name.span,
                format!("`{}` is defined twice", name.text),
                "rename one of the two",
            ));
        }
        let [proved, refuted] = [self.tree(tree, Player::Prover)?, self.tree(tree, Player::Refuter)?];
        let named = Referent::Definition(self.form.shared(proved), self.form.shared(refuted));
        self.names.insert(name.text.to_owned(), named);
        Ok(())
    }

    /// The mends for a name that a model does not bind are not those for a formula's. Its binder may have ended early.
    pub(super) fn about_scope(&self, error: Error) -> Error {
        let Error::Input(fault) = error else { return error };
        let message = fault.message();
        let is_unbound = message.starts_with("unknown name") || message.ends_with(NOT_BOUND);
        let Some(name) = message.split('`').nth(1).filter(|_| is_unbound) else { return fault.into() };
        let help = match self.cut_of(name) {
            Some(cut) => self.form.describe(cut),
            None if name == "_" => ANY_ARGUMENT.to_owned(),
            None if self.signature.is_of_a_process(name) => STATES_ARE_OPAQUE.to_owned(),
            None if fault.help().is_some_and(|help| help.contains("`sum`")) => {
                format!(
                    "bind it around its uses, with `forall {name}: Sort . (…)` or `exists {name}: Sort . (…)`"
                )
            }
            None => return fault.into(),
        };
        fault.with_help(help).into()
    }

    /// The last binder of `name` that has ended early.
    fn cut_of(&self, name: &str) -> Option<EarlyEnd> {
        let words = |cut: &EarlyEnd| {
            self.form.text(cut.heading).split(|c: char| c.is_whitespace() || ",:(".contains(c))
        };
        self.form.cuts.iter().copied().rfind(|cut| words(cut).skip(1).any(|word| word == name))
    }

    /// Where values need no declaration, a variable beyond the reach of its binder would pass for one.
    pub(super) fn refuse_strays(&self, term: &DataTerm) -> Result<()> {
        let is_variable = |name: &Name| self.form.variables.iter().any(|variable| variable.name == *name);
        match term.undeclared().into_iter().find(|(name, _)| is_variable(name)) {
            Some((name, part)) => {
                let help = "put brackets around all that its `forall`, `exists`, `mu` or `nu` is meant for";
                Err(part.site.error(format!("`{name}` {NOT_BOUND}")).with_help(help).into())
            }
            None => Ok(()),
        }
    }

    /// The multi-action `actions`, which stands at `span`.
    pub(super) fn pattern(&mut self, actions: &[Call], span: Span) -> Result<LabelTest> {
        let bag = self.bag(actions);
        if bag.is_ok() || self.actions == Actions::Declared {
            return bag;
        }
        let text = self.form.text(span);
        Ok(LabelTest::Label(Action::from_label(text).map_or_else(|| text.to_owned(), |it| it.to_string())))
    }

    fn bag(&mut self, actions: &[Call]) -> Result<LabelTest> {
        let mut bag = Vec::new();
        for Call { name, arguments } in actions {
            let arguments = match name.text {
                TAU if arguments.is_empty() => continue,
                TERMINATE if arguments.is_empty() => Vec::new(),
                _ => {
                    self.checker
                        .action(*name, arguments)
                        .map_err(|error| self.about_action(*name, arguments.len(), error))?
                        .0
                }
            };
            bag.push((name.text.into(), arguments.into_iter().map(|expr| self.keep(expr)).try_collect()?));
        }
        Ok(LabelTest::Actions(bag))
    }

    /// The mends for a model's action are not those for a formula's.
    fn about_action(&self, name: Word, arguments: usize, error: Error) -> Error {
        let declared = self.signature.actions();
        if let (Some(overloads), Error::Input(fault), 0) = (declared.get(name.text), &error, arguments) {
            let variables = || (1..=overloads[0].len()).map(|number| format!("x{number}"));
            let binders = variables()
                .zip(&overloads[0])
                .map(|(variable, sort)| format!("{variable}: {sort}"))
                .join(", ");
            let help = format!(
                "for any arguments, write `(exists {binders} . {}({}))`",
                name.text,
                variables().join(", ")
            );
            return fault.clone().with_help(help).into();
        }
        if declared.contains_key(name.text) || self.signature.is_open() {
            return error;
        }
        let help = match (truth_meant_by(name.text), nearest(name.text, declared.keys().map(|it| &**it))) {
            (Some(truth), _) => format!("write `{truth}`"),
            _ if self.signature.is_of_a_process(name.text) => STATES_ARE_OPAQUE.to_owned(),
            (_, Some(near)) => format!("did you mean `{near}`?"),
            _ => "name an action that the model declares; any other label goes in double quotes".to_owned(),
        };
        self.fault(name.span, format!("unknown action `{}`", name.text), &help)
    }

    pub(super) fn variable(&mut self, Call { name, arguments }: &Call, advocate: Player) -> Result<NodeId> {
        let Word { text, span } = *name;
        let Some(&named) = self.names.get(text) else {
            return Err(self.unknown(*name, !arguments.is_empty()));
        };
        let parameters =
            if let Referent::Fixpoint(id, _) = named { self.form[id].parameters.clone() } else { Vec::new() };
        if parameters.len() != arguments.len() {
            let message =
                format!("`{text}` takes {}, not {}", counted(parameters.len(), "argument"), arguments.len());
            let names = parameters.iter().map(|&it| &self.form.variables[it].name).join(", ");
            let help = if names.is_empty() {
                format!("write `{text}`")
            } else {
                format!("write `{text}({names})` to leave them as they are")
            };
            return Err(self.fault(span, message, &help));
        }
        match named {
            Referent::Definition(proved, refuted) => Ok(if advocate == Player::Prover { proved } else { refuted }),
            Referent::Fixpoint(id, own) if own == advocate => {
                let sorts = parameters.iter().map(|&it| self.form.variables[it].sort()).collect_vec();
                let arguments = arguments.iter().zip(&sorts).map(|(it, sort)| self.term(it, sort)).try_collect()?;
                Ok(self.form.add(FormNode::Recur(id, arguments)))
            }
            Referent::Fixpoint(..) => Err(self.fault(
                span,
                format!("`{text}` is negated inside its own fixed point, which then may not exist"),
                "between a variable and its `mu` or `nu`, the number of `!` and left sides of `=>` must be even",
            )),
        }
    }

    fn unknown(&self, Word { text, span }: Word, has_arguments: bool) -> Error {
        let is_data = self.scope.iter().any(|&it| &*self.form.variables[it].name == text)
            || self.signature.has_value(text);
        let is_action = self.signature.actions().contains_key(text);
        let step = || {
            let arguments = if has_arguments { "(…)" } else { "" };
            format!("for a step with this action, write `<{text}{arguments}>true`")
        };
        let keywords = ["true", "false", "terminates", "diverges"];
        let near = nearest(text, self.names.keys().map(String::as_str).chain(keywords));
        let help = match (truth_meant_by(text), near) {
            (Some(truth), _) => format!("write `{truth}`"),
            _ if is_temporal(text) => TEMPORAL.to_owned(),
            _ if is_data => "a condition on data goes in `val(…)`".to_owned(),
            _ if is_action => step(),
            _ if text == "deadlock" => "a state without steps has `[true]false`".to_owned(),
            (_, Some(near)) => format!("did you mean `{near}`?"),
            _ if self.signature.is_of_a_process(text) => STATES_ARE_OPAQUE.to_owned(),
            _ if text.starts_with(char::is_lowercase) => step(),
            _ => format!("bind it with `mu {text} . …` or `nu {text} . …` around it"),
        };
        self.fault(span, format!("unknown name `{text}`"), &help)
    }
}

/// What other tools call `true` and `false`.
pub(in crate::analysis::logic) fn truth_meant_by(name: &str) -> Option<bool> {
    match name {
        "tt" | "True" | "TRUE" => Some(true),
        "ff" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}
