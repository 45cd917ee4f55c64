//! What a profile asks for in vain: a refusal if the file would be unsafe, else a warning.

use super::readings::{density, nearest_pattern};
use super::{Config, PLATES, names};
use crate::error::excerpt;

const ONE_EXTRUDER: &str = "only the first extruder prints";

/// Keys with the only values that can be printed safely, and why.
const UNSAFE: [(&str, &[&str], &str); 9] = [
    ("printer_technology", &["FFF"], "only filament printers are supported"),
    ("use_volumetric_e", &["0"], "E is always written in millimetres of filament"),
    ("extrusion_axis", &["E"], "the extruder is always E"),
    ("extruder_offset", &["0x0"], "the first extruder must be at 0x0"),
    ("perimeter_extruder", &["0", "1"], ONE_EXTRUDER),
    ("solid_infill_extruder", &["0", "1"], ONE_EXTRUDER),
    ("wall_filament", &["0", "1"], ONE_EXTRUDER),
    ("solid_infill_filament", &["0", "1"], ONE_EXTRUDER),
    ("bed_exclude_area", &["0x0", ""], "make printable_area avoid it instead"),
];

/// Keys that change a print so much that each gets a warning of its own.
const NOTABLE: [(&[&str], &str); 12] = [
    (&["post_process"], "scripts are never run"),
    (&["gcode_substitutions"], "the G-code is not rewritten"),
    (&["spiral_vase", "spiral_mode"], "the part is printed in layers, with its walls and infill"),
    (&["raft_layers"], "there is no raft"),
    (&["complete_objects"], "all objects rise together"),
    (&["ironing", "ironing_type"], "nothing is ironed"),
    (&["fuzzy_skin"], "walls are smooth"),
    (&["use_firmware_retraction"], "retractions are written as moves, of retract_length"),
    (&["retract_restart_extra"], "as much is fed as was retracted"),
    (&["chamber_temperature"], "only custom G-code heats the chamber"),
    (&["binary_gcode"], "the G-code is text"),
    (&["support_material_extruder", "support_material_interface_extruder"], ONE_EXTRUDER),
];

/// Parts of the names of keys that describe the profile rather than the print.
const BOOKKEEPING: [&str; 12] = [
    "_id",
    "notes",
    "compatible_",
    "inherits",
    "_profile",
    "colour",
    "host",
    "vendor",
    "variant",
    "_plate_temp",
    "bed_custom_",
    "_bed_type",
];
/// How the keys begin that tune what a single extruder never does, or what has a warning of its own.
const DETAILS: [&str; 9] = [
    "cooling_tube_",
    "filament_cooling_",
    "filament_load",
    "filament_unload",
    "fuzzy_skin_",
    "ironing_",
    "raft_",
    "wipe_tower_",
    "wiping_volumes_",
];
const HEADINGS: [&str; 7] = ["name", "type", "from", "instantiation", "version", "description", "threads"];

pub fn is_notable(key: &str) -> bool {
    NOTABLE.iter().any(|(keys, _)| keys.contains(&key))
        || UNSAFE.iter().any(|&(unsafe_key, ..)| unsafe_key == key)
}

impl Config {
    pub(super) fn refuse_unsafe(&self) -> Result<(), String> {
        for (key, allowed, reason) in UNSAFE {
            let Some(first) = self.text(key) else { continue };
            let value = if key == "bed_exclude_area" { self.joined(key) } else { first.to_owned() };
            if !allowed.contains(&value.as_str()) {
                return Err(format!(
                    "{key} = {} cannot be honoured: {reason}",
                    excerpt(&value).escape_debug()
                ));
            }
        }
        Ok(())
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(pattern) = self.text("fill_pattern").filter(|_| self.is_sparse()) {
            let (theirs, ours) = (excerpt(pattern), nearest_pattern(pattern));
            warnings
                .push(format!("the profile's infill pattern {theirs:?} is printed as sparse_pattern={ours}"));
        }
        for (keys, instead) in NOTABLE {
            let asked = keys.iter().filter(|key| self.asks_for(key));
            warnings.extend(asked.map(|key| format!("{key} is not honoured: {instead}")));
        }
        if self.text("overhang_fan_threshold") == Some("0%") {
            warnings
                .push("overhang_fan_threshold 0% is taken as 25%: only walls that hang get that fan".into());
        }
        if self.has_plates() && self.named_plate().is_none() {
            let (plate, prefix) = PLATES[0];
            warnings.push(format!(
                "no plate is named in curr_bed_type: {prefix}_plate_temp, of the {plate}, is used"
            ));
        }
        let is_read = |key: &str| names().any(|names| names.contains(&key)) || is_notable(key);
        let is_bookkeeping = |key: &str| {
            HEADINGS.contains(&key)
                || DETAILS.iter().any(|start| key.starts_with(start))
                || BOOKKEEPING.iter().any(|part| key.contains(part))
        };
        let keys = self.values.keys().map(String::as_str);
        let others: Vec<&str> =
            keys.filter(|key| self.asks_for(key) && !is_read(key) && !is_bookkeeping(key)).collect();
        if !others.is_empty() {
            warnings.push(format!("these settings of the profile are not honoured: {}", others.join(", ")));
        }
        warnings
    }

    fn is_sparse(&self) -> bool {
        self.text("fill_density").is_some()
            && density(self, "fill_density")
                .is_ok_and(|percent| !matches!(percent.as_deref(), Some("0" | "100")))
    }

    fn asks_for(&self, key: &str) -> bool {
        match (key, self.text(key).map(str::trim)) {
            (_, None | Some("" | "0" | "0%" | "none" | "disabled" | "no ironing")) => false,
            // PrusaSlicer states a type even when ironing is off.
            ("ironing_type", _) => self.text("ironing").is_none(),
            (_, Some(value)) => !(key.ends_with("_extruder") && value == "1"),
        }
    }
}
