//! Whole presets, as vendors write them.

use sfcdecomp_geometry::{Bounds, Point};
use sfcdecomp_macros::{Globals, Template};
use sfcdecomp_settings::{ObjectLabels, Vendor};

use super::*;

fn preset(kind: &str, members: &str) -> ProfileFile {
    file(kind, format!(r#"{{"type": "{kind}", "name": "My {kind}", "instantiation": "true", {members}}}"#))
}

fn expanded(settings: &Settings, source: &str) -> String {
    Template::parse(source).unwrap().expand(&settings.variables(), &mut Globals::default()).unwrap()
}

#[test]
fn an_exclude_area_may_be_a_ring_or_several_patches() {
    let with =
        |area: &str| from_pairs(&format!("bed_shape=0x0,100x0,100x100,0x100 exclude_area={area}")).unwrap();
    let ring = with("0x0,100x0,100x100,0x100,0x0,5x5,5x95,95x95,95x5,5x5");
    assert_eq!(ring.printable_region().area(), 90e3 * 90e3);
    assert_eq!(
        ring.clear_rectangles(),
        [Bounds { min: Point::new(5000, 5000), max: Point::new(95000, 95000) }]
    );
    let patches = with("10x100,10x90,20x90,20x100,80x100,80x90,90x90,90x100");
    assert_eq!(patches.excluded_region().area(), 2.0 * 10e3 * 10e3);
    assert_eq!(patches.clear_rectangles()[0].max, Point::new(100_000, 90_000));
    assert_refused(from_pairs("exclude_area=0x0,300x0,300x300,0x300"), "exclude_area covers");
}

#[test]
fn a_printer_brings_its_bed_its_previews_and_its_habits() {
    let members = r#""printer_model": "Bambu Lab Z9", "extruder_offset": ["0x3"], "thumbnails_format": "JPG",
        "bed_exclude_area": ["0x0", "9x0", "0x9"], "thumbnails": ["20x10/QOI, 64x64", "30x30/COLPIC"]"#;
    let it = from_files(&[preset("machine", members)]).unwrap();
    assert_eq!(
        (it.vendor, it.object_labels, it.homes_itself),
        (Vendor::Bambu, ObjectLabels::Firmware, false)
    );
    assert_eq!((it.extruder_offset_y, it.exclude_area.len(), it.custom_margin), (3.0, 3, 60.0));
    assert_eq!((it.qoi_thumbnails, it.jpg_thumbnails), (vec![[20, 10]], vec![[64, 64]]));
    assert_eq!(it.warnings, ["these previews are not drawn: 30x30/COLPIC"]);

    let members = r#""printer_model": "Flashforge Z9", "bed_exclude_area": ["0x0"]"#;
    let it = from_files(&[preset("machine", members)]).unwrap();
    assert!(it.homes_itself && it.wait_to_extrude && it.exclude_area.is_empty());
    assert!(from_text("a.ini", "perimeters = 2\nbinary_gcode = 1").binary_gcode);
}

#[test]
fn the_slicers_defaults_fill_gaps_and_yield_to_what_anyone_states() {
    let process = preset("process", r#""wall_loops": "5""#);
    let alone = from_files(std::slice::from_ref(&process)).unwrap();
    assert_eq!(
        (alone.bottom_layers, alone.travel_speed, alone.first_layer_acceleration),
        (3, 120.0, Some(300.0))
    );
    let own = file("own.toml", "travel_speed = 222\ncustom_margin = 5");
    let over = from_files(&[own, process, preset("machine", r#""z_hop": "0""#)]).unwrap();
    assert_eq!((over.walls, over.travel_speed, over.custom_margin), (5, 222.0, 5.0));
    assert_eq!(from_text("a.ini", "print_settings_id = a\nlayer_height = 0.2").walls, 3);
}

#[test]
fn what_orca_skips_in_a_vendors_preset_is_skipped() {
    let members = r#""perimeters": "9", "odd key": "1", "bridge_speed": "", "fan_max_speed": "80%",
        "machine_max_speed_x": "300,200""#;
    let it = from_files(&[preset("process", members)]).unwrap();
    assert_eq!(
        (it.walls, it.bridge_speed, it.short_layer_fan_speed, it.max_speed_x),
        (2, 25.0, 80.0, Some(300.0))
    );
}

#[test]
fn macros_read_what_the_slicers_work_out() {
    let files = [
        preset("machine", r#""default_bed_type": "4", "physical_extruder_map": ["1", "0"]"#),
        preset("process", r#""outer_wall_speed": "200", "outer_wall_line_width": "110%""#),
        preset("filament", r#""textured_plate_temp": ["57"], "filament_max_volumetric_speed": ["9"]"#),
    ];
    let source = "; [curr_bed_type] [bed_temperature_initial_layer_single] [outer_wall_volumetric_speed] \
                  {outer_wall_line_width * 2} [flush_temperatures] [during_print_exhaust_fan_speed_num] \
                  {first_filaments[0]} {first_filaments[1]} [pressure_advance] [printer_preset]";
    let text = expanded(&from_files(&files).unwrap(), source);
    assert_eq!(text, "; Textured PEI Plate 57 9 0.88 240 153 -1 0 0.02 My machine");
}

#[test]
fn the_warning_names_only_what_would_change_this_print() {
    let members = r#""seam_slope_type": "external", "support_type": "tree(auto)", "prime_tower_width": "35",
        "filament_shrink": "99%", "print_flow_ratio": "1", "wall_lops": "4""#;
    let warning = |more: &str| from_files(&[preset("process", &format!("{members}{more}"))]).unwrap();
    let plain = warning("");
    assert!(
        plain.warnings[0].ends_with(": wall_lops, filament_shrink, seam_slope_type"),
        "{:?}",
        plain.warnings
    );
    assert!(plain.ignored_settings.contains(&"prime_tower_width".to_owned()));
    assert!(
        warning(r#", "enable_support": "1""#).warnings[0].ends_with("shrink, support_type, seam_slope_type")
    );
}

#[test]
fn supports_that_are_not_automatic_are_left_to_a_projects_marks() {
    assert!(from_text("a.ini", "support_material = 1\nsupport_material_auto = 1").supports);
    assert!(!from_text("a.ini", "support_material = 1\nsupport_material_auto = 0").supports);
    assert!(!from_text("a.json", r#"{"enable_support": "1", "support_type": "normal(manual)"}"#).supports);
}

#[test]
fn another_filament_for_supports_or_infill_is_named_and_supports_keep_a_gap() {
    let orca = |key: &str, slot: u32| {
        let gaps = r#""support_top_z_distance": "0", "support_bottom_z_distance": "0""#;
        from_text("a.json", &format!(r#"{{{gaps}, "{key}": "{slot}"}}"#))
    };
    let prusa = |key: &str, slot: u32| {
        from_text("a.ini", &format!("support_material_contact_distance = 0\n{key} = {slot}"))
    };
    for (key, settings, gap) in [
        ("support_filament", orca("support_filament", 2), 0.2),
        ("support_interface_filament", orca("support_interface_filament", 4), 0.2),
        ("sparse_infill_filament", orca("sparse_infill_filament", 2), 0.0),
        ("support_material_interface_extruder", prusa("support_material_interface_extruder", 5), 0.2),
        ("infill_extruder", prusa("infill_extruder", 2), 0.0),
    ] {
        assert!(settings.warnings[0].starts_with(&format!("{key} is not honoured")), "{key}");
        assert_eq!([settings.support_z_gap, settings.support_foot_gap()], [gap; 2], "{key}");
    }
    assert_eq!(orca("support_interface_filament", 1).support_z_gap, 0.2);
    for settings in [
        orca("support_filament", 0),
        orca("sparse_infill_filament", 1),
        prusa("support_material_extruder", 1),
    ] {
        assert_eq!((settings.support_z_gap, settings.warnings.len()), (0.0, 0));
    }
}

#[test]
fn an_exclude_area_of_four_strips_leaves_the_middle_free() {
    let [left, back] = ["0x0,3x0,3x90,0x90", "0x90,90x90,90x87,0x87"];
    let [right, front] = ["90x90,87x90,87x0,90x0", "0x0,0x3,90x3,90x0"];
    for strips in [[left, back, right, front], [front, back, left, right], [right, left, front, back]] {
        let it = from_pairs(&format!("bed_shape=0x0,90x0,90x90,0x90 exclude_area={}", strips.join(",")));
        let middle = Bounds { min: Point::new(3000, 3000), max: Point::new(87000, 87000) };
        assert_eq!(it.unwrap().clear_rectangles(), [middle]);
    }
    let notched = from_pairs("exclude_area=0x0,0x30,30x30,30x0,20x0,20x20,10x20,10x0").unwrap();
    assert_eq!(notched.excluded_region().area(), 30e3 * 30e3 - 10e3 * 20e3);
}
