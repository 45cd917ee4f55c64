//! Values that only other slicers' profiles give. `Settings` is released and cannot grow a field for them.

use crate::choices::Vendor;
use crate::error::{SettingsError, excerpt};
use crate::import::first;
use crate::table::Settings;

const FOOT_GAP: &str = "support_material_bottom_contact_distance";

/// Each length that is read here, and the most that it may be.
const LENGTHS: [(&str, f64); 1] = [(FOOT_GAP, 5.0)];

impl Settings {
    /// The gap between a support and the part that it stands on, mm.
    #[doc(hidden)]
    pub fn support_foot_gap(&self) -> f64 {
        // In every slicer, supports that touch the part above them touch the part below too.
        let touches = self.imported_number("support_material_contact_distance") == Some(0.0);
        // Only OrcaSlicer takes 0 for no gap. PrusaSlicer and Bambu Studio take it for the top's.
        let zero_is_none =
            self.imported_number("support_bottom_z_distance") == Some(0.0) && self.vendor != Vendor::Bambu;
        let stated = self.imported_number(FOOT_GAP).filter(|&gap| !touches && (gap > 0.0 || zero_is_none));
        stated.unwrap_or(self.support_z_gap)
    }

    pub(crate) fn check_unlisted(&self) -> Result<(), SettingsError> {
        for (key, most) in LENGTHS {
            if let Some(text) = first(&self.imported, key).filter(|text| !text.is_empty())
                && !self.imported_number(key).is_some_and(|length| (0.0..=most).contains(&length))
            {
                let expected = format!("a number from 0 to {most}");
                return Err(SettingsError::BadValue { key: key.to_owned(), value: excerpt(text), expected });
            }
        }
        Ok(())
    }

    fn imported_number(&self, key: &str) -> Option<f64> {
        first(&self.imported, key)?.trim().parse().ok()
    }
}
