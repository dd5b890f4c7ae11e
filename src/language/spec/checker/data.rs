//! Sorts, constants and functions. They may name one another in any order, so each is declared
//! when it is first needed.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{DataChecker, already_declared};
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::base::source::Source;
use crate::data::{
    Data, Equation, Evaluator, Expr, ExprKind, FunctionId, Meaning, Name, Role, Sort, Symbol, Value,
};
use crate::language::syntax;
use crate::language::syntax::ast::{self, DataDeclaration, Declaration, Word};

/// The data declarations that have not been checked yet.
#[derive(Default)]
pub(super) struct Pending<'a> {
    /// A declaration is taken out when its check starts.
    declarations: Vec<Option<(Word<'a>, &'a DataDeclaration<'a>)>>,
    aliases: FxHashMap<&'a str, usize>,
    symbols: FxHashMap<&'a str, usize>,
    structs: Vec<usize>,
    overrides: Option<&'a FxHashMap<String, String>>,
}

impl Pending<'_> {
    pub(super) fn symbols(&self) -> impl Iterator<Item = &str> {
        self.symbols.keys().copied()
    }
}

/// All data of a specification, and the names of its constants.
pub(super) fn declare_all<'a>(
    source: &Source,
    all: &'a [Declaration<'a>],
    overrides: &'a FxHashMap<String, String>,
) -> Result<(Data, Vec<Name>)> {
    let pending = Pending { overrides: Some(overrides), ..Pending::default() };
    let mut checker = DataChecker {
        source: source.clone(),
        data: Cow::Owned(Data::default()),
        pending,
        scope: Vec::new(),
        ended: Vec::new(),
    };
    let mut constants = Vec::new();
    for declaration in all {
        let Declaration::Data(name, declaration) = declaration else { continue };
        checker.announce(*name, declaration)?;
        constants.extend(matches!(declaration, DataDeclaration::Constant(..)).then(|| name.text.into()));
    }
    (0..checker.pending.declarations.len()).try_for_each(|index| checker.declare(index))?;
    let mut data = checker.data.into_owned();
    data.finish();
    Ok((data, constants))
}

impl<'a> DataChecker<'a> {
    /// Notes which names a declaration will give meaning to.
    fn announce(&mut self, name: Word<'a>, declaration: &'a DataDeclaration<'a>) -> Result<()> {
        let index = self.pending.declarations.len();
        self.pending.declarations.push(Some((name, declaration)));
        let is_sort = matches!(declaration, DataDeclaration::Alias(_) | DataDeclaration::Struct(_));
        if is_sort && (self.known_sort(name.text).is_some() || self.pending.aliases.contains_key(name.text)) {
            return Err(already_declared(&self.source, name));
        }
        let mut symbols = Vec::new();
        match declaration {
            DataDeclaration::Alias(_) => _ = self.pending.aliases.insert(name.text, index),
            DataDeclaration::Struct(constructors) => {
                self.data.to_mut().sorts.insert(name.text.into(), Sort::Declared(name.text.into()));
                self.pending.structs.push(index);
                for constructor in constructors {
                    symbols.push(constructor.name);
                    symbols.extend(
                        constructor.fields.iter().filter_map(|field| field.0).chain(constructor.recogniser),
                    );
                }
            }
            DataDeclaration::Constant(..) | DataDeclaration::Function(..) => symbols.push(name),
        }
        for symbol in symbols {
            let other = self.pending.symbols.insert(symbol.text, index);
            if other.is_some_and(|other| other != index) || matches!(symbol.text, "true" | "false" | "if") {
                return Err(already_declared(&self.source, symbol));
            }
        }
        Ok(())
    }

    /// Checks a declaration, unless its check has started.
    fn declare(&mut self, index: usize) -> Result<()> {
        let Some((name, declaration)) = self.pending.declarations[index].take() else { return Ok(()) };
        let scope = std::mem::take(&mut self.scope);
        let declared = deep(|| match declaration {
            DataDeclaration::Alias(sort) => {
                self.sort(sort).map(|sort| _ = self.data.to_mut().sorts.insert(name.text.into(), sort))
            }
            DataDeclaration::Struct(constructors) => self.declare_struct(name, constructors),
            DataDeclaration::Constant(sort, value) => self.declare_constant(name, sort.as_ref(), value),
            DataDeclaration::Function(parameters, result, body) => {
                self.declare_function(name, parameters, result, body)
            }
        });
        self.scope = scope;
        declared
    }

    fn define(&mut self, name: Word, parameters: Vec<Sort>, result: Sort, meaning: Meaning) -> Result<()> {
        let old = self.data.to_mut().symbols.insert(name.text.into(), Symbol { parameters, result, meaning });
        old.map_or(Ok(()), |_| Err(already_declared(&self.source, name)))
    }

    fn define_function(
        &mut self,
        name: Word,
        parameters: Vec<Sort>,
        result: Sort,
        role: Role,
    ) -> Result<FunctionId> {
        let id =
            self.data.to_mut().declare(name.text, Sort::function(parameters.clone(), result.clone()), role);
        self.define(name, parameters, result, Meaning::Function(id)).map(|()| id)
    }

    fn declare_struct(&mut self, name: Word, alternatives: &[ast::Constructor]) -> Result<()> {
        let own = Sort::Declared(name.text.into());
        // No constructor is declared before all fields are known, so no sort is seen half made.
        let fields =
            alternatives.iter().map(|one| one.fields.iter().map(|(_, sort)| self.sort(sort)).collect());
        let fields: Vec<Vec<Sort>> = fields.collect::<Result<_>>()?;
        for (alternative, fields) in alternatives.iter().zip(fields) {
            let head = self.define_function(alternative.name, fields.clone(), own.clone(), Role::Struct)?;
            if let Some(recogniser) = alternative.recogniser {
                self.define_function(recogniser, vec![own.clone()], Sort::Bool, Role::Recogniser(head))?;
            }
            for (position, ((field, _), sort)) in alternative.fields.iter().zip(fields).enumerate() {
                let Some(field) = field else { continue };
                // Constructors may share a field.
                if let Some(Symbol { meaning: Meaning::Function(id), result, .. }) =
                    self.data.symbols.get(field.text).cloned()
                    && let Role::Projection(positions) = &mut self.data.to_mut()[id].role
                    && result == sort
                    && positions.iter().all(|(other, _)| *other != head)
                {
                    positions.push((head, position));
                } else {
                    self.define_function(
                        *field,
                        vec![own.clone()],
                        sort,
                        Role::Projection(vec![(head, position)]),
                    )?;
                }
            }
        }
        Ok(())
    }

    fn declare_constant(&mut self, name: Word, sort: Option<&ast::Sort>, value: &ast::Expr) -> Result<()> {
        let sort = match sort {
            Some(sort) => self.sort(sort)?,
            None => self.infer(value, &Sort::Unknown)?.1.unbounded(),
        };
        let mut value = self.check(value, &sort)?;
        if let Some(text) = self.pending.overrides.and_then(|overrides| overrides.get(name.text)) {
            let given = Source::new(&format!("-D {}", name.text), text);
            let own = std::mem::replace(&mut self.source, given.clone());
            value = self.check(&syntax::expression(&given)?, &sort)?;
            self.source = own;
        }
        let value = self.constant(&value)?;
        // The sort of an empty list says nothing about the elements of the one that overrides it.
        if !self.data.is_of_sort(&value, &sort) {
            let fault =
                self.error(name.span, format!("the sort of `{}` cannot be told from its value", name.text));
            return Err(fault
                .with_help(format!("give it one: `const {}: List(Nat) = …;`", name.text))
                .into());
        }
        self.define(name, Vec::new(), sort, Meaning::Constant(value))
    }

    fn declare_function(
        &mut self,
        name: Word,
        parameters: &[ast::Variables],
        result: &ast::Sort,
        body: &ast::Expr,
    ) -> Result<()> {
        let (result, variables) = (self.sort(result)?, self.parameters(parameters)?);
        let id = self.define_function(name, variables.clone(), result.clone(), Role::Map)?;
        let arguments = (0..variables.len()).map(|slot| self.expr(ExprKind::Variable(slot), name.span));
        let left = self.expr(ExprKind::Call(id, arguments.collect()), name.span);
        let right = self.check(body, &result)?;
        Ok(self.data.to_mut().add_equation(Equation { variables, condition: None, left, right })?)
    }

    fn constant(&self, expr: &Expr) -> Result<Value> {
        Ok(Evaluator::new(&self.data, Vec::new()).evaluate(expr)?)
    }

    /// What `name` is declared as, if anything.
    pub(super) fn symbol(&mut self, name: Word) -> Result<Option<Symbol>> {
        if let Some(&index) = self.pending.symbols.get(name.text) {
            self.declare(index)?;
            return self.data.symbols.get(name.text).cloned().map(Some).ok_or_else(|| self.circular(name));
        }
        Ok(self.data.symbols.get(name.text).cloned())
    }

    /// The sort that `name` stands for, if any.
    pub(super) fn named_sort(&mut self, name: Word) -> Result<Option<Sort>> {
        if let Some(&index) = self.pending.aliases.get(name.text) {
            self.declare(index)?;
            return self.known_sort(name.text).map(Some).ok_or_else(|| self.circular(name));
        }
        Ok(self.known_sort(name.text))
    }

    fn known_sort(&self, name: &str) -> Option<Sort> {
        let built_in = Sort::BUILT_IN.into_iter().find(|sort| sort.0 == name);
        built_in.map(|sort| sort.1).or_else(|| self.data.sorts.get(name).cloned())
    }

    fn circular(&self, name: Word) -> crate::Error {
        let fault = self.error(name.span, format!("`{}` is declared in terms of itself", name.text));
        fault.with_help("only functions and `struct` sorts may be recursive").into()
    }

    pub(super) fn sort(&mut self, sort: &ast::Sort) -> Result<Sort> {
        match sort {
            ast::Sort::List(span, element) => {
                Sort::list(deep(|| self.sort(element))?).within_limit(&self.site(*span))
            }
            ast::Sort::Set(span, element, _) => {
                Sort::set(deep(|| self.sort(element))?).within_limit(&self.site(*span))
            }
            ast::Sort::Function(parameters, result) => {
                let parameters =
                    parameters.iter().map(|sort| deep(|| self.sort(sort))).collect::<Result<_>>()?;
                Sort::function(parameters, deep(|| self.sort(result))?).within_limit(&self.site(sort.span()))
            }
            ast::Sort::Range(low, high) => {
                let scope = std::mem::take(&mut self.scope);
                let bounds = [self.check(low, &Sort::INT)?, self.check(high, &Sort::INT)?];
                self.scope = scope;
                let bound = |expr| Ok::<_, crate::Error>(self.constant(expr)?.as_int().unwrap_or(0));
                Ok(Sort::Integer(bound(&bounds[0])?, bound(&bounds[1])?))
            }
            ast::Sort::Other(expr) => match expr.as_name() {
                Some(name) => self.named_sort(name)?.ok_or_else(|| self.unknown_sort(name)),
                None => Err(self
                    .error(expr.span, "expected a sort")
                    .with_help("a range is written `0..3`")
                    .into()),
            },
        }
    }

    pub(super) fn unknown_sort(&self, name: Word) -> crate::Error {
        let declared = self.data.sorts.keys().map(|name| &**name).chain(self.pending.aliases.keys().copied());
        let advice = format!("declare it, as in `sort {} = struct d1 | d2;`", name.text);
        self.unknown("sort", name, declared.chain(Sort::BUILT_IN.map(|sort| sort.0)), &advice)
    }

    /// Declares all constructors, without which nothing can go through the values of a sort.
    pub(super) fn declare_structs(&mut self) -> Result<()> {
        while let Some(index) = self.pending.structs.pop() {
            self.declare(index)?;
        }
        Ok(())
    }
}
