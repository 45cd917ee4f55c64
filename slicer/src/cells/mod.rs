//! The solvers' client: from zones to the cells that solvers are asked about, and from their answers to routes.

mod beneath;
mod canonical;
mod construct;
mod curve;
mod cutter;
mod figures;
mod graded;
mod join;
mod moor;
mod path_cell;
mod plan;
mod solved;
mod sparse;
mod strip;
mod strip_grid;
#[cfg(test)]
mod tests;
mod weights;

pub use beneath::overlapping;
pub use cutter::Cutter;
pub use figures::{GridFigures, Share};
pub use plan::{Plan, Posed, Slot};
pub use solved::{Solved, Tally};
