//! Graded infill. Strips of two lines are numbered across the layer, and halved again and again as
//! in a quadtree: every strip at full density, every second at half, and so on. The sparsest level, the
//! main strips, runs through every layer, along X and along Y by turns. The others may turn only on a main
//! strip of the layer below. So no corner hangs, and no layer waits for another.
//!
//! ```text
//!        ||      ||      ||       main strips below
//!   =====||======||======||===    main
//!   =====||      ||      ||===    wanted near the walls only
//!   =====||======||======||===    main
//! ```

use std::collections::BTreeMap;
use std::rc::Rc;

use sfcdecomp_geometry::Span;
use sfcdecomp_proto::{Axis, Cover, Pixel, Problem, Stop};

use super::solved::{Outcome, Solved};
use crate::common::{Raster, extent};

/// Costs are whole numbers, this many to the paper's unit.
const UNITS: f64 = 200.0;
/// A wanted point is worth so many edges. Only in a strip with a core is that always enough to run on to a place to
/// turn: in a narrow part, such strips would meet and leave nothing thinned.
const PRIZES: [f64; 2] = [4.5, 16.0];
/// A core is as long as so many gaps between main strips.
const CORE_PERIODS: f64 = 2.5;
/// A cell has at least so many strips, side by side.
const STRIPS_A_CELL: i32 = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Compulsory,
    Wanted,
    Spare,
}

pub struct Grading {
    /// Every so many strips is a main one. A power of two.
    pub period: i32,
    pub axis: Axis,
    pub alpha: f64,
}

pub struct CoverCell {
    /// With its lines along X, and its least corner at the origin.
    cover: Cover,
    corner: Pixel,
    axis: Axis,
    /// The first and last points of the strips that serve if the solver finds nothing.
    plain: Vec<[Pixel; 2]>,
    pub answer: Option<Rc<Solved>>,
}

/// Between the lattice's own coordinates and those in which the lines run along X.
fn turned([x, y]: Pixel, axis: Axis) -> Pixel {
    if axis == Axis::X { [x, y] } else { [y, x] }
}

impl Grading {
    /// From 0 for a main strip to nearly 1 for those that only full density has.
    pub fn rank(&self, pixel: Pixel) -> f64 {
        let strip = (turned(pixel, self.axis)[1] >> 1) & (self.period - 1);
        f64::from((strip as u32).reverse_bits()) / 2f64.powi(32)
    }

    /// Whether the edge between two neighbours lies across a main strip of the layer below.
    pub fn bears(&self, edge: [Pixel; 2]) -> bool {
        let [a, b] = edge.map(|end| turned(end, self.axis)[0]);
        a != b && a.min(b) & (2 * self.period - 1) == 0
    }

    pub fn cells(&self, inside: &Raster<bool>, need: impl Fn(Pixel) -> Need) -> Vec<CoverCell> {
        let mut points: Vec<Pixel> = inside
            .squares()
            .filter(|&pixel| inside.get(pixel))
            .map(|pixel| turned(pixel, self.axis))
            .collect();
        points.sort_by_key(|&[x, y]| (y >> 1, x));
        // A strip runs one point past the outline, where it is cut off, and so may turn freely.
        let runs = points.chunk_by(|a, b| a[1] >> 1 == b[1] >> 1 && b[0] - a[0] <= 2);
        let mut bands = BTreeMap::<i32, Vec<Span>>::new();
        for run in runs {
            let strip = Span { row: run[0][1] >> 1, columns: run[0][0] - 1..run[run.len() - 1][0] + 2 };
            bands.entry(strip.row.div_euclid(STRIPS_A_CELL.max(self.period))).or_default().push(strip);
        }
        bands.values().map(|strips| self.cell(strips, inside, &need)).collect()
    }

    fn cell(&self, strips: &[Span], inside: &Raster<bool>, need: &impl Fn(Pixel) -> Need) -> CoverCell {
        // Prizes are counted in edges, so those must cost something.
        let alpha = self.alpha.max(0.2);
        let (edge_cost, turn_cost) = ((alpha * UNITS) as u32, ((1.0 - alpha) * UNITS) as u32);
        let stop = |at: Pixel, prize: f64| {
            let pixel = turned(at, self.axis);
            if !inside.get(pixel) {
                return Stop { at, prize: Some(0), turns: [true; 2] };
            }
            let prize = match if self.rank(pixel) == 0.0 { Need::Compulsory } else { need(pixel) } {
                Need::Compulsory => None,
                Need::Wanted => Some((prize * f64::from(edge_cost)) as u32),
                Need::Spare => Some(0),
            };
            // Each turn takes in the edge across the strip below, where its loop can be joined to the next.
            Stop { at, prize, turns: [-1, 1].map(|step| self.bears([pixel, self.axis.step(pixel, step)])) }
        };
        let (mut stops, mut plain) = (Vec::new(), Vec::new());
        for strip in strips {
            let first = stops.len();
            let points = || strip.squares().flat_map(|[x, row]| [[x, 2 * row], [x, 2 * row + 1]]);
            let spare = points()
                .map(|at| turned(at, self.axis))
                .filter(|&pixel| inside.get(pixel) && need(pixel) == Need::Spare);
            let has_core = spare.count() as f64 >= CORE_PERIODS * f64::from(4 * self.period);
            let prize = PRIZES[usize::from(has_core)];
            stops.extend(points().map(|at| stop(at, prize)));
            let is_needed = stops[first..].iter().any(|stop| stop.prize != Some(0));
            plain.extend(is_needed.then(|| [stops[first].at, stops[stops.len() - 1].at]));
        }
        let [corner, _] = extent(stops.iter().map(|stop| stop.at));
        for at in stops.iter_mut().map(|stop| &mut stop.at).chain(plain.as_flattened_mut()) {
            *at = [at[0] - corner[0], at[1] - corner[1]];
        }
        CoverCell {
            cover: Cover { stops, edge_cost, turn_cost },
            corner,
            axis: self.axis,
            plain,
            answer: None,
        }
    }
}

impl CoverCell {
    pub fn pose(&self) -> Problem {
        Problem::Cover(self.cover.clone())
    }

    /// The solver's routes on the lattice, or failing that every strip that has a wanted point; and their cost and bound.
    pub fn loops(&self) -> (Vec<Vec<Pixel>>, [f64; 2]) {
        let round = |&[[from, y], [to, _]]: &[Pixel; 2]| {
            (from..=to).map(|x| [x, y]).chain((from..=to).rev().map(|x| [x, y + 1])).collect()
        };
        let (mut loops, cost, bound) = match self.answer.as_deref() {
            Some(Solved { outcome: Outcome::Loops(loops), cost, bound }) => (loops.clone(), *cost, *bound),
            _ => {
                let loops: Vec<Vec<Pixel>> = self.plain.iter().map(round).collect();
                let cost = self.cover.cost_of(&loops).expect("whole strips turn only outside");
                (loops, cost, 0.0)
            }
        };
        for at in loops.iter_mut().flatten() {
            *at = turned([at[0] + self.corner[0], at[1] + self.corner[1]], self.axis);
        }
        (loops, [cost / UNITS, bound / UNITS])
    }
}
