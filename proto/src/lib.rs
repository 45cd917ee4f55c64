//! The types that sfcdecomp's parts exchange. This crate knows none of those parts.

mod cell;
mod cover;
#[cfg(feature = "service")]
pub mod delivery;
mod encode;
mod job;
#[cfg(feature = "service")]
mod message;
#[cfg(feature = "service")]
mod released;
mod report;
#[cfg(feature = "service")]
pub mod rest;
mod strips;
mod task;
mod view;

pub use cell::{Cell, CellError, Edge, MAX_CELL_PIXELS, Pixel, RouteError};
pub use cover::{Cover, Stop};
pub use encode::encode;
pub use job::{Answer, CellJob, CellKey, Method, Problem, Solution, SolvedBy};
#[cfg(feature = "service")]
pub use message::Ticket;
#[cfg(feature = "service")]
pub use released::Batch;
pub use report::{LayerReport, ObjectReport, PlateReport, Report};
pub use strips::{Axis, Block, Strips};
pub use task::{GeometryJob, Outcome, Step, Task};
pub use view::{LayerView, Line, LineKind};
