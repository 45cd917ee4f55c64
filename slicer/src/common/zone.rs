use serde::{Deserialize, Serialize};
use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Contour, Lattice, Microns, Region};
use sfcdecomp_proto::Pixel;

use super::recipe::Sparse;

/// A part of an island that is filled in one way.
#[derive(Serialize, Deserialize)]
pub struct Zone {
    pub island: usize,
    /// For the `paper` preset's cells, all that is to be covered. Otherwise the area in which
    /// the centres of the lines may lie.
    pub area: Region,
    /// How many rings surround it.
    pub depth: u32,
    pub pattern: Pattern,
    pub width: Microns,
    pub feature: Feature,
}

#[derive(Serialize, Deserialize)]
pub enum Pattern {
    /// Lines along the lattice's rows.
    Straight(Lattice),
    /// The preset's own, planned in cells. Of several placements the cheapest is printed.
    Cells(Vec<Lattice>),
    Sparse(SparseZone),
}

#[derive(Serialize, Deserialize)]
pub struct SparseZone {
    pub sparse: Sparse,
    /// Where the next layer lays a lid on it.
    pub roofed: Region,
    /// For graded infill: what lies far from the walls and from any roof.
    pub deep: Region,
}

/// How the solved cells cover a zone.
#[derive(Serialize, Deserialize)]
pub enum Routes {
    /// Printed in order.
    Open(Lattice, Vec<Vec<Pixel>>),
    /// To be cut to the zone and stitched. What an odd number of them surround is outlined.
    Closed(Vec<Contour>),
}
