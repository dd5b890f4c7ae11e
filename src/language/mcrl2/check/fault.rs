//! The messages for names and sorts that do not fit.

use itertools::Itertools;

use super::Checker;
use super::built_in::{self, SortShape, TABLE};
use super::order::{fits, join, rank};
use super::reading::{Construct, Draft, Overload, Reading};
use crate::base::error::{Error, counted, nearest};
use crate::base::source::Span;
use crate::data::Sort;
use crate::language::mcrl2::ast::Word;

/// The most overloads that a message lists.
const SHOWN: usize = 12;

pub(super) const SHORT_REACH: &str = "put brackets around the body: a `sum` ends at `+`, and any binder at an operator weaker than the one before it";

impl Checker<'_> {
    pub(super) fn fault(&self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.source.error(span, message).with_help(help).into()
    }

    /// `name` is no known `kind`: suggests one of the `known` names, or else gives the `advice`.
    pub(super) fn unknown<'n>(
        &self,
        kind: &str,
        name: Word,
        known: impl IntoIterator<Item = &'n str>,
        advice: &str,
    ) -> Error {
        let help = nearest(name.text, known)
            .map_or_else(|| advice.to_owned(), |near| format!("did you mean `{near}`?"));
        self.fault(name.span, format!("unknown {kind} `{}`", name.text), help)
    }

    pub(super) fn unknown_name(&self, name: Word) -> Error {
        let text = name.text;
        let other_kind =
            |kind| self.fault(name.span, format!("`{text}` is {kind}, not a value"), "write a value here");
        if self.ended.contains(text) {
            return self.fault(name.span, format!("`{text}` is not bound here"), SHORT_REACH);
        } else if self.signature.actions.contains_key(text) {
            return other_kind("an action");
        } else if self.signature.sorts.contains_key(text) {
            return other_kind("a sort");
        }
        let declared =
            self.scope.keys().chain(self.signature.functions.keys()).chain(self.signature.globals.keys());
        let built_in = TABLE.iter().flat_map(|line| line.0).copied().chain(["true", "false"]);
        let advice =
            "declare it with `map`, or bind it: as a parameter, with `sum`, or with `var` before `eqn`";
        self.unknown("name", name, declared.map(|name| &**name).chain(built_in), advice)
    }

    pub(super) fn taken(&self, name: Word) -> Error {
        self.fault(
            name.span,
            format!("the name `{}` is taken already", name.text),
            "rename or remove one of the two",
        )
    }

    pub(super) fn mismatch(&self, span: Span, found: &Sort, wanted: &Sort) -> Error {
        let help = match (rank(found), rank(wanted), SortShape::of(found), SortShape::of(wanted)) {
            (Some(from), Some(to), ..) => {
                let [from, to] = [from, to].map(|rank| ["Pos", "Nat", "Int", "Real"][rank]);
                let division = if *found == Sort::Real { ", or divide with `div`" } else { "" };
                format!("convert it with `{from}2{to}(…)`{division}")
            }
            (Some(_), ..) if *wanted == Sort::Bool => "compare it, as in `n > 0`".to_owned(),
            (_, _, Some((SortShape::Set, _)), Some((SortShape::FSet, Sort::Unknown))) => {
                "only a finite set will do here: declare an `FSet`, and list its elements".to_owned()
            }
            (_, _, Some((SortShape::Set, _)), Some((SortShape::FSet, _))) => {
                "declare a `Set` in place of the `FSet`".to_owned()
            }
            (_, _, Some((SortShape::FSet, Sort::Unknown)), Some((SortShape::FBag | SortShape::Bag, _))) => {
                "the empty bag is `{:}`".to_owned()
            }
            (_, _, _, Some((SortShape::List, element))) if fits(found, element) => {
                "a list of one is `[…]`".to_owned()
            }
            (_, _, _, Some((SortShape::FSet | SortShape::Set, element))) if fits(found, element) => {
                "a set of one is `{…}`".to_owned()
            }
            _ if matches!(found, Sort::Function(_, result) if fits(result, wanted)) => {
                "give it its arguments".to_owned()
            }
            _ => format!("write a value of the sort {wanted}, or change the declaration"),
        };
        self.fault(
            span,
            format!("expected a value of the sort {wanted}, found one of the sort {found}"),
            help,
        )
    }

    pub(super) fn ambiguous(&self, span: Span, readings: [&Reading; 2]) -> Error {
        let [first, second] = readings.map(|reading| match &reading.head {
            Overload::Declared(id) => self.data()[*id].sort.clone(),
            Overload::BuiltIn(scheme, t) => built_in::function_sort(scheme, t),
            Overload::Other(Sort::Unknown) => reading.sort.clone(),
            Overload::Other(function) => function.clone(),
        });
        let message = format!("this is ambiguous: it can be read as {first} and as {second}");
        self.fault(span, message, "give the overloads different names")
    }

    /// No function or operator `name` takes these arguments.
    pub(super) fn no_function(&self, name: Word, arguments: &[Draft], span: Span) -> Error {
        let declared = self.signature.functions(name.text).iter().map(|&id| match &self.data()[id].sort {
            Sort::Function(parameters, _) => parameters.clone(),
            _ => Vec::new(),
        });
        let mut overloads = declared.collect_vec();
        for &scheme in built_in::schemes(name.text) {
            // `T` is as the arguments have it, containers first, up to one that clashes.
            let shapes = || {
                built_in::parameters(scheme).zip(arguments).sorted_by_key(|(shape, _)| *shape == SortShape::T)
            };
            let least = shapes().filter_map(|(shape, argument)| shape.least_for(&argument.best().sort));
            let t = least.fold(Sort::Unknown, |t, least| join(&t, least).unwrap_or(t));
            let count = if name.text.starts_with(['[', '{']) { arguments.len() } else { scheme.len() - 1 };
            overloads.push(built_in::parameters(scheme).take(count).map(|shape| shape.sort(&t)).collect());
        }
        match (name.text, arguments) {
            (".", [whole, _]) if rank(&whole.best().sort).is_some() => {
                self.fault(span, "mCRL2 has no decimal point", "write a fraction, such as `1/2`")
            }
            (".", [whole, Draft { form: Construct::Bare(field, _), .. }])
                if whole.best().sort.element().is_none() =>
            {
                self.fault(span, "`.` takes an element of a list", format!("a field of `x` is `{field}(x)`"))
            }
            _ => self.no_overload(name, &overloads, arguments, span),
        }
    }

    /// None of the `overloads` of `name` takes these arguments.
    pub(super) fn no_overload(
        &self,
        name: Word,
        overloads: &[Vec<Sort>],
        arguments: &[Draft],
        span: Span,
    ) -> Error {
        // Such a name is more often meant as a variable that nothing binds.
        for argument in arguments {
            if let (Construct::Bare(name, _), Overload::BuiltIn(..)) = (&argument.form, &argument.best().head)
            {
                let message = format!("`{name}` is a built-in function, and has no arguments here");
                return self.fault(
                    argument.span,
                    message,
                    "give it its arguments, or bind a variable of that name",
                );
            }
        }
        let fit = |argument: &Draft, wanted: &Sort| argument.readings.iter().any(|it| fits(&it.sort, wanted));
        let of_length = overloads.iter().filter(|sorts| sorts.len() == arguments.len()).collect_vec();
        // An overload is the one meant if it stands alone, or if converting numbers would do.
        let converts = |sorts: &&&Vec<Sort>| {
            arguments.iter().zip(**sorts).all(|(it, wanted)| join(&it.best().sort, wanted).is_some())
        };
        let meant =
            if of_length.len() == 1 { of_length.first() } else { of_length.iter().rev().find(converts) };
        if let Some((argument, wanted)) =
            meant.and_then(|sorts| arguments.iter().zip(*sorts).find(|(it, sort)| !fit(it, sort)))
        {
            return self.mismatch(argument.span, &argument.best().sort, wanted);
        }
        let message = if of_length.is_empty() {
            let counts =
                overloads.iter().map(Vec::len).sorted().dedup().map(|count| counted(count, "argument"));
            format!("`{}` takes {}, but is given {}", name.text, counts.format(" or "), arguments.len())
        } else {
            let found = arguments.iter().map(|argument| &argument.best().sort).format(" # ");
            format!("`{}` takes no arguments of the sorts {found}", name.text)
        };
        let listed = |sorts: &Vec<Sort>| {
            if sorts.is_empty() { "nothing".to_owned() } else { sorts.iter().join(" # ") }
        };
        let shown = if of_length.is_empty() { overloads.iter().collect() } else { of_length };
        self.fault(
            span,
            message,
            format!("it takes {}", shown.into_iter().map(listed).take(SHOWN).join(", or ")),
        )
    }

    /// The first of `parts` cannot be applied to the others, or updated with them.
    pub(super) fn not_applicable(&self, form: &Construct, parts: &[Draft], span: Span) -> Error {
        let function = &parts[0];
        let Sort::Function(parameters, result) = &function.best().sort else {
            let help = match function.best().sort {
                Sort::List(_) => "the element of a list `l` at `i` is `l . i`",
                _ => "put an operator before the bracket, or remove the bracket",
            };
            return self.fault(
                function.span,
                format!("this is of the sort {}, and no function", function.best().sort),
                help,
            );
        };
        let sorts = match (form, &parameters[..]) {
            (Construct::Update, [parameter]) => vec![parameter.clone(), (**result).clone()],
            (Construct::Update, _) => {
                let help = "nest functions of one argument: `f[x -> f(x)[y -> value]]`";
                return self.fault(span, "only a function of one argument can be updated", help);
            }
            _ => parameters.clone(),
        };
        let name = Word { text: &self.source.text()[function.span.start..function.span.end], span };
        self.no_overload(name, &[sorts], &parts[1..], span)
    }
}
