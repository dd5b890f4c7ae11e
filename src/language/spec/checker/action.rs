//! Actions: their declarations, and their uses in terms and sets.

use super::{DataChecker, ProcessChecker, already_declared};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::data::{Expr, ExprKind, Meaning, Role, Sort};
use crate::language::spec::template::ActionTemplate;
use crate::language::spec::{StrategyFamily, Vocabulary};
use crate::language::syntax::ast::{self, Declaration, Word};
use crate::system::label::{Action, Primitive};

/// Where an action stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Term,
    /// In a set, a renaming or a communication, where a bare name covers all arguments.
    Set,
}

/// Rejects a name for a process or action that the language has a use for.
pub(super) fn check_free(source: &Source, name: Word, has_arguments: bool) -> Result<()> {
    let is_operator = matches!(name.text, "encap" | "block" | "hide" | "rename" | "si");
    if matches!(name.text, "delta" | "eps" | "tau" | "Terminate")
        || name.text == Primitive::Create.name()
        || is_operator && has_arguments
    {
        return Err(source
            .error(name.span, format!("`{}` is reserved", name.text))
            .with_help("choose another name")
            .into());
    }
    Ok(())
}

/// Records the `act` declarations, and the `control` clauses of the strategies.
pub(super) fn declare_all(source: &Source, all: &[Declaration], signature: &mut Vocabulary) -> Result<()> {
    for declaration in all {
        match declaration {
            Declaration::Actions(actions) => {
                signature.all_actions_declared = true;
                declare(source, actions, signature)?;
            }
            Declaration::Strategy(strategy) => {
                for actions in &strategy.control {
                    declare(source, actions, signature)?;
                    signature.control.extend(actions.names.iter().map(|atom| atom.name.text.into()));
                }
            }
            _ => {}
        }
    }
    signature.control.sort();
    signature.control.dedup();
    Ok(())
}

fn declare(source: &Source, actions: &ast::Actions, signature: &mut Vocabulary) -> Result<()> {
    let mut checker = DataChecker::new(source, &signature.data);
    let sorts = actions.sorts.iter().map(|sort| checker.sort(sort)).collect::<Result<Vec<_>>>()?;
    for atom in &actions.names {
        if atom.trace || !atom.arguments.is_empty() {
            let fault = source.error(atom.span, "expected the bare name of an action");
            return Err(fault
                .with_help("the sorts of its arguments follow a colon: `act r: D # Bool;`")
                .into());
        }
        check_free(source, atom.name, !sorts.is_empty())?;
        if signature.processes.contains_key(atom.name.text)
            && !Primitive::is_semaphore_operation(atom.name.text)
        {
            return Err(already_declared(source, atom.name));
        }
        let sorts = if Primitive::is_semaphore_operation(atom.name.text) && sorts.is_empty() {
            vec![Sort::Semaphore]
        } else {
            sorts.clone()
        };
        let overloads =
            signature.actions.entry(atom.quoted.as_deref().unwrap_or(atom.name.text).into()).or_default();
        if !overloads.contains(&sorts) {
            overloads.push(sorts);
        }
    }
    Ok(())
}

impl ProcessChecker<'_> {
    /// Whether a declared or supplied strategy has control actions with this name.
    pub(super) fn is_control(&self, name: &str) -> bool {
        let supplies = |family: &StrategyFamily| matches!(family, StrategyFamily::Supplied(strategy) if strategy.is_control(&Action::new(name, [])));
        self.signature.control.iter().any(|control| **control == *name)
            || self.signature.strategies.values().any(supplies)
    }

    /// Whether `atom` names a process. `proc P = …` leaves `P(r)` a semaphore operation.
    pub(super) fn is_call(&self, atom: &ast::Atom) -> bool {
        let Some((sorts, _)) = self.signature.processes.get(atom.name.text).filter(|_| !atom.trace) else {
            return false;
        };
        !(Primitive::is_semaphore_operation(atom.name.text) && atom.arguments.len() == 1 && sorts.len() != 1)
    }

    pub(super) fn action(&mut self, atom: &ast::Atom, place: Usage) -> Result<ActionTemplate> {
        let (name, given) = (atom.name, &atom.arguments[..]);
        if let Some(text) = &atom.quoted {
            return self.quoted(name, Action::quoted(text));
        }
        let covers_all = place == Usage::Set && given.is_empty();
        let mut action = Action::new(name.text, []);
        let arguments = match Primitive::named(name.text) {
            Some(_) if covers_all => Vec::new(),
            Some(Primitive::Create) => vec![self.created(atom)?],
            Some(Primitive::Free)
                if !atom.trace
                    && self
                        .signature
                        .processes
                        .get(Primitive::Take.name())
                        .is_some_and(|(sorts, _)| sorts.len() == 1) =>
            {
                let fault = self.data.error(
                    atom.span,
                    "`V` frees a semaphore, but `P(…)` cannot take one: it is a process here",
                );
                return Err(fault.with_help("give the process `P` another name").into());
            }
            Some(_) if given.len() == 1 => self.data.arguments(name, given, &[Sort::Semaphore])?,
            _ if atom.trace && !self.is_control(name.text) => {
                let fault = self
                    .data
                    .error(atom.span, format!("`{}` is not a control action, so it has no trace", name.text));
                return Err(fault
                    .with_help("`~` goes before `P(…)`, `V(…)`, `cr(…)` and a strategy's `control` actions")
                    .into());
            }
            _ if name.text == "tau" => self.data.arguments(name, given, &[])?,
            _ if given.is_empty() && (self.is_variable)(name.text) => Vec::new(),
            _ => match self.signature.actions.get(name.text) {
                Some(_) if covers_all => Vec::new(),
                Some(overloads) => self.overloaded(name, given, overloads)?,
                None => {
                    self.check_undeclared(atom, place)?;
                    let inferred = given.iter().map(|argument| self.data.infer(argument, &Sort::Unknown));
                    let (arguments, sorts): (_, Vec<_>) = inferred.collect::<Result<_>>()?;
                    // Nothing would tell a reader of the printed term that such a name is a semaphore.
                    action = if sorts.iter().any(Sort::has_semaphores) {
                        Action::quoted(name.text)
                    } else {
                        action
                    };
                    arguments
                }
            },
        };
        Ok(ActionTemplate(if atom.trace { action.trace() } else { action }, arguments))
    }

    fn quoted(&mut self, word: Word, action: Action) -> Result<ActionTemplate> {
        match action.name() {
            "Terminate" if action.arguments().is_empty() => {
                check_free(&self.data.source, Word { text: "Terminate", ..word }, false)?
            }
            "" if action.arguments().is_empty() => {
                return Err(self
                    .data
                    .error(word.span, "this action has no name")
                    .with_help("write one between the quotes")
                    .into());
            }
            _ => {}
        }
        self.quoted.push(action.clone());
        Ok(ActionTemplate(action, Vec::new()))
    }

    /// The process in `cr(X)`; that in `~cr(X)` need not be defined.
    fn created(&mut self, atom: &ast::Atom) -> Result<Expr> {
        let process = if let [process] = &atom.arguments[..] { process.as_application() } else { None };
        let Some((name, arguments)) = process else {
            let fault = self.data.error(atom.span, "`cr` takes the name of one process");
            return Err(fault.with_help("define it with `proc X = …;`, and write `cr(X)`").into());
        };
        match self.signature.processes.get(name.text) {
            Some((sorts, _)) => {
                let arguments = self.data.arguments(name, arguments, sorts)?;
                Ok(self.data.expr(ExprKind::Named(name.text.into(), arguments), atom.span))
            }
            None if atom.trace => self.data.undeclared(name, arguments),
            None => Err(self.unknown_process(name)),
        }
    }

    /// The arguments by the first declaration that they fit, or else the fault by the likeliest one.
    fn overloaded(&mut self, name: Word, given: &[ast::Expr], overloads: &[Vec<Sort>]) -> Result<Vec<Expr>> {
        let scope = self.data.scope.len();
        let fitting = || overloads.iter().filter(|sorts| sorts.len() == given.len());
        for sorts in fitting().take_while(|_| overloads.len() > 1) {
            match self.data.arguments(name, given, sorts) {
                Ok(arguments) => return Ok(arguments),
                Err(_) => self.data.scope.truncate(scope),
            }
        }
        self.data.arguments(name, given, fitting().next().unwrap_or(&overloads[0]))
    }

    /// Fails unless `atom` may be an action without a declaration.
    fn check_undeclared(&mut self, atom: &ast::Atom, place: Usage) -> Result<()> {
        let name = atom.name;
        check_free(&self.data.source, name, !atom.arguments.is_empty())?;
        let data = &self.signature.data;
        let is_data = |symbol: crate::data::Symbol| {
            symbol.parameters.len() == atom.arguments.len()
                && !matches!(symbol.meaning, Meaning::Function(id) if data[id].role == Role::Struct)
        };
        let is_variable = atom.arguments.is_empty() && self.data.slot(name.text).is_some();
        let (message, help) = if self.signature.processes.contains_key(name.text) {
            ("is a process, but an action must stand here", "name the actions themselves")
        } else if place == Usage::Term && (is_variable || self.data.symbol(name)?.is_some_and(is_data)) {
            let help = "put brackets around a condition that has `+`, `.` or `||` in it; an action with this name needs `act`";
            ("is data, but a process must stand here", help)
        } else if Primitive::is_semaphore_operation(name.text) {
            (
                "is not defined as a process, and as an action it takes one semaphore",
                "define it with `proc`, or write `P(r)` or `V(r)`",
            )
        } else if name.text.starts_with(char::is_uppercase) {
            return Err(self.unknown_process(name));
        } else if self.signature.all_actions_declared {
            let advice =
                format!("add `act {};`: with one `act` declaration, every action needs one", name.text);
            return Err(self.data.unknown("action", name, self.known_names(), &advice));
        } else {
            return Ok(());
        };
        Err(self.data.error(name.span, format!("`{}` {message}", name.text)).with_help(help).into())
    }

    pub(super) fn unknown_process(&self, name: Word) -> crate::Error {
        let advice = format!(
            "define it with `proc {0} = …;`, or for an action write `act {0};` or use a small initial",
            name.text
        );
        self.data.unknown("process", name, self.known_names(), &advice)
    }

    fn known_names(&self) -> impl Iterator<Item = &str> {
        let declared = self.signature.processes.keys().chain(self.signature.actions.keys());
        declared.map(|name| &**name).chain(["delta", "eps", "tau"])
    }
}
