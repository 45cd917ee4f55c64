//! What a program is made from, and what it adds up to.

use serde::{Deserialize, Serialize};
use sfcdecomp_geometry::{Contour, Microns, Point};

use crate::thumbnail::Thumbnail;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Scene {
    pub name: String,
    /// Each object's name and convex hull.
    pub objects: Vec<(String, Contour)>,
    pub layer_count: u32,
    pub thumbnails: Vec<Thumbnail>,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Layer {
    /// From 0.
    pub index: u32,
    pub top: Microns,
    pub height: Microns,
    pub strokes: Vec<Stroke>,
}

/// Extrusion without a break.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Stroke {
    /// An index into [`Scene::objects`].
    pub object: Option<usize>,
    pub approach: Approach,
    pub start: Point,
    pub moves: Vec<Move>,
}

/// The travel from the last stroke's end, through `via`, to a stroke's start.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Approach {
    pub via: Vec<Point>,
    pub leaves_part: bool,
}

/// Extrudes width x layer height x length, times `flow_ratio`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Move {
    pub to: Point,
    pub width: Microns,
    pub feature: Feature,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Feature {
    OuterWall,
    InnerWall,
    Fill,
    TopFill,
    Bridge,
    ThinWall,
    Skirt,
    Brim,
    Support,
    SupportInterface,
    /// An outer wall with this percentage of its width on air: 25, 50, 75 or 100.
    OuterOverhang(u8),
    /// The same of an inner wall.
    InnerOverhang(u8),
    /// Sparse infill.
    Sparse,
}

/// Of the layers alone: heating, priming and custom G-code are not counted.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Totals {
    pub print_seconds: f64,
    pub filament_mm: f64,
    pub warnings: Vec<String>,
}
