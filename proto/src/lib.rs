//! The types that sfcdecomp's parts exchange. This crate knows none of those parts.

mod cell;
mod job;
mod report;
mod strips;
mod view;

pub use cell::{Cell, CellError, Edge, MAX_CELL_PIXELS, Pixel, RouteError};
pub use job::{Answer, CellJob, CellKey, Method, Problem, Solution, SolvedBy};
pub use report::{LayerReport, Report};
pub use strips::{Axis, Block, Strips};
pub use view::{LayerView, Line, LineKind};
