//! Resolves sorts, and declares what a `struct` brings with it.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Checker;
use super::built_in::SortShape;
use crate::base::error::Result;
use crate::base::limits::deep;
use crate::data::{FunctionId, Name, Role, Sort};
use crate::language::mcrl2::ast::{self, Constructor, Word};

/// The most parts of a sort once its aliases are written out, which can double it again and again.
const MAX_PARTS: usize = 1_000;

/// What is left to do while sorts are resolved. They may name each other in any order.
#[derive(Default)]
struct Unresolved<'t, 'a> {
    /// An alias has `None` while it is being resolved.
    aliases: FxHashMap<&'a str, Option<&'t ast::Sort<'a>>>,
    /// The structs whose constructors are yet to be declared. A recursion must pass through one of these.
    structs: Vec<(Sort, &'t [Constructor<'a>])>,
}

impl Checker<'_> {
    pub(crate) fn sort(&mut self, sort: &ast::Sort) -> Result<Sort> {
        let mut pending = Unresolved::default();
        let sort = self.resolve(sort, &mut pending)?;
        self.declare_structs(pending)?;
        Ok(sort)
    }

    /// `sort`, with `Unknown` for each sort that has no declaration.
    pub(crate) fn as_checked(&self, sort: &Sort) -> Sort {
        match (sort, SortShape::of(sort)) {
            (Sort::Declared(name), _) if !self.signature.sorts.contains_key(name) => Sort::Unknown,
            (_, Some((shape, element))) => shape.sort(&self.as_checked(element)),
            _ => sort.clone(),
        }
    }

    pub(super) fn declare_sorts(&mut self, declarations: &[(Word, Option<ast::Sort>)]) -> Result<()> {
        let mut pending = Unresolved::default();
        let mut texts = FxHashMap::default();
        for (name, definition) in declarations {
            let (own, text) = (Sort::Declared(name.text.into()), definition.as_ref().map(spell));
            match texts.insert(name.text, text.clone()) {
                Some(earlier) if earlier == text => continue,
                None if !self.signature.sorts.contains_key(name.text) => {}
                _ => return Err(self.taken(*name)),
            }
            let sort = match definition {
                None => own,
                Some(ast::Sort::Struct(constructors)) => {
                    self.structure(Some(own), constructors, &mut pending)?
                }
                Some(alias) => {
                    pending.aliases.insert(name.text, Some(alias));
                    continue;
                }
            };
            self.signature.to_mut().sorts.insert(name.text.into(), sort);
        }
        for (name, _) in declarations {
            self.named(*name, &mut pending)?;
        }
        self.declare_structs(pending)
    }

    fn resolve<'t, 'a>(&mut self, sort: &'t ast::Sort<'a>, pending: &mut Unresolved<'t, 'a>) -> Result<Sort> {
        deep(|| match sort {
            ast::Sort::Named(name) => self.named(*name, pending),
            ast::Sort::Struct(constructors) => self.structure(None, constructors, pending),
            ast::Sort::Container(kind, element) => {
                let shape = match kind.text {
                    "List" => SortShape::List,
                    "FSet" => SortShape::FSet,
                    "Set" => SortShape::Set,
                    "FBag" => SortShape::FBag,
                    _ => SortShape::Bag,
                };
                Ok(shape.sort(&self.resolve(element, pending)?))
            }
            ast::Sort::Function(parameters, result) => {
                let parameters = parameters.iter().map(|sort| self.resolve(sort, pending)).try_collect()?;
                Ok(Sort::Function(parameters, Box::new(self.resolve(result, pending)?)))
            }
        })
    }

    fn named<'t, 'a>(&mut self, name: Word<'a>, pending: &mut Unresolved<'t, 'a>) -> Result<Sort> {
        if let Some(sort) = self.signature.sorts.get(name.text) {
            return Ok(sort.clone());
        }
        let sort = match pending.aliases.get_mut(name.text).map(Option::take) {
            Some(Some(alias)) => self.resolve(alias, pending)?,
            Some(None) => {
                let message = format!("the sort `{}` is defined by itself", name.text);
                return Err(self.fault(
                    name.span,
                    message,
                    "a sort can contain itself only inside a `struct`",
                ));
            }
            None if self.signature.is_open => return Ok(Sort::Declared(name.text.into())),
            None => {
                let known =
                    self.signature.sorts.keys().map(|name| &**name).chain(pending.aliases.keys().copied());
                return Err(self.unknown(
                    "sort",
                    name,
                    known,
                    &format!("declare it: `sort {} = …;`", name.text),
                ));
            }
        };
        if parts(&sort) > MAX_PARTS {
            let message = format!("this sort has more than {MAX_PARTS} parts, which is the limit");
            return Err(self.fault(name.span, message, "wrap a part of it in a `struct`"));
        }
        self.signature.to_mut().sorts.insert(name.text.into(), sort.clone());
        Ok(sort)
    }

    /// Two structs that are written alike are one sort, with the name of the first that has one.
    fn structure<'t, 'a>(
        &mut self,
        name: Option<Sort>,
        constructors: &'t [Constructor<'a>],
        pending: &mut Unresolved<'t, 'a>,
    ) -> Result<Sort> {
        let text = Name::from(spelling(constructors));
        if let Some(sort) = self.signature.sorts.get(&text) {
            return Ok(sort.clone());
        }
        let Cow::Owned(signature) = &mut self.signature else {
            let help = "give it a name in a `sort` section";
            return Err(self.fault(
                constructors[0].name.span,
                "a new `struct` cannot be declared here",
                help,
            ));
        };
        let sort = name.unwrap_or_else(|| Sort::Declared(text.clone()));
        signature.sorts.insert(text, sort.clone());
        pending.structs.push((sort.clone(), constructors));
        Ok(sort)
    }

    fn declare_structs(&mut self, mut pending: Unresolved) -> Result<()> {
        let mut next = 0;
        while let Some((sort, constructors)) = pending.structs.get(next).cloned() {
            next += 1;
            let on_struct = |result| Sort::Function(vec![sort.clone()], Box::new(result));
            let mut projections: IndexMap<_, (Word, Vec<_>)> = IndexMap::new();
            for Constructor { name, fields, recogniser } in constructors {
                let sorts: Vec<_> =
                    fields.iter().map(|(_, sort)| self.resolve(sort, &mut pending)).try_collect()?;
                let whole = if sorts.is_empty() {
                    sort.clone()
                } else {
                    Sort::Function(sorts.clone(), Box::new(sort.clone()))
                };
                let id = self.declare(*name, whole, Role::Struct)?;
                if let Some(recogniser) = recogniser {
                    self.declare(*recogniser, on_struct(Sort::Bool), Role::Recogniser(id))?;
                }
                for (position, ((name, _), sort)) in fields.iter().zip(sorts).enumerate() {
                    if let Some(name) = name {
                        projections
                            .entry((name.text, sort))
                            .or_insert((*name, Vec::new()))
                            .1
                            .push((id, position));
                    }
                }
            }
            for ((_, result), (name, places)) in projections {
                self.declare(name, on_struct(result), Role::Projection(places))?;
            }
        }
        Ok(())
    }

    /// Adds an overload of `name`. To repeat a `map` or a `cons` is harmless.
    pub(super) fn declare(&mut self, name: Word, sort: Sort, role: Role) -> Result<FunctionId> {
        if let Some(&id) =
            self.signature.functions(name.text).iter().find(|&&id| self.data()[id].sort == sort)
        {
            let repeats =
                matches!((&self.data()[id].role, role), (Role::Map, Role::Map) | (Role::Cons, Role::Cons));
            return if repeats { Ok(id) } else { Err(self.taken(name)) };
        } else if name.text.parse::<bool>().is_ok() {
            return Err(self.taken(name));
        }
        let signature = self.signature.to_mut();
        let id = Arc::make_mut(&mut signature.data).declare(name.text, sort, role);
        signature.functions.entry(name.text.into()).or_default().push(id);
        Ok(id)
    }
}

fn parts(sort: &Sort) -> usize {
    1 + match sort {
        Sort::Function(parameters, result) => parameters.iter().map(parts).sum::<usize>() + parts(result),
        _ => SortShape::of(sort).map_or(0, |(_, element)| parts(element)),
    }
}

/// A sort as it is written, but for blanks and brackets.
fn spell(sort: &ast::Sort) -> String {
    deep(|| match sort {
        ast::Sort::Named(name) => name.text.to_owned(),
        ast::Sort::Container(kind, element) => format!("{}({})", kind.text, spell(element)),
        ast::Sort::Function(from, to) => {
            format!("({} -> {})", from.iter().map(spell).format(" # "), spell(to))
        }
        ast::Sort::Struct(constructors) => format!("({})", spelling(constructors)),
    })
}

fn spelling(constructors: &[Constructor]) -> String {
    let field = |(name, sort): &(Option<Word>, ast::Sort)| {
        name.map_or_else(|| spell(sort), |name| format!("{}: {}", name.text, spell(sort)))
    };
    let constructor = |Constructor { name, fields, recogniser }: &Constructor| {
        let fields = if fields.is_empty() {
            String::new()
        } else {
            format!("({})", fields.iter().map(field).format(", "))
        };
        format!("{}{fields}{}", name.text, recogniser.map_or(String::new(), |name| format!("?{}", name.text)))
    };
    format!("struct {}", constructors.iter().map(constructor).format(" | "))
}
