use std::rc::Rc;

use sfcdecomp_proto::{Axis, Cell, Edge, Pixel, Problem};

use super::canonical::{Orientation, canonical};
use super::construct;
use super::curve::Leaf;
use super::solved::{Outcome, Solved};
use crate::common::Raster;

/// Weights are kept in these steps: coarse enough for cells to repeat and for costs to be exact.
const WEIGHT_STEPS: f64 = 32.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// From the first leaf's entry to the last one's exit.
    Path,
    /// Between two neighbours, so that one more step closes it.
    Tour,
}

/// Joined leaves that one route is to cover.
#[derive(Debug)]
pub struct PathCell {
    pub leaves: Vec<Leaf>,
    shape: Shape,
    ends: [Pixel; 2],
    alpha: f64,
    /// For each pixel, of its edges towards +X and +Y. Empty when all weigh 1.
    weights: Vec<[u8; 2]>,
    orientation: Orientation,
    pub answer: Option<Rc<Solved>>,
}

impl PathCell {
    fn new(leaves: Vec<Leaf>, shape: Shape, ends: [Pixel; 2], alpha: f64) -> Self {
        Self {
            leaves,
            shape,
            ends,
            alpha,
            weights: Vec::new(),
            orientation: Orientation::default(),
            answer: None,
        }
    }

    pub fn path(leaves: Vec<Leaf>, alpha: f64) -> Self {
        let ends = [leaves[0].entry, leaves[leaves.len() - 1].exit];
        Self::new(leaves, Shape::Path, ends, alpha)
    }

    /// A closed route through leaves of whole blocks. It opens at a corner, where every tour has
    /// both edges, along the curve's own heading there, which favours neither axis.
    pub fn tour(blocks: &[Leaf], alpha: f64) -> Self {
        let doubled = |leaf: &Leaf| Leaf { min: leaf.min.map(|k| 2 * k), side: 2 * leaf.side, ..*leaf };
        let leaves: Vec<Leaf> = blocks.iter().map(doubled).collect();
        let corner = leaves.iter().map(|leaf| leaf.min).min().unwrap_or_default();
        let [from, to] = [blocks[0].entry, blocks[blocks.len() - 1].exit];
        let heading = match from[0].abs_diff(to[0]).cmp(&from[1].abs_diff(to[1])) {
            std::cmp::Ordering::Less => Axis::Y,
            std::cmp::Ordering::Greater => Axis::X,
            std::cmp::Ordering::Equal => Axis::BOTH[crate::common::colour(from) as usize],
        };
        Self::new(leaves, Shape::Tour, [corner, heading.step(corner, 1)], alpha)
    }

    pub fn pixels(&self) -> impl Iterator<Item = Pixel> + '_ {
        self.leaves.iter().flat_map(Leaf::pixels)
    }

    /// Multiplies the weight of the edge from each pixel along each axis by `factor`.
    pub fn weigh(&mut self, factor: impl Fn(Pixel, Axis) -> f64) {
        let old = self.weights.iter().copied().chain(std::iter::repeat([WEIGHT_STEPS as u8; 2]));
        let weighed = |(pixel, old): (Pixel, [u8; 2])| {
            Axis::BOTH.map(|axis| (f64::from(old[axis as usize]) * factor(pixel, axis) + 0.5) as u8)
        };
        self.weights = self.pixels().zip(old).map(weighed).collect();
    }

    /// Section 6 of the paper: edges that the routes below printed weigh `factor` times as much.
    pub fn weigh_overlap(&mut self, routes_below: &[Vec<Pixel>], factor: f64) {
        let mut printed = Raster::<[bool; 2]>::around(self.pixels());
        for route in routes_below {
            for &[a, b] in route.array_windows() {
                let mut axes = printed.get(a.min(b));
                axes[usize::from(a[0] == b[0])] = true;
                printed.set(a.min(b), axes);
            }
        }
        self.weigh(|pixel, axis| if printed.get(pixel)[axis as usize] { factor } else { 1.0 });
    }

    fn cell(&self) -> Cell {
        let mut weights = Vec::new();
        if !self.weights.is_empty() {
            let mut inside = Raster::around(self.pixels());
            self.pixels().for_each(|pixel| inside.set(pixel, true));
            for (pixel, steps) in self.pixels().zip(&self.weights) {
                let edges = Axis::BOTH
                    .map(|axis| (axis.step(pixel, 1), f64::from(steps[axis as usize]) / WEIGHT_STEPS));
                let listed = edges.into_iter().filter(|&(next, weight)| weight != 1.0 && inside.get(next));
                weights.extend(listed.map(|(next, weight)| Edge::new([pixel, next], weight)));
            }
        }
        Cell {
            pixels: self.pixels().collect(),
            entry: self.ends[0],
            exit: self.ends[1],
            alpha: self.alpha,
            weights,
        }
    }

    pub fn pose(&mut self) -> Problem {
        let (cell, orientation) = canonical(&self.cell());
        self.orientation = orientation;
        Problem::Path(cell)
    }

    /// The solver's route, or failing that the constructive one.
    pub fn route(&self) -> Vec<Pixel> {
        match (self.answer.as_deref(), self.shape) {
            (Some(Solved { outcome: Outcome::Steps(steps), .. }), _) => {
                self.orientation.restore(self.ends, steps)
            }
            (_, Shape::Path) => self.leaves.iter().flat_map(construct::through_leaf).collect(),
            (_, Shape::Tour) => construct::round_blocks(self.pixels(), self.ends[0], self.ends[1]),
        }
    }

    pub fn cost_and_bound(&self) -> [f64; 2] {
        match self.answer.as_deref() {
            Some(&Solved { outcome: Outcome::Steps(_), cost, bound }) => [cost, bound],
            unsolved => {
                let cost = self.cell().cost_of(&self.route()).expect("the lemmas give a valid route");
                [cost, unsolved.map_or(0.0, |answer| answer.bound)]
            }
        }
    }
}
