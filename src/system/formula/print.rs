//! Formulas as text, with negations pushed inwards and shared parts named by `let`.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{ANY, Connective, Formula, Subformula};
use crate::base::limits::deep;
use crate::data::{Operation, Value};
use crate::system::label;
use crate::system::label::{Action, quote};
use crate::system::lts::{Label, Labels};

/// A formula with at most this many operators, written out in full, gets no names.
const SMALL_FORMULA: u32 = 40;
/// A part with at most this many operators is repeated, not named.
const SMALL_PART: u32 = 4;

/// Where a part is printed, which decides whether it needs brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Surrounding {
    Alone,
    InConjunction,
    InDisjunction,
    Operand,
}

/// What is still to be printed.
#[derive(Clone, Copy)]
enum PrintItem {
    Text(&'static str),
    Label(Label),
    /// A part, by its name if it has one.
    Subformula(Subformula, Surrounding),
}

struct Printer<'a> {
    labels: Vec<String>,
    formula: &'a Formula,
    /// For each node the number of its name, or 0.
    names: Vec<u32>,
}

impl Display for Formula {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let spelt =
            |text: &str| if self.is_pedantic && text.contains('(') { quote(text) } else { spelling(text) };
        let labels = self.labels.iter().map(|(_, text)| spelt(text)).collect();
        let printer = Printer { labels, formula: self, names: self.names() };
        let mut named = printer.names.iter().enumerate().filter(|&(_, &name)| name > 0).peekable();
        if named.peek().is_some() {
            out.write_str("let ")?;
            for (index, name) in named {
                write!(out, "F{name} = ")?;
                printer.write(Subformula::new(index), out)?;
                out.write_str("; ")?;
            }
            out.write_str("in ")?;
        }
        printer.write(self.root, out)
    }
}

impl Formula {
    /// Numbers the nodes that are used more than once and are worth a name.
    fn names(&self) -> Vec<u32> {
        let mut uses = vec![0_u8; self.nodes.len()];
        let mut sizes: Vec<u32> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let mut size = 1_u32;
            for part in node.operands() {
                uses[part.index()] = uses[part.index()].saturating_add(1);
                size = size.saturating_add(sizes[part.index()]);
            }
            sizes.push(size);
        }
        let large = sizes[self.root.index()] > SMALL_FORMULA;
        let mut count = 0;
        let name = |(size, uses)| {
            let named = large && uses > 1 && size > SMALL_PART;
            count += u32::from(named);
            if named { count } else { 0 }
        };
        sizes.into_iter().zip(uses).map(name).collect()
    }
}

impl Printer<'_> {
    /// Writes out `part` itself, with names for the parts in it.
    fn write(&self, part: Subformula, out: &mut Formatter<'_>) -> fmt::Result {
        let mut stack = Vec::new();
        self.unfold(part, Surrounding::Alone, &mut stack);
        while let Some(item) = stack.pop() {
            match item {
                PrintItem::Text(text) => out.write_str(text)?,
                PrintItem::Label(ANY) => out.write_str("true")?,
                PrintItem::Label(label) => out.write_str(&self.labels[label.index()])?,
                PrintItem::Subformula(part, place) => match self.names[part.index()] {
                    0 => self.unfold(part, place, &mut stack),
                    name => write!(out, "{}F{name}", if part.is_negated() { "!" } else { "" })?,
                },
            }
        }
        Ok(())
    }

    /// Pushes the operator of `part` and its operands, the first to be printed on top.
    fn unfold(&self, part: Subformula, place: Surrounding, stack: &mut Vec<PrintItem>) {
        use PrintItem::Text;
        let negated = part.is_negated();
        let either = |plain, dual| Text(if negated { dual } else { plain });
        let operand = |f: Subformula| PrintItem::Subformula(f, Surrounding::Operand);
        let mut push = |brackets: bool, items: &[PrintItem]| {
            stack.extend(brackets.then_some(Text(")")));
            stack.extend(items.iter().rev());
            stack.extend(brackets.then_some(Text("(")));
        };
        match self.formula.node(part) {
            Connective::True => push(false, &[either("true", "false")]),
            Connective::And(f, g) => {
                let inside = if negated { Surrounding::InDisjunction } else { Surrounding::InConjunction };
                let [f, g] = [f, g].map(|part| PrintItem::Subformula(part.negated_if(negated), inside));
                push(place != Surrounding::Alone && place != inside, &[f, either(" && ", " || "), g]);
            }
            Connective::Step(Label::TERMINATE, Subformula::TRUE) => {
                push(false, &[either("terminates", "!terminates")])
            }
            Connective::Step(a, f) => {
                push(
                    false,
                    &[
                        either("<", "["),
                        PrintItem::Label(a),
                        either(">", "]"),
                        operand(f.negated_if(negated)),
                    ],
                );
            }
            Connective::Weak(Label::TERMINATE, Subformula::TRUE) => {
                push(false, &[either("<<tau>>terminates", "[[tau]]!terminates")]);
            }
            Connective::Weak(a, f) => {
                let f = operand(f.negated_if(negated));
                push(false, &[either("<<", "[["), PrintItem::Label(a), either(">>", "]]"), f]);
            }
            Connective::Until(..) if negated => push(false, &[Text("!"), operand(!part)]),
            Connective::Until(f, Label::TERMINATE, Subformula::TRUE) => {
                push(place != Surrounding::Alone, &[operand(f), Text(" until terminates")]);
            }
            Connective::Until(f, a, g) => {
                push(
                    place != Surrounding::Alone,
                    &[operand(f), Text(" until <"), PrintItem::Label(a), Text(">"), operand(g)],
                );
            }
            Connective::Diverges(Subformula::TRUE) => push(false, &[either("diverges", "!diverges")]),
            Connective::Diverges(f) => {
                push(
                    false,
                    &[
                        either("diverges(", "!diverges("),
                        PrintItem::Subformula(f, Surrounding::Alone),
                        Text(")"),
                    ],
                );
            }
        }
    }
}

/// A label as a formula spells it: bare if it is an action that a modality reads as itself, else quoted.
pub(crate) fn spelling(label: &str) -> String {
    let is_itself = |action: Action| {
        action.to_string() == label
            && !matches!(action.name(), "true" | "false" | "val")
            && action.arguments().iter().all(is_literal)
    };
    if label == "Terminate" || Action::from_label(label).is_some_and(is_itself) {
        label.to_owned()
    } else {
        quote(label)
    }
}

/// Whether `value`, read as an expression, is itself. `succ(1)` is not.
fn is_literal(value: &Value) -> bool {
    let is_reserved = |(name, arguments): (&str, &[Value])| {
        Operation::spelled(name, arguments.len()).is_some() || name.contains(['δ', 'ε', 'τ'])
    };
    !value.as_named().is_some_and(is_reserved) && value.parts().iter().all(|part| deep(|| is_literal(part)))
}

/// Whether one of the labels in `own` is spelt in another way among `all`, as `r(1, 2)` is in `r(1,2)` and `r !1 !2`.
pub(super) fn has_lookalikes(own: &Labels, all: &Labels) -> bool {
    let gist = |text: &str| {
        let (name, arguments) = label::name_and_arguments(text);
        std::iter::once(name).chain(arguments).join(",").replace(char::is_whitespace, "")
    };
    let own: FxHashMap<_, _> =
        own.texts().filter(|text| text.contains('(')).map(|text| (gist(text), text)).collect();
    !own.is_empty() && all.texts().any(|text| own.get(&gist(text)).is_some_and(|&other| other != text))
}
