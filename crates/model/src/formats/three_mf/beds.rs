//! PrusaSlicer 2.9 lays several beds side by side in one build, and only an object's place tells which it is on.
//!
//! ```text
//!   6 7 8
//!   2 3 5
//!   0 1 4
//! ```

use super::package::Package;
use super::print_settings::PrintSettings;
use crate::error::ModelError;
use crate::mesh::Position;

/// It has an entry for each bed, with or without a tower.
const TOWERS: &str = "Metadata/Prusa_Slicer_wipe_tower_information.xml";
const ORDER: [[usize; 3]; 3] = [[0, 1, 4], [2, 3, 5], [6, 7, 8]];
/// The gap between beds is this share of their diagonal, and at most so many millimetres.
const GAP_SHARE: f64 = 0.3;
const WIDEST_GAP: f64 = 100.0;

pub struct Beds {
    pub count: usize,
    /// The near corner of the first bed, less half a gap.
    origin: [f64; 2],
    pitch: [f64; 2],
}

impl Beds {
    /// `None` unless there are several.
    pub fn read(package: &mut Package, settings: &PrintSettings) -> Result<Option<Self>, ModelError> {
        let count = package.text(TOWERS)?.matches("bed_idx").count().min(ORDER.as_flattened().len());
        Ok(settings.bed.filter(|_| count > 1).map(|[low, high]| {
            let size = [0, 1].map(|axis| high[axis] - low[axis]);
            let gap = (GAP_SHARE * (size[0] * size[0] + size[1] * size[1]).sqrt()).min(WIDEST_GAP);
            Self {
                count,
                origin: [0, 1].map(|axis| low[axis] - gap / 2.0),
                pitch: size.map(|side| side + gap),
            }
        }))
    }

    /// From 0. What lies near no bed counts as on the first.
    pub fn under(&self, place: Position) -> usize {
        let [column, row] =
            [0, 1].map(|axis| ((place[axis] - self.origin[axis]) / self.pitch[axis]) as usize);
        ORDER.get(row).and_then(|beds| beds.get(column)).copied().filter(|&bed| bed < self.count).unwrap_or(0)
    }
}
