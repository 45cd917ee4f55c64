//! The keys of a profile that nothing reads, and which of them would have changed the print.

use When::{Always, On, Sparse, Supports};

use super::{Config, names};

#[derive(Clone, Copy)]
enum When {
    Always,
    Sparse,
    Supports,
    /// That key asks for something too.
    On(&'static str),
}

const STRAIGHT: &[&str] =
    &["monotonic", "monotonicline", "monotoniclines", "rectilinear", "zig-zag", "alignedrectilinear"];
const INNER_FIRST: &[&str] = &["inner wall/outer wall", "inner wall/outer wall/infill"];
const WHOLE: &[&str] = &["1", "100", "100%"];

/// Keys, the values at which they change nothing, and when they count. First comes what changes the part's size,
/// then its hold on the bed, its supports, its strength, and last its looks.
#[rustfmt::skip]
const TELLING: &[(&[&str], &[&str], When)] = &[
    (&["filament_shrink", "filament_shrinkage_compensation_xy", "filament_shrinkage_compensation_z"], WHOLE, Always),
    (&["print_flow_ratio"], WHOLE, Always),
    (&["make_overhang_printable", "hole_to_polyhole", "precise_z_height"], &[], Always),
    (&["activate_chamber_temp_control"], &[], Always),
    (&["activate_air_filtration"], &[], On("support_air_filtration")),
    (&["additional_cooling_fan_speed"], &[], On("auxiliary_fan")),
    (&["brim_type"], &["no_brim", "outer_only"], On("brim_width")),
    (&["draft_shield"], &[], Always),
    (&["skirt_height"], &["1"], On("skirts")),
    (&["min_skirt_length"], &[], On("skirts")),
    (&["support_type"], &["normal(auto)", "normal"], Supports),
    (&["support_style", "support_material_style"], &["default", "grid"], Supports),
    (&["support_material_enforce_layers", "support_critical_regions_only", "support_expansion"], &[], Supports),
    (&["support_material_with_sheath", "support_material_interface_spacing", "support_interface_spacing"], &[], Supports),
    (&["solid_infill_every_layers", "infill_combination", "alternate_extra_wall"], &[], Sparse),
    (&["infill_every_layers"], &["1"], Sparse),
    (&["extra_perimeters", "extra_perimeters_on_overhangs", "interface_shells"], &[], Sparse),
    (&["wall_sequence", "wall_infill_order"], INNER_FIRST, Always),
    (&["external_perimeters_first", "infill_first", "is_infill_first"], &[], Always),
    (&["wall_generator", "perimeter_generator"], &["classic"], Always),
    (&["retract_lift_enforce", "filament_retract_lift_enforce"], &["All Surfaces"], On("retract_lift")),
    (&["adaptive_pressure_advance", "slow_down_layers", "default_jerk"], &[], Always),
    (&["max_volumetric_extrusion_rate_slope", "max_volumetric_extrusion_rate_slope_positive"], &[], Always),
    (&["top_solid_infill_flow_ratio", "bottom_solid_infill_flow_ratio"], WHOLE, Always),
    (&["only_one_wall_top", "only_one_wall_first_layer", "only_one_perimeter_first_layer", "top_one_perimeter_type"], &[], Always),
    (&["top_surface_pattern", "top_fill_pattern", "bottom_surface_pattern", "bottom_fill_pattern"], STRAIGHT, Always),
    (&["seam_slope_type", "scarf_seam_placement", "staggered_inner_seams"], &["nowhere"], Always),
];

/// Parts of the names of keys that describe the profile rather than the print.
const BOOKKEEPING: [&str; 13] = [
    "_id",
    "notes",
    "compatible_",
    "inherits",
    "renamed_",
    "_profile",
    "colour",
    "host",
    "vendor",
    "variant",
    "_plate_temp",
    "bed_custom_",
    "_bed_type",
];
const HEADINGS: [&str; 7] = ["name", "type", "from", "instantiation", "version", "description", "threads"];

fn is_read(key: &str) -> bool {
    names().any(|names| names.contains(&key))
}

/// One slip away from a key that is read.
fn is_misspelt(key: &str) -> bool {
    let is_near = |known: &str| {
        key.len().abs_diff(known.len()) < 2 && key.len() > 5 && strsim::damerau_levenshtein(key, known) == 1
    };
    names().flatten().any(is_near)
}

impl Config {
    /// Every key that asks for something and is not read.
    pub fn ignored(&self) -> Vec<String> {
        let is_bookkeeping =
            |key: &str| HEADINGS.contains(&key) || BOOKKEEPING.iter().any(|part| key.contains(part));
        let telling = self.telling();
        let is_ignored = |key: &&String| {
            telling.contains(&key.as_str()) || self.asks_for(key) && !is_read(key) && !is_bookkeeping(key)
        };
        self.values.keys().filter(is_ignored).cloned().collect()
    }

    /// Those of them that would change this print, the most important first.
    pub(super) fn missed(&self) -> Vec<String> {
        let misspelt = self.ignored().into_iter().filter(|key| !is_read(key) && is_misspelt(key));
        misspelt.chain(self.telling().into_iter().map(str::to_owned)).collect()
    }

    fn telling(&self) -> Vec<&'static str> {
        let counts = |when: When| match when {
            Always => true,
            Sparse => self.is_sparse(),
            Supports => self.asks_for("support_material") && !self.supports_only_marked(),
            On(key) => self.asks_for(key),
        };
        let rows = TELLING.iter().filter(|&&(.., when)| counts(when));
        let keys = rows.flat_map(|&(keys, neutral, _)| keys.iter().map(move |&key| (key, neutral)));
        keys.filter(|(key, neutral)| {
            self.asks_for(key) && !neutral.contains(&self.text(key).unwrap_or_default())
        })
        .map(|(key, _)| key)
        .collect()
    }
}
