//! Gives each item its coordinates, so that arrows are short and straight.
//!
//! Layer after layer moves as near to its neighbours as its order allows. The pull of a link first
//! grows with its length, which makes the picture symmetric; later it does not, which makes chains straight.

use itertools::Itertools;

use super::layers::{Layers, label_index};
use super::route::LOOP_REACH;
use super::{Arrow, Point, Silhouette};

/// The room that a node keeps free on each side.
const NODE_ROOM: f64 = 12.0;
/// The room that an arrow keeps free on each side.
const ARROW_ROOM: f64 = 11.0;
/// The least and the greatest distance between two layers.
const LAYER_GAP: (f64, f64) = (15.0, 70.0);
/// Links shorter than this pull like springs. It shrinks in stages.
const SOFTNESS: [f64; 5] = [200.0, 40.0, 10.0, 2.0, 0.3];
/// How hard a short and a long arrow resist being bent.
const STIFFNESS: (f64, f64) = (0.4, 0.15);
const ROUNDS: usize = 100;

/// The room that an item takes, around its own point.
#[derive(Clone, Copy, Debug)]
struct Room {
    left: f64,
    right: f64,
    height: f64,
}

/// The point of each item.
pub(super) fn positions(
    layers: &Layers,
    shapes: &[Silhouette],
    arrows: &[Arrow],
    on_left: &[bool],
) -> Vec<Point> {
    let rooms = rooms(layers, shapes, arrows, on_left);
    let x = across(layers, &rooms, shapes.len());
    let mut points = vec![Point::default(); x.len()];
    let mut top = 0.0;
    for row in &layers.rows {
        let height = row.iter().map(|&item| rooms[item].height).fold(0.0, f64::max);
        row.iter().for_each(|&item| points[item] = Point::new(x[item], top + height / 2.0));
        // Links that go far sideways need height, or they would graze their neighbours.
        let links = row.iter().flat_map(|&item| layers.below[item].iter().map(move |&other| (item, other)));
        let widest = links.map(|(item, other)| (x[item] - x[other]).abs()).fold(0.0, f64::max);
        top += height + (0.22 * widest).clamp(LAYER_GAP.0, LAYER_GAP.1);
    }
    points
}

fn rooms(layers: &Layers, shapes: &[Silhouette], arrows: &[Arrow], on_left: &[bool]) -> Vec<Room> {
    let room = |half: f64, height: f64| Room { left: half, right: half, height };
    let mut rooms =
        shapes.iter().map(|shape| room(shape.size.x / 2.0 + NODE_ROOM, shape.size.y)).collect_vec();
    rooms.resize(layers.above.len(), room(ARROW_ROOM, 0.0));
    for (arrow, chain) in arrows.iter().zip(&layers.chains) {
        let is_loop = arrow.source == arrow.target;
        let item = if is_loop { arrow.source } else { chain[label_index(chain)] };
        let room = &mut rooms[item];
        room.height = room.height.max(arrow.label.y);
        if is_loop {
            room.right += LOOP_REACH + arrow.label.x;
        } else {
            let (bare, labelled) = (1.7 * ARROW_ROOM, ARROW_ROOM + arrow.label.x);
            (room.left, room.right) = if on_left[item] { (labelled, bare) } else { (bare, labelled) };
        }
    }
    rooms
}

fn across(layers: &Layers, rooms: &[Room], nodes: usize) -> Vec<f64> {
    let mut x = vec![0.0_f64; rooms.len()];
    for softness in SOFTNESS {
        for row in (0..ROUNDS).flat_map(|_| layers.rows.iter().chain(layers.rows.iter().rev())) {
            let wishes = row.iter().map(|&item| wish(layers, nodes, &x, item, softness)).collect_vec();
            grant(row, &wishes, rooms, &mut x);
        }
    }
    x
}

/// Where `item` would go if it were free, and how strongly.
fn wish(layers: &Layers, nodes: usize, x: &[f64], item: usize, softness: f64) -> (f64, f64) {
    let Layers { above, below, .. } = layers;
    let ends = |bend: usize| (above[bend][0], below[bend][0]);
    let stiffness = |(upper, lower): (usize, usize)| {
        if upper.max(lower) < nodes { STIFFNESS.0 } else { STIFFNESS.1 }
    };
    let (mut sum, mut weight) = (0.0, 1e-9);
    let mut pull =
        |towards: f64, strength: f64| (sum, weight) = (sum + strength * towards, weight + strength);
    for &other in above[item].iter().chain(&below[item]) {
        pull(x[other], 1.0 / (x[item] - x[other]).abs().max(softness) + 1.0 / SOFTNESS[0]);
        if other >= nodes {
            let (upper, lower) = ends(other);
            pull(
                2.0 * x[other] - x[if upper == item { lower } else { upper }],
                stiffness((upper, lower)) / 4.0,
            );
        }
    }
    if item >= nodes {
        let (upper, lower) = ends(item);
        pull((x[upper] + x[lower]) / 2.0, stiffness((upper, lower)));
    }
    (sum / weight, weight)
}

/// Sets `x` for one row as near to the weighted `wishes` as the rooms allow, in the sense of least
/// squares. This is isotonic regression, by pooling adjacent violators, in linear time.
fn grant(row: &[usize], wishes: &[(f64, f64)], rooms: &[Room], x: &mut [f64]) {
    /// Items that touch, from `start` on, and how far they are moved from a packed row.
    struct Cluster {
        start: usize,
        shift: f64,
        weight: f64,
    }
    let mut pools: Vec<Cluster> = Vec::new();
    let mut edge = 0.0;
    for (start, (&item, &(wish, weight))) in row.iter().zip(wishes).enumerate() {
        x[item] = edge + rooms[item].left;
        edge = x[item] + rooms[item].right;
        let mut pool = Cluster { start, shift: wish - x[item], weight };
        while let Some(before) = pools.pop_if(|before| before.shift > pool.shift) {
            let weight = before.weight + pool.weight;
            let shift = (before.shift * before.weight + pool.shift * pool.weight) / weight;
            pool = Cluster { start: before.start, shift, weight };
        }
        pools.push(pool);
    }
    let mut end = row.len();
    for Cluster { start, shift, .. } in pools.into_iter().rev() {
        row[start..end].iter().for_each(|&item| x[item] += shift);
        end = start;
    }
}
