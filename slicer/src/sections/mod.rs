//! From the model's file to its sections and supports, and from those to each object's slab in each layer.

mod bores;
mod compensation;
mod context;
mod field;
mod hole_bridges;
mod intake;
mod priming;
mod slab;
mod stack;
mod supports;
mod table;

pub use context::Context;
pub use field::{DensityField, DirectionField, Fields};
pub use intake::{ONE_OF_SEVERAL_PLATES, plate_reports, plates};
pub use stack::{Frame, Section, Stack};
