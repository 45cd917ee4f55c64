//! From the model to each island's walls, and the zones that are left to fill.

mod adhesion;
mod beads;
mod compensation;
mod hole_bridges;
mod island;
mod stack;
mod surfaces;
mod thin;

pub use adhesion::skirt_and_brim;
pub use beads::Beads;
pub use island::{IslandOutline, NARROWEST_RING, Pattern, Zone, layer_axis, rings_of};
pub use stack::{Section, Stack};
pub use surfaces::Surfaces;
