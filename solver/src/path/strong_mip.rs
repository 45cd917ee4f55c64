//! A binary for each edge and a column for each passage, which carries the cost. Its LP is nearly
//! integral, so the work lies in getting rid of cycles: join them, cut them off, and go again.

use sfcdecomp_proto::SolvedBy;

use super::Incumbent;
use super::cover::Cover;
use super::grid::{EAST, Grid, NORTH, Passage, opposite};
use crate::mip::{Formulation, Mip, MipFailure, MipSolver};

const NODES_PER_EFFORT: u32 = 100;
/// A round takes time about quadratic in the pixels, so large cells get fewer.
const ROUND_PIXELS_SQUARED_PER_EFFORT: usize = 3_000_000;
const MOST_ROUNDS_PER_EFFORT: usize = 150;

struct StrongMip<'a> {
    grid: &'a Grid<'a>,
    mip: Mip,
    edges: Vec<[usize; 4]>,
    passages: Vec<Vec<(Passage, usize)>>,
}

pub fn improve(best: &mut Incumbent, effort: u32, solver: &mut dyn MipSolver) -> Result<(), MipFailure> {
    let grid = best.grid;
    let mut program = StrongMip::new(grid, NODES_PER_EFFORT * effort);
    let rounds =
        (ROUND_PIXELS_SQUARED_PER_EFFORT / grid.nodes().len().pow(2)).clamp(1, MOST_ROUNDS_PER_EFFORT);
    for _ in 0..rounds * effort as usize {
        program.mip.start = best.route.as_ref().map(|route| program.values_of(route));
        let outcome = solver.solve(&program.mip)?;
        best.raise_bound(outcome.bound);
        let Some(values) = outcome.values else { break };
        let cover = program.cover_of(&values);
        let cycles = program.cut_off_cycles(&cover);
        best.offer(cover.joined_greedily(grid), SolvedBy::Cbc);
        if best.is_proven() || cycles == 0 {
            break;
        }
    }
    Ok(())
}

impl<'a> StrongMip<'a> {
    fn new(grid: &'a Grid, max_nodes: u32) -> Self {
        let mut mip = Mip::new(Formulation::Tight, max_nodes);
        let mut edges = vec![[usize::MAX; 4]; grid.nodes().len()];
        for node in grid.nodes() {
            for (side, other) in grid.links(node).filter(|&(side, _)| side == EAST || side == NORTH) {
                edges[node][side] = mip.binary(0.0);
                edges[other][opposite(side)] = edges[node][side];
            }
        }
        let mut passages = Vec::new();
        for node in grid.nodes() {
            // Integer columns let CBC see that costs come in steps, and prune by a whole step.
            let columns: Vec<_> = grid.passages(node).map(|p| (p, mip.binary(grid.cost(node, p)))).collect();
            mip.exactly(columns.iter().map(|&(_, column)| (column, 1.0)), 1.0);
            for (side, _) in grid.links(node) {
                let users = columns.iter().filter(|(p, _)| p.uses(side)).map(|&(_, column)| (column, 1.0));
                mip.exactly(users.chain([(edges[node][side], -1.0)]), 0.0);
            }
            passages.push(columns);
        }
        Self { grid, mip, edges, passages }
    }

    fn values_of(&self, cover: &Cover) -> Vec<f64> {
        let mut values = vec![0.0; self.mip.width()];
        for (node, &taken) in cover.0.iter().enumerate() {
            taken.sides().for_each(|side| values[self.edges[node][side]] = 1.0);
            for &(passage, column) in &self.passages[node] {
                values[column] = f64::from(passage == taken);
            }
        }
        values
    }

    fn cover_of(&self, values: &[f64]) -> Cover {
        let taken = |columns: &Vec<(Passage, usize)>| {
            columns.iter().find(|&&(_, column)| values[column] > 0.5).map_or(Passage::default(), |&(p, _)| p)
        };
        Cover(self.passages.iter().map(taken).collect())
    }

    /// A route enters and leaves the pixels of each cycle. Returns the number of cycles.
    fn cut_off_cycles(&mut self, cover: &Cover) -> usize {
        let (piece_of, pieces) = cover.pieces(self.grid);
        let mut borders = vec![Vec::new(); pieces];
        for node in self.grid.nodes() {
            let leaving = self.grid.links(node).filter(|&(_, other)| piece_of[other] != piece_of[node]);
            borders[piece_of[node]].extend(leaving.map(|(side, _)| (self.edges[node][side], 1.0)));
        }
        borders.into_iter().skip(1).for_each(|border| self.mip.at_least(border, 2.0));
        pieces - 1
    }
}
