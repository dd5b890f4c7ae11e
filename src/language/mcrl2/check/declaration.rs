//! Checks the sections of a specification. They come in any order, so each kind is checked after
//! those that it may name.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::order::fits;
use super::settle::Position;
use super::{Checker, Heading, Signature};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::data::{self, Expr, ExprKind, Name, Role, Sort};
use crate::language::mcrl2::ast::{self, Sections};
use crate::language::mcrl2::grammar;
use crate::language::mcrl2::termination::Mortals;
use crate::language::spec::template::Template;
use crate::language::spec::{self, Mcrl2Scope, Spec};

/// Checks a model. `overrides` has the texts of other values for its constants.
pub(crate) fn specification(
    source: &Source,
    all: &Sections,
    overrides: &FxHashMap<String, String>,
) -> Result<Spec> {
    let mut checker = Checker::with(Cow::Owned(Signature::default()), source);
    checker.declare_names(all)?;
    let headings: Vec<_> = all.processes.iter().map(|it| checker.declare_process(it)).try_collect()?;
    let constants = checker.equations(all, overrides)?;
    all.globals.iter().try_for_each(|globals| checker.declare_globals(globals))?;
    let mut equations = Vec::new();
    for (definition, Heading { name, sorts, .. }) in all.processes.iter().zip(headings) {
        checker.bind(&definition.parameters)?;
        let (body, site) = (checker.process(&definition.body)?, source.site(definition.name.span));
        equations.push(spec::ProcessEquation { name, parameters: sorts, site, body });
        checker.start_afresh();
    }
    let mortals = Mortals::of(equations.iter().map(|it| (&it.name, &it.body)).collect());
    equations.iter_mut().for_each(|equation| mortals.trim(&mut equation.body));
    let init = all.init.as_ref().map(|init| checker.process(init)).transpose()?;
    let signature = checker.finish();
    Ok(Spec::mcrl2(source.clone(), signature.data.clone(), constants, equations, init, Arc::new(signature)))
}

impl Signature {
    /// These declarations, and the data and actions that a formula declares in `more`.
    pub(crate) fn extended(&self, source: &Source, more: &Sections) -> Result<Signature> {
        let mut checker = Checker::with(Cow::Owned(self.clone()), source);
        checker.declare_names(more)?;
        checker.equations(more, &FxHashMap::default())?;
        Ok(checker.finish())
    }
}

impl Mcrl2Scope for Signature {
    /// Where there are neither actions nor processes, as for terms on their own, names need no declaration.
    fn process(&self, source: &Source) -> Result<Template> {
        let opened = (self.actions.is_empty() && self.processes.is_empty()).then(|| self.clone().opened());
        Checker::new(opened.as_ref().unwrap_or(self), source).process(&grammar::term(source)?)
    }

    fn warnings(&self) -> Vec<String> {
        self.unusable.iter().map(|fault| format!("an equation is left out: {fault}")).collect()
    }
}

impl Checker<'_> {
    /// Ends the scope of one declaration.
    fn start_afresh(&mut self) {
        self.leave(0);
        self.ended.clear();
    }

    fn finish(self) -> Signature {
        let mut signature = self.signature.into_owned();
        // Data that is still shared has had nothing added.
        if let Some(data) = Arc::get_mut(&mut signature.data) {
            data.finish();
        }
        signature
    }

    /// Declares the sorts, functions and actions.
    fn declare_names(&mut self, all: &Sections) -> Result<()> {
        self.declare_sorts(&all.sorts)?;
        for ast::Typed { names, sort } in &all.constructors {
            let sort = self.sort(sort)?;
            let made = if let Sort::Function(_, result) = &sort { result } else { &sort };
            if !matches!(made, Sort::Declared(_)) {
                let message = format!("the sort {made} is built in, and takes no more constructors");
                return Err(self.fault(names[0].span, message, "declare this with `map`"));
            }
            names.iter().try_for_each(|name| self.declare(*name, sort.clone(), Role::Cons).map(drop))?;
        }
        for ast::Typed { names, sort } in &all.maps {
            let sort = self.sort(sort)?;
            names.iter().try_for_each(|name| self.declare(*name, sort.clone(), Role::Map).map(drop))?;
        }
        for (names, sorts) in &all.actions {
            let sorts: Vec<_> = sorts.iter().map(|sort| self.sort(sort)).try_collect()?;
            for name in names {
                if matches!(name.text, "tau" | "delta") {
                    return Err(self.taken(*name));
                }
                let overloads = self.signature.to_mut().actions.entry(name.text.into()).or_default();
                if !overloads.contains(&sorts) {
                    overloads.push(sorts.clone());
                }
            }
            self.signature.to_mut().action_sorts.insert(sorts);
        }
        Ok(())
    }

    /// Such a variable may have any value, and gets the first of its sort.
    fn declare_globals(&mut self, ast::Typed { names, sort }: &ast::Typed) -> Result<()> {
        let sort = self.sort(sort)?;
        for name in names {
            let value = self.data().default_of(&sort, &self.site(name.span)).kind;
            let old = self.signature.to_mut().globals.insert(name.text.into(), (value, sort.clone()));
            if old.is_some_and(|(_, old)| old != sort) {
                return Err(self.taken(*name));
            }
        }
        Ok(())
    }

    fn declare_process(&mut self, definition: &ast::Definition) -> Result<Heading> {
        let name = definition.name;
        self.bind(&definition.parameters)?;
        let (parameters, sorts) = self.variables.iter().cloned().unzip();
        self.start_afresh();
        let others = self.signature.processes.get(name.text).map_or(&[][..], Vec::as_slice);
        if self.signature.actions.contains_key(name.text)
            || matches!(name.text, "tau" | "delta")
            || others.iter().any(|other| other.parameters == parameters && other.sorts == sorts)
        {
            return Err(self.taken(name));
        }
        let unique = if others.is_empty() {
            name.text.into()
        } else {
            format!("{}#{}", name.text, others.len()).into()
        };
        let heading = Heading { name: unique, parameters, sorts };
        self.signature.to_mut().processes.entry(name.text.into()).or_default().push(heading.clone());
        Ok(heading)
    }

    /// Adds the equations to the data, and gives the constants that they define.
    fn equations(&mut self, all: &Sections, overrides: &FxHashMap<String, String>) -> Result<Vec<Name>> {
        let mut constants = Vec::new();
        for (variables, equations) in &all.equations {
            self.bind(variables)?;
            for equation in equations {
                let (left, mut right, sort) = self.sides(equation)?;
                let condition =
                    equation.condition.as_ref().map(|it| self.check(it, &Sort::Bool)).transpose()?;
                if let (ast::ExprKind::Name(name), ExprKind::Call(..)) = (&equation.left.kind, &left.kind) {
                    constants.push(Name::from(name.text));
                    if let Some(text) = overrides.get(name.text) {
                        right = self.overriding(name.text, text, &sort)?;
                    }
                }
                let equation = data::Equation { variables: self.sorts_from(0), condition, left, right };
                let signature = self.signature.to_mut();
                signature.unusable.extend(Arc::make_mut(&mut signature.data).add_equation(equation).err());
            }
            self.start_afresh();
        }
        Ok(constants.into_iter().unique().collect())
    }

    /// The two sides of an equation, and their sort. The right one decides between overloads on the left.
    fn sides(&mut self, equation: &ast::Equation) -> Result<(Expr, Expr, Sort)> {
        let (mut left, right) = (self.draft(&equation.left)?, self.draft(&equation.right)?);
        let takes_right = |sort: &Sort| right.readings.iter().any(|reading| fits(&reading.sort, sort));
        if left.readings.iter().any(|reading| takes_right(&reading.sort)) {
            left.readings.retain(|reading| takes_right(&reading.sort));
        }
        let wanted = if left.readings.len() > 1 && right.readings.len() == 1 {
            &right.best().sort
        } else {
            &Sort::Unknown
        };
        let least = left.best().penalty;
        let exact =
            left.readings.iter().position(|reading| reading.penalty == least && reading.sort == *wanted);
        let index = exact.map_or_else(|| self.choose(Position::Top, &left, &Sort::Unknown), Ok)?;
        let sort = left.readings[index].sort.clone();
        Ok((self.settle(left, &sort)?, self.settle(right, &sort)?, sort))
    }

    /// The value `text` that `-D` gives to `name`.
    fn overriding(&self, name: &str, text: &str, sort: &Sort) -> Result<Expr> {
        let source = Source::new(&format!("-D {name}"), text);
        let mut checker = Checker::new(&self.signature, &source);
        // Its own binders come after the variables of the section, which it does not see.
        checker.variables.clone_from(&self.variables);
        checker.check(&grammar::value(&source)?, sort)
    }
}
