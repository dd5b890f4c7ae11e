//! What a picture shows, apart from where.

use std::cmp::Reverse;

use indexmap::IndexSet;
use itertools::Itertools;

use crate::system::lts::{Label, Lts, State, Step};

pub(super) const INK: &str = "#1f2328";
pub(super) const GREY: &str = "#6e7781";
pub(super) const RED: &str = "#c4202b";
pub(super) const FONT: &str = "Helvetica,Arial,sans-serif";

/// The most states that a reader can still follow in one picture.
pub(crate) const READABLE: usize = 100;

/// The most characters in one line of a state's text.
const LINE: usize = 44;
/// The most lines that one term or label takes before it is cut.
const LINES: usize = 8;

/// The part of a system that a [`Drawing`](super::Drawing) shows.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    /// The first is the initial state.
    pub(super) nodes: Vec<DrawnState>,
    pub(super) edges: Vec<DrawnStep>,
    /// How many steps from the initial state the picture goes, if the system goes on.
    pub(crate) levels: Option<usize>,
    pub(crate) is_quotient: bool,
    /// Says what was left out.
    pub(crate) caption: Option<String>,
    /// Whether steps run from left to right, and not downwards.
    pub(crate) horizontal: bool,
}

#[derive(Clone, Debug)]
pub(super) struct DrawnState {
    pub(super) state: State,
    /// The lines below the state's number.
    pub(super) text: Vec<String>,
    pub(super) terminates: bool,
    pub(super) deadlock: bool,
    /// Whether the state may have steps that are not drawn.
    pub(super) cut: bool,
    /// The number of its colour.
    pub(super) class: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct DrawnStep {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) label: String,
    pub(super) silent: bool,
}

/// How much of a system to draw.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) nodes: usize,
    pub(crate) levels: usize,
    /// The states from this number on have not been explored.
    pub(crate) explored: usize,
}

impl Extent {
    /// As many levels as fit in this many nodes.
    pub(crate) fn of(nodes: usize) -> Self {
        Self { nodes, levels: usize::MAX, explored: usize::MAX }
    }

    /// Arrows clutter a picture as much as states do.
    fn edges(self) -> usize {
        self.nodes.saturating_mul(3)
    }
}

impl Picture {
    /// The first levels of `lts`, breadth first, as far as `extent` allows.
    pub(crate) fn new(lts: &Lts, extent: Extent) -> Self {
        let explored = |state: State| state.index() < extent.explored;
        let arrows = |state| lts.steps(state).filter(|&step| !lts.is_termination(step));

        let mut states = IndexSet::from([lts.initial()]);
        let mut edges = Vec::new();
        let (mut done, mut levels) = (0, 0);
        while done < states.len() && levels < extent.levels {
            let (level, old_edges) = (done..states.len(), edges.len());
            let steps = level.clone().map(|node| (node, states[node])).collect_vec();
            let whole = steps.iter().all(|&(_, state)| explored(state))
                && steps.iter().all(|&(source, state)| {
                    arrows(state).all(|Step { label, target }| {
                        let fits = edges.len() < extent.edges()
                            && (states.len() < extent.nodes || states.contains(&target));
                        if fits {
                            let (target, silent) = (states.insert_full(target).0, label == Label::TAU);
                            edges.push(DrawnStep {
                                source,
                                target,
                                label: lts.label_text(label).to_owned(),
                                silent,
                            });
                        }
                        fits
                    })
                });
            if !whole {
                // Some steps of the initial state say more than none; a later level is all or nothing.
                if levels > 0 {
                    states.truncate(level.end);
                    edges.truncate(old_edges);
                }
                break;
            }
            (done, levels) = (level.end, levels + 1);
        }

        let node = |(node, &state): (usize, &State)| DrawnState {
            state,
            text: Vec::new(),
            terminates: lts.steps(state).any(|step| lts.is_termination(step)),
            deadlock: explored(state) && lts.row(state).is_empty(),
            cut: node >= done && (!explored(state) || arrows(state).next().is_some()),
            class: None,
        };
        let nodes = states.iter().enumerate().map(node).collect_vec();
        let levels = nodes.iter().any(|node| node.cut).then_some(levels);
        Self { nodes, edges, levels, ..Self::default() }
    }

    /// The states that are drawn. In a quotient, the first of each class stands for it.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> {
        self.nodes.iter().map(|node| node.state)
    }

    /// The number of steps that are drawn.
    pub fn transition_count(&self) -> usize {
        self.edges.len()
    }

    /// For a part of a system, in which a state without steps need not be a deadlock.
    #[cfg(feature = "cli")]
    pub(crate) fn keep_deadlocks(&mut self, is_deadlock: impl Fn(State) -> bool) {
        self.nodes.iter_mut().for_each(|node| node.deadlock = node.deadlock && is_deadlock(node.state));
    }

    /// Writes these paragraphs in each state.
    pub(crate) fn describe(&mut self, mut paragraphs: impl FnMut(State) -> Vec<String>) {
        for node in &mut self.nodes {
            node.text = paragraphs(node.state).iter().flat_map(|text| wrap(text)).collect();
        }
    }

    /// Gives states of one class one colour. A state that is alone in its class stays white.
    pub(crate) fn colour(&mut self, class: impl Fn(State) -> u32) {
        let coloured = self.states().map(&class).duplicates().collect();
        self.paint(class, &coloured);
    }

    /// Gives the states of the n-th `coloured` class the n-th colour.
    pub(super) fn paint(&mut self, class: impl Fn(State) -> u32, coloured: &IndexSet<u32>) {
        for node in &mut self.nodes {
            node.class = coloured.get_index_of(&class(node.state));
        }
    }
}

impl DrawnState {
    /// The lines to write: the text, or else the number of the state.
    pub(super) fn lines(&self) -> Vec<String> {
        if self.text.is_empty() { vec![self.state.index().to_string()] } else { self.text.clone() }
    }

    pub(super) fn fill(&self) -> String {
        self.class.map_or_else(|| "#ffffff".to_owned(), class_colour)
    }

    pub(super) fn outline(&self) -> &'static str {
        if self.deadlock { RED } else { INK }
    }
}

impl DrawnStep {
    pub(super) fn lines(&self) -> Vec<String> {
        if self.silent { vec!["τ".to_owned()] } else { wrap(&self.label) }
    }
}

/// A light colour. The first ones are tints of Okabe and Ito's palette, which colour-blind readers
/// can tell apart; the others step round the colour wheel by the golden angle.
fn class_colour(class: usize) -> String {
    const FIRST: [&str; 7] = ["#a6d8f4", "#f5cf7f", "#8fd6bf", "#e8bcd6", "#f7f0a0", "#f0a880", "#9db4e0"];
    if let Some(&colour) = FIRST.get(class) {
        return colour.to_owned();
    }
    let (hue, light) = (class as f64 * 2.399_963, [200.0, 218.0, 182.0][class % 3]);
    let channel = |third: f64| (light + 37.0 * (hue + third * std::f64::consts::TAU / 3.0).cos()) as u8;
    format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(1.0), channel(2.0))
}

/// `text` in a few short lines of printable characters.
fn wrap(text: &str) -> Vec<String> {
    let printable =
        |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { c };
    let characters = text.chars().take(LINE * LINES + 1).map(printable).collect_vec();
    let (mut rest, mut lines) = (&characters[..], Vec::<String>::new());
    while rest.len() > LINE && lines.len() + 1 < LINES {
        let (line, later) = rest.split_at(line_end(&rest[..=LINE]));
        lines.push(String::from_iter(line).trim_end().to_owned());
        rest = later;
    }
    lines.push(rest.iter().take(LINE).chain((rest.len() > LINE).then_some(&'…')).collect());
    lines
}

/// Where to break `text`: in as few brackets as possible, best after a comma or an operator, and late.
fn line_end(text: &[char]) -> usize {
    let mut depth = 0;
    let breaks = (1..).zip(text.iter().tuple_windows()).filter_map(|(end, (&last, &next))| {
        depth += i32::from("([{".contains(last)) - i32::from(")]}".contains(last));
        let awkward = match (last, next) {
            (']', '(') => false,
            (' ', _) if end > 1 => !",+|".contains(text[end - 2]),
            _ => return None,
        };
        (end > LINE / 4).then_some((depth, awkward, Reverse(end)))
    });
    breaks.min().map_or(LINE, |(_, _, Reverse(end))| end)
}
