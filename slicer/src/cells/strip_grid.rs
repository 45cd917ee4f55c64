//! One placement of the `fast` preset's grid. Its blocks are solved in tiles that ignore each
//! other, which gives a bound; then windows across the seams are solved with the rest held fixed.

use std::ops::Range;

use sfcdecomp_geometry::{Lattice, Point, Span};
use sfcdecomp_proto::{Axis, Block, Pixel, Problem, Strips};

use super::solved::{Outcome, Solved};
use crate::common::Raster;

/// Costs are whole numbers, this many to the paper's unit.
const UNITS: f64 = 200.0;
/// A block has four pixels, each with an edge, and a strip four turns.
const FOUR: f64 = 4.0;

#[derive(Debug)]
pub struct StripGrid {
    pub lattice: Lattice,
    /// What each block's edges cost along each axis.
    costs: Raster<Option<[u16; 2]>>,
    axes: Raster<Option<Axis>>,
    /// Half of a strip's turns: those at one of its ends.
    end_cost: i32,
    edge_cost: f64,
    tile: [i32; 2],
    round: Round,
    windows: Vec<Window>,
    unanswered: usize,
    bound: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Round {
    Tiles,
    Seams,
}

#[derive(Debug)]
struct Window {
    blocks: Vec<Pixel>,
    /// What was taken off the blocks' costs, to keep them small and alike from cell to cell.
    discount: i32,
}

/// Blocks in a row, printed as one loop: out along one line and back along the other.
#[derive(Debug, Clone, Copy)]
pub struct Strip {
    first: Pixel,
    last: Pixel,
    axis: Axis,
    /// Whether its first and last blocks have none beyond them.
    is_free: [bool; 2],
}

pub struct Solution {
    pub strips: Vec<Strip>,
    pub cost_and_bound: [f64; 2],
    /// For comparing placements. They all print the same area, however many blocks cover it.
    pub cost_above_plain_edges: f64,
}

impl StripGrid {
    pub fn new(
        lattice: Lattice,
        blocks: &Raster<bool>,
        alpha: f64,
        max_cell_area: usize,
        weight: impl Fn(Pixel, Axis) -> f64,
    ) -> Self {
        let mut costs = Raster::new(blocks.min, blocks.size);

        let edge_cost = FOUR * alpha * UNITS;
        for block in blocks.squares().filter(|&block| blocks.get(block)) {
            costs.set(block, Some(Axis::BOTH.map(|axis| (edge_cost * weight(block, axis) + 0.5) as u16)));
        }
        let side = (max_cell_area / 4).isqrt().max(1) as u32;
        let tile =
            blocks.size.map(|size| size.unsigned_abs().div_ceil(size.unsigned_abs().div_ceil(side)) as i32);
        let end_cost = (FOUR / 2.0 * (1.0 - alpha) * UNITS + 0.5) as i32;
        Self {
            lattice,
            axes: cheaper_axes(&costs),
            costs,
            end_cost,
            edge_cost,
            tile,
            round: Round::Tiles,
            windows: Vec::new(),
            unanswered: 0,
            bound: 0.0,
        }
    }

    /// This round's windows along one axis. Those at the seams leave a line of fixed blocks between
    /// them, so none undoes another.
    fn stretches(&self, k: usize) -> Vec<Range<i32>> {
        let (first, size, tile) = (self.axes.min[k], self.axes.size[k], self.tile[k]);
        let (lead, gap) = if self.round == Round::Seams && tile < size { (tile / 2, 1) } else { (0, 0) };
        let starts = (first - lead..first + size).step_by(tile as usize);
        starts.map(|start| (start + gap).max(first)..(start + tile).min(first + size)).collect()
    }

    /// This round's problems, numbered as [`Self::accept`] expects.
    pub fn pose(&mut self) -> Vec<Problem> {
        let [columns, rows] = [0, 1].map(|k| self.stretches(k));
        let all =
            columns.iter().flat_map(|columns| rows.iter().map(move |rows| [columns.clone(), rows.clone()]));
        let (windows, problems): (Vec<_>, Vec<_>) = all.filter_map(|window| self.problem(&window)).unzip();
        self.unanswered = windows.len();
        self.windows = windows;
        problems
    }

    fn problem(&self, window: &[Range<i32>; 2]) -> Option<(Window, Problem)> {
        let mut blocks = Vec::with_capacity(window[0].len() * window[1].len());
        for y in window[1].clone() {
            blocks.extend(window[0].clone().map(|x| [x, y]).filter(|&block| self.axes.get(block).is_some()));
        }
        let first = *blocks.first()?;
        let mut discount = 0;
        let posed = |&block: &Pixel| {
            let borders = self.border_costs(block, window);
            let costs =
                [self.own_cost(block, Axis::X) + borders[0], self.own_cost(block, Axis::Y) + borders[1]];
            let least = costs[0].min(costs[1]);
            discount += least;
            Block {
                at: [block[0] - first[0], block[1] - first[1]],
                costs: costs.map(|cost| (cost - least) as u32),
            }
        };
        let strips =
            Strips { blocks: blocks.iter().map(posed).collect(), strip_cost: 2 * self.end_cost as u32 };
        Some((Window { blocks, discount }, Problem::Strips(strips)))
    }

    fn own_cost(&self, block: Pixel, axis: Axis) -> i32 {
        self.costs.get(block).map_or(0, |costs| costs[axis as usize].into())
    }

    /// The strip ends at the window's border, if `block` runs along X, and along Y. The solver charges
    /// both of a strip's ends at its start, so a strip that starts on the border owes one more
    /// and a strip that stops on it gets one back.
    fn border_costs(&self, block: Pixel, window: &[Range<i32>; 2]) -> [i32; 2] {
        let mut ends = [0; 2];
        for (axis, step) in [(Axis::X, -1), (Axis::X, 1), (Axis::Y, -1), (Axis::Y, 1)] {
            let neighbour = axis.step(block, step);
            let theirs = self.axes.get(neighbour);
            if theirs.is_none() || !window[axis as usize].contains(&neighbour[axis as usize]) {
                let is_known = theirs.is_none() || self.round == Round::Seams;
                for chosen in Axis::BOTH {
                    ends[chosen as usize] +=
                        i32::from(is_known && (chosen == axis) != (theirs == Some(axis)));
                    ends[chosen as usize] -= step * i32::from(chosen == axis);
                }
            }
        }
        [ends[0] * self.end_cost, ends[1] * self.end_cost]
    }

    /// Takes a window's answer. The last one of the tiles returns the problems at their seams.
    pub fn accept(&mut self, window: usize, answer: &Solved) -> Vec<Problem> {
        let Window { blocks, discount } = &self.windows[window];
        if let Outcome::Axes(axes) = &answer.outcome {
            blocks.iter().zip(axes).for_each(|(&block, &axis)| self.axes.set(block, Some(axis)));
        }
        self.unanswered -= 1;
        if self.round == Round::Seams {
            return Vec::new();
        }
        self.bound += answer.bound + f64::from(*discount);
        if self.unanswered > 0 || self.windows.len() == 1 {
            return Vec::new();
        }
        // Tiles that disagree can do worse than no solving at all. Windows only improve on their start.
        let [tiled_cost, _] = self.solution().cost_and_bound;
        let tiled = std::mem::replace(&mut self.axes, cheaper_axes(&self.costs));
        if tiled_cost <= self.solution().cost_and_bound[0] {
            self.axes = tiled;
        }
        self.round = Round::Seams;
        self.pose()
    }

    pub fn solution(&self) -> Solution {
        let (mut strips, mut edges, mut blocks) = (Vec::new(), 0i64, 0);
        for (first, axis) in self.axes.squares().filter_map(|block| Some((block, self.axes.get(block)?))) {
            (edges, blocks) = (edges + i64::from(self.own_cost(first, axis)), blocks + 1);
            let beyond = |block: Pixel, step: i32| self.axes.get(axis.step(block, step));
            if beyond(first, -1) != Some(axis) {
                let last =
                    axis.step(first, (1..).take_while(|&k| beyond(first, k) == Some(axis)).count() as i32);
                strips.push(Strip {
                    first,
                    last,
                    axis,
                    is_free: [beyond(first, -1).is_none(), beyond(last, 1).is_none()],
                });
            }
        }
        let cost = (edges as f64 + f64::from(2 * self.end_cost) * strips.len() as f64) / UNITS;
        Solution {
            strips,
            cost_and_bound: [cost, self.bound.max(0.0) / UNITS],
            cost_above_plain_edges: cost - self.edge_cost.round() / UNITS * f64::from(blocks),
        }
    }

    /// The straight stretches of the borders between tiles.
    pub fn seams(&self) -> Vec<[Point; 2]> {
        let (min, size) = (self.axes.min, self.axes.size);
        let corner = |[x, y]: Pixel| self.lattice.point((2 * x).into(), (2 * y).into());
        let mut seams = Vec::new();
        for along in Axis::BOTH {
            let (across, k) = (along.other(), along.other() as usize);
            for border in (self.tile[k]..size[k]).step_by(self.tile[k] as usize) {
                let blocks: Vec<Pixel> =
                    (0..size[1 - k]).map(|step| along.step(across.step(min, border), step)).collect();
                let is_gap = |&block: &Pixel| {
                    self.axes.get(block).and(self.axes.get(across.step(block, -1))).is_none()
                };
                let runs = blocks.split(is_gap).filter(|run| !run.is_empty());
                seams.extend(runs.map(|run| [corner(run[0]), corner(along.step(run[run.len() - 1], 1))]));
            }
        }
        seams
    }
}

fn cheaper_axes(costs: &Raster<Option<[u16; 2]>>) -> Raster<Option<Axis>> {
    let mut axes = Raster::new(costs.min, costs.size);
    costs
        .squares()
        .for_each(|block| axes.set(block, costs.get(block).map(|[x, y]| Axis::BOTH[usize::from(y < x)])));
    axes
}

impl Strip {
    pub fn along_row(run: &Span) -> Self {
        let (first, last) = ([run.columns.start, run.row], [run.columns.end - 1, run.row]);
        Self { first, last, axis: Axis::X, is_free: [true; 2] }
    }

    /// With ends that stay within its blocks.
    pub fn between(first: Pixel, last: Pixel, axis: Axis) -> Self {
        Self { first, last, axis, is_free: [false; 2] }
    }

    /// Every pixel of its loop, in order.
    pub fn pixels(&self) -> Vec<Pixel> {
        let ([low, _, high, _], axis) = (self.corners(), self.axis);
        let out = (0..=high[axis as usize] - low[axis as usize]).map(|k| axis.step(low, k));
        out.clone().chain(out.rev().map(|pixel| axis.other().step(pixel, 1))).collect()
    }

    /// The pixels at which its loop turns.
    pub fn corners(&self) -> [Pixel; 4] {
        let (low, high) = (self.first.map(|k| 2 * k), self.last.map(|k| 2 * k + 1));
        [low, [high[0], low[1]], high, [low[0], high[1]]]
    }

    /// Its loop in the lattice's coordinates. A free end reaches on to just short of the next pixels' centres, and so
    /// past the outline that will cut it.
    pub fn outline(&self) -> [[f64; 2]; 4] {
        let [mut low, _, mut high, _] = self.corners().map(|pixel| pixel.map(|k| f64::from(k) + 0.5));
        low[self.axis as usize] -= 0.99 * f64::from(self.is_free[0]);
        high[self.axis as usize] += 0.99 * f64::from(self.is_free[1]);
        [low, [high[0], low[1]], high, [low[0], high[1]]]
    }
}
