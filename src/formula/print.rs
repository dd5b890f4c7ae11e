//! Formulas as text, with negations pushed inwards and shared parts named by `let`.

use std::fmt::{self, Display, Formatter};

use super::{Formula, Node, Part};
use crate::lts::Label;
use crate::syntax::quote;
use crate::term::Action;

/// A formula with at most this many operators, written out in full, gets no names.
const SMALL_FORMULA: u32 = 40;
/// A part with at most this many operators is repeated, not named.
const SMALL_PART: u32 = 4;

/// Where a part is printed, which decides whether it needs brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Alone,
    InConjunction,
    InDisjunction,
    Operand,
}

/// What is still to be printed.
#[derive(Clone, Copy)]
enum Item {
    Text(&'static str),
    Label(Label),
    /// A part, by its name if it has one.
    Part(Part, Place),
}

struct Printer<'a> {
    labels: Vec<String>,
    formula: &'a Formula,
    /// For each node the number of its name, or 0.
    names: Vec<u32>,
}

impl Display for Formula {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let labels = self.labels.iter().map(|(_, text)| spelling(text)).collect();
        let printer = Printer { labels, formula: self, names: self.names() };
        let mut named = printer.names.iter().enumerate().filter(|&(_, &name)| name > 0).peekable();
        if named.peek().is_some() {
            out.write_str("let ")?;
            for (index, name) in named {
                write!(out, "F{name} = ")?;
                printer.write(Part::new(index), out)?;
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
    fn write(&self, part: Part, out: &mut Formatter<'_>) -> fmt::Result {
        let mut stack = Vec::new();
        self.unfold(part, Place::Alone, &mut stack);
        while let Some(item) = stack.pop() {
            match item {
                Item::Text(text) => out.write_str(text)?,
                Item::Label(label) => out.write_str(&self.labels[label.index()])?,
                Item::Part(part, place) => match self.names[part.index()] {
                    0 => self.unfold(part, place, &mut stack),
                    name => write!(out, "{}F{name}", if part.is_negated() { "!" } else { "" })?,
                },
            }
        }
        Ok(())
    }

    /// Pushes the operator of `part` and its operands, the first to be printed on top.
    fn unfold(&self, part: Part, place: Place, stack: &mut Vec<Item>) {
        use Item::Text;
        let negated = part.is_negated();
        let either = |plain, dual| Text(if negated { dual } else { plain });
        let operand = |f: Part| Item::Part(f, Place::Operand);
        let mut push = |brackets: bool, items: &[Item]| {
            stack.extend(brackets.then_some(Text(")")));
            stack.extend(items.iter().rev());
            stack.extend(brackets.then_some(Text("(")));
        };
        match self.formula.node(part) {
            Node::True => push(false, &[either("true", "false")]),
            Node::And(f, g) => {
                let inside = if negated { Place::InDisjunction } else { Place::InConjunction };
                let [f, g] = [f, g].map(|part| Item::Part(part.negated_if(negated), inside));
                push(place != Place::Alone && place != inside, &[f, either(" && ", " || "), g]);
            }
            Node::Step(Label::TERMINATE, Part::TRUE) => push(false, &[either("terminates", "!terminates")]),
            Node::Step(a, f) => {
                push(
                    false,
                    &[either("<", "["), Item::Label(a), either(">", "]"), operand(f.negated_if(negated))],
                );
            }
            Node::Weak(Label::TERMINATE, Part::TRUE) => {
                push(false, &[either("<<tau>>terminates", "[[tau]]!terminates")]);
            }
            Node::Weak(a, f) => {
                let f = operand(f.negated_if(negated));
                push(false, &[either("<<", "[["), Item::Label(a), either(">>", "]]"), f]);
            }
            Node::Until(..) if negated => push(false, &[Text("!"), operand(!part)]),
            Node::Until(f, Label::TERMINATE, Part::TRUE) => {
                push(place != Place::Alone, &[operand(f), Text(" until terminates")]);
            }
            Node::Until(f, a, g) => {
                push(
                    place != Place::Alone,
                    &[operand(f), Text(" until <"), Item::Label(a), Text(">"), operand(g)],
                );
            }
            Node::Diverges(Part::TRUE) => push(false, &[either("diverges", "!diverges")]),
            Node::Diverges(f) => {
                push(false, &[either("diverges(", "!diverges("), Item::Part(f, Place::Alone), Text(")")]);
            }
        }
    }
}

/// A label as a formula spells it: bare if it is an action of the language, else quoted.
pub(crate) fn spelling(label: &str) -> String {
    let bare =
        label == "Terminate" || Action::from_label(label).is_some_and(|action| action.to_string() == label);
    if bare { label.to_owned() } else { quote(label) }
}
