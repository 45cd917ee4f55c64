use std::ops::Range;
use std::rc::Rc;

use sfcdecomp_geometry::Lattice;
use sfcdecomp_proto::{Pixel, Problem};

use super::figures::GridFigures;
use super::graded::{CoverCell, Grading};
use super::moor::{Loop, moored, turning_points};
use super::path_cell::PathCell;
use super::solved::Solved;
use super::strip::Strip;
use super::strip_grid::StripGrid;
use crate::common::{Raster, Routes, distance};

/// The cells of one object in one layer.
#[derive(Default)]
pub struct Plan {
    pub paths: Vec<PathCell>,
    pub(super) grids: Vec<StripGrid>,
    pub(super) covers: Vec<CoverCell>,
    /// One for each zone.
    pub(super) fills: Vec<Fill>,
}

/// A zone's share of the cells.
pub enum Fill {
    /// Open routes, printed in order.
    Paths(Lattice, Range<usize>),
    /// Closed routes.
    Tours(Lattice, Range<usize>),
    /// Placements of which the cheapest is printed.
    Strips(Range<usize>),
    Straight(Lattice, Vec<Strip>),
    Coarse(Box<Coarse>),
}

/// Sparse infill, from cells of any kind.
pub struct Coarse {
    lattice: Lattice,
    pub inside: Raster<bool>,
    pub strips: Vec<Strip>,
    pub grid: Option<usize>,
    pub tours: Range<usize>,
    pub covers: Range<usize>,
    pub grading: Option<Grading>,
}

impl Coarse {
    pub fn new(lattice: Lattice, inside: Raster<bool>) -> Self {
        Self { lattice, inside, strips: Vec::new(), grid: None, tours: 0..0, covers: 0..0, grading: None }
    }
}

/// The place in a plan that waits for one answer.
#[derive(Debug, Clone, Copy)]
pub enum Slot {
    Path(usize),
    Cover(usize),
    Window { grid: usize, window: usize },
}

pub type Posed = Vec<(Slot, Problem)>;

impl Plan {
    pub fn pose_path(&mut self, cell: usize) -> Posed {
        vec![(Slot::Path(cell), self.paths[cell].pose())]
    }

    /// The first round of all cells but the paths, which may have to wait for the layer below.
    pub fn pose_grids(&mut self) -> Posed {
        let covers = self.covers.iter().enumerate().map(|(cell, cover)| (Slot::Cover(cell), cover.pose()));
        self.grids
            .iter_mut()
            .enumerate()
            .flat_map(|(number, grid)| windows(number, grid.pose()))
            .chain(covers)
            .collect()
    }

    /// Takes an answer, and returns the problems that it makes possible.
    pub fn accept(&mut self, slot: Slot, answer: Rc<Solved>) -> Posed {
        match slot {
            Slot::Path(cell) => {
                self.paths[cell].answer = Some(answer);
                Vec::new()
            }
            Slot::Cover(cell) => {
                self.covers[cell].answer = Some(answer);
                Vec::new()
            }
            Slot::Window { grid, window } => {
                windows(grid, self.grids[grid].accept(window, &answer)).collect()
            }
        }
    }

    /// For each zone, once every cell has its answer.
    pub fn routes(&self) -> (Vec<Routes>, GridFigures) {
        let mut figures = GridFigures::default();
        let routes = self.fills.iter().map(|fill| self.routes_of(fill, &mut figures)).collect();
        figures.sort();
        (routes, figures)
    }

    fn routes_of(&self, fill: &Fill, figures: &mut GridFigures) -> Routes {
        match fill {
            Fill::Paths(lattice, range) => {
                let routes = figures.add_cells(&self.paths[range.clone()], lattice);
                let strokes = routes.chunk_by(|a, b| distance(a[a.len() - 1], b[0]) == 1).map(<[_]>::concat);
                Routes::Open(*lattice, strokes.collect())
            }
            Fill::Tours(lattice, range) => {
                let on_bed = |route: &Vec<Pixel>| route.iter().map(|&pixel| lattice.centre(pixel)).collect();
                Routes::Closed(
                    figures.add_cells(&self.paths[range.clone()], lattice).iter().map(on_bed).collect(),
                )
            }
            Fill::Strips(range) => {
                let placements = self.grids[range.clone()].iter().map(|grid| (grid, grid.solution()));
                let best = placements
                    .min_by(|a, b| a.1.cost_above_plain_edges.total_cmp(&b.1.cost_above_plain_edges));
                let Some((grid, solution)) = best else { return Routes::Closed(Vec::new()) };
                figures.add_cost(solution.cost_and_bound);
                figures.seams.extend(grid.seams());
                strip_routes(&solution.strips, &grid.lattice, figures)
            }
            Fill::Straight(lattice, strips) => strip_routes(strips, lattice, figures),
            Fill::Coarse(coarse) => self.coarse_routes(coarse, figures),
        }
    }

    fn coarse_routes(&self, coarse: &Coarse, figures: &mut GridFigures) -> Routes {
        let Coarse { lattice, inside, grading, .. } = coarse;
        let solution = coarse.grid.map(|grid| self.grids[grid].solution());
        solution.iter().for_each(|solution| figures.add_cost(solution.cost_and_bound));
        let strips = solution.iter().flat_map(|solution| &solution.strips).chain(&coarse.strips);
        let mut loops: Vec<Loop> =
            strips.map(|strip| Loop { pixels: strip.pixels(), corners: strip.outline().to_vec() }).collect();
        for (routes, cost_and_bound) in self.covers[coarse.covers.clone()].iter().map(CoverCell::loops) {
            figures.add_cost(cost_and_bound);
            loops.extend(routes.into_iter().map(Loop::through));
        }
        loops.iter().for_each(|route| figures.add_loop(&turning_points(&route.pixels), lattice));
        // Seams are compared in line spacings, and a coarse lattice may be metres wide.
        let seams = figures.seams.len();
        loops.extend(
            figures.add_cells(&self.paths[coarse.tours.clone()], lattice).into_iter().map(Loop::through),
        );
        figures.seams.truncate(seams);
        Routes::Closed(moored(&loops, inside, lattice, |edge| {
            grading.as_ref().is_none_or(|grading| grading.bears(edge))
        }))
    }
}

fn windows(grid: usize, problems: Vec<Problem>) -> impl Iterator<Item = (Slot, Problem)> {
    problems.into_iter().enumerate().map(move |(window, problem)| (Slot::Window { grid, window }, problem))
}

fn strip_routes(strips: &[Strip], lattice: &Lattice, figures: &mut GridFigures) -> Routes {
    strips.iter().for_each(|strip| figures.add_loop(&strip.corners(), lattice));
    Routes::Closed(
        strips.iter().map(|strip| strip.outline().map(|[x, y]| lattice.point(x, y)).to_vec()).collect(),
    )
}
