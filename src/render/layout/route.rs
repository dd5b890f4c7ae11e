//! Draws a smooth curve through the bends of each arrow.

use itertools::Itertools;

use super::{Curve, Layers, Point, Silhouette};

/// How far a loop reaches out from its node.
pub(super) const LOOP_REACH: f64 = 27.0;
/// How far a bend may leave its place to make its arrow straighter.
const SLACK: f64 = 6.0;
/// How far an arrow may drift sideways while it passes half the height of a node.
const DRIFT: f64 = 22.0;

/// The curves of each arrow, from top to bottom: one for each link of its chain.
pub(super) fn curves(layers: &Layers, points: &[Point], shapes: &[Silhouette]) -> Vec<Vec<Curve>> {
    let mut steepest = vec![f64::INFINITY; points.len()];
    for row in &layers.rows {
        let height =
            row.iter().filter_map(|&item| shapes.get(item)).map(|shape| shape.size.y).fold(0.0, f64::max);
        row.iter().for_each(|&item| steepest[item] = 2.0 * DRIFT / height);
    }
    let along = |chain: &Vec<usize>| {
        let (top, bottom) = (chain[0], chain[chain.len() - 1]);
        let mut curves = if top == bottom {
            loop_beside(points[top], shapes[top])
        } else {
            let mut way = chain.iter().map(|&item| points[item]).collect_vec();
            let last = way.len() - 1;
            way[0] = port(way[0], shapes[top], way[1]);
            way[last] = port(way[last], shapes[bottom], way[last - 1]);
            tighten(&mut way);
            spline(&way, |at| steepest[chain[at]])
        };
        let inside = |node: usize| move |point| shapes[node].contains(point - points[node]);
        let last = curves.len() - 1;
        curves[0] = curves[0].reversed().until(inside(top)).reversed();
        curves[last] = curves[last].until(inside(bottom));
        curves
    };
    layers.chains.iter().map(along).collect()
}

/// Where in a node an arrow from `next` aims: at the centre of a circle, and in a box nearer to where it comes from.
fn port(centre: Point, Silhouette { size, radius }: Silhouette, next: Point) -> Point {
    let room = size * 0.5 - Point::new(radius, radius);
    let aside = 0.5 * (next.x - centre.x);
    centre + Point::new(room.x * aside / (room.x + aside.abs() + 1.0), room.y.copysign(next.y - centre.y))
}

/// Pulls `way` like a string, as far as its bends give.
fn tighten(way: &mut [Point]) {
    let places = way.iter().map(|point| point.x).collect_vec();
    for at in (0..20).flat_map(|_| 1..places.len() - 1) {
        let (before, after) = (way[at - 1], way[at + 1]);
        let straight = before.x + (after.x - before.x) * (way[at].y - before.y) / (after.y - before.y);
        way[at].x = straight.clamp(places[at] - SLACK, places[at] + SLACK);
    }
}

fn loop_beside(centre: Point, shape: Silhouette) -> Vec<Curve> {
    let side = centre + Point::new(shape.size.x / 2.0, 0.0);
    let half = [(-8.0, -4.0), (8.0, -17.0), (LOOP_REACH - 4.0, -14.0), (LOOP_REACH - 4.0, 0.0)];
    let curve = |sign: f64| Curve(half.map(|(x, y)| side + Point::new(x, sign * y)));
    vec![curve(1.0), curve(-1.0).reversed()]
}

/// The monotone cubic spline through `way` (Fritsch and Butland, 1984), which never swings out
/// beyond its points. At the inner point `at`, its slope dx/dy is at most `steepest(at)`.
fn spline(way: &[Point], steepest: impl Fn(usize) -> f64) -> Vec<Curve> {
    let chords = way.iter().tuple_windows().map(|(a, b)| (b.x - a.x) / (b.y - a.y)).collect_vec();
    let inner = chords.iter().tuple_windows().enumerate().map(|(at, (before, after))| {
        let mean = if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 };
        mean.clamp(-steepest(at + 1), steepest(at + 1))
    });
    let inner = inner.collect_vec();
    let first = 1.7 * chords[0] - 0.7 * inner[0];
    let last = 1.7 * chords[chords.len() - 1] - 0.7 * inner[inner.len() - 1];
    let slopes = [first].into_iter().chain(inner).chain([last]);
    let curve = |((&a, slope_a), (&b, slope_b)): ((&Point, f64), (&Point, f64))| {
        let third = (b.y - a.y) / 3.0;
        Curve([a, a + Point::new(slope_a, 1.0) * third, b - Point::new(slope_b, 1.0) * third, b])
    };
    way.iter().zip(slopes).tuple_windows().map(curve).collect()
}
