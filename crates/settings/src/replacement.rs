//! A whole filament or printer replaces the one before it, and inherits nothing from it.

use std::collections::BTreeSet;

use crate::built_in::built_in_profile;
use crate::error::excerpt;
use crate::import::{first, foreign_names};
use crate::profile::{Profile, ProfileFile};
use crate::table::Settings;

type Entry<'a> = (&'a ProfileFile, Profile);

/// The keys of one kind of preset, ours and other slicers'.
struct Kind {
    /// Of our settings.
    groups: &'static [&'static str],
    /// How its other keys begin.
    starts: &'static str,
    /// Keys that these would take for its own.
    others: &'static [&'static str],
}

const FILAMENT: Kind = Kind {
    groups: &["Material", "Cooling"],
    starts:
        "filament_ start_filament_ end_filament_ nozzle_temperature idle_temperature temperature_vitrification
        chamber_ activate_ hot_plate_ textured_ cool_plate_ eng_plate_ supertack_ fan_always_on overhang_fan_
        reduce_fan_ additional_cooling_ during_print_exhaust_ complete_print_exhaust_ slow_down_for_layer_
        adaptive_pressure_ required_nozzle_",
    // The diameter is as much the printer's, and our own materials state none.
    others: &["filament_diameter", "bridge_flow_ratio", "bridge_flow", "max_volumetric_speed"],
};
const PRINTER: Kind = Kind {
    groups: &["Printer", "Machine limits", "Retraction", "Custom G-code"],
    starts:
        "printer_ machine_ extruder_ physical_extruder_ nozzle_high_flow default_bed_type retract_ thumbnails
        binary_gcode remaining_times disable_m73",
    others: &[],
};

impl Kind {
    fn keys(&self) -> impl Fn(&str) -> bool {
        let ours = Settings::catalogue().into_iter().filter(|info| self.groups.contains(&&*info.group));
        let names: BTreeSet<String> =
            ours.flat_map(|info| foreign_names(&info.key).into_iter().chain([info.key])).collect();
        move |key| {
            (names.contains(key) || self.starts.split_whitespace().any(|start| key.starts_with(start)))
                && !self.others.contains(&key)
        }
    }
}

/// Takes what is replaced out of its profile, and returns a warning for each filament that is dropped.
pub fn drop_replaced(profiles: &mut [Entry]) -> Vec<String> {
    let mut warnings = Vec::new();
    for at in 1..profiles.len() {
        let (earlier, later) = profiles.split_at_mut(at);
        replace_printer(earlier, later);
        warnings.extend(replace_filament(earlier, &later[0]));
    }
    warnings
}

fn replace_filament(earlier: &mut [Entry], entry @ (file, profile): &Entry) -> Vec<String> {
    let Some(before) = earlier.iter().rev().find_map(|(_, it)| it.material()) else { return Vec::new() };
    // A profile without a name, for the same material, only adjusts it.
    let is_whole = profile.states(&["temperature", "nozzle_temperature"])
        && profile.material().is_some_and(|material| {
            material != before
                || profile.filament_name().is_some()
                || built_in_profile(&file.name).as_ref() == Some(file)
        });
    if !is_whole {
        return Vec::new();
    }
    let name = |(file, profile): &Entry| excerpt(profile.filament_name().unwrap_or(&file.name));
    let (is_filaments, mut warnings) = (FILAMENT.keys(), Vec::new());
    for dropped in earlier.iter_mut().filter(|(_, it)| it.material().is_some()) {
        let (old, new) = (name(dropped), name(entry));
        warnings
            .extend((old != new).then(|| format!("the filament {old:?} is dropped: {new:?} replaces it")));
        // A project's colour is its author's choice, in any material.
        let is_project = dropped.1.states(&["print_settings_id"]);
        dropped.1.retain(|key| !is_filaments(key) || is_project && key == "filament_colour");
    }
    warnings
}

/// By the first of `later`.
fn replace_printer(earlier: &mut [Entry], later: &[Entry]) {
    let printer = &later[0].1;
    let is_whole = printer.states(&["bed_shape", "printable_area"])
        && printer.states(&["start_gcode", "machine_start_gcode"]);
    let Some(name) = printer.text("printer_settings_id").filter(|_| is_whole) else { return };
    for (_, old) in earlier {
        if old.text("printer_settings_id").is_some_and(|own| own != name) {
            let (is_printers, is_filaments) = (PRINTER.keys(), FILAMENT.keys());
            // One slicer's process would shadow the other's, where their keys differ.
            let yields_process = later
                .iter()
                .any(|(_, new)| new.states(&["print_settings_id"]) && new.is_of_other_slicer(old));
            old.retain(|key| is_filaments(key) || !is_printers(key) && !yields_process);
        }
    }
}

impl Profile {
    fn text(&self, key: &str) -> Option<&str> {
        let text = match self {
            Self::Own(object) => object.get(key)?.as_str(),
            Self::Foreign(_, values) => first(values, key),
        };
        text.filter(|text| !text.is_empty())
    }

    fn states(&self, any_of: &[&str]) -> bool {
        any_of.iter().any(|&key| match self {
            Self::Own(object) => object.contains_key(key),
            Self::Foreign(_, values) => values.contains_key(key),
        })
    }

    fn material(&self) -> Option<&str> {
        self.text("filament_type")
    }

    fn filament_name(&self) -> Option<&str> {
        self.text("filament_settings_id").or(self.text("filament_name"))
    }

    fn is_of_other_slicer(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Foreign(ours, _), Self::Foreign(theirs, _)) if ours != theirs)
    }

    fn retain(&mut self, keeps: impl Fn(&str) -> bool) {
        match self {
            // A stray key must stay, to be refused.
            Self::Own(object) => {
                object.retain(|key, _| keeps(key) || !Settings::KEYS.contains(&key.as_str()))
            }
            Self::Foreign(_, values) => values.retain(|key, _| keeps(&key.to_lowercase())),
        }
    }
}
