//! From the model's file to its sections and supports, and from those to each object's slab in each layer.

mod compensation;
mod field;
mod hole_bridges;
mod intake;
mod slab;
mod stack;

pub use field::DirectionField;
pub use intake::plate;
pub use slab::{Context, Slab};
pub use stack::{Section, Stack};
