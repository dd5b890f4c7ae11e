//! The spectrum of relations as a picture, with the verdicts on it.

use itertools::Itertools;

use super::super::layout::{self, Arrow, Point, Silhouette};
use super::super::picture::{GREY, INK};
use super::super::svg::{document, draw_arrow, draw_text, escape, text_size};
use crate::system::equivalence::{Equivalence, Question, Relation, Spectrum};

/// One box for each relation, coloured by its answer to what was asked of `relation`, and an arrow for each implication.
pub(super) fn svg(spectrum: &Spectrum, relation: Relation) -> String {
    let mut kernels = vec![Equivalence::Strong];
    let mut arrows = Vec::new();
    for source in 0..Equivalence::all().count() {
        for &coarser in kernels[source].coarser() {
            kernels.extend((!kernels.contains(&coarser)).then_some(coarser));
            let target = kernels.iter().take_while(|&&kernel| kernel != coarser).count();
            arrows.push(Arrow { source, target, label: Point::new(0.0, 0.0) });
        }
    }
    let boxes = kernels.iter().map(|&kernel| Verdicts::new(spectrum, kernel, relation)).collect_vec();
    let shape =
        |it: &Verdicts| Silhouette { size: text_size(&it.lines) + Point::new(24.0, 12.0), radius: 8.0 };
    let shapes = boxes.iter().map(shape).collect_vec();
    let layout = layout::arrange(&shapes, &arrows, false);

    let mut body = layout.routes.iter().map(|route| draw_arrow(&route.curves, GREY)).collect_vec();
    for (index, (kernel, Verdicts { lines, holds })) in kernels.into_iter().zip(boxes).enumerate() {
        let (centre, Point { x: width, y: height }) = (layout.centres[index], shapes[index].size);
        let (x, y) = (centre.x - width / 2.0, centre.y - height / 2.0);
        let fill = holds.map_or("#ffffff", |holds| if holds { "#b7ebc6" } else { "#ffd3d0" });
        let pen = if kernel == relation.kernel() { 3.0 } else { 1.0 };
        let title = kernel.preorder().map(|it| format!("<title>{}</title>", escape(it.meaning())));
        body.push(format!(
            r#"<g data-relation="{kernel}">{}<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="8" fill="{fill}" stroke="{INK}" stroke-width="{pen}"/>{}</g>"#,
            title.unwrap_or_default(),
            draw_text(&lines, centre, INK),
        ));
    }
    document(0.0, layout.size, &body)
}

/// What one box says.
struct Verdicts {
    lines: Vec<String>,
    holds: Option<bool>,
}

impl Verdicts {
    fn new(spectrum: &Spectrum, kernel: Equivalence, asked: Relation) -> Self {
        let question = if kernel.preorder().is_some() { Question::of(asked) } else { Question::Equivalent };
        let holds = spectrum.holds(kernel, question);
        let mark = holds.map_or('?', |holds| if holds { '✓' } else { '✗' });
        let ways = [(Question::LeftInRight, "left in right"), (Question::RightInLeft, "right in left")];
        let other_ways = ways
            .into_iter()
            .filter(|&(way, _)| holds != Some(true) && spectrum.holds(kernel, way) == Some(true));
        let lines =
            [format!("{mark} {kernel}")].into_iter().chain(other_ways.map(|(_, way)| format!("({way})")));
        Self { lines: lines.collect(), holds }
    }
}
