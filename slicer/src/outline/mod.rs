//! A task: from one object's section to each island's walls, and the zones that are left to fill.

mod anchors;
mod island;
mod lid;
mod placement;
mod rings;
mod shells;
mod surfaces;
mod thin;

use serde::{Deserialize, Serialize};
use sfcdecomp_geometry::Region;

use crate::common::{Recipe, Slab, Sparse, Zone};
pub use island::IslandOutline;
pub use rings::{NARROWEST_RING, rings_of};
use shells::Cores;
use surfaces::Surfaces;

/// All that finishing needs besides the zones and their routes.
#[derive(Serialize, Deserialize)]
pub struct Outline {
    pub recipe: Recipe,
    pub islands: Vec<IslandOutline>,
    /// The layer below, if anything could hang over its edge.
    pub ground: Option<Region>,
    /// Where the layer below has only its infill to turn on.
    pub hollow_below: Region,
    pub sparse: Option<Sparse>,
    /// Whether more than the walls can hang.
    pub has_wide_air: bool,
    /// The overhang that no support holds, in square micrometres.
    pub unsupported: f64,
    /// How many islands start in the air.
    pub floating: usize,
}

pub fn outline(slab: Slab) -> (Vec<Zone>, Outline) {
    let surfaces = Surfaces::of(&slab);
    let cores = slab.shells.as_ref().map(|shells| Cores::of(&slab, shells, &surfaces));
    let mut zones = Vec::new();
    let islands = (0..slab.here.islands.len())
        .map(|number| island::plan(number, &slab, &surfaces, cores.as_ref(), &mut zones))
        .collect();
    let hollow_below = cores.map(|cores| cores.hollow_below).unwrap_or_default();
    let sparse = slab.shells.as_ref().map(|shells| shells.sparse);
    let Slab { recipe, here, below, .. } = slab;
    let ground = below.filter(|below| *below != here);
    let Surfaces { has_wide_air, unsupported, floating, .. } = surfaces;
    (zones, Outline { recipe, islands, ground, hollow_below, sparse, has_wide_air, unsupported, floating })
}
