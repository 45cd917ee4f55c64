use serde_json::json;
use sfcdecomp_geometry::Point;
use sfcdecomp_settings::{Overlap, Preset, built_in_profile, built_in_profile_names, catalogue};

use super::*;

#[test]
fn every_default_is_in_its_own_range() {
    let defaults = catalogue().into_iter().map(|info| (info.key, info.default)).collect();
    assert_eq!(SettingsBuilder::new().json(&defaults).unwrap().build().unwrap(), Settings::default());
}

#[test]
fn a_preset_gives_defaults_only_to_keys_that_nobody_set() {
    let settings = from_pairs("max_cell_area=200 preset=paper").unwrap();
    assert_eq!((settings.max_cell_area, settings.alpha, settings.overlap), (200, Some(0.5), Overlap::None));
    assert_eq!(from_pairs("preset=paper alpha=auto").unwrap().alpha, None);
}

#[test]
fn first_layer_values_follow_the_others_until_they_are_set() {
    let settings = from_pairs("first_layer_temperature=225 temperature=215 layer_height=0.1").unwrap();
    assert_eq!((settings.first_layer_temperature, settings.first_layer_height), (225, 0.1));
}

#[test]
fn a_refusal_names_the_key_and_what_it_takes() {
    for (pairs, cause) in [
        ("layer_hieght=0.2", "did you mean layer_height?"),
        ("walls=21", "walls must be a whole number from 0 to 20"),
        ("walls=1.5", "walls must be a whole number"),
        ("layer_height=NaN", "layer_height must be a number from 0.02 to 2"),
        ("layer_height=0,2", "not \"0,2\""),
        ("solver=gurobi", "one of auto, cbc, relaxed, mtz"),
        ("rotate=90", "three numbers"),
        ("preset=weave max_cell_area=5000", "from 1 to 4096"),
        ("preset=paper continuous=true", "continuous=true"),
        ("temperature=350", "max_temperature"),
        ("temperature=120", "min_temperature"),
        ("bed_temperature=150", "max_bed_temperature"),
        ("layer_height=1", "twice nozzle_diameter"),
        ("firmware=klipper line_spacing=3 layer_height=0.3", "max_cross_section"),
        ("bed_shape=0x0,100x0,20x20,0x100", "convex"),
        ("bed_shape=", "convex"),
        ("end_gcode={endif}", "end_gcode, line 1"),
    ] {
        assert_refused(from_pairs(pairs), cause);
    }
}

#[test]
fn unusual_lines_are_doubted_but_not_refused() {
    assert!(from_pairs("line_spacing=0.8").unwrap().warnings[0].contains("line_spacing"));
    assert!(from_pairs("layer_height=0.36").unwrap().warnings[0].contains("layer_height"));
    assert!(from_pairs("layer_height=0.3").unwrap().warnings.is_empty());
}

#[test]
fn a_refused_source_changes_nothing() {
    let mut builder = SettingsBuilder::new();
    assert!(builder.json(json!({"brim_width": 4, "walls": -1}).as_object().unwrap()).is_err());
    assert!(builder.profiles(&[file("a.toml", TOML), file("b.toml", "wals = 2")]).is_err());
    assert_eq!(builder.build().unwrap(), Settings::default());
}

#[test]
fn stored_settings_come_back_whole_and_older_ones_get_defaults() {
    let settings = from_files(&[file("export.ini", INI)]).unwrap();
    assert_eq!(
        serde_json::from_str::<Settings>(&serde_json::to_string(&settings).unwrap()).unwrap(),
        settings
    );
    assert_eq!(serde_json::from_str::<Settings>(r#"{"walls":5}"#).unwrap(), from_pairs("walls=5").unwrap());
}

#[test]
fn toml_takes_values_of_their_own_types() {
    let settings = from_files(&[file("upload", TOML)]).unwrap();
    assert_eq!((settings.preset, settings.rotate), (Preset::Weave, [0.0, 90.0, 0.0]));
    assert_eq!(settings.bed().max, Point::new(200_000, 180_000));
    assert_refused(
        from_files(&[file("upload", "walls = 3\nperimeters = 3")]),
        "unknown setting \"perimeters\"",
    );
    assert_refused(from_files(&[file("a.toml", "start_gcode = ['G28', 'G29']")]), "must be a string");
    assert_refused(from_files(&[file("a.toml", "walls = 3\npreset = weave")]), "line 2 is not TOML");
}

#[test]
fn a_round_bed_holds_a_square_about_its_centre() {
    let angles = (0..72).map(|step| f64::from(step * -5).to_radians());
    let corners: Vec<_> =
        angles.map(|angle| format!("{:.3}x{:.3}", 100.0 * angle.cos(), 100.0 * angle.sin())).collect();
    let settings = from_pairs(&format!("bed_shape={}", corners.join(","))).unwrap();
    let bed = settings.bed();
    assert!(bed.contour().into_iter().all(|corner| settings.bed_contains(corner)));
    assert!(bed.max.x.min(bed.max.y) > 69_500 && bed.centre() == Point::new(0, 0), "{bed:?}");
    assert!(
        settings.bed_contains(Point::new(99_000, 0)) && !settings.bed_contains(Point::new(80_000, 80_000))
    );
}

#[test]
fn a_triangular_bed_holds_a_rectangle_of_half_its_area() {
    let bed = from_pairs("bed_shape=0x0,300x0,0x200").unwrap().bed();
    assert_eq!((bed.min, bed.max), (Point::new(0, 0), Point::new(150_000, 100_000)));
}

#[test]
fn every_built_in_printer_takes_every_material_without_custom_gcode() {
    for first in built_in_profile_names() {
        for second in built_in_profile_names() {
            let mut builder = SettingsBuilder::new();
            builder.profiles(&[first, second].map(|name| built_in_profile(name).unwrap())).unwrap();
            assert!(builder.build().unwrap().warnings.is_empty() && !builder.has_custom_gcode());
        }
    }
}

#[test]
fn only_plain_comments_do_not_count_as_custom_gcode() {
    let counts = |key, value| SettingsBuilder::new().set(key, value).unwrap().has_custom_gcode();
    for (key, _) in Settings::default().custom_gcode() {
        assert!(!counts(key, "") && !counts(key, "; a note\n\n  ; another"));
        for code in [
            "G28",
            "; a\rG28",
            "; {\"\\nG28\"}",
            "; a\u{b}G28",
            "\u{a0}; a",
            "; a\u{2028}G28",
            "\u{1}",
            "\u{1}; a",
            "\u{7f}",
        ] {
            assert!(counts(key, code), "{key} = {code:?}");
        }
    }
    for profile in [file("a", INI), file("b", MACHINE), file("c", TOML)] {
        assert!(SettingsBuilder::new().profiles(&[profile]).unwrap().has_custom_gcode());
    }
}

#[test]
fn a_material_replaces_the_first_layer_of_an_earlier_one() {
    let first_layer = |files: &[ProfileFile]| {
        let settings = from_files(files).unwrap();
        [settings.first_layer_temperature, settings.first_layer_bed_temperature]
    };
    let (export, pla) = (file("a", INI), built_in_profile("pla").unwrap());
    assert_eq!(first_layer(&[export.clone(), pla.clone()]), [210, 60]);
    assert_eq!(first_layer(&[export.clone(), pla.clone(), file("b", MACHINE)]), [210, 60]);
    assert_eq!(first_layer(&[export.clone(), pla.clone(), file("b", "temperature = 200")]), [200, 60]);
    assert_eq!(first_layer(&[export.clone(), file("b", "temperature = 200")]), [235, 75]);
    assert_eq!(first_layer(&[pla, export]), [235, 75]);
}

#[test]
fn a_switch_that_is_named_like_gcode_is_no_custom_gcode() {
    let mut builder = SettingsBuilder::new();
    builder.profiles(&[file("a.ini", "perimeters = 2\nbinary_gcode = 1")]).unwrap();
    assert!(!builder.set("binary_gcode", "false").unwrap().has_custom_gcode());
    assert!(builder.set("pause_gcode", "M0").unwrap().has_custom_gcode());
}
