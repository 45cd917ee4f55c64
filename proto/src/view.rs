use serde::{Deserialize, Serialize};

/// One layer as a viewer draws it, in micrometres on the bed.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema))]
pub struct LayerView {
    /// Counted from 0 at the bed.
    pub index: u32,
    /// The height of the layer's top.
    pub z: i32,
    /// The least and the greatest corner of the whole print, the same in every layer.
    pub extent: [[i32; 2]; 2],
    /// Cell borders, then the nozzle's path in order.
    pub lines: Vec<Line>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema))]
pub struct Line {
    pub kind: LineKind,
    pub points: Vec<[i32; 2]>,
}

// Stored by position, so a new kind goes last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "service", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum LineKind {
    CellBorder,
    Wall,
    Fill,
    Support,
    Travel,
    /// Skirt and brim. Layers that the first release stored have them as `support`.
    Skirt,
    /// Sparse infill. `fill` is all that is solid.
    Sparse,
}
