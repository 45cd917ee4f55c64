//! Values that only other slicers' profiles give. `Settings` is released and cannot grow a field for them.

use std::ops::RangeInclusive;

use crate::choices::Vendor;
use crate::error::{SettingsError, excerpt};
use crate::import::{first, supports_have_own_filament};
use crate::table::Settings;

const FOOT_GAP: &str = "support_material_bottom_contact_distance";
/// The filament's key, and the printer's that it overrides.
const LOWEST_HOP: [&str; 2] = ["filament_retract_lift_above", "retract_lift_above"];
const HIGHEST_HOP: [&str; 2] = ["filament_retract_lift_below", "retract_lift_below"];

/// The lengths that are read here, and the most that they may be.
const LENGTHS: [(&[&str], f64); 3] = [(&[FOOT_GAP], 5.0), (&LOWEST_HOP, 1e6), (&HIGHEST_HOP, 1e6)];

impl Settings {
    /// The gap between a support and the part that it stands on, mm.
    #[doc(hidden)]
    pub fn support_foot_gap(&self) -> f64 {
        // In every slicer, supports that touch the part above them touch the part below too.
        let touches = self.imported_number("support_material_contact_distance") == Some(0.0);
        // Only OrcaSlicer takes 0 for no gap. PrusaSlicer and Bambu Studio take it for the top's.
        let zero_is_none = self.imported_number("support_bottom_z_distance") == Some(0.0)
            && self.vendor != Vendor::Bambu
            && !supports_have_own_filament(&self.imported);
        let stated = self.imported_number(FOOT_GAP).filter(|&gap| !touches && (gap > 0.0 || zero_is_none));
        stated.unwrap_or(self.support_z_gap)
    }

    /// The G-code's Z of the layers in which the nozzle may hop, mm.
    #[doc(hidden)]
    pub fn hop_heights(&self) -> RangeInclusive<f64> {
        let limit = |keys: [&str; 2]| {
            keys.into_iter().find_map(|key| self.imported_number(key)).filter(|&height| height > 0.0)
        };
        limit(LOWEST_HOP).unwrap_or(f64::MIN)..=limit(HIGHEST_HOP).unwrap_or(f64::MAX)
    }

    pub(crate) fn check_unlisted(&self) -> Result<(), SettingsError> {
        for (key, most) in LENGTHS.iter().flat_map(|&(keys, most)| keys.iter().map(move |&key| (key, most))) {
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
