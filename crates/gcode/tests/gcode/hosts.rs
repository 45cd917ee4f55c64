use std::process::Command;

use serde_json::{Value, json};
use sfcdecomp_gcode::thumbnails;

use super::*;

/// Importing the package would need the whole server.
const RUN_METADATA: &str = "import importlib.metadata as m, runpy
runpy.run_path(str(m.distribution('moonraker').locate_file('moonraker/components/file_manager/metadata.py')), run_name='__main__')";

fn pyramid() -> impl Iterator<Item = [[i32; 3]; 3]> {
    let base = [[0, 0, 0], [9000, 0, 0], [9000, 9000, 0], [0, 9000, 0]];
    (0..4).map(move |side| [base[side], base[(side + 1) % 4], [4500, 4500, 9000]])
}

#[test]
fn moonraker_reads_the_header_and_footer() {
    let settings =
        settings(&[("first_layer_temperature", "220"), ("filament_name", "Shop PLA"), ("z_hop", "1")]);
    let scene =
        Scene { thumbnails: thumbnails(pyramid(), &settings), ..scene("Slic3r 1 on BambuStudio 2.stl") };
    let (text, totals) = write_scene(&settings, scene, &tower(700)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.gcode"), text).unwrap();
    let mut python = Command::new("python3");
    let output =
        python.args(["-c", RUN_METADATA, "-f", "a.gcode", "-p"]).arg(folder.path()).output().unwrap();
    assert!(
        output.status.success(),
        "scripts/test installs Moonraker\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let read = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["metadata"];
    let expected = json!({
        "slicer": "sfcdecomp", "slicer_version": env!("CARGO_PKG_VERSION"), "layer_count": 700, "object_height": 140.0,
        "layer_height": 0.2, "first_layer_height": 0.2, "nozzle_diameter": 0.4, "filament_type": "PLA",
        "filament_name": "Shop PLA", "first_layer_extr_temp": 220.0, "first_layer_bed_temp": 60.0, "filament_temps": [210],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&read[key], value, "{key}");
    }
    assert_eq!(read["estimated_time"].as_f64(), Some(totals.print_seconds.round()));
    assert!((read["filament_total"].as_f64().unwrap() - totals.filament_mm).abs() < 0.01);
    assert!((read["filament_weight_total"].as_f64().unwrap() - 25.0).abs() < 0.01);
    let widths: Vec<_> =
        read["thumbnails"].as_array().unwrap().iter().map(|it| it["width"].clone()).collect();
    assert_eq!(widths, [32, 300]);
}

#[test]
fn a_thumbnail_shows_lit_faces_on_a_clear_ground() {
    let [thumbnail] = &thumbnails(pyramid(), &settings(&[("thumbnails", "100x80")]))[..] else { panic!() };
    let mut rgba = vec![0; 100 * 80 * 4];
    png::Decoder::new(Cursor::new(&thumbnail.png)).read_info().unwrap().next_frame(&mut rgba).unwrap();
    let pixel = |x: usize, y: usize| &rgba[4 * (100 * y + x)..][..4];
    assert_eq!([pixel(2, 2)[3], pixel(40, 50)[3], pixel(65, 50)[3]], [0, 255, 255]);
    assert!(pixel(40, 50)[2] > pixel(65, 50)[2]);
    assert_eq!(thumbnails([[[5; 3]; 3]].into_iter(), &Settings::default()).len(), 2);
}

#[test]
fn progress_runs_from_nothing_to_all_within_layers_too() {
    let text = write(&[], &stack([vec![square(50.0, 50.0, 100.0); 30]])).unwrap();
    let reports = text.lines().filter_map(|line| line.strip_prefix("M73 P")?.split_once(" R"));
    let reports: Vec<(u32, u32)> =
        reports.map(|(done, left)| (done.parse().unwrap(), left.parse().unwrap())).collect();
    assert_eq!((reports[0], reports[reports.len() - 1]), ((0, 7), (100, 0)));
    assert!(reports.len() > 10 && reports.is_sorted_by(|a, b| a.0 <= b.0 && a.1 >= b.1));
    assert!(!write(&[("progress", "false")], &tower(2)).unwrap().contains("M73"));
}

#[test]
fn objects_are_labelled_in_each_firmwares_way() {
    let definition = "EXCLUDE_OBJECT_DEFINE NAME=1_part_stl CENTER=125,105 POLYGON=[[";
    for (setting, [define, begin, end]) in [
        (("firmware", "marlin"), ["M486 T1\n", "M486 S0 ; 1_part_stl\n", "M486 S-1\n"]),
        (("firmware", "reprap"), ["M486 T1\n", "M486 S0 A\"1_part_stl\"\n", "M486 S-1\n"]),
        (
            ("firmware", "klipper"),
            [definition, "EXCLUDE_OBJECT_START NAME=1_part_stl\n", "EXCLUDE_OBJECT_END NAME=1_part_stl\n"],
        ),
        (
            ("object_labels", "comments"),
            ["", "; printing object 1_part_stl\n", "; stop printing object 1_part_stl\n"],
        ),
    ] {
        let text = write(&[setting], &tower(2)).unwrap();
        assert_in_order(
            &text,
            &[define, "G28", "G1 Z0.2", begin, " E", end, "G1 Z0.4", begin, " E", end, "M104 S0"],
        );
    }
}

#[test]
fn marlin_gets_a_name_that_holds_no_parameter() {
    let named = |name| write_scene(&settings(&[]), scene(name), &tower(1)).unwrap().0;
    assert!(named("Lid.stl").contains("M486 T1\nM486 S0\nM486 Alid.stl\nM486 S-1\n"));
    let mut nameless = scene("Lid.stl");
    nameless.objects[0].0.clear();
    assert_eq!(write_scene(&settings(&[]), nameless, &tower(1)).unwrap().0, named("Lid.stl"));
    assert!(named("C P0 T.5").contains("M486 Ac_p_0_t._5\nM486 U0\nM486 S-1\n"));
}

#[test]
fn no_name_becomes_a_command() {
    let name = "a\nM112\r\" M112 ;#\u{2028}M112 = 1";
    let start = "G28 ; [input_filename] [filament_type]\nM117 [printer_model] [filament_settings_id]";
    for firmware in ["marlin", "klipper", "reprap"] {
        let texts = ["filament_type", "filament_name", "printer_model"].map(|key| (key, name));
        let settings =
            settings(&[texts.as_slice(), &[("firmware", firmware), ("start_gcode", start)]].concat());
        let (text, _) = write_scene(&settings, scene(name), &tower(1)).unwrap();
        assert!(text.is_ascii() && !text.contains('\r'));
        let mut words = text.lines().flat_map(|line| line.split(';').next().unwrap().split([' ', '"']));
        assert!(words.all(|word| !word.starts_with("M112")), "{text}");
    }
}

#[test]
fn a_plate_of_countless_copies_gets_its_picture() {
    let copies = std::iter::repeat_n([[0; 3]; 3], 10_000_000);
    let endless = pyramid().chain(copies).chain(std::iter::from_fn(|| panic!("every copy was taken")));
    assert_eq!(thumbnails(endless, &settings(&[("thumbnails", "16x16")])).len(), 1);
}
