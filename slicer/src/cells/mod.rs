//! From a zone to the cells that solvers are asked about, and from their answers back to routes.

mod canonical;
mod construct;
mod curve;
mod cutter;
mod field;
mod join;
mod path_cell;
mod raster;
mod solved;
mod strip_grid;
#[cfg(test)]
mod tests;

pub use cutter::{Cells, Cutter, Fill, load, overlap_factor};
pub use field::{DirectionField, FieldError};
pub use path_cell::PathCell;
pub use raster::{Raster, distance};
pub use solved::Solved;
pub use strip_grid::StripGrid;
