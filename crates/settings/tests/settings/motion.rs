//! Widths, overhangs, accelerations and retraction, by each slicer's rules.

use serde_json::{Value, json};

use super::*;

/// Checks the settings that a profile gives, and that it is honoured whole.
#[track_caller]
fn check(profile: ProfileFile, expected: Value) {
    let settings = from_files(&[profile]).unwrap();
    assert_eq!(settings.warnings, [""; 0]);
    let settings = json!(settings);
    for (key, value) in expected.as_object().unwrap() {
        let given = settings.get(key).unwrap();
        assert!(given == value || value.is_number() && given.as_f64() == value.as_f64(), "{key} is {given}");
    }
}

/// From pairs such as `perimeters=3 wipe=1`.
fn prusa(pairs: &str) -> ProfileFile {
    file("a.ini", format!("perimeters = 2\n{}", pairs.split_whitespace().collect::<Vec<_>>().join("\n")))
}

fn orca(pairs: &str) -> ProfileFile {
    let pairs = pairs.split_whitespace().filter_map(|pair| pair.split_once('='));
    let object: Value = pairs.chain([("name", "a")]).map(|(key, value)| (key, json!([value]))).collect();
    file("a.json", object.to_string())
}

#[test]
fn widths_seams_and_compensation_are_imported() {
    check(
        prusa(
            "layer_height=0.2 first_layer_height=0.25 extrusion_width=0.44 perimeter_extrusion_width=0
            external_perimeter_extrusion_width=210% first_layer_extrusion_width=200% xy_size_compensation=-0.1",
        ),
        json!({"wall_width": 0.44, "outer_wall_width": 0.42, "first_layer_width": 0.5, "top_fill_width": null,
            "xy_compensation": -0.1, "hole_compensation": 0.1}),
    );
    check(
        orca(
            "nozzle_diameter=0.6 line_width=0.62 support_line_width=0 top_surface_line_width=90% seam_position=back
            initial_layer_line_width=0 xy_hole_compensation=0.1",
        ),
        json!({"support_width": 0.62, "top_fill_width": 0.54, "first_layer_width": null, "seam_position": "rear",
            "xy_compensation": 0, "hole_compensation": 0.1}),
    );
    assert_refused(from_pairs("wall_width=0.15 layer_height=0.32"), "wall_width 0.15 is too narrow");
    assert_refused(from_pairs("first_layer_width=4"), "max_cross_section");
    assert!(from_pairs("support_width=1.2").unwrap().warnings[0].contains("support_width"));
}

#[test]
fn overhangs_are_graded_or_fall_back_to_bridges() {
    let graded = "external_perimeter_speed=100 overhang_speed_0=12 overhang_speed_2=0 overhang_speed_3=70%
        overhang_fan_speed_1=90 overhangs=1";
    check(
        prusa(&format!("{graded} enable_dynamic_overhang_speeds=1 enable_dynamic_fan_speeds=1")),
        json!({"overhang_speed_100": 12, "overhang_speed_50": 1000, "overhang_speed_25": 70,
            "overhang_fan_speed_75": 90, "overhang_fan_speed_50": 0}),
    );
    check(
        prusa(&format!("{graded} enable_dynamic_overhang_speeds=0 enable_dynamic_fan_speeds=0")),
        json!({"overhang_speed_100": null, "overhang_speed_25": 1000, "overhang_fan_speed_75": null}),
    );
    let graded = "outer_wall_speed=200 overhang_2_4_speed=25% overhang_4_4_speed=10 overhang_fan_speed=80";
    check(
        orca(&format!("{graded} overhang_fan_threshold=50%")),
        json!({"overhang_speed_50": 50, "overhang_speed_100": 10, "bridge_fan_speed": 80,
            "overhang_fan_speed_25": 0, "overhang_fan_speed_50": null}),
    );
    check(
        orca(&format!("{graded} enable_overhang_speed=0 enable_overhang_bridge_fan=0")),
        json!({"overhang_speed_50": 1000, "overhang_speed_100": null, "bridge_fan_speed": 0}),
    );
}

#[test]
fn accelerations_fall_back_and_are_cut_as_in_each_slicer() {
    let limits = "machine_max_acceleration_extruding=3000 machine_max_acceleration_travel=5000 travel_acceleration=9000";
    check(
        prusa(&format!(
            "{limits} gcode_flavor=marlin2 default_acceleration=1000 perimeter_acceleration=4000
            external_perimeter_acceleration=0 infill_acceleration=2000 solid_infill_acceleration=0"
        )),
        json!({"wall_acceleration": 3000, "outer_wall_acceleration": null, "fill_acceleration": 2000,
            "travel_acceleration": 5000, "send_machine_limits": false}),
    );
    check(
        orca(&format!(
            "{limits} gcode_flavor=klipper default_acceleration=1000 inner_wall_acceleration=2000
            outer_wall_acceleration=0 bridge_acceleration=50% internal_solid_infill_acceleration=80%
            emit_machine_limits_to_gcode=1"
        )),
        json!({"outer_wall_acceleration": 1000, "bridge_acceleration": 500, "fill_acceleration": 800,
            "travel_acceleration": 3000, "send_machine_limits": false}),
    );
    check(
        prusa("default_acceleration=0 first_layer_acceleration=500 machine_limits_usage=emit_to_gcode"),
        json!({"send_acceleration": false, "first_layer_acceleration": null, "send_machine_limits": true}),
    );
}

#[test]
fn wipe_flow_and_advance_are_imported() {
    check(
        prusa(
            "wipe=0 filament_wipe=1 retract_before_wipe=50% retract_length=1 retract_speed=40 travel_speed=200
            retract_layer_change=1 support_material_speed=80 support_material_interface_speed=50%
            bridge_flow_ratio=0.9 full_fan_speed_layer=4",
        ),
        json!({"wipe": true, "retract_before_wipe": 50, "wipe_distance": 2, "retract_layer_change": true,
            "support_interface_speed": 40, "bridge_flow_ratio": 0.9, "full_fan_layer": 4}),
    );
    check(
        orca(
            "wipe=1 wipe_distance=3 retract_before_wipe=70% enable_pressure_advance=1 pressure_advance=0.05",
        ),
        json!({"wipe_distance": 3, "retract_before_wipe": 70, "pressure_advance": 0.05}),
    );
    check(orca("enable_pressure_advance=0 pressure_advance=0.05"), json!({"pressure_advance": null}));
}

#[test]
fn small_loops_are_slowed_by_orca_only_within_its_threshold() {
    check(
        prusa("perimeter_speed=80 small_perimeter_speed=25%"),
        json!({"small_loop_speed": 20, "small_loop_radius": 6.5}),
    );
    check(
        orca("outer_wall_speed=100 small_perimeter_speed=50%"),
        json!({"small_loop_speed": 50, "small_loop_radius": 0}),
    );
}

#[test]
fn pause_code_is_custom_unless_it_is_what_every_export_holds() {
    let is_custom = |pairs| SettingsBuilder::new().profiles(&[prusa(pairs)]).unwrap().has_custom_gcode();
    assert!(!is_custom("pause_print_gcode=M601 color_change_gcode=M600"));
    assert!(is_custom("pause_print_gcode=M25") && is_custom("color_change_gcode=M112"));
}

#[test]
fn settings_stored_without_these_keys_keep_their_meaning() {
    let stored: Settings = serde_json::from_str(r#"{"support_speed": 20.0, "acceleration": 800.0}"#).unwrap();
    assert_eq!(
        [stored.support_interface_speed, stored.fill_acceleration, stored.pressure_advance],
        [None; 3]
    );
    assert!(!stored.send_machine_limits && !stored.wipe);
}
