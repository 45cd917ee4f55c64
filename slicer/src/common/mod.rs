//! What several stages share. It imports none of them.

mod clip;
mod raster;
mod recipe;
mod slab;
mod trail;
mod zone;

pub use clip::clipped;
pub use raster::{Raster, block_runs, colour, distance, extent, rectangle};
pub use recipe::{Beads, NO_LINES, Recipe, SHUNNED, Sparse};
pub use slab::{MoreWalls, Props, Shells, Slab};
pub use trail::{CORNER, Ring, Trail, is_on_air, is_outer};
pub use zone::{Pattern, Routes, SparseZone, Zone};
