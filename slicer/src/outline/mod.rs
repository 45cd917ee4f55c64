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
    pub hollows_below: Vec<Hollow>,
    /// Whether more than the walls can hang.
    pub has_wide_air: bool,
    /// The overhang that no support holds, in square micrometres.
    pub unsupported: f64,
    /// How many islands start in the air.
    pub floating: usize,
}

/// Where the layer below has only its infill to turn on.
#[derive(Serialize, Deserialize)]
pub struct Hollow {
    pub region: Region,
    pub sparse: Sparse,
}

pub fn outline(slab: Slab) -> (Vec<Zone>, Outline) {
    let surfaces = Surfaces::of(&slab);
    let cores: Vec<Cores> = slab.shells.iter().map(|shells| Cores::of(&slab, shells, &surfaces)).collect();
    let mut zones = Vec::new();
    let islands = (0..slab.here.islands.len())
        .map(|number| island::plan(number, &slab, &surfaces, &cores, &mut zones))
        .collect();
    let hollows_below = cores
        .into_iter()
        .map(|cores| Hollow { region: cores.hollow_below, sparse: cores.shells.sparse })
        .collect();
    let Slab { recipe, here, below, .. } = slab;
    let ground = below.filter(|below| *below != here);
    let Surfaces { has_wide_air, unsupported, floating, .. } = surfaces;
    (zones, Outline { recipe, islands, ground, hollows_below, has_wide_air, unsupported, floating })
}
