//! A picture as SVG, by our own layout.

use indexmap::IndexMap;
use itertools::Itertools;
use unicode_width::UnicodeWidthChar;

use super::layout::{self, Arrow, Curve, Point, Silhouette};
use super::picture::{DrawnState, DrawnStep, FONT, GREY, INK, Picture};

pub(super) const FONT_SIZE: f64 = 14.0;
const LINE_HEIGHT: f64 = 17.0;
const CAPTION_SIZE: f64 = 12.0;
/// The diameter of a state without text, and the least height of one with.
const STATE: f64 = 32.0;
/// The distance between the two outlines of a state that terminates.
const RING: f64 = 3.5;
const ARROWHEAD: f64 = 8.0;

/// One `<svg>` element, which is also a whole file.
///
/// Node `n` is a group with `data-node="n"`. All steps from `s` to `t` share one arrow, a group with `data-arrow="s-t"`.
pub(crate) fn svg(picture: &Picture) -> String {
    let mut bundles = IndexMap::<_, Vec<&DrawnStep>>::new();
    for edge in &picture.edges {
        bundles.entry((edge.source, edge.target)).or_default().push(edge);
    }
    let lines = |bundle: &[&DrawnStep]| bundle.iter().flat_map(|edge| edge.lines()).collect_vec();
    let arrow = |(&(source, target), bundle): (_, &Vec<_>)| Arrow {
        source,
        target,
        label: text_size(&lines(bundle)),
    };
    let shapes = picture.nodes.iter().map(shape).collect_vec();
    let layout = layout::arrange(&shapes, &bundles.iter().map(arrow).collect_vec(), picture.horizontal);

    let mut body = vec![draw_arrow(&[layout.entry], INK)];
    for (((source, target), bundle), route) in bundles.iter().zip(&layout.routes) {
        let colour = if bundle.iter().all(|edge| edge.silent) { GREY } else { INK };
        let (arrow, label) =
            (draw_arrow(&route.curves, colour), draw_text(&lines(bundle), route.label, colour));
        body.push(format!(r#"<g data-arrow="{source}-{target}">{arrow}{label}</g>"#));
    }
    for (index, node) in picture.nodes.iter().enumerate() {
        let centre = layout.centres[index];
        let (outline, text) =
            (draw_outline(node, shapes[index], centre), draw_text(&node.lines(), centre, INK));
        body.push(format!(r#"<g data-node="{index}">{outline}{text}</g>"#));
    }

    let Point { x: mut width, y: mut height } = layout.size;
    if let Some(caption) = &picture.caption {
        let text = draw_text(&[caption], Point::new(width / 2.0, height + LINE_HEIGHT / 2.0), GREY);
        body.push(format!(r#"<g font-size="{CAPTION_SIZE}">{text}</g>"#));
        width = width.max(text_size(&[caption]).x * CAPTION_SIZE / FONT_SIZE + STATE);
        height += 1.5 * LINE_HEIGHT;
    }
    document((layout.size.x - width) / 2.0, Point::new(width, height), &body)
}

/// The `<svg>` element around `body`, whose left edge is at `left`.
pub(super) fn document(left: f64, Point { x: width, y: height }: Point, body: &[String]) -> String {
    let body = body.join("\n");
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="{left:.0} 0 {width:.0} {height:.0}" font-family="{FONT}" font-size="{FONT_SIZE}" text-anchor="middle" stroke-width="1.2">
<rect x="{left:.0}" width="{width:.0}" height="{height:.0}" fill="#ffffff"/>
{body}
</svg>
"##
    )
}

fn shape(node: &DrawnState) -> Silhouette {
    let text = text_size(&node.lines());
    if node.text.is_empty() {
        let diameter = STATE.max(text.x + 12.0);
        Silhouette { size: Point::new(diameter, diameter), radius: diameter / 2.0 }
    } else {
        Silhouette { size: Point::new(STATE.max(text.x + 22.0), STATE.max(text.y + 14.0)), radius: 10.0 }
    }
}

fn draw_outline(node: &DrawnState, Silhouette { size, radius }: Silhouette, centre: Point) -> String {
    let dashes = if node.cut { r#" stroke-dasharray="4 3""# } else { "" };
    let pen = format!(r#"fill="{}" stroke="{}"{dashes}"#, node.fill(), node.outline());
    if node.deadlock {
        // The octagon whose sides touch the rounded corners.
        let (half, cut) = (size * 0.5, radius * (2.0 - 2_f64.sqrt()));
        let corner = |(x, y): (f64, f64)| {
            let ends =
                [Point::new(x * half.x, y * (half.y - cut)), Point::new(x * (half.x - cut), y * half.y)];
            if x == y { ends } else { [ends[1], ends[0]] }
        };
        let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].into_iter().flat_map(corner);
        let points = corners.map(|corner| centre + corner).join(" ");
        return format!(r#"<polygon points="{points}" {pen} stroke-width="2.2"/>"#);
    }
    let ring = |inset: f64| {
        let Point { x: width, y: height } = size - Point::new(inset, inset) * 2.0;
        let (x, y, radius) = (centre.x - width / 2.0, centre.y - height / 2.0, radius - inset);
        format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius:.1}" {pen}/>"#
        )
    };
    if node.terminates { ring(0.0) + &ring(RING) } else { ring(0.0) }
}

pub(super) fn draw_arrow(curves: &[Curve], colour: &str) -> String {
    let last = curves.last().expect("an arrow has a curve");
    let tip = last.0[3];
    let shaft = last.until(|point| (point - tip).length() < 0.7 * ARROWHEAD);
    let notch = shaft.0[3];
    let back = (notch - tip).unit() * ARROWHEAD;
    let (left, right) = (tip + back + back.normal() * 0.42, tip + back - back.normal() * 0.42);
    let curves = curves[..curves.len() - 1].iter().chain([&shaft]).collect_vec();
    let (start, path) = (curves[0].0[0], curves.iter().flat_map(|curve| &curve.0[1..]).join(" "));
    format!(
        r#"<path d="M{start}C{path}" fill="none" stroke="{colour}"/><polygon points="{tip} {left} {notch} {right}" fill="{colour}"/>"#
    )
}

pub(super) fn draw_text(lines: &[impl AsRef<str>], centre: Point, colour: &str) -> String {
    let first = centre.y - (lines.len() - 1) as f64 * LINE_HEIGHT / 2.0 + 0.35 * FONT_SIZE;
    let line = |(index, line): (usize, &str)| {
        let (x, y) = (centre.x, first + index as f64 * LINE_HEIGHT);
        format!(r#"<text x="{x:.1}" y="{y:.1}" fill="{colour}">{}</text>"#, escape(line))
    };
    lines.iter().map(AsRef::as_ref).enumerate().map(line).collect()
}

/// About the room that `lines` take in Helvetica. No font is at hand to measure.
pub(super) fn text_size(lines: &[impl AsRef<str>]) -> Point {
    let ems = |c: char| match c {
        ' ' | '.' | ',' | ':' | ';' | '!' | '|' | '\'' | 'i' | 'j' | 'l' | 'I' | 'f' | 't' | '[' | ']' => {
            0.28
        }
        '(' | ')' | '{' | '}' | '-' | '"' | 'r' => 0.34,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.88,
        'A'..='Z' | '&' => 0.7,
        _ if c.is_ascii() => 0.56,
        _ => [0.0, 0.68, 1.05][c.width().unwrap_or(1).min(2)],
    };
    let widest = lines.iter().map(|line| line.as_ref().chars().map(ems).sum()).fold(0.0, f64::max);
    Point::new(widest * FONT_SIZE, lines.len() as f64 * LINE_HEIGHT)
}

/// `text` for the content or a quoted attribute of an XML or HTML element.
pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
