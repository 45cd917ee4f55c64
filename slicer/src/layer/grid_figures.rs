//! What the report says of a layer's routes on the grid, before they are fitted to the outline.

use sfcdecomp_geometry::{Lattice, Point, SegmentIndex};
use sfcdecomp_proto::{Axis, Pixel};

use crate::cells::{PathCell, Raster, StripGrid};

/// A seam lies on one below when it runs the same way within this many pitches.
const SEAM_REACH: f64 = 0.75;

#[derive(Default)]
pub struct GridFigures {
    pub pixels: u64,
    pub turns: u64,
    pub cost: f64,
    pub bound: f64,
    /// Each printed edge as its middle on the bed and its axis, packed for sorting.
    edges: Vec<u64>,
    /// The straight stretches of the borders between cells.
    pub seams: Vec<[Point; 2]>,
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

    pub fn add_strips(&mut self, grid: &StripGrid, routes: impl Iterator<Item = Vec<Pixel>>) {
        for route in routes {
            self.add_route(&route, &grid.lattice);
            // The loop ends where it began, with one more turn.
            self.pixels += route.len() as u64 - 1;
            self.turns += 1;
        }
        let mut owners = Raster::around(grid.blocks());
        for block in grid.blocks() {
            let [x, y] = grid.tile_of(block);
            owners.set(block, 1 + (x << 16 | y) as u32);
        }
        self.add_seams(&owners, &Lattice { pitch: 2.0 * grid.lattice.pitch, ..grid.lattice });
    }

    fn add_route(&mut self, route: &[Pixel], lattice: &Lattice) {
        self.turns += route.array_windows().filter(|[a, _, c]| a[0] != c[0] && a[1] != c[1]).count() as u64;
        self.edges.extend(route.array_windows().map(|[a, b]| {
            let [x, y] = [0, 1].map(|k| f64::from(a[k] + b[k] + 1) / 2.0);
            let middle = lattice.point(x, y);
            u64::from(middle.y as u32) << 33 | u64::from(middle.x as u32) << 1 | u64::from(a[0] == b[0])
        }));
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
        self.edges.sort_unstable();
    }

    /// The edges that `below` printed too. Both must be sorted.
    pub fn overlap(&self, below: &Self) -> Share {
        let mut theirs = below.edges.iter().peekable();
        let is_shared = |edge: &&u64| {
            while theirs.next_if(|other| other < edge).is_some() {}
            theirs.peek() == Some(edge)
        };
        Share { part: self.edges.iter().filter(is_shared).count() as u64, whole: self.edges.len() as u64 }
    }

    pub fn seam_overlap(&self, below: &Self, pitch: f64) -> Share {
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
