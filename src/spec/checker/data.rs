//! Sorts, constants and functions. They may name one another in any order, so each is declared
//! when it is first needed.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{DataChecker, already_declared};
use crate::data::{Constructor, Data, Evaluator, Expr, Meaning, Name, Sort, Symbol, Value};
use crate::error::Result;
use crate::limits::deep;
use crate::syntax::ast::{self, DataDeclaration, Declaration, Word};
use crate::syntax::{self, Source};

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
    Ok((checker.data.into_owned(), constants))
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
                self.data.to_mut().sorts.insert(name.text.into(), Sort::Struct(name.text.into()));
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

    fn declare_struct(&mut self, name: Word, alternatives: &[ast::Constructor]) -> Result<()> {
        let own = Sort::Struct(name.text.into());
        let mut constructors = Vec::new();
        for alternative in alternatives {
            let head: Name = alternative.name.text.into();
            let fields =
                alternative.fields.iter().map(|(_, sort)| self.sort(sort)).collect::<Result<Vec<_>>>()?;
            self.define(alternative.name, fields.clone(), own.clone(), Meaning::Constructor(head.clone()))?;
            if let Some(recogniser) = alternative.recogniser {
                self.define(recogniser, vec![own.clone()], Sort::Bool, Meaning::Recogniser(head.clone()))?;
            }
            for (position, (field, sort)) in
                alternative.fields.iter().map(|field| field.0).zip(&fields).enumerate()
            {
                let Some(field) = field else { continue };
                match self.data.to_mut().symbols.get_mut(field.text) {
                    // Constructors may share a field.
                    Some(Symbol { meaning: Meaning::Projection(positions), result, .. })
                        if result == sort && positions.iter().all(|(other, _)| *other != head) =>
                    {
                        positions.push((head.clone(), position));
                    }
                    _ => self.define(
                        field,
                        vec![own.clone()],
                        sort.clone(),
                        Meaning::Projection(vec![(head.clone(), position)]),
                    )?,
                }
            }
            constructors.push(Constructor { name: head, fields });
        }
        self.data.to_mut().structs.insert(name.text.into(), constructors);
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
        let (result, parameters) = (self.sort(result)?, self.parameters(parameters)?);
        let index = self.data.functions.len();
        self.data.to_mut().functions.push(None);
        self.define(name, parameters, result.clone(), Meaning::Function(index))?;
        let body = self.check(body, &result)?;
        self.data.to_mut().functions[index] = Some(body);
        Ok(())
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

    /// All values of `sort`, which is written at `written`.
    pub(super) fn values(&mut self, sort: &Sort, written: &ast::Sort) -> Result<Vec<Value>> {
        while let Some(index) = self.pending.structs.pop() {
            self.declare(index)?;
        }
        self.data.values(sort).map_err(|why| {
            let fault =
                self.error(written.span(), format!("cannot go through all of the sort {sort}: it {why}"));
            fault.with_help("use a finite sort, a range such as `0..9`, or a list").into()
        })
    }
}
