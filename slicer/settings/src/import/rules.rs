//! Which foreign key gives which of our settings.

use super::Config;
use super::readings::{self as read, Outcome};
use Reading::{By, NonZero, Points, Same, Speed};

#[derive(Clone, Copy)]
pub enum Reading {
    Same,
    /// 0 means that some default applies.
    NonZero,
    Points,
    /// 0 is automatic, and a percentage is of the speeds named, each of the next.
    Speed(&'static [&'static str]),
    By(fn(&Config, &str) -> Outcome),
}

/// Our key; PrusaSlicer's name and, where it differs, OrcaSlicer's; how to read it. A later row wins.
#[rustfmt::skip]
pub const RULES: &[(&str, &[&str], Reading)] = &[
    ("layer_height", &["layer_height"], Same),
    ("first_layer_height", &["first_layer_height", "initial_layer_print_height"], By(read::first_layer_height)),
    ("line_spacing", &["nozzle_diameter"], NonZero),
    ("line_spacing", &["extrusion_width"], By(read::spacing)),
    ("line_spacing", &["solid_infill_extrusion_width"], By(read::spacing)),
    ("line_spacing", &["line_width"], By(read::spacing)),
    ("line_spacing", &["internal_solid_infill_line_width"], By(read::spacing)),
    ("walls", &["perimeters", "wall_loops"], Same),
    ("elephant_foot", &["elefant_foot_compensation"], Same),
    ("xy_compensation", &["xy_size_compensation"], By(|config, key| read::some(config.number(key, 0.0)?))),
    ("hole_compensation", &["xy_size_compensation"], By(|config, key| read::some(0.0 - config.number(key, 0.0)?))),
    ("xy_compensation", &["xy_contour_compensation"], Same),
    ("hole_compensation", &["xy_hole_compensation"], Same),
    ("seam_position", &["seam_position"], By(read::seam)),
    ("outer_wall_width", &["external_perimeter_extrusion_width"], By(read::width)),
    ("outer_wall_width", &["outer_wall_line_width"], By(read::width)),
    ("wall_width", &["perimeter_extrusion_width"], By(read::width)),
    ("wall_width", &["inner_wall_line_width"], By(read::width)),
    ("top_fill_width", &["top_infill_extrusion_width"], By(read::width)),
    ("top_fill_width", &["top_surface_line_width"], By(read::width)),
    ("support_width", &["support_material_extrusion_width"], By(read::width)),
    ("support_width", &["support_line_width"], By(read::width)),
    ("first_layer_width", &["first_layer_extrusion_width"], By(read::first_layer_width)),
    ("first_layer_width", &["initial_layer_line_width"], By(read::first_layer_width)),
    ("skirt_loops", &["skirts", "skirt_loops"], Same),
    ("skirt_distance", &["skirt_distance"], Same),
    ("brim_width", &["brim_width"], By(read::brim_width)),
    ("supports", &["support_material", "enable_support"], Same),
    ("support_angle", &["support_material_threshold", "support_threshold_angle"], By(read::support_angle)),
    ("support_xy_gap", &["support_material_xy_spacing", "support_object_xy_distance"], By(read::support_gap)),
    ("support_z_gap", &["support_material_contact_distance", "support_top_z_distance"], Same),
    ("support_interface_layers", &["support_material_interface_layers", "support_interface_top_layers"], Same),
    ("support_spacing", &["support_material_spacing", "support_base_pattern_spacing"], NonZero),
    ("support_placement", &["support_material_buildplate_only", "support_on_build_plate_only"], By(read::placement)),

    ("fill_speed", &["infill_speed", "sparse_infill_speed"], By(|config, key| Speed(&[]).read(config, key))),
    ("fill_speed", &["solid_infill_speed", "internal_solid_infill_speed"], Speed(&["infill_speed"])),
    ("top_fill_speed", &["top_solid_infill_speed", "top_surface_speed"], Speed(&["solid_infill_speed", "infill_speed"])),
    ("wall_speed", &["perimeter_speed", "inner_wall_speed"], Speed(&[])),
    ("outer_wall_speed", &["external_perimeter_speed", "outer_wall_speed"], Speed(&["perimeter_speed"])),
    ("support_speed", &["support_material_speed", "support_speed"], Speed(&[])),
    ("bridge_speed", &["bridge_speed"], Speed(&[])),
    ("first_layer_speed", &["first_layer_speed", "initial_layer_speed"], Speed(&["perimeter_speed"])),
    ("travel_speed", &["travel_speed"], Speed(&[])),
    ("z_speed", &["machine_max_feedrate_z", "machine_max_speed_z"], NonZero),
    ("z_speed", &["travel_speed_z"], NonZero),
    ("acceleration", &["machine_max_acceleration_extruding"], NonZero),
    ("acceleration", &["default_acceleration"], By(read::acceleration)),
    ("send_acceleration", &["machine_max_acceleration_extruding"], By(|_, _| Ok(Some(false.to_string())))),
    ("send_acceleration", &["default_acceleration"], By(read::is_on)),

    ("filament_type", &["filament_type"], Same),
    ("filament_name", &["filament_settings_id"], Same),
    ("filament_diameter", &["filament_diameter"], Same),
    ("filament_density", &["filament_density"], NonZero),
    ("flow_ratio", &["extrusion_multiplier", "filament_flow_ratio"], Same),
    ("max_flow", &["max_volumetric_speed"], By(read::max_flow)),
    ("max_flow", &["filament_max_volumetric_speed"], By(read::max_flow)),
    ("temperature", &["temperature", "nozzle_temperature"], Same),
    ("first_layer_temperature", &["first_layer_temperature", "nozzle_temperature_initial_layer"], Same),
    ("bed_temperature", &["bed_temperature"], Same),
    ("first_layer_bed_temperature", &["first_layer_bed_temperature"], Same),

    ("fan_speed", &["min_fan_speed", "fan_min_speed"], By(read::fan)),
    ("short_layer_fan_speed", &["max_fan_speed", "fan_max_speed"], By(read::short_layer_fan)),
    ("short_layer_time", &["fan_below_layer_time", "fan_cooling_layer_time"], Same),
    ("bridge_fan_speed", &["bridge_fan_speed", "overhang_fan_speed"], Same),
    ("fan_off_layers", &["disable_fan_first_layers", "close_fan_the_first_x_layers"], Same),
    ("min_layer_time", &["slowdown_below_layer_time", "slow_down_layer_time"], By(read::min_layer_time)),
    ("min_speed", &["min_print_speed", "slow_down_min_speed"], NonZero),

    ("retract_length", &["retract_length", "retraction_length"], Same),
    ("retract_length", &["filament_retract_length", "filament_retraction_length"], Same),
    ("retract_speed", &["retract_speed", "retraction_speed"], NonZero),
    ("retract_speed", &["filament_retract_speed", "filament_retraction_speed"], NonZero),
    ("unretract_speed", &["deretract_speed", "deretraction_speed"], NonZero),
    ("unretract_speed", &["filament_deretract_speed", "filament_deretraction_speed"], NonZero),
    ("retract_min_travel", &["retract_before_travel", "retraction_minimum_travel"], Same),
    ("retract_min_travel", &["filament_retract_before_travel", "filament_retraction_minimum_travel"], Same),
    ("z_hop", &["retract_lift", "z_hop"], Same),
    ("z_hop", &["filament_retract_lift", "filament_z_hop"], Same),

    ("firmware", &["gcode_flavor"], By(read::firmware)),
    ("printer_model", &["printer_model"], Same),
    ("bed_shape", &["bed_shape", "printable_area"], Points),
    ("max_height", &["max_print_height", "printable_height"], Same),
    ("nozzle_diameter", &["nozzle_diameter"], Same),
    ("z_offset", &["z_offset"], Same),
    ("progress", &["remaining_times"], Same),
    ("object_labels", &["gcode_label_objects"], By(read::labels)),
    ("object_labels", &["exclude_object"], By(read::firmware_labels)),
    ("thumbnails", &["thumbnails"], By(read::thumbnails)),

    ("start_gcode", &["start_gcode", "machine_start_gcode"], Same),
    ("end_gcode", &["end_gcode", "machine_end_gcode"], Same),
    ("filament_start_gcode", &["start_filament_gcode", "filament_start_gcode"], Same),
    ("filament_end_gcode", &["end_filament_gcode", "filament_end_gcode"], Same),
    ("before_layer_gcode", &["before_layer_gcode", "before_layer_change_gcode"], Same),
    ("layer_gcode", &["layer_gcode", "layer_change_gcode"], Same),
    ("pause_gcode", &["pause_print_gcode", "machine_pause_gcode"], Same),
    ("colour_change_gcode", &["color_change_gcode"], Same),
    ("heat_before_start", &["autoemit_temperature_commands"], Same),
    ("custom_absolute_e", &["use_relative_e_distances"], By(read::is_off)),
];

/// Keys that only bear on how others are read.
pub const INPUTS: &[&[&str]] = &[
    &["brim_type"],
    &["chamber_temperature", "chamber_temperatures"],
    &["cooling", "slow_down_for_layer_cooling"],
    &["curr_bed_type"],
    &["fan_always_on", "reduce_fan_stop_start_freq"],
    &["fill_density", "sparse_infill_density"],
    &["max_print_speed"],
];

/// A filament's value in place of the printer's.
pub fn is_override(name: &str) -> bool {
    name.starts_with("filament_retract")
}
