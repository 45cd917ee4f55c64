//! The heights at which a slicer's project has its objects.

use crate::error::quoted;
use crate::mesh::{Model, Object, extent};

/// A project's object counts as on the bed if it is this near, in millimetres.
const ON_BED: f64 = 0.01;

impl Model {
    /// A project's heights mean nothing once it is tilted.
    pub(crate) fn forget_heights(&mut self) {
        if !std::mem::take(&mut self.stops.heights).is_empty() {
            let warning =
                "the project's pauses and colour changes are left out, since rotate tilts the model";
            self.warnings.push(warning.into());
        }
        let ranges = self.objects.iter_mut().map(|object| std::mem::take(&mut object.design.ranges).len());
        if ranges.sum::<usize>() > 0 {
            self.warnings
                .push("the project's height ranges are left out, since rotate tilts the model".into());
        }
        let is_sunk = self.objects.iter().any(is_sunk);
        if std::mem::take(&mut self.knows_bed) && is_sunk {
            let warning =
                "what lay below the bed in the project is printed too, since rotate tilts the model";
            self.warnings.push(warning.into());
        }
    }

    /// Tells of the objects that are not simply on the bed.
    pub(crate) fn keep_heights(&mut self) {
        let mut lowest = f64::INFINITY;
        for object in &mut self.objects {
            let Some([mut bottom, top]) = heights(object) else { continue };
            let name = quoted(&object.name);
            if bottom < -ON_BED && top < ON_BED {
                object.positions_mut().for_each(|position| position[2] -= bottom);
                bottom = 0.0;
                self.warnings
                    .push(format!("the object {name} lay wholly below the bed, and is lifted onto it"));
            } else if bottom < -ON_BED {
                let depth = -bottom;
                self.warnings.push(format!(
                    "the object {name} is sunk {depth:.2} mm in the project; what lies below the bed is cut off"
                ));
            }
            lowest = lowest.min(bottom);
        }
        if lowest.is_finite() && lowest > ON_BED {
            self.warnings
                .push(format!("the project lay {lowest:.2} mm above the bed, and is lowered onto it"));
        }
    }
}

pub fn is_sunk(object: &Object) -> bool {
    heights(object).is_some_and(|[bottom, _]| bottom < -ON_BED)
}

/// Of its lowest and highest point.
fn heights(object: &Object) -> Option<[f64; 2]> {
    extent(object.faces().flatten()).map(|ends| ends.map(|end| end[2]))
}
