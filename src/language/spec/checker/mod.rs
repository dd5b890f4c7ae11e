//! Resolves the names in a syntax tree and checks its sorts.

mod action;
mod binder;
mod data;
mod expression;
mod function;
mod import;
mod process;
mod signatures;
mod strategy;

use std::borrow::Cow;
use std::sync::Arc;

use self::action::Usage;
use self::data::Pending;
use self::import::Import;
use super::template::Template;
use super::{Communication, Declarations, SpecBuilder, StrategyFamily, Vocabulary};
use crate::base::error::{Diagnostic, Result, nearest};
use crate::base::source::{Site, Source, Span};
use crate::data::{Data, Name, Sort};
use crate::language::syntax::ast::{self, Declaration, Word};
use crate::system::label::{Action, Primitive};

/// Checks data: expressions, sorts and their declarations.
struct DataChecker<'a> {
    source: Source,
    /// Owned while data is being declared.
    data: Cow<'a, Data>,
    pending: Pending<'a>,
    /// The variables by slot.
    scope: Vec<BoundName>,
    /// The variables of the sum that ended last.
    ended: Vec<Name>,
}

struct BoundName {
    name: Name,
    sort: Sort,
    /// How often it has been read.
    reads: usize,
}

/// Checks processes, once everything that they may name is known.
struct ProcessChecker<'a> {
    data: DataChecker<'a>,
    signature: &'a Vocabulary,
    /// The names that stand for the variables of a law.
    is_variable: fn(&str) -> bool,
    /// The quoted actions met so far.
    quoted: Vec<Action>,
}

pub(super) fn term(
    source: &Source,
    term: &ast::Process,
    signature: &Vocabulary,
    is_variable: fn(&str) -> bool,
) -> Result<Template> {
    ProcessChecker { is_variable, ..ProcessChecker::new(source, signature) }.process(term)
}

/// Declarations come in any order, so each kind is checked after those that it may name.
pub(super) fn specification(
    source: &Source,
    all: &[Declaration],
    options: &SpecBuilder,
) -> Result<Declarations> {
    let (data, constants) = data::declare_all(source, all, &options.constants)?;
    let mut signature = Vocabulary { data: Arc::new(data), constants, ..Vocabulary::default() };
    let mut imports = declare_processes(source, all, &mut signature)?.into_iter();
    action::declare_all(source, all, &mut signature)?;
    let supplied = options.strategies.iter();
    signature.strategies =
        supplied.map(|one| (one.name().to_string().into(), StrategyFamily::Supplied(one.clone()))).collect();
    for declaration in all {
        let Declaration::Strategy(strategy) = declaration else { continue };
        let is_taken = |other| !matches!(other, StrategyFamily::BuiltIn(built_in) if !built_in.is_reserved);
        if signature.strategy(strategy.name.text).is_some_and(is_taken) {
            return Err(already_declared(source, strategy.name));
        }
        let checked = ProcessChecker::new(source, &signature).strategy(strategy)?;
        signature.strategies.insert(checked.name.clone(), StrategyFamily::Declared(Arc::new(checked)));
    }

    let mut checker = ProcessChecker::new(source, &signature);
    let (mut bodies, mut init, mut communications) = (Vec::new(), None, Vec::new());
    for declaration in all {
        checker.data.scope.clear();
        checker.data.ended.clear();
        match declaration {
            Declaration::Process(_, parameters, body) => {
                checker.data.parameters(parameters)?;
                bodies.push(checker.process(body)?);
            }
            Declaration::Import(..) => {
                let import = imports.next().expect("each was read");
                checker.quoted.extend_from_slice(&import.system.actions);
                bodies.extend(import.bodies());
            }
            Declaration::Init(keyword, _) if init.is_some() => {
                return Err(source
                    .error(keyword.span, "there is an `init` already")
                    .with_help("keep one of the two")
                    .into());
            }
            Declaration::Init(_, body) => init = Some(Arc::new(checker.process(body)?)),
            Declaration::Communication(parts, result) => {
                communications.push(checker.communication(parts, result)?)
            }
            _ => {}
        }
    }
    let (communication, quoted) = (Communication::new(&communications)?, checker.quoted);
    Ok(Declarations {
        source: source.clone(),
        signature,
        communication,
        bodies,
        init,
        mcrl2: None,
        quoted,
        options: options.clone(),
    })
}

/// Gives the imports, each of which declares two processes.
fn declare_processes(
    source: &Source,
    all: &[Declaration],
    signature: &mut Vocabulary,
) -> Result<Vec<Import>> {
    let mut imports = Vec::new();
    for declaration in all {
        let Some(name) = declaration.process_name() else { continue };
        let parameters =
            if let Declaration::Process(_, parameters, _) = declaration { &parameters[..] } else { &[] };
        action::check_free(source, name, !parameters.is_empty())?;
        let sorts = DataChecker::new(source, &signature.data).parameters(parameters)?;
        if signature.processes.insert(name.text.into(), (sorts, source.site(name.span))).is_some() {
            return Err(already_declared(source, name));
        }
        if let Declaration::Import(_, file) = declaration {
            let is_taken = |other: &str| signature.processes.contains_key(other);
            let import = Import::read(source, all, name, *file, is_taken)?;
            let (primed, states) = import.heading();
            signature.processes.insert(primed, (vec![states], source.site(name.span)));
            imports.push(import);
        }
    }
    Ok(imports)
}

fn already_declared(source: &Source, name: Word) -> crate::Error {
    let fault = source.error(name.span, format!("the name `{}` is taken already", name.text));
    fault.with_help("rename or remove one of the two").into()
}

impl<'a> ProcessChecker<'a> {
    fn new(source: &Source, signature: &'a Vocabulary) -> Self {
        Self {
            data: DataChecker::new(source, &signature.data),
            signature,
            is_variable: |_| false,
            quoted: Vec::new(),
        }
    }

    fn communication(&mut self, parts: &[ast::Atom], result: &ast::Atom) -> Result<([Action; 3], Site)> {
        let site = self.data.site(parts[0].span.to(result.span));
        let actions = parts.iter().chain([result]).map(|atom| self.communicating(atom));
        let [a, b, c] = <[Action; 3]>::try_from(actions.collect::<Result<Vec<_>>>()?).map_err(|actions| {
            site.error("two actions communicate at a time").with_help(super::closure::in_pairs(&actions))
        })?;
        let fit =
            |x: &[Sort], y: &[Sort]| x.len() == y.len() && x.iter().zip(y).all(|(x, y)| x.join(y).is_some());
        if let [Some(left), Some(right), Some(result)] =
            [&a, &b, &c].map(|action| self.signature.actions.get(action.name()))
        {
            let mut shared = left.iter().filter(|x| right.iter().any(|y| fit(x, y))).peekable();
            if shared.peek().is_none() || !shared.all(|x| result.iter().any(|y| fit(x, y))) {
                let fault =
                    site.error(format!("`{a}`, `{b}` and `{c}` do not take arguments of the same sorts"));
                return Err(fault
                    .with_help(format!("declare them together: `act {a}, {b}, {c}: …;`"))
                    .into());
            }
        }
        Ok(([a, b, c], site))
    }

    fn communicating(&mut self, atom: &ast::Atom) -> Result<Action> {
        let template = self.action(atom, Usage::Set)?;
        let (action, name) = (&template.0, template.0.name());
        let is_control = Primitive::is_semaphore_operation(name) || self.is_control(name);
        let kind = match name {
            "tau" => "the silent step",
            _ if name == Primitive::Create.name() => "a creation request",
            _ if name.starts_with('~') => "the trace of a control action or of a creation",
            _ if is_control => "a control action",
            _ if template.1.is_empty() && action.arguments().is_empty() => return Ok(template.0),
            _ => {
                let fault = self.data.error(atom.span, "`comm` takes the bare names of actions");
                return Err(fault
                    .with_help("leave the arguments out: it joins actions whose arguments are equal")
                    .into());
            }
        };
        let fault =
            self.data.error(atom.span, format!("`{action}` is {kind}, and takes no part in communication"));
        Err(fault.with_help("use an ordinary action").into())
    }
}

impl<'a> DataChecker<'a> {
    fn new(source: &Source, data: &'a Data) -> Self {
        Self {
            source: source.clone(),
            data: Cow::Borrowed(data),
            pending: Pending::default(),
            scope: Vec::new(),
            ended: Vec::new(),
        }
    }

    fn site(&self, span: Span) -> Site {
        self.source.site(span)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.error(span, message)
    }

    /// `name` is no known `kind`: suggests one of the `known` names, or else gives the `advice`.
    fn unknown<'n>(
        &self,
        kind: &str,
        name: Word,
        known: impl IntoIterator<Item = &'n str>,
        advice: &str,
    ) -> crate::Error {
        let help = nearest(name.text, known)
            .map_or_else(|| advice.to_owned(), |near| format!("did you mean `{near}`?"));
        self.error(name.span, format!("unknown {kind} `{}`", name.text)).with_help(help).into()
    }

    fn bind(&mut self, name: &str, sort: Sort) {
        self.scope.push(BoundName { name: name.into(), sort, reads: 0 });
    }

    /// Brings parameters into scope, and gives their sorts.
    fn parameters(&mut self, groups: &[ast::Variables]) -> Result<Vec<Sort>> {
        let outer = self.scope.len();
        for group in groups {
            let sort = self.sort(&group.sort)?;
            for name in &group.names {
                if self.scope[outer..].iter().any(|variable| *variable.name == *name.text) {
                    return Err(already_declared(&self.source, *name));
                }
                self.bind(name.text, sort.clone());
            }
        }
        Ok(self.scope[outer..].iter().map(|variable| variable.sort.clone()).collect())
    }

    /// Marks the start of an inner scope, for [`leave`](Self::leave).
    fn reads(&self) -> Vec<usize> {
        self.scope.iter().map(|variable| variable.reads).collect()
    }

    /// Drops the variables bound since `reads` was taken, and gives the slots of the others read since.
    fn leave(&mut self, reads: &[usize]) -> Vec<usize> {
        self.ended = self.scope.drain(reads.len()..).map(|variable| variable.name).collect();
        (0..reads.len()).filter(|&slot| self.scope[slot].reads != reads[slot]).collect()
    }
}
