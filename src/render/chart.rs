//! A run as a chart in SVG: a lane for each thread, and time downwards.

use itertools::Itertools;

use super::layout::Point;
use super::picture::{FONT, GREY, INK};
use super::svg::{FONT_SIZE, draw_text, text_size};
use crate::check::{Row, Run};

/// So many steps show at each end of a very long stem or cycle.
const ENDS: usize = 100;
const ROW: f64 = 30.0;
const BOX: f64 = 22.0;
/// The room for the numbers of the steps, and between lanes.
const MARGIN: f64 = 44.0;
const GUTTER: f64 = 28.0;
const FILLS: [&str; 6] = ["#dbeafe", "#fde8c8", "#d9f2e0", "#f3dcf5", "#fbdcdc", "#e4e7ec"];

/// A whole file, with `title` on top. A line joins the steps, so a switch of threads shows as a bend.
pub(crate) fn chart(run: &Run, title: &str) -> String {
    let (rows, width_of) = (run.rows(ENDS), |text: &str| text_size(&[text]).x + 16.0);
    let steps = || {
        rows.iter()
            .zip(2..)
            .filter_map(|(row, line)| if let Row::Step(at) = row { Some((*at, line)) } else { None })
    };
    let mut widths = run.heads.iter().map(|head| width_of(head)).collect_vec();
    steps()
        .for_each(|(at, _)| widths[run.columns[at]] = widths[run.columns[at]].max(width_of(&run.labels[at])));
    let mut right = MARGIN;
    let lanes = widths.iter().map(|width| (right + width / 2.0, right += width + GUTTER).0).collect_vec();
    let y = |line: usize| (line as f64 + 0.7) * ROW;
    let (width, height) = (right.max(width_of(title) + GUTTER).max(8.0 * MARGIN), y(rows.len() + 2));

    let mut body = vec![draw_text(&[title], Point::new(width / 2.0, y(0)), INK)];
    for (row, line) in rows.iter().zip(2..) {
        let caption =
            |text: &str| draw_text(&[text], Point::new(MARGIN + width_of(text) / 2.0, y(line)), GREY);
        body.push(match *row {
            Row::Step(at) => draw_text(&[(at + 1).to_string()], Point::new(MARGIN / 2.0, y(line)), GREY),
            Row::Gap(steps) => caption(&format!("… {steps} more steps")),
            Row::Cycle => {
                let top = y(line) - ROW / 2.0;
                let (width, height) = (width - 8.0, height - top - 8.0);
                let frame = format!(r##"<rect x="4" y="{top}" width="{width:.0}" height="{height:.0}" rx="8" fill="#f8fafc" stroke="{GREY}" stroke-dasharray="4 3"/>"##);
                frame + &draw_text(&["for ever"], Point::new(MARGIN * 0.8, y(line)), GREY)
            }
        });
    }
    for (head, &x) in run.heads.iter().zip(&lanes) {
        let (top, bottom) = (y(1) + BOX / 2.0, height - ROW / 2.0);
        body.push(format!(r##"<path d="M{x:.1} {top}V{bottom}" stroke="#d0d5dd"/>"##));
        body.push(format!(r#"<g font-weight="bold">{}</g>"#, draw_text(&[head], Point::new(x, y(1)), INK)));
    }
    for ((before, above), (at, line)) in
        steps().tuple_windows().filter(|((before, _), (at, _))| before + 1 == *at)
    {
        let (from, to, top, bottom) = (lanes[run.columns[before]], lanes[run.columns[at]], y(above), y(line));
        let bend = bottom - ROW / 2.0;
        body.push(format!(
            r#"<path d="M{from:.1} {top}V{bend}H{to:.1}V{bottom}" fill="none" stroke="{INK}"/>"#
        ));
    }
    for (at, line) in steps() {
        let (column, label) = (run.columns[at], &run.labels[at]);
        let (width, fill) = (widths[column], FILLS[column % FILLS.len()]);
        let (left, top) = (lanes[column] - width / 2.0, y(line) - BOX / 2.0);
        let outline = format!(
            r#"<rect x="{left:.1}" y="{top}" width="{width:.1}" height="{BOX}" rx="5" fill="{fill}" stroke="{GREY}"/>"#
        );
        body.push(outline + &draw_text(&[label], Point::new(lanes[column], y(line)), INK));
    }
    let body = body.join("\n");
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="{FONT}" font-size="{FONT_SIZE}" text-anchor="middle">
<rect width="{width:.0}" height="{height:.0}" fill="#ffffff"/>
{body}
</svg>
"##
    )
}
