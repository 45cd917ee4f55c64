//! The paper's own program (section 5), as a baseline: a binary for each direction of each edge,
//! and a turn variable for each pixel. Two slips are mended: a pixel is passed exactly once, not
//! at least once, and an edge is not used in both directions.

use sfcdecomp_proto::SolvedBy;

use super::Incumbent;
use super::cover::Cover;
use super::grid::{Grid, Passage, opposite};
use crate::mip::{Formulation, Mip, MipFailure, MipSolver};

const NODES_PER_EFFORT: u32 = 250;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subtours {
    /// By the Miller-Tucker-Zemlin constraints.
    Forbidden,
    JoinedAfterwards,
}

/// For each node and side, the column of the arc that leaves through it.
type Arcs = Vec<[usize; 4]>;

pub fn improve(
    best: &mut Incumbent,
    subtours: Subtours,
    effort: u32,
    solver: &mut dyn MipSolver,
) -> Result<(), MipFailure> {
    let grid = best.grid;
    let mut mip = Mip::new(Formulation::Loose, NODES_PER_EFFORT * effort);
    let arcs = add_flow(&mut mip, grid);
    add_turns(&mut mip, grid, &arcs);
    if subtours == Subtours::Forbidden {
        add_order(&mut mip, grid, &arcs);
    }
    let outcome = solver.solve(&mip)?;
    best.raise_bound(outcome.bound);
    let Some(values) = outcome.values else { return Ok(()) };
    let passage = |node: usize| {
        let used = grid
            .links(node)
            .filter(|&(side, other)| values[arcs[node][side]] + values[arcs[other][opposite(side)]] > 0.5);
        used.fold(Passage::default(), |passage, (side, _)| passage.toggled(side))
    };
    let cover = Cover(grid.nodes().map(passage).collect());
    match subtours {
        Subtours::Forbidden => best.offer(cover.if_whole(grid), SolvedBy::Mtz),
        Subtours::JoinedAfterwards => best.offer(cover.joined_as_published(grid), SolvedBy::Relaxed),
    }
    Ok(())
}

fn add_flow(mip: &mut Mip, grid: &Grid) -> Arcs {
    let mut arcs = vec![[usize::MAX; 4]; grid.nodes().len()];
    for node in grid.nodes() {
        grid.links(node).for_each(|(side, _)| arcs[node][side] = mip.binary(grid.edge_costs[node][side]));
    }
    for node in grid.nodes() {
        let leaving = grid.links(node).map(|(side, _)| (arcs[node][side], 1.0));
        mip.exactly(leaving, f64::from(node != grid.exit));
        let arriving = grid.links(node).map(|(side, other)| (arcs[other][opposite(side)], 1.0));
        mip.exactly(arriving, f64::from(node != grid.entry));
        for (side, other) in grid.links(node).filter(|&(_, other)| other > node) {
            mip.at_most([(arcs[node][side], 1.0), (arcs[other][opposite(side)], 1.0)], 1.0);
        }
    }
    arcs
}

fn add_turns(mip: &mut Mip, grid: &Grid, arcs: &Arcs) {
    for node in grid.nodes().filter(|&node| !grid.is_end(node)) {
        let turn = mip.continuous(grid.turn_cost, 1.0);
        for (from, before) in grid.links(node) {
            for (to, _) in grid.links(node).filter(|&(to, _)| to % 2 != from % 2) {
                mip.at_least(
                    [(turn, 1.0), (arcs[before][opposite(from)], -1.0), (arcs[node][to], -1.0)],
                    -1.0,
                );
            }
        }
    }
}

fn add_order(mip: &mut Mip, grid: &Grid, arcs: &Arcs) {
    let n = grid.nodes().len() as f64;
    let place: Vec<usize> = grid.nodes().map(|_| mip.continuous(0.0, n)).collect();
    mip.exactly([(place[grid.entry], 1.0)], 1.0);
    for node in grid.nodes().filter(|&node| !grid.is_end(node)) {
        for (side, next) in grid.links(node) {
            mip.at_most([(place[node], 1.0), (place[next], -1.0), (arcs[node][side], n)], n - 1.0);
        }
    }
}
