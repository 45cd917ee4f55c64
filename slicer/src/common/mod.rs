//! What several stages share. It imports none of them.

mod raster;
mod recipe;
mod trail;
mod zone;

pub use raster::{Raster, block_runs, colour, distance, extent, rectangle};
pub use recipe::{Beads, NO_LINES, Recipe, SHUNNED, Sparse, TurnPrice, layer_axis};
pub use trail::{CORNER, Ring, Trail, is_on_air, is_outer};
pub use zone::{Pattern, Routes, SparseZone, Zone};
