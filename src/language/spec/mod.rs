//! Specifications: syntax trees checked against their declarations, ready to be made into terms.

mod checker;
mod closure;
mod communication;
mod imported;
mod instantiate;
mod language;
mod multi;
mod names;
mod process;
mod reads;
mod recursion;
mod samples;
pub(crate) mod template;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::fmt;
use std::sync::Arc;

pub(crate) use communication::Communication;
pub(crate) use imported::Imported;
use indexmap::IndexMap;
pub use language::Language;
pub(crate) use multi::MultiOperator;
pub use process::Process;
use rustc_hash::{FxBuildHasher, FxHashMap};
use template::Template;

use crate::base::error::{Diagnostic, Result};
use crate::base::source::{Site, Source, Span};
use crate::data::{Data, Name, Sort, Value};
use crate::language::strategy::{self, BUILT_IN, BuiltIn, NamedStrategy, Strategy};
use crate::language::syntax;
use crate::language::term::Term;
use crate::system::label::{Action, Primitive};

/// A checked specification: the contents of an `.acp` or `.mcrl2` file. Clones share it.
///
/// The default one declares nothing, and serves to parse terms on their own.
///
/// ```
/// use bisim::{Limits, Spec};
///
/// let spec = Spec::parse("clock.acp", "proc Clock = tick . tock . Clock; init Clock;")?;
/// assert_eq!(spec.init()?.explore(&Limits::default())?.state_count(), 2);
///
/// let late = spec.process("example", "tock . Clock")?;
/// assert_eq!(late.to_string(), "tock . Clock");
/// # Ok::<(), bisim::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Spec(Arc<Declarations>);

#[derive(Default)]
struct Declarations {
    source: Source,
    signature: Vocabulary,
    communication: Communication,
    /// The right-hand sides, in the order of `signature.processes`.
    bodies: Vec<Template>,
    init: Option<Arc<Template>>,
    /// Present if the language is mCRL2.
    mcrl2: Option<Arc<dyn Mcrl2Scope>>,
    /// The actions that are written in quotes.
    quoted: Vec<Action>,
    options: SpecBuilder,
}

/// The declarations of an mCRL2 model, as its checker keeps them.
pub(crate) trait Mcrl2Scope: Any + Send + Sync {
    /// Parses and checks a process expression.
    fn process(&self, source: &Source) -> Result<Template>;

    /// Sentences on the equations that are left out.
    fn warnings(&self) -> Vec<String>;
}

/// A process equation.
pub(crate) struct ProcessEquation {
    /// No two have the same. What follows a `#` tells overloads apart, and is not shown.
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Sort>,
    pub(crate) site: Site,
    pub(crate) body: Template,
}

/// The names that a term may use.
#[derive(Default)]
struct Vocabulary {
    data: Arc<Data>,
    /// The sorts of the arguments of each declared action; a name may have several lists.
    actions: IndexMap<Name, Vec<Vec<Sort>>, FxBuildHasher>,
    /// Whether there is an `act` declaration, so that every ordinary action needs one.
    all_actions_declared: bool,
    /// The control actions of the declared strategies.
    control: Vec<Name>,
    processes: IndexMap<Name, (Vec<Sort>, Site), FxBuildHasher>,
    strategies: IndexMap<Name, StrategyFamily, FxBuildHasher>,
    constants: Vec<Name>,
}

/// What the name of a strategy stands for, before it has its arguments.
#[derive(Clone)]
pub(crate) enum StrategyFamily {
    BuiltIn(BuiltIn),
    Declared(Arc<strategy::Declaration>),
    /// From the program that uses this library.
    Supplied(NamedStrategy),
}

/// Parses a specification in a given language, with other values for its constants, or with strategies written in Rust.
#[derive(Clone, Debug, Default)]
pub struct SpecBuilder {
    pub(crate) constants: FxHashMap<String, String>,
    pub(crate) language: Option<Language>,
    strategies: Vec<NamedStrategy>,
}

impl SpecBuilder {
    /// Gives the constant `name`, if the specification has it, the value of the expression `value`.
    #[must_use]
    pub fn constant(mut self, name: &str, value: &str) -> Self {
        self.constants.insert(name.to_owned(), value.to_owned());
        self
    }

    /// Makes `si[name](…)` interleave by `strategy`.
    #[must_use]
    pub fn strategy(mut self, name: &str, strategy: impl Strategy + 'static) -> Self {
        self.strategies.push(NamedStrategy::new(Value::named(name, []), Arc::new(strategy)));
        self
    }

    /// Checks an ACP specification, all but its guardedness.
    pub(crate) fn check_acp(&self, source: &Source) -> Result<Spec> {
        Ok(Spec(Arc::new(checker::specification(source, &syntax::specification(source)?, self)?)))
    }
}

impl Spec {
    /// An mCRL2 model. `constants` are the names that `-D` can set.
    pub(crate) fn mcrl2(
        source: Source,
        data: Arc<Data>,
        constants: Vec<Name>,
        equations: Vec<ProcessEquation>,
        init: Option<Template>,
        scope: Arc<dyn Mcrl2Scope>,
    ) -> Self {
        let (processes, bodies) =
            equations.into_iter().map(|it| ((it.name, (it.parameters, it.site)), it.body)).unzip();
        let signature = Vocabulary { data, constants, processes, ..Vocabulary::default() };
        let (init, mcrl2) = (init.map(Arc::new), Some(scope));
        Self(Arc::new(Declarations { source, signature, bodies, init, mcrl2, ..Declarations::default() }))
    }

    /// The declarations, if the language is mCRL2.
    pub(crate) fn mcrl2_scope(&self) -> Option<&Arc<dyn Mcrl2Scope>> {
        self.0.mcrl2.as_ref()
    }

    /// A builder, to override constants or supply strategies.
    pub fn builder() -> SpecBuilder {
        SpecBuilder::default()
    }

    /// The process after `init`.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if there is no `init`.
    pub fn init(&self) -> Result<Process> {
        let Some(init) = &self.0.init else {
            let (source, name) =
                (&self.0.source, self.0.signature.processes.keys().next().map_or("X", |name| name));
            let end = source.text().trim_end().len();
            let fault = source.error(Span { start: end, end }, "the specification has no `init`");
            let help =
                format!("add `init {name};`, or name the process: `--spec {} {name}`", source.origin());
            return Err(fault.with_help(help).into());
        };
        Ok(Process::new(self, init.clone(), "init"))
    }

    /// Parses `text` as a term over these declarations. Messages call it `origin`.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) for a syntax error, an unknown name or a clash of sorts.
    pub fn process(&self, origin: &str, text: &str) -> Result<Process> {
        let source = Source::new(origin, text);
        let body = match &self.0.mcrl2 {
            Some(scope) => scope.process(&source)?,
            None => checker::term(&source, &syntax::term(&source)?, &self.0.signature, |_| false)?,
        };
        Ok(Process::new(self, Arc::new(body), text))
    }

    /// The names of the constants.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.0.signature.constants.iter().map(|name| &**name)
    }

    /// Parses a term in which the names that `is_variable` accepts need no declaration. They come
    /// back as actions, for the caller to replace.
    pub(crate) fn open_term(&self, origin: &str, text: &str, is_variable: fn(&str) -> bool) -> Result<Term> {
        let source = Source::new(origin, text);
        let template = checker::term(&source, &syntax::term(&source)?, &self.0.signature, is_variable)?;
        Ok(template.instantiate(self.data(), Vec::new()))
    }

    pub(crate) fn with_term(&self, term: Term) -> Process {
        Process::new(self, Arc::new(Template::Term(term)), "")
    }

    /// The right-hand side for `call`, a process name with its arguments.
    pub(crate) fn unfold(&self, call: &Value) -> Result<Term> {
        Ok(self.0.bodies[self.definition(call)?].instantiate(self.data(), call.parts().to_vec()))
    }

    /// The number of the equation for `call`.
    pub(crate) fn definition(&self, call: &Value) -> Result<usize, Diagnostic> {
        // Only a creation request that was quoted or renamed can have escaped the checks.
        match call.as_named().and_then(|(name, _)| self.0.signature.processes.get_full(name)) {
            Some((index, _, (sorts, _))) if self.data().are_of_sorts(call.parts(), sorts) => Ok(index),
            _ => Err(Diagnostic::new(format!("`{call}` cannot be created: no `proc` defines it"))),
        }
    }

    /// The sorts of the arguments of the actions of ACP that are known, and whether there are no others.
    pub(crate) fn declared_actions(&self) -> (IndexMap<Name, Vec<Vec<Sort>>, FxBuildHasher>, bool) {
        let Vocabulary { actions, control, all_actions_declared, .. } = &self.0.signature;
        let mut actions = actions.clone();
        if *all_actions_declared {
            for name in control.iter().cloned().chain(Primitive::ALL.map(|primitive| primitive.name().into()))
            {
                actions.entry(name).or_insert_with(|| vec![Vec::new(), vec![Sort::Semaphore]]);
            }
        }
        (actions, *all_actions_declared)
    }

    /// The number of the equation for a name that a template calls.
    pub(crate) fn process_number(&self, name: &str) -> usize {
        self.0.signature.processes.get_index_of(name).expect("a checked template calls only what is defined")
    }

    /// The name, the sorts of the parameters and the place of the equation with this number.
    pub(crate) fn heading(&self, process: usize) -> (&str, &[Sort], &Site) {
        let (name, (sorts, site)) =
            self.0.signature.processes.get_index(process).expect("a number of an equation");
        (name.split('#').next().unwrap_or(name), sorts, site)
    }

    /// The right-hand sides of the equations, by number.
    pub(crate) fn bodies(&self) -> &[Template] {
        &self.0.bodies
    }

    pub(crate) fn communication(&self) -> &Communication {
        &self.0.communication
    }

    /// The constants and strategies that an ACP specification was parsed with.
    pub(crate) fn options(&self) -> &SpecBuilder {
        &self.0.options
    }

    /// The text of the specification.
    pub(crate) fn text(&self) -> &str {
        self.0.source.text()
    }

    pub(crate) fn data(&self) -> &Arc<Data> {
        &self.0.signature.data
    }
}

impl Vocabulary {
    fn strategy(&self, name: &str) -> Option<StrategyFamily> {
        let built_in =
            || BUILT_IN.into_iter().find(|strategy| strategy.name == name).map(StrategyFamily::BuiltIn);
        self.strategies.get(name).cloned().or_else(built_in)
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Spec").field(&self.0.source.origin()).finish()
    }
}
