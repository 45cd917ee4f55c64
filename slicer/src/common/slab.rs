use serde::{Deserialize, Serialize};
use sfcdecomp_geometry::{Point, Region};

use super::recipe::{Recipe, Sparse};

/// One object in one layer, with all that its outline depends on and no more. It lies in the object's
/// own frame, so that equal layers and copies have equal slabs.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Slab {
    pub recipe: Recipe,
    pub here: Region,
    /// `None` on the bed.
    pub below: Option<Region>,
    pub above: Region,
    /// `None` without supports.
    pub props: Option<Props>,
    /// Where there are more walls than the recipe's.
    pub more_walls: Vec<MoreWalls>,
    /// One for each kind of sparse infill in this layer or the one below, the sparsest first.
    pub shells: Vec<Shells>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct MoreWalls {
    pub region: Region,
    pub count: u32,
}

/// Only what lies within all the sections round a layer is sparse.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Shells {
    pub sparse: Sparse,
    /// Those short of the roof that differ from the layer's own, the farthest first.
    pub near: Vec<Region>,
    /// One layer further down, which the layer below needs to be sparse.
    pub floor: Region,
    /// As many layers up as the top shell has, and one more.
    pub roof: Region,
    pub next_roof: Region,
    /// For graded infill: some way higher still.
    pub coming_roof: Region,
    /// Whether the top shell has any layer.
    pub has_top: bool,
    /// Where this infill is asked for in the layer below, this one and the next. `None` is everywhere.
    pub within: [Option<Region>; 3],
}

/// What lies one support gap beneath a layer.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Props {
    pub supports: Vec<[Point; 2]>,
    /// A model may bring supports of its own, and the bed needs none.
    pub solid: Region,
}
