//! Lays a graph out in layers, after Sugiyama, Tagawa and Toda (1981).
//!
//! The stages are [`layers`], [`order`], [`place`], [`route`] and [`labels`]. They work from top to
//! bottom; a horizontal picture is their mirror image. Each stage is at most quadratic in the size
//! of the picture, and all are deterministic, so one graph always gets one layout.

mod geometry;
mod labels;
mod layers;
mod order;
mod place;
mod route;

pub(super) use geometry::{Curve, Point, Silhouette};
use itertools::{Itertools, chain};
use layers::Layers;

const MARGIN: f64 = 10.0;
const ENTRY_LENGTH: f64 = 24.0;

/// An arrow between two nodes. No two have the same source and target.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrow {
    pub(super) source: usize,
    pub(super) target: usize,
    /// The size of its label.
    pub(super) label: Point,
}

/// The way of an arrow, from outline to outline.
#[derive(Clone, Debug)]
pub(super) struct Trajectory {
    pub(super) curves: Vec<Curve>,
    /// The centre of its label.
    pub(super) label: Point,
}

#[derive(Debug)]
pub(super) struct Placement {
    pub(super) size: Point,
    /// The arrow that marks node 0.
    pub(super) entry: Curve,
    pub(super) centres: Vec<Point>,
    pub(super) routes: Vec<Trajectory>,
}

/// Finds a place for each node and arrow. Node 0 must reach all others, which come in breadth-first order.
pub(super) fn arrange(shapes: &[Silhouette], arrows: &[Arrow], horizontal: bool) -> Placement {
    let mirror = |point: Point| if horizontal { Point::new(point.y, point.x) } else { point };
    let shapes = shapes.iter().map(|&shape| Silhouette { size: mirror(shape.size), ..shape }).collect_vec();
    let arrows = arrows.iter().map(|&arrow| Arrow { label: mirror(arrow.label), ..arrow }).collect_vec();

    let mut layers = Layers::new(shapes.len(), &arrows);
    order::untangle(&mut layers);
    let on_left = labels::on_left(&layers, horizontal);
    let points = place::positions(&layers, &shapes, &arrows, &on_left);
    let curves = route::curves(&layers, &points, &shapes);
    let nodes = points.iter().copied().zip(shapes).collect_vec();
    let labels = labels::centres(&layers, &arrows, &curves, &nodes, &on_left);
    let top = nodes[0].0 - Point::new(0.0, nodes[0].1.size.y / 2.0);
    let entry = Curve::line(top - Point::new(0.0, ENTRY_LENGTH), top);

    let boxes = chain(
        nodes.iter().map(|&(centre, shape)| (centre, shape.size)),
        labels.iter().zip(&arrows).map(|(&centre, arrow)| (centre, arrow.label)),
    );
    let corners = boxes.flat_map(|(centre, size)| [centre - size * 0.5, centre + size * 0.5]);
    let extremes =
        corners.chain(curves.iter().flatten().chain([&entry]).flat_map(|curve| curve.samples(MARGIN)));
    let (least, most) = extremes.fold((top, top), |(least, most), point| (least.min(point), most.max(point)));

    let margin = Point::new(MARGIN, MARGIN);
    let on_page = |point: Point| mirror(point - least + margin);
    let curve_on_page = |curve: &Curve| Curve(curve.0.map(on_page));
    let route = |index: usize| {
        let downward = curves[index].iter().map(curve_on_page);
        let points_down = layers.chains[index][0] == arrows[index].source;
        let curves =
            if points_down { downward.collect() } else { downward.rev().map(Curve::reversed).collect() };
        Trajectory { curves, label: on_page(labels[index]) }
    };
    Placement {
        size: on_page(most) + margin,
        entry: curve_on_page(&entry),
        centres: nodes.iter().map(|&(centre, _)| on_page(centre)).collect(),
        routes: (0..arrows.len()).map(route).collect(),
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn nodes_stay_apart_and_arrows_join_their_outlines() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for round in 0..120 {
            let count = rng.random_range(1..12);
            let mut size = |most: f64| Point::new(rng.random_range(32.0..most), rng.random_range(32.0..60.0));
            let shapes = (0..count).map(|_| Silhouette { size: size(200.0), radius: 10.0 }).collect_vec();
            let tree = (1..count).map(|node| ((node - 1) / 2, node));
            let extra = (0..count).map(|_| (rng.random_range(0..count), rng.random_range(0..count)));
            let arrow = |(source, target)| Arrow { source, target, label: Point::new(30.0, 17.0) };
            let arrows = tree.chain(extra).unique().map(arrow).collect_vec();

            let Placement { size, centres, routes, .. } = arrange(&shapes, &arrows, round % 2 == 0);
            for (a, b) in (0..count).tuple_combinations() {
                let gap = (centres[a] - centres[b]).abs() - (shapes[a].size + shapes[b].size) * 0.5;
                assert!(gap.x > 0.0 || gap.y > 0.0, "round {round}: nodes {a} and {b} overlap");
            }
            for (arrow, Trajectory { curves, label }) in arrows.iter().zip(&routes) {
                assert!((0.0..size.x).contains(&label.x) && (0.0..size.y).contains(&label.y));
                for (node, end) in
                    [(arrow.source, curves[0].0[0]), (arrow.target, curves.last().unwrap().0[3])]
                {
                    let within = |scale| shapes[node].contains((end - centres[node]) * scale);
                    assert!(within(0.95) && !within(1.05), "round {round}: {arrow:?} misses node {node}");
                }
            }
        }
    }
}
