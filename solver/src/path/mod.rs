//! The least-cost Hamiltonian path through a cell.

mod construct;
mod cover;
mod frontier;
mod grid;
mod paper_mip;
mod strong_mip;

use sfcdecomp_proto::{Answer, Cell, Method, Solution, SolvedBy};

use crate::mip::{MipFailure, MipSolver};
use cover::Cover;
use frontier::Finding;
use grid::Grid;
use paper_mip::Subtours;

/// The best route known and the best bound.
struct Incumbent<'a> {
    grid: &'a Grid<'a>,
    route: Option<Cover>,
    solver: SolvedBy,
    bound: f64,
}

impl Incumbent<'_> {
    fn cost(&self) -> f64 {
        self.route.as_ref().map_or(f64::INFINITY, |route| route.cost(self.grid))
    }

    fn offer(&mut self, route: Option<Cover>, solver: SolvedBy) {
        if route.as_ref().is_some_and(|route| route.cost(self.grid) <= self.cost()) {
            (self.route, self.solver) = (route, solver);
        }
    }

    fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }

    fn is_proven(&self) -> bool {
        self.cost() <= self.bound * (1.0 + 1e-8) + 1e-8
    }

    fn into_answer(self) -> Answer {
        let (cost, solver) = (self.cost(), self.solver);
        let bound = if self.is_proven() { cost } else { self.bound };
        match self.route {
            Some(route) => Answer { solution: Solution::Path(route.path(self.grid)), cost, bound, solver },
            None => Answer { solution: Solution::NotFound, cost: bound, bound, solver },
        }
    }
}

pub fn solve(
    cell: &Cell,
    method: Method,
    effort: u32,
    mip: &mut dyn MipSolver,
) -> Result<Answer, MipFailure> {
    let grid = &Grid::new(cell);
    let mut best =
        Incumbent { grid, route: None, solver: SolvedBy::Fallback, bound: construct::lower_bound(grid) };
    let single = cell.pixels.len() == 1;
    let hopeless = !single && grid.entry == grid.exit
        || !grid.is_balanced()
        || grid.nodes().any(|node| grid.passages(node).next().is_none());
    if hopeless {
        return Ok(best.into_answer());
    }
    match method {
        // One pixel leaves a program without a column.
        _ if single => best.offer(construct::best_zigzag(grid), SolvedBy::Construction),
        Method::Auto => by_cheapest_way(&mut best, effort, mip)?,
        Method::Cbc => strong_mip::improve(&mut best, effort, mip)?,
        Method::Relaxed => paper_mip::improve(&mut best, Subtours::JoinedAfterwards, effort, mip)?,
        Method::Mtz => paper_mip::improve(&mut best, Subtours::Forbidden, effort, mip)?,
    }
    if best.route.is_none() {
        best.offer(construct::best_zigzag(grid), SolvedBy::Fallback);
    }
    Ok(best.into_answer())
}

fn by_cheapest_way(best: &mut Incumbent, effort: u32, mip: &mut dyn MipSolver) -> Result<(), MipFailure> {
    best.offer(construct::best_zigzag(best.grid), SolvedBy::Construction);
    if best.is_proven() {
        return Ok(());
    }
    match frontier::search(best.grid, effort) {
        Finding::Optimal(route) => {
            best.raise_bound(route.cost(best.grid));
            best.offer(Some(route), SolvedBy::Dp);
        }
        Finding::NoRoute => {}
        Finding::GaveUp => strong_mip::improve(best, effort, mip)?,
    }
    Ok(())
}
