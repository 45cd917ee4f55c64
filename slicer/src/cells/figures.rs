//! What the report says of a layer's routes on the grid, before they are fitted to the outline.

use sfcdecomp_geometry::{Lattice, Point, SegmentIndex, Vector};
use sfcdecomp_proto::{Axis, Pixel};

use super::path_cell::PathCell;
use crate::common::{Raster, distance};

/// A seam lies on one below when it runs the same way within this many pitches.
const SEAM_REACH: f64 = 0.75;

#[derive(Default)]
pub struct GridFigures {
    pub pixels: u64,
    pub turns: u64,
    pub cost: f64,
    pub bound: f64,
    runs: Vec<Run>,
    /// The straight stretches of the borders between cells.
    pub seams: Vec<[Point; 2]>,
}

/// Printed edges in a row.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    /// The same only where edges coincide: the heading, and the places across and along in micrometres.
    line: [i32; 4],
    /// Counted in edges along that line.
    ends: [i32; 2],
}

/// `part` of `whole`.
#[derive(Debug, Default, Clone, Copy)]
pub struct Share {
    pub part: u64,
    pub whole: u64,
}

impl Share {
    pub fn ratio(self) -> f64 {
        self.part as f64 / self.whole.max(1) as f64
    }

    pub fn add(&mut self, other: Self) {
        self.part += other.part;
        self.whole += other.whole;
    }
}

impl GridFigures {
    /// Takes in the counts of an object whose frame lies at `shift`, and its seams.
    pub fn add(&mut self, other: &Self, shift: Vector) {
        (self.pixels, self.turns) = (self.pixels + other.pixels, self.turns + other.turns);
        self.add_cost([other.cost, other.bound]);
        self.seams.extend(other.seams.iter().map(|seam| seam.map(|end| end + shift)));
    }

    pub fn add_cost(&mut self, [cost, bound]: [f64; 2]) {
        self.cost += cost;
        self.bound += bound;
    }

    /// Counts the cells, and returns their routes.
    pub fn add_cells(&mut self, cells: &[PathCell], lattice: &Lattice) -> Vec<Vec<Pixel>> {
        let routes: Vec<Vec<Pixel>> = cells.iter().map(PathCell::route).collect();
        let mut owners = Raster::around(routes.iter().flatten().copied());
        for (number, (cell, route)) in (1..).zip(cells.iter().zip(&routes)) {
            self.add_cost(cell.cost_and_bound());
            self.add_route(route, lattice);
            self.pixels += route.len() as u64;
            route.iter().for_each(|&pixel| owners.set(pixel, number));
        }
        self.add_seams(&owners, lattice);
        routes
    }

    pub fn add_loop(&mut self, corners: &[Pixel], lattice: &Lattice) {
        for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            self.add_run([a, b], lattice);
            (self.pixels, self.turns) = (self.pixels + u64::from(distance(a, b)), self.turns + 1);
        }
    }

    fn add_route(&mut self, route: &[Pixel], lattice: &Lattice) {
        let mut from = route[0];
        for &[_, corner, _] in route.array_windows().filter(|[a, _, c]| a[0] != c[0] && a[1] != c[1]) {
            self.add_run([std::mem::replace(&mut from, corner), corner], lattice);
            self.turns += 1;
        }
        self.add_run([from, route[route.len() - 1]], lattice);
    }

    fn add_run(&mut self, [a, b]: [Pixel; 2], lattice: &Lattice) {
        let heading = if a[1] == b[1] { lattice.heading } else { lattice.heading.left() };
        // Lines have no sense of direction.
        let heading = if heading.x + heading.y / 2.0 < 0.0 { -heading } else { heading };
        let [a_from, b_from] = [a, b].map(|pixel| lattice.centre(pixel) - Point::default());
        let along = heading.dot(a_from).min(heading.dot(b_from)) / lattice.pitch + 0.25;
        let coarse = |microns: f64| (microns / 8.0 + 0.25).floor() as i32;
        let (first, phase) = (along.floor(), coarse((along - along.floor()) * lattice.pitch));
        let line =
            [(heading.y * 1e3).round() as i32, lattice.pitch as i32, coarse(heading.cross(a_from)), phase];
        self.runs.push(Run { line, ends: [first as i32, first as i32 + distance(a, b) as i32] });
    }

    /// `owners` numbers each square's cell from 1.
    fn add_seams(&mut self, owners: &Raster<u32>, lattice: &Lattice) {
        let corner = |[x, y]: Pixel| lattice.point(x.into(), y.into());
        for along in Axis::BOTH {
            let is_seam = |square: &Pixel| {
                let (ours, theirs) = (owners.get(*square), owners.get(along.other().step(*square, -1)));
                ours != theirs && ours.min(theirs) > 0
            };
            for first in
                owners.squares().filter(|square| is_seam(square) && !is_seam(&along.step(*square, -1)))
            {
                let length = (0..).map(|k| along.step(first, k)).take_while(is_seam).count();
                self.seams.push([corner(first), corner(along.step(first, length as i32))]);
            }
        }
    }

    pub fn sort(&mut self) {
        self.runs.sort_unstable();
    }

    /// The edges that `below` printed too. Both must be sorted.
    pub fn overlap(&self, below: &Self) -> Share {
        let (mut share, mut theirs) = (Share::default(), &below.runs[..]);
        for &Run { line, ends: [from, to] } in &self.runs {
            theirs =
                &theirs[theirs.iter().take_while(|run| (run.line, run.ends[1]) <= (line, from)).count()..];
            let beside = theirs.iter().take_while(|run| run.line == line && run.ends[0] < to);
            let shared: i32 = beside.map(|run| (run.ends[1].min(to) - run.ends[0].max(from)).max(0)).sum();
            share.add(Share { part: shared as u64, whole: (to - from) as u64 });
        }
        share
    }

    pub fn seam_overlap(&self, below: &Self, pitch: f64) -> Share {
        if self.seams.is_empty() {
            return Share::default();
        }
        let theirs = SegmentIndex::new(below.seams.iter().copied(), 4.0 * pitch);
        let mut share = Share::default();
        for &[a, b] in &self.seams {
            let across = (b - a).unit().left() * (SEAM_REACH * pitch);
            let steps = (a.distance(b) / pitch + 0.5) as u32;
            // Off the middle of each step, where a staggered grid has its own seams.
            let places = (0..steps).map(|step| a.towards(b, (f64::from(step) + 0.25) / f64::from(steps)));
            let stacked = places.filter(|&at| theirs.crosses([at + across, at + -across])).count();
            share.add(Share { part: stacked as u64, whole: steps.into() });
        }
        share
    }
}
