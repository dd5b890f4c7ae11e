//! Moves each label along its arrow to where it covers least.

use itertools::{Itertools, iproduct};

use super::layers::label_index;
use super::{Arrow, Curve, Layers, Point, Silhouette};

/// The distance between a label and its arrow.
const GAP: f64 = 4.0;
/// The distance between the points that stand for a curve.
const SPACING: f64 = 3.0;
/// Where to try a label, in curves before or after the place that was kept for it; best first.
const SHIFTS: [f64; 9] = [0.0, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75, -2.0, 2.0];

/// For each bend, whether a label there goes on its left: on the outside of the picture, and of two
/// arrows between the same nodes. In the middle it goes where the reader looks first, right or above.
pub(super) fn on_left(layers: &Layers, horizontal: bool) -> Vec<bool> {
    let Layers { rows, above, below, .. } = layers;
    let mut on_left = vec![false; above.len()];
    for row in rows {
        row[..(row.len() + usize::from(horizontal)) / 2].iter().for_each(|&item| on_left[item] = true);
        for (&a, &b) in
            row.iter().tuple_windows().filter(|&(&a, &b)| above[a] == above[b] && below[a] == below[b])
        {
            (on_left[a], on_left[b]) = (true, false);
        }
    }
    on_left
}

/// The centre of each arrow's label.
pub(super) fn centres(
    layers: &Layers,
    arrows: &[Arrow],
    curves: &[Vec<Curve>],
    nodes: &[(Point, Silhouette)],
    on_left: &[bool],
) -> Vec<Point> {
    let places = |((arrow, chain), curves): ((&Arrow, &Vec<usize>), &Vec<Curve>)| {
        if arrow.source == arrow.target {
            return vec![beside(curves[1], 0.0, arrow.label, 1.0)];
        }
        let kept = label_index(chain);
        let side = if on_left[chain[kept]] { -1.0 } else { 1.0 };
        let place = |(shift, side): (f64, f64)| {
            let at = Some(kept as f64 + shift).filter(|&at| at >= 0.0)?;
            Some(beside(*curves.get(at as usize)?, at.fract(), arrow.label, side))
        };
        iproduct!(SHIFTS, [side, -side]).filter_map(place).collect_vec()
    };
    let places = arrows.iter().zip(&layers.chains).zip(curves).map(places).collect_vec();
    let samples = |(arrow, curves): (usize, &Vec<Curve>)| {
        curves.iter().flat_map(|curve| curve.samples(SPACING)).map(|point| (point, arrow)).collect_vec()
    };
    let ink =
        curves.iter().enumerate().flat_map(samples).sorted_by(|a, b| a.0.y.total_cmp(&b.0.y)).collect_vec();

    let mut centres = places.iter().map(|places| places[0]).collect_vec();
    for index in (0..arrows.len()).cycle().take(2 * arrows.len()) {
        let size = arrows[index].label;
        let cost = |(rank, &centre): (usize, &Point)| {
            let labels = centres.iter().zip(arrows).enumerate().filter(|&(other, _)| other != index);
            let labels = labels.map(|(_, (&centre, arrow))| (centre, arrow.label));
            let boxes = labels.chain(nodes.iter().map(|&(centre, shape)| (centre, shape.size)));
            let covered: f64 = boxes.map(|other| overlap((centre, size), other)).sum();
            rank as f64 + covered + crossed(&ink, index, centre, size)
        };
        let best = places[index].iter().enumerate().map(cost).position_min_by(f64::total_cmp);
        centres[index] = places[index][best.expect("a label has a place")];
    }
    centres
}

/// The centre of a box of `size` that all but touches `curve` at `t`, on the right if `side` is 1.
fn beside(curve: Curve, t: f64, size: Point, side: f64) -> Point {
    let (point, outward) = (curve.at(t), curve.direction_at(t).normal() * side);
    // The box slides along the curve's tangent so that its nearest corner, not its centre, is at the point.
    let corner = Point::new(size.x * (3.0 * outward.x).clamp(-1.0, 1.0), size.y * outward.y) * 0.5;
    let needed = (outward.x.abs() * size.x + outward.y.abs() * size.y) / 2.0;
    let reached = corner.x * outward.x + corner.y * outward.y;
    point + corner + outward * (GAP + 0.6 * (needed - reached))
}

/// The area that two boxes, each a centre and a size, have in common when they keep some distance.
fn overlap(a: (Point, Point), b: (Point, Point)) -> f64 {
    let depth = (a.1 + b.1) * 0.5 + Point::new(GAP, 0.0) - (a.0 - b.0).abs();
    let Point { x, y } = depth.min(a.1).max(Point::default());
    x * y
}

/// The cost of the arrows that cross the label of arrow `own`, or pass so near that it could be theirs.
fn crossed(ink: &[(Point, usize)], own: usize, centre: Point, size: Point) -> f64 {
    let reach = size.y / 2.0 + 2.0 * GAP;
    let band = ink.partition_point(|dot| dot.0.y < centre.y - reach)
        ..ink.partition_point(|dot| dot.0.y < centre.y + reach);
    let cost = |&(point, arrow): &(Point, usize)| {
        let outside = (point - centre).abs() - size * 0.5;
        match outside.x.max(outside.y) {
            ..-1.5 => 12.0,
            distance if arrow != own && distance < 2.0 * GAP => 1.5,
            _ => 0.0,
        }
    };
    ink[band].iter().map(cost).sum()
}
