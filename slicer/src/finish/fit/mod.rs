//! Fitting lines on a grid to an outline that is not on it.

mod flow;
mod hang;
mod projection;
mod samples;
mod shift;
mod stretch;
mod territory;

pub use flow::{fit_flow, take_back};
pub use hang::mark_hanging;
pub use projection::project;
pub use stretch::Core;
