//! A run as a chart in SVG: a lane for each thread, and time downwards.

use itertools::Itertools;

use super::layout::Point;
use super::picture::{FONT, GREY, INK};
use super::svg::{FONT_SIZE, draw_text, text_size};
use crate::analysis::check::{Run, RunLine, Violation};
use crate::analysis::logic::Judgement;

/// So many steps show at each end of a very long stem or cycle.
const ENDS: usize = 100;
/// The heights of a line, and of the box around a step.
const LINE: f64 = 30.0;
const BOX: f64 = 22.0;
/// The room for the numbers of the steps, and between lanes.
const MARGIN: f64 = 44.0;
const GUTTER: f64 = 28.0;
/// The title and the heads of the lanes come before the first line of the run.
const FIRST_LINE: usize = 2;
const FILLS: [&str; 6] = ["#dbeafe", "#fde8c8", "#d9f2e0", "#f3dcf5", "#fbdcdc", "#e4e7ec"];

impl Violation {
    /// The run as an SVG file, with a column for each thread.
    pub fn chart(&self) -> String {
        Chart::new(&self.run, self.to_string()).svg()
    }
}

impl Judgement {
    /// The run as an SVG file, with a column for each thread.
    pub fn chart(&self) -> String {
        Chart::new(&self.reason.run, self.to_string()).svg()
    }
}

struct Chart<'a> {
    run: &'a Run,
    title: String,
    lines: Vec<RunLine>,
    lanes: Vec<Lane>,
    size: Point,
}

#[derive(Clone, Copy)]
struct Lane {
    middle: f64,
    width: f64,
}

/// The height of the middle of a line.
fn y(line: usize) -> f64 {
    (line as f64 + 0.7) * LINE
}

fn width_of(text: &str) -> f64 {
    text_size(&[text]).x + 16.0
}

impl<'a> Chart<'a> {
    fn new(run: &'a Run, title: String) -> Self {
        let lines = run.lines(ENDS);
        let mut widths = run.heads.iter().map(|head| width_of(head)).collect_vec();
        for (step, _) in steps(&lines) {
            let width = &mut widths[run.columns[step]];
            *width = width.max(width_of(&run.labels[step]));
        }
        let (mut lanes, mut right) = (Vec::new(), MARGIN);
        for width in widths {
            lanes.push(Lane { middle: right + width / 2.0, width });
            right += width + GUTTER;
        }
        let size = Point::new(right.max(width_of(&title) + GUTTER), y(FIRST_LINE + lines.len()));
        Self { run, title, lines, lanes, size }
    }

    /// A line joins the steps, so a switch of threads shows as a bend.
    fn svg(&self) -> String {
        let Point { x: width, y: height } = self.size;
        let mut body = vec![draw_text(&[&self.title], Point::new(width / 2.0, y(0)), INK)];
        body.extend(self.lines.iter().zip(FIRST_LINE..).map(|(&line, at)| self.margin(line, at)));
        body.extend(self.run.heads.iter().zip(&self.lanes).map(|(head, &lane)| self.lane(head, lane)));
        let neighbours = steps(&self.lines).tuple_windows().filter(|(above, below)| above.0 + 1 == below.0);
        body.extend(neighbours.map(|(above, below)| self.link(above, below)));
        body.extend(steps(&self.lines).map(|(step, line)| self.step(step, line)));
        let body = body.join("\n");
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="{FONT}" font-size="{FONT_SIZE}" text-anchor="middle">
<rect width="{width:.0}" height="{height:.0}" fill="#ffffff"/>
{body}
</svg>
"##
        )
    }

    /// The number of a step, the mark of a gap, or the frame around the cycle.
    fn margin(&self, line: RunLine, at: usize) -> String {
        let caption = |text: &str| draw_text(&[text], Point::new(4.0 + width_of(text) / 2.0, y(at)), GREY);
        match line {
            RunLine::Step(step) => {
                draw_text(&[(step + 1).to_string()], Point::new(MARGIN / 2.0, y(at)), GREY)
            }
            RunLine::Gap(steps) => caption(&format!("… {steps} more")),
            RunLine::Cycle => {
                let top = y(at) - LINE / 2.0;
                let (width, height) = (self.size.x - 8.0, self.size.y - top - 8.0);
                let frame = format!(
                    r##"<rect x="4" y="{top}" width="{width:.0}" height="{height:.0}" rx="8" fill="#f8fafc" stroke="{GREY}" stroke-dasharray="4 3"/>"##
                );
                frame + &caption("for ever")
            }
        }
    }

    fn lane(&self, head: &str, Lane { middle, .. }: Lane) -> String {
        let (top, bottom) = (y(1) + BOX / 2.0, self.size.y - LINE / 2.0);
        let head = draw_text(&[head], Point::new(middle, y(1)), INK);
        format!(
            r##"<path d="M{middle:.1} {top}V{bottom}" stroke="#d0d5dd"/><g font-weight="bold">{head}</g>"##
        )
    }

    /// The line from one step to the next.
    fn link(&self, above: (usize, usize), below: (usize, usize)) -> String {
        let [from, to] = [above.0, below.0].map(|step| self.lanes[self.run.columns[step]].middle);
        let (top, bottom) = (y(above.1), y(below.1));
        let bend = bottom - LINE / 2.0;
        format!(r#"<path d="M{from:.1} {top}V{bend}H{to:.1}V{bottom}" fill="none" stroke="{INK}"/>"#)
    }

    fn step(&self, step: usize, line: usize) -> String {
        let column = self.run.columns[step];
        let (Lane { middle, width }, fill) = (self.lanes[column], FILLS[column % FILLS.len()]);
        let (left, top) = (middle - width / 2.0, y(line) - BOX / 2.0);
        let outline = format!(
            r#"<rect x="{left:.1}" y="{top}" width="{width:.1}" height="{BOX}" rx="5" fill="{fill}" stroke="{GREY}"/>"#
        );
        outline + &draw_text(&[&self.run.labels[step]], Point::new(middle, y(line)), INK)
    }
}

/// The steps that show, each with its line.
fn steps(lines: &[RunLine]) -> impl Iterator<Item = (usize, usize)> {
    lines.iter().zip(FIRST_LINE..).filter_map(|(line, at)| match line {
        RunLine::Step(step) => Some((*step, at)),
        RunLine::Gap(_) | RunLine::Cycle => None,
    })
}
