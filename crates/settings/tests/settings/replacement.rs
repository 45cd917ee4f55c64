use sfcdecomp_settings::built_in_profile;

use super::*;

const SILK: &str = r#"{"type": "filament", "name": "Silk", "filament_type": ["PLA"], "nozzle_temperature": ["222"],
    "enable_pressure_advance": ["1"], "pressure_advance": ["0.03"], "filament_flow_ratio": ["0.9"],
    "filament_retraction_length": ["2"], "filament_start_gcode": ["M117 silk"], "hot_plate_temp": ["55"],
    "filament_diameter": ["2.85"], "slow_down_layer_time": ["20"]}"#;
const TOUGH: &str =
    r#"{"type": "filament", "name": "Tough", "filament_type": ["PLA"], "nozzle_temperature": ["233"]}"#;

fn dropped(files: &[ProfileFile]) -> Vec<String> {
    SettingsBuilder::new().profiles(files).unwrap().dropped_filaments().to_vec()
}

#[test]
fn a_filament_inherits_nothing_from_the_one_that_it_replaces() {
    let own = file("own.toml", "filament_type = \"ABS\"\ntemperature = 250");
    let [pla, tpu] = ["pla", "tpu"].map(|name| built_in_profile(name).unwrap());
    for second in [pla, tpu, own, file("f", TOUGH)] {
        let files = [file("m", MACHINE), file("f", SILK), second.clone()];
        let (mut both, mut alone) =
            (from_files(&files).unwrap(), from_files(&[file("m", MACHINE), second]).unwrap());
        assert_eq!(both.filament_diameter, 2.85);
        alone.filament_diameter = 2.85;
        (both.imported, alone.imported) = Default::default();
        assert_eq!(both, alone);
        assert!(dropped(&files)[0].starts_with("the filament \"Silk\" is dropped"));
    }
}

#[test]
fn a_whole_configuration_loses_only_its_filament() {
    let it = from_files(&[file("a.ini", INI), built_in_profile("tpu").unwrap()]).unwrap();
    assert_eq!([it.filament_name, it.filament_start_gcode], ["", ""]);
    assert_eq!((it.walls, it.max_height, it.retract_length, it.max_flow), (3, 160.0, 3.0, 2.5));
}

#[test]
fn a_profile_that_only_adjusts_the_filament_keeps_it() {
    for text in
        ["temperature = 230", "filament_type = \"PLA\"\ntemperature = 230", "filament_type = \"PLA+\""]
    {
        let files = [file("f", SILK), file("own.toml", text)];
        assert_eq!((from_files(&files).unwrap().pressure_advance, dropped(&files).len()), (Some(0.03), 0));
    }
}

#[test]
fn a_printer_inherits_nothing_from_the_one_that_it_replaces() {
    let project = r#"{"name": "project_settings", "printer_settings_id": "Wide", "print_settings_id": "Fine",
        "extruder_printable_area": ["0x0,400x0,400x400,0x400"], "extruder_offset": ["0x2"], "wall_loops": "7",
        "outer_wall_line_width": "0.6", "layer_change_gcode": "M117 wide", "filament_start_gcode": ["M117 silk"]}"#;
    let it = from_files(&[file("p", project), file("m", MACHINE)]).unwrap();
    assert_eq!((it.bed_shape[2], it.extruder_offset_y, it.walls), ([280.0; 2], 0.0, 7));
    assert_eq!([it.layer_gcode, it.filament_start_gcode], ["", "M117 silk"]);

    let export = format!(
        "{INI}printer_settings_id = a\nprint_settings_id = b\nexternal_perimeter_extrusion_width = 0.4"
    );
    assert_eq!(from_files(&[file("p", project), file("a.ini", export)]).unwrap().outer_wall_width, Some(0.4));
}
