//! Plane geometry in integer micrometres. The only crate that knows the polygon library.

mod hull;
mod index;
mod lattice;
mod point;
mod region;
mod simplify;

pub use hull::convex_hull;
pub use index::{Hit, SegmentIndex};
pub use lattice::{Lattice, Span};
pub use point::{
    Bounds, Microns, Point, Vector, length, microns, millimetres, nearest_on_segment, segments_cross,
};
pub use region::{Contour, Island, Region, edges, signed_area};
pub use simplify::{simplify_contour, simplify_line};
