//! Orders each layer so that few arrows cross: barycentre sweeps and swaps of neighbours, as in
//! Gansner, Koutsofios, North and Vo, "A technique for drawing directed graphs" (1993).

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::Layers;

const SWEEPS: usize = 12;
/// The number of fresh starts times the number of items stays below this.
const EFFORT: usize = 30_000;
const MAX_STARTS: usize = 60;

pub(super) fn untangle(layers: &mut Layers) {
    let Layers { rows, above, below, .. } = layers;
    let mut order = Order { rows: rows.clone(), place: vec![0; above.len()], above, below };
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut fewest = usize::MAX;
    for _ in 0..(EFFORT / above.len()).clamp(1, MAX_STARTS) {
        (0..rows.len()).for_each(|layer| order.renumber(layer));
        for sweep in 0..SWEEPS {
            let crossings = order.crossings();
            if crossings < fewest {
                fewest = crossings;
                rows.clone_from(&order.rows);
            }
            if fewest == 0 {
                return;
            }
            order.sweep(sweep % 2 == 0);
            while order.swap_neighbours() {}
        }
        order.rows.iter_mut().for_each(|row| row.shuffle(&mut rng));
    }
}

struct Order<'a> {
    rows: Vec<Vec<usize>>,
    /// For each item, its index in its row.
    place: Vec<usize>,
    above: &'a [Vec<usize>],
    below: &'a [Vec<usize>],
}

impl Order<'_> {
    fn renumber(&mut self, layer: usize) {
        self.rows[layer].iter().enumerate().for_each(|(place, &item)| self.place[item] = place);
    }

    /// Sorts each layer by the mean place of its neighbours in the layer before.
    fn sweep(&mut self, down: bool) {
        for step in 1..self.rows.len() {
            let (layer, neighbours) =
                if down { (step, self.above) } else { (self.rows.len() - 1 - step, self.below) };
            let mean = |&item: &usize| {
                let sum: usize = neighbours[item].iter().map(|&other| self.place[other]).sum();
                (sum * 1024).checked_div(neighbours[item].len())
            };
            // An item without such neighbours keeps its place.
            let row = &mut self.rows[layer];
            let mut sorted =
                row.iter().copied().filter(|item| mean(item).is_some()).sorted_by_cached_key(mean);
            for item in row.iter_mut().filter(|item| mean(item).is_some()) {
                *item = sorted.next().expect("as many items as places");
            }
            self.renumber(layer);
        }
    }

    /// Swaps neighbours wherever that saves crossings, and tells whether it did.
    fn swap_neighbours(&mut self) -> bool {
        let mut improved = false;
        for layer in 0..self.rows.len() {
            for at in 1..self.rows[layer].len() {
                let (left, right) = (self.rows[layer][at - 1], self.rows[layer][at]);
                if self.crossings_between(right, left) < self.crossings_between(left, right) {
                    self.rows[layer].swap(at - 1, at);
                    self.place.swap(left, right);
                    improved = true;
                }
            }
        }
        improved
    }

    fn crossings_between(&self, left: usize, right: usize) -> usize {
        let links = [self.above, self.below].into_iter();
        let pairs = links.flat_map(|links| links[left].iter().cartesian_product(&links[right]));
        pairs.filter(|&(&a, &b)| self.place[a] > self.place[b]).count()
    }

    fn crossings(&self) -> usize {
        let mut crossings = 0;
        for row in &self.rows {
            let mut ends = Vec::new();
            for end in
                row.iter().flat_map(|&item| self.below[item].iter().map(|&end| self.place[end]).sorted())
            {
                let at = ends.partition_point(|&earlier| earlier <= end);
                crossings += ends.len() - at;
                ends.insert(at, end);
            }
        }
        crossings
    }
}
