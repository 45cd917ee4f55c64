//! One placement of the `fast` preset's grid. Its blocks are solved in tiles that ignore each
//! other, which gives a bound; then windows across the seams are solved with the rest held fixed.

use std::ops::Range;

use sfcdecomp_geometry::{Lattice, Point};
use sfcdecomp_proto::{Axis, Block, Pixel, Problem, Strips};

use super::solved::{Outcome, Solved};
use super::strip::Strip;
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
    stretches: [Range<i32>; 2],
    /// What was taken off the blocks' costs, to keep them small and alike from cell to cell.
    discount: i32,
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
        let edge_cost = FOUR * alpha * UNITS;
        let cost = |block: Pixel, axis: Axis| (edge_cost * weight(block, axis) + 0.5) as u16;
        let costs =
            blocks.map(|block, is_there| is_there.then(|| [cost(block, Axis::X), cost(block, Axis::Y)]));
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

    /// The tiles' problems, numbered as [`Self::accept`] expects.
    pub fn pose(&mut self) -> Vec<Problem> {
        self.pose_where(|_| true)
    }

    fn pose_where(&mut self, is_open: impl Fn(&[Range<i32>; 2]) -> bool) -> Vec<Problem> {
        let [columns, rows] = [0, 1].map(|k| self.stretches(k));
        let all =
            columns.iter().flat_map(|columns| rows.iter().map(move |rows| [columns.clone(), rows.clone()]));
        let (windows, problems): (Vec<_>, Vec<_>) =
            all.filter(is_open).filter_map(|window| self.problem(window)).unzip();
        self.unanswered = windows.len();
        self.windows = windows;
        problems
    }

    fn problem(&self, window: [Range<i32>; 2]) -> Option<(Window, Problem)> {
        let (mut blocks, mut discount, mut first) =
            (Vec::with_capacity(window[0].len() * window[1].len()), 0, None);
        let [left, right] = [window[0].start, window[0].end].map(|x| (x - self.costs.min[0]) as usize);
        for y in window[1].clone() {
            // Blocks outside the window count as missing.
            let row = |y: i32| if window[1].contains(&y) { &self.costs.row(y)[left..right] } else { &[] };
            let (before, here, after) = (row(y - 1), row(y), row(y + 1));
            for (at, costs) in here.iter().enumerate() {
                let Some([along_x, along_y]) = *costs else { continue };
                let has = |row: &[Option<[u16; 2]>], at: usize| matches!(row.get(at), Some(Some(_)));
                let is_within =
                    has(before, at) && has(after, at) && has(here, at.wrapping_sub(1)) && has(here, at + 1);
                let block = [window[0].start + at as i32, y];
                let borders = if is_within { [0; 2] } else { self.border_costs(block, &window) };
                let costs = [i32::from(along_x) + borders[0], i32::from(along_y) + borders[1]];
                let (least, first) = (costs[0].min(costs[1]), *first.get_or_insert(block));
                discount += least;
                blocks.push(Block {
                    at: [block[0] - first[0], block[1] - first[1]],
                    costs: [(costs[0] - least) as u32, (costs[1] - least) as u32],
                });
            }
        }
        let strips = Strips { blocks, strip_cost: 2 * self.end_cost as u32 };
        first.map(|_| (Window { stretches: window, discount }, Problem::Strips(strips)))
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
        let Window { stretches: [columns, rows], discount } = &self.windows[window];
        if let Outcome::Axes(axes) = &answer.outcome {
            let (left, mut axes) = ((columns.start - self.axes.min[0]) as usize, axes.iter().copied());
            for y in rows.clone() {
                let blocks = self.axes.row_mut(y)[left..][..columns.len()].iter_mut().flatten();
                blocks.zip(&mut axes).for_each(|(block, axis)| *block = axis);
            }
        }
        self.unanswered -= 1;
        if self.round == Round::Seams {
            return Vec::new();
        }
        self.bound += answer.bound + f64::from(*discount);
        let quarrels = if self.unanswered == 0 { self.quarrels() } else { Vec::new() };
        if quarrels.is_empty() {
            return Vec::new();
        }
        self.round = Round::Seams;
        // Tiles that disagree can do worse than no solving at all. Windows only improve on their start.
        let plain = cheaper_axes(&self.costs);
        if self.cost_of(&plain) < self.cost_of(&self.axes) {
            self.axes = plain;
            return self.pose();
        }
        // Where tiles agree, they are at their best together too.
        let is_in =
            |[x, y]: Pixel, [columns, rows]: &[Range<i32>; 2]| columns.contains(&x) && rows.contains(&y);
        self.pose_where(|window| quarrels.iter().any(|&block| is_in(block, window)))
    }

    /// Each pair of blocks that face each other across a border between tiles, in lines along those.
    fn borders(&self) -> impl Iterator<Item = (Axis, Vec<[Pixel; 2]>)> {
        let (min, size) = (self.axes.min, self.axes.size);
        Axis::BOTH.into_iter().flat_map(move |along| {
            let (across, k) = (along.other(), along.other() as usize);
            (self.tile[k]..size[k]).step_by(self.tile[k] as usize).map(move |border| {
                let blocks = (0..size[1 - k]).map(|step| along.step(across.step(min, border), step));
                (along, blocks.map(|block| [block, across.step(block, -1)]).collect())
            })
        })
    }

    /// The blocks whose neighbour in another tile took the other axis.
    fn quarrels(&self) -> Vec<Pixel> {
        let differ = |pair: &[Pixel; 2]| matches!(pair.map(|block| self.axes.get(block)), [Some(a), Some(b)] if a != b);
        self.borders().flat_map(|(_, pairs)| pairs).filter(differ).flatten().collect()
    }

    /// Visits each strip's first block. Returns the cost, and the number of blocks.
    fn survey(&self, axes: &Raster<Option<Axis>>, mut visit: impl FnMut(Pixel, Axis)) -> (i64, i32) {
        let (mut cost, mut blocks) = (0, 0);
        for y in axes.min[1]..axes.min[1] + axes.size[1] {
            let (before, mut left) = (axes.row(y - 1), None);
            for (at, (&own, costs)) in axes.row(y).iter().zip(self.costs.row(y)).enumerate() {
                let beside = std::mem::replace(&mut left, own);
                let (Some(axis), Some(costs)) = (own, costs) else { continue };
                (cost, blocks) = (cost + i64::from(costs[axis as usize]), blocks + 1);
                if own != if axis == Axis::X { beside } else { before.get(at).copied().flatten() } {
                    cost += i64::from(2 * self.end_cost);
                    visit([axes.min[0] + at as i32, y], axis);
                }
            }
        }
        (cost, blocks)
    }

    fn cost_of(&self, axes: &Raster<Option<Axis>>) -> i64 {
        self.survey(axes, |_, _| {}).0
    }

    pub fn solution(&self) -> Solution {
        let mut strips = Vec::new();
        let (cost, blocks) = self.survey(&self.axes, |first, axis| {
            let beyond = |block: Pixel, step: i32| self.axes.get(axis.step(block, step));
            let last = axis.step(first, (1..).take_while(|&k| beyond(first, k) == Some(axis)).count() as i32);
            strips.push(Strip {
                first,
                last,
                axis,
                is_free: [beyond(first, -1).is_none(), beyond(last, 1).is_none()],
            });
        });
        let cost = cost as f64 / UNITS;
        Solution {
            strips,
            cost_and_bound: [cost, self.bound.max(0.0) / UNITS],
            cost_above_plain_edges: cost - self.edge_cost.round() / UNITS * f64::from(blocks),
        }
    }

    /// The straight stretches of the borders between tiles.
    pub fn seams(&self) -> Vec<[Point; 2]> {
        let corner = |[x, y]: Pixel| self.lattice.point((2 * x).into(), (2 * y).into());
        let mut seams = Vec::new();
        for (along, pairs) in self.borders() {
            let runs = pairs
                .split(|pair| pair.iter().any(|&block| self.axes.get(block).is_none()))
                .filter(|run| !run.is_empty());
            seams.extend(runs.map(|run| [corner(run[0][0]), corner(along.step(run[run.len() - 1][0], 1))]));
        }
        seams
    }
}

fn cheaper_axes(costs: &Raster<Option<[u16; 2]>>) -> Raster<Option<Axis>> {
    costs.map(|_, costs| costs.map(|[x, y]| if y < x { Axis::Y } else { Axis::X }))
}
