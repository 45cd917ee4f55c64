//! Plane geometry in integer micrometres. The only crate that knows the polygon library.

mod arcs;
mod crossing;
mod hull;
mod index;
mod lattice;
mod offset;
mod overlay;
mod point;
mod region;
mod region_index;
mod simplify;
mod winding;

pub use hull::convex_hull;
pub use index::{Hit, SegmentIndex};
pub use lattice::{Lattice, Span};
pub use point::{
    Bounds, Contour, Microns, Point, Vector, edges, girth, length, microns, millimetres, nearest_on_segment,
    segments_cross, signed_area,
};
pub use region::{Island, Region};
#[doc(hidden)]
pub use region_index::RegionIndex;
pub use simplify::{simplify_contour, simplify_line};
