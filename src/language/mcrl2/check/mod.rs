//! Resolves the names and overloads of mCRL2, checks its sorts, and gives what the engine runs.
//!
//! It accepts whatever mCRL2 does, with the same choice among overloads, and some more that has an
//! evident meaning, such as a variable that hides a function or a `List(Pos)` for a `List(Nat)`.

mod built_in;
mod declaration;
mod draft;
mod fault;
mod order;
mod process;
mod reading;
mod settle;
mod sort;

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

pub(crate) use declaration::specification;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::settle::Position;
use super::ast::{self, Word};
use crate::base::error::{Diagnostic, Result};
use crate::base::source::{Site, Source, Span};
use crate::data::{Binder, Data, Expr, ExprKind, FunctionId, Meaning, Name, Partiality, Sort};
use crate::language::spec::Spec;

/// What the sections of a model declare.
#[derive(Clone)]
pub(crate) struct Signature {
    data: Arc<Data>,
    /// The sorts by name, and the structured ones also by their text.
    sorts: FxHashMap<Name, Sort>,
    functions: FxHashMap<Name, Vec<FunctionId>>,
    /// The names that stand for a closed expression: the variables of `glob`, and the constants of ACP.
    globals: FxHashMap<Name, (ExprKind, Sort)>,
    /// The sorts of the arguments, for each overload.
    actions: IndexMap<Name, Vec<Vec<Sort>>, FxBuildHasher>,
    /// Numbers the lists of sorts that actions have.
    action_sorts: IndexSet<Vec<Sort>, FxBuildHasher>,
    processes: FxHashMap<Name, Vec<Heading>>,
    /// Whether sorts, values and actions need no declaration, as for the labels of a `.aut` file.
    is_open: bool,
    /// Why each equation that cannot rewrite anything is left out.
    unusable: Vec<Diagnostic>,
}

/// The left-hand side of a process equation.
#[derive(Clone)]
struct Heading {
    /// Unique among overloads.
    name: Name,
    parameters: Vec<Name>,
    sorts: Vec<Sort>,
}

/// Checks the expressions of one text.
pub(crate) struct Checker<'s> {
    source: Source,
    /// Owned while declarations can be added.
    signature: Cow<'s, Signature>,
    /// The variables by slot.
    variables: Vec<(Name, Sort)>,
    /// The slots that have each name, the innermost last.
    scope: FxHashMap<Name, Vec<usize>>,
    /// The variables of this declaration that have left the scope.
    ended: FxHashSet<Name>,
    /// Whether a value needs no declaration here.
    takes_any_name: bool,
}

impl Default for Signature {
    fn default() -> Self {
        let sorts = [
            ("Bool", Sort::Bool),
            ("Pos", Sort::POS),
            ("Nat", Sort::NAT),
            ("Int", Sort::INT),
            ("Real", Sort::Real),
        ];
        Self {
            data: Arc::new(Data::new(Partiality::Stuck)),
            sorts: sorts.into_iter().map(|(name, sort)| (name.into(), sort)).collect(),
            functions: FxHashMap::default(),
            globals: FxHashMap::default(),
            actions: IndexMap::default(),
            action_sorts: IndexSet::default(),
            processes: FxHashMap::default(),
            is_open: false,
            unusable: Vec::new(),
        }
    }
}

impl Signature {
    /// The declarations of a specification in either language.
    pub(crate) fn of(spec: &Spec) -> Self {
        if let Some(own) = Self::of_mcrl2(spec) {
            return own.clone();
        }
        let (data, (actions, are_all)) = (spec.data(), spec.declared_actions());
        let mut signature = Self { data: data.clone(), actions, is_open: !are_all, ..Self::default() };
        signature.sorts.extend(data.sorts.iter().map(|(name, sort)| (name.clone(), sort.clone())));
        for (name, symbol) in &data.symbols {
            match &symbol.meaning {
                Meaning::Function(id) => signature.functions.entry(name.clone()).or_default().push(*id),
                Meaning::Constant(value) => {
                    signature
                        .globals
                        .insert(name.clone(), (ExprKind::Value(value.clone()), symbol.result.clone()));
                }
            }
        }
        signature
    }

    fn of_mcrl2(spec: &Spec) -> Option<&Self> {
        (&**spec.mcrl2_scope()? as &dyn Any).downcast_ref()
    }

    /// These declarations, where any other name is a sort, a value or an action that fits everywhere.
    pub(crate) fn opened(self) -> Self {
        Self { is_open: true, ..self }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.is_open
    }

    /// Whether `name` is a function or a constant.
    pub(crate) fn has_value(&self, name: &str) -> bool {
        self.functions.contains_key(name) || self.globals.contains_key(name)
    }

    /// Whether `name` is a process or one of its parameters.
    pub(crate) fn is_of_a_process(&self, name: &str) -> bool {
        let mut parameters = self.processes.values().flatten().flat_map(|heading| &heading.parameters);
        self.processes.contains_key(name) || parameters.any(|parameter| **parameter == *name)
    }

    pub(crate) fn data(&self) -> &Arc<Data> {
        &self.data
    }

    /// The sorts of the arguments of each action, for each of its overloads.
    pub(crate) fn actions(&self) -> &IndexMap<Name, Vec<Vec<Sort>>, FxBuildHasher> {
        &self.actions
    }

    fn functions(&self, name: &str) -> &[FunctionId] {
        self.functions.get(name).map_or(&[], Vec::as_slice)
    }
}

impl<'s> Checker<'s> {
    pub(crate) fn new(signature: &'s Signature, source: &Source) -> Self {
        Self::with(Cow::Borrowed(signature), source)
    }

    fn with(signature: Cow<'s, Signature>, source: &Source) -> Self {
        let takes_any_name = signature.is_open;
        Self {
            takes_any_name,
            source: source.clone(),
            signature,
            variables: Vec::new(),
            scope: FxHashMap::default(),
            ended: FxHashSet::default(),
        }
    }

    pub(crate) fn check(&mut self, expr: &ast::Expr, wanted: &Sort) -> Result<Expr> {
        let draft = self.draft(expr)?;
        self.settle(draft, wanted)
    }

    /// An expression without any context, and its least sort.
    pub(crate) fn infer(&mut self, expr: &ast::Expr) -> Result<(Expr, Sort)> {
        let draft = self.draft(expr)?;
        let sort = draft.readings[self.choose(Position::Top, &draft, &Sort::Unknown)?].sort.clone();
        Ok((self.settle(draft, &sort)?, sort))
    }

    /// The number of variables in scope, which is the slot of the next.
    pub(crate) fn depth(&self) -> usize {
        self.variables.len()
    }

    /// Brings variables into scope, until [`leave`](Self::leave).
    pub(crate) fn bind(&mut self, groups: &[ast::Typed]) -> Result<Vec<Binder>> {
        let (depth, mut binders) = (self.depth(), Vec::new());
        for group in groups {
            let sort = self.sort(&group.sort)?;
            for &name in &group.names {
                let bound = self.push_variable(name, self.as_checked(&sort), depth)?;
                binders.push(Binder::of_sort(bound, sort.clone(), self.site(name.span)));
            }
        }
        Ok(binders)
    }

    /// Drops the variables from the slot `depth` on.
    pub(crate) fn leave(&mut self, depth: usize) {
        for (name, _) in self.variables.drain(depth..) {
            if self.scope.get_mut(&name).is_some_and(|slots| slots.pop().is_some() && slots.is_empty()) {
                self.scope.remove(&name);
            }
            self.ended.insert(name);
        }
    }

    /// Gives `name` the next slot. It may hide the variables below the slot `group`.
    fn push_variable(&mut self, name: Word, sort: Sort, group: usize) -> Result<Name> {
        if self.slot(name.text).is_some_and(|slot| slot >= group) {
            return Err(self.taken(name));
        }
        let name = Name::from(name.text);
        self.scope.entry(name.clone()).or_default().push(self.variables.len());
        self.variables.push((name.clone(), sort));
        Ok(name)
    }

    fn sorts_from(&self, depth: usize) -> Vec<Sort> {
        self.variables[depth..].iter().map(|(_, sort)| sort.clone()).collect()
    }

    fn slot(&self, name: &str) -> Option<usize> {
        self.scope.get(name)?.last().copied()
    }

    fn variable_sort(&self, name: &str) -> Option<&Sort> {
        self.slot(name)
            .map(|slot| &self.variables[slot].1)
            .or_else(|| Some(&self.signature.globals.get(name)?.1))
    }

    /// The variable `name`, and its sort.
    fn variable(&self, name: Word) -> Option<(Expr, Sort)> {
        let (sort, site) = (self.variable_sort(name.text)?, self.site(name.span));
        let expr = match self.slot(name.text) {
            Some(slot) => Expr::variable(slot, site),
            None => Expr { kind: self.signature.globals[name.text].0.clone(), site },
        };
        Some((expr, sort.clone()))
    }

    fn data(&self) -> &Data {
        &self.signature.data
    }

    fn site(&self, span: Span) -> Site {
        self.source.site(span)
    }
}
