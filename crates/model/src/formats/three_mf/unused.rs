//! What a project asks for in vain, for the warnings.

use std::collections::{BTreeMap, BTreeSet};

use super::package::Package;
use crate::design::Overrides;
use crate::error::{ModelError, listed};
use crate::mesh::{LEFT_OUT, OVERRIDES};

pub const OBJECT_SETTINGS: &str = OVERRIDES[0];
pub const VOLUME_SETTINGS: &str = OVERRIDES[1];
pub const RANGE_SETTINGS: &str = OVERRIDES[2];
pub const MODIFIERS: &str = OVERRIDES[3];

/// Of one kind; a message shows fewer.
const MOST_DETAILS: usize = 1_000;
const LONGEST_DETAIL: usize = 60;
/// Among the settings of an object or a volume, these only keep the slicer's books.
const BOOKKEEPING: [&str; 10] = [
    "",
    "name",
    "volume_type",
    "part_type",
    "modifier",
    "matrix",
    "uuid",
    "module",
    "mesh_shared",
    "print_order",
];
/// Files that are there only if the feature is used: PrusaSlicer's, then Bambu Studio's and OrcaSlicer's.
const FILES: [(&str, &[&str]); 4] = [
    ("variable layer heights", &["Slic3r_PE_layer_heights_profile.txt", "layer_heights_profile.txt"]),
    ("brim ears", &["brim_ear_points.txt"]),
    ("resin support points", &["Slic3r_PE_sla_support_points.txt"]),
    ("drain holes", &["Slic3r_PE_sla_drain_holes.txt"]),
];

/// Each kind of thing, with its details.
#[derive(Default)]
pub struct Unused(BTreeMap<&'static str, BTreeSet<String>>);

impl Unused {
    /// `detail` may be empty.
    pub fn note(&mut self, what: &'static str, detail: &str) {
        let details = self.0.entry(what).or_default();
        if !detail.is_empty() && details.len() < MOST_DETAILS {
            details.insert(detail.chars().filter(|c| !c.is_control()).take(LONGEST_DETAIL).collect());
        }
    }

    /// A setting of an object, a volume or a range, which is also kept in `overrides`. Extruders count from 1, and 0 is the default.
    pub fn note_setting(&mut self, what: &'static str, key: &str, value: &str, overrides: &mut Overrides) {
        if key == "extruder" {
            if !["", "0", "1"].contains(&value.trim()) {
                self.note("other extruders than the first", value);
            }
        } else if !BOOKKEEPING.contains(&key) && !key.starts_with("source_") {
            self.note(what, key);
            if overrides.len() < MOST_DETAILS {
                let [key, value] =
                    [key, value].map(|text| text.trim().chars().take(LONGEST_DETAIL).collect());
                overrides.insert(key, value);
            }
        }
    }

    pub fn note_files(&mut self, package: &mut Package) -> Result<(), ModelError> {
        for (what, files) in FILES {
            for file in files {
                let text = package.text(&format!("Metadata/{file}"))?;
                // Each entry of the text files names its object.
                if text.contains("object_id") {
                    self.note(what, "");
                }
            }
        }
        Ok(())
    }

    pub fn has(&self, what: &str) -> bool {
        self.0.contains_key(what)
    }

    pub fn add(&mut self, other: &Self) {
        for (&what, details) in &other.0 {
            self.note(what, "");
            details.iter().for_each(|detail| self.note(what, detail));
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(what, details)| match listed(details.iter().map(String::as_str)) {
            details if details.is_empty() => format!("{LEFT_OUT}{what}"),
            details => format!("{LEFT_OUT}{what} ({details})"),
        })
    }
}
