//! A picture in Graphviz's DOT language.

use dot_writer::{Attributes, DotWriter, Scope};
use itertools::Itertools;

use super::picture::{DrawnState, FONT, GREY, INK, Picture};

/// The DOT text of `picture`. Each node is named by the number of its state.
///
/// Graphviz lets a label touch its arrow; `padded` puts a space on each side against that.
pub(crate) fn dot(picture: &Picture, padded: bool) -> String {
    // `DotWriter` panics on a failed write, so it writes to memory.
    let mut bytes = Vec::new();
    write_graph(picture, if padded { " " } else { "" }, &mut DotWriter::from(&mut bytes).digraph());
    String::from_utf8(bytes).expect("only text was written")
}

fn write_graph(picture: &Picture, pad: &str, graph: &mut Scope) {
    let direction = if picture.horizontal { "LR" } else { "TB" };
    let spacing = [("rankdir", direction), ("ranksep", "0.3"), ("nodesep", "0.35"), ("pad", "0.12")];
    set(&mut graph.graph_attributes(), &spacing);
    if let Some(caption) = &picture.caption {
        let label = escape(&["", caption]);
        set(
            &mut graph.graph_attributes(),
            &[("label", &label), ("fontname", FONT), ("fontsize", "11"), ("fontcolor", GREY)],
        );
    }
    let pen = [("fontname", FONT), ("fontsize", "12"), ("color", INK), ("fontcolor", INK)];
    let circle = [("shape", "circle"), ("width", "0.38"), ("height", "0.38"), ("margin", "0.02")];
    set(set(&mut graph.node_attributes(), &pen), &circle);
    set(set(&mut graph.edge_attributes(), &pen), &[("arrowhead", "vee"), ("arrowsize", "0.65")]);

    let name = |node: usize| picture.nodes[node].state.index().to_string();
    set(
        &mut *graph.node_named("start"),
        &[("shape", "none"), ("label", ""), ("width", "0"), ("height", "0")],
    );
    for (index, node) in picture.nodes.iter().enumerate() {
        write_node(node, &mut *graph.node_named(name(index)));
    }
    graph.edge("start", name(0));
    for edge in &picture.edges {
        let mut attributes = graph.edge(name(edge.source), name(edge.target)).attributes();
        attributes
            .set_label(&escape(&edge.lines().iter().map(|line| format!("{pad}{line}{pad}")).collect_vec()));
        if edge.silent {
            set(&mut attributes, &[("color", GREY), ("fontcolor", GREY)]);
        }
    }
}

fn write_node(node: &DrawnState, attributes: &mut impl Attributes) {
    let has_text = !node.text.is_empty();
    if has_text {
        set(attributes, &[("label", &escape(&node.text)), ("margin", "0.1,0.05")]);
    }
    if node.deadlock {
        set(
            attributes,
            &[
                ("shape", if has_text { "box" } else { "octagon" }),
                ("color", node.outline()),
                ("penwidth", "2"),
            ],
        );
    } else if has_text {
        set(attributes, &[("shape", "box"), ("peripheries", if node.terminates { "2" } else { "1" })]);
    } else if node.terminates {
        set(attributes, &[("shape", "doublecircle"), ("width", "0.3")]);
    }
    let styles =
        [(has_text && !node.deadlock, "rounded"), (node.cut, "dashed"), (node.class.is_some(), "filled")];
    let style = styles.iter().filter(|(applies, _)| *applies).map(|(_, style)| style).join(",");
    if !style.is_empty() {
        set(attributes, &[("style", &style)]);
    }
    if node.class.is_some() {
        set(attributes, &[("fillcolor", &node.fill())]);
    }
}

fn set<'a, A: Attributes>(attributes: &'a mut A, pairs: &[(&str, &str)]) -> &'a mut A {
    pairs.iter().fold(attributes, |attributes, (name, value)| attributes.set(name, value, true))
}

/// The inside of a quoted label. Graphviz would read `\N` and `&lt;` as codes, and `DotWriter` escapes nothing.
fn escape(lines: &[impl AsRef<str>]) -> String {
    let line = |line: &str| line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    lines.iter().map(|text| line(text.as_ref())).join(r"\n")
}
