use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What slicing a model found. It depends only on the model and the settings.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema))]
#[serde(default)]
pub struct Report {
    pub layers: u64,
    pub pixels: u64,
    /// Cell jobs posed, repeats included.
    pub cells: u64,
    pub distinct_cells: u64,
    /// Distinct cells, by the solver that answered them.
    pub cells_by_solver: BTreeMap<String, u64>,
    /// Distinct cells whose cost meets their bound.
    pub proven_optimal: u64,
    /// The cost of the printed cells.
    pub cost: f64,
    /// No routes through those cells cost less.
    pub bound: f64,
    pub turns: u64,
    pub islands: u64,
    /// Runs of extrusion with no travel inside.
    pub strokes: u64,
    /// Moves without extrusion between two strokes of a layer.
    pub idle_moves: u64,
    pub travel_mm: f64,
    /// The share of the fill's grid edges that lie on an edge printed in the layer below.
    pub overlap_ratio: f64,
    /// The share of the printed length that runs along a line of the layer below. Null in a report that
    /// was stored before this was measured.
    pub printed_overlap_ratio: Option<f64>,
    /// The share of the seams between cells that lie on a seam of the layer below.
    pub seam_overlap_ratio: f64,
    /// The volume of the features that are too thin to print.
    pub too_thin_mm3: f64,
    pub print_seconds: f64,
    pub filament_mm: f64,
    /// Null, like the next four, in a report that was stored before it was kept.
    pub filament_g: Option<f64>,
    /// The price of the filament used, in the currency of the setting `filament_cost`.
    pub filament_cost: Option<f64>,
    /// The setting, in percent.
    pub fill_density: Option<f64>,
    /// The setting. It has no effect at a density of 100.
    pub sparse_pattern: Option<String>,
    /// Every key of imported profiles that has a value and is not read.
    pub ignored_settings: Option<Vec<String>>,
    /// Every plate of the job; the other figures are of one. Empty in a report that was stored before it was kept.
    pub plates: Vec<PlateReport>,
    pub warnings: Vec<String>,
    pub per_layer: Vec<LayerReport>,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema))]
#[serde(default)]
pub struct PlateReport {
    /// Whether this is the plate that the G-code prints.
    pub printed: bool,
    /// In the order of their labels.
    pub objects: Vec<ObjectReport>,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema))]
#[serde(default)]
pub struct ObjectReport {
    pub name: String,
    /// What `orient` and `arrange` add to `rotate`: degrees about x, then y, then z.
    pub turn: [f64; 3],
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema))]
#[serde(default)]
pub struct LayerReport {
    /// The height of the layer's top, in millimetres.
    pub z: f64,
    pub pixels: u64,
    pub cells: u64,
    pub cost: f64,
    pub bound: f64,
    pub turns: u64,
    /// The share of pixels at which the fill turns.
    pub turn_ratio: f64,
    pub overlap_ratio: f64,
    pub printed_overlap_ratio: Option<f64>,
    pub islands: u64,
    pub strokes: u64,
    pub idle_moves: u64,
    pub print_seconds: f64,
}
