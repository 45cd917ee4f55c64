//! What a profile asks for in vain: a refusal if the file would be unsafe, else a warning.

use super::machine::PICTURE_FORMATS;
use super::readings::{density, nearest_pattern};
use super::{Config, Values, first};
use crate::error::excerpt;

const ONE_EXTRUDER: &str = "only the first extruder prints";
/// Which filament prints supports, and which their interface.
const PRUSA_SUPPORT_SLOTS: [&str; 2] = ["support_material_extruder", "support_material_interface_extruder"];
const ORCA_SUPPORT_SLOTS: [&str; 2] = ["support_filament", "support_interface_filament"];

/// Keys with the only values that can be printed safely, and why.
const UNSAFE: [(&str, &[&str], &str); 7] = [
    ("printer_technology", &["FFF"], "only filament printers are supported"),
    ("use_volumetric_e", &["0"], "E is always written in millimetres of filament"),
    ("extrusion_axis", &["E"], "the extruder is always E"),
    ("perimeter_extruder", &["0", "1"], ONE_EXTRUDER),
    ("solid_infill_extruder", &["0", "1"], ONE_EXTRUDER),
    ("wall_filament", &["0", "1"], ONE_EXTRUDER),
    ("solid_infill_filament", &["0", "1"], ONE_EXTRUDER),
];

/// Keys that change a print so much that each gets a warning of its own.
const NOTABLE: [(&[&str], &str); 15] = [
    (&["post_process"], "scripts are never run"),
    (&["gcode_substitutions"], "the G-code is not rewritten"),
    (&["spiral_vase", "spiral_mode"], "the part is printed in layers, with its walls and infill"),
    (&["raft_layers"], "there is no raft"),
    (&["complete_objects", "print_sequence"], "all objects rise together"),
    (&["ironing", "ironing_type"], "nothing is ironed"),
    (&["fuzzy_skin"], "walls are smooth"),
    (&["use_firmware_retraction"], "retractions are written as moves, of retract_length"),
    (&["retract_restart_extra"], "as much is fed as was retracted"),
    (&["chamber_temperature"], "only custom G-code heats the chamber"),
    (
        &["extruder_temperature_offset", "print_temperature"],
        "the filament's temperatures are used as they stand",
    ),
    (&PRUSA_SUPPORT_SLOTS, "supports are printed in the part's filament"),
    (&ORCA_SUPPORT_SLOTS, "supports are printed in the part's filament"),
    (&["filament_map"], "the first nozzle prints, which on an H2D is the left"),
    (&["infill_extruder", "sparse_infill_filament"], "the infill is printed in the walls' filament"),
];

pub fn is_notable(key: &str) -> bool {
    NOTABLE.iter().any(|(keys, _)| keys.contains(&key))
        || UNSAFE.iter().any(|&(unsafe_key, ..)| unsafe_key == key)
}

/// Such supports may be meant to touch the part, and to dissolve or peel off. In its own filament they would fuse.
pub fn supports_have_own_filament(values: &Values) -> bool {
    let slot = |key: &str| first(values, key).and_then(|slot| slot.parse::<u32>().ok()).unwrap_or(0);
    // 1 is PrusaSlicer's default, but in OrcaSlicer a choice: the part may be in another slot.
    PRUSA_SUPPORT_SLOTS.iter().any(|key| slot(key) > 1) || ORCA_SUPPORT_SLOTS.iter().any(|key| slot(key) > 0)
}

impl Config {
    pub(super) fn refuse_unsafe(&self) -> Result<(), String> {
        for (key, allowed, reason) in UNSAFE {
            if let Some(value) = self.text(key).filter(|value| !allowed.contains(value)) {
                return Err(format!(
                    "{key} = {} cannot be honoured: {reason}; the profile must say {}",
                    excerpt(value).escape_debug(),
                    allowed[allowed.len() - 1]
                ));
            }
        }
        Ok(())
    }

    /// `printed` is our pattern, unless the part is solid or hollow.
    pub fn warnings(&self, printed: Option<&str>) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(pattern) =
            self.text("fill_pattern").filter(|theirs| printed == Some(nearest_pattern(theirs)))
        {
            let (theirs, ours) = (excerpt(pattern), nearest_pattern(pattern));
            warnings
                .push(format!("the profile's infill pattern {theirs:?} is printed as sparse_pattern={ours}"));
        }
        for (keys, instead) in NOTABLE {
            let asked = keys.iter().filter(|key| self.asks_for(key));
            warnings.extend(asked.map(|key| format!("{key} is not honoured: {instead}")));
        }
        if self.would_fuse("support_material_contact_distance") {
            warnings.push(
                "the profile's supports touch the part, but would fuse to it in one filament: they keep support_z_gap"
                    .into(),
            );
        }
        if self.text("overhang_fan_threshold") == Some("0%") {
            warnings
                .push("overhang_fan_threshold 0% is taken as 25%: only walls that hang get that fan".into());
        }
        warnings.extend(self.presumed_plate_warning());
        let is_drawn = |(size, format): &(String, String)| {
            PICTURE_FORMATS.contains(&&**format) && self.drawn(format).contains(size)
        };
        let undrawn = self.pictures().into_iter().filter(|picture| !is_drawn(picture) && picture.0 != "0x0");
        let undrawn: Vec<String> = undrawn.map(|(size, format)| format!("{size}/{format}")).collect();
        if !undrawn.is_empty() {
            warnings.push(format!(
                "these previews are not drawn: {}",
                excerpt(&undrawn.join(", ")).escape_debug()
            ));
        }
        let missed = self.missed();
        if !missed.is_empty() {
            let missed = missed.join(", ");
            warnings.push(format!("these settings of the profile are not honoured: {missed}"));
        }
        warnings
    }

    /// Whether that gap is 0 for supports of another filament.
    pub(super) fn would_fuse(&self, gap: &str) -> bool {
        supports_have_own_filament(&self.values)
            && self.text(gap).is_some()
            && self.amount(gap, 1.0) == Ok(0.0)
    }

    pub(super) fn is_sparse(&self) -> bool {
        self.text("fill_density").is_some()
            && density(self, "fill_density")
                .is_ok_and(|percent| !matches!(percent.as_deref(), Some("0" | "100")))
    }

    pub(super) fn asks_for(&self, key: &str) -> bool {
        match (key, self.text(key).map(str::trim)) {
            (_, None | Some("" | "0" | "0%" | "none" | "disabled" | "no ironing" | "by layer")) => false,
            // PrusaSlicer states a type even when ironing is off.
            ("ironing_type", _) => self.text("ironing").is_none(),
            (_, Some(value)) => {
                value != "1"
                    || !["_extruder", "_filament", "filament_map"].iter().any(|end| key.ends_with(end))
            }
        }
    }
}
