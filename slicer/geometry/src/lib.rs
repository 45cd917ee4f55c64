//! Plane geometry in integer micrometres. The only crate that knows the polygon library.

mod point;
mod region;
mod simplify;

pub use point::{Bounds, Microns, Point, Vector, microns, millimetres, nearest_on_segment, segments_cross};
pub use region::{Contour, Island, Region, edges, signed_area};
pub use simplify::{simplify_contour, simplify_line};
