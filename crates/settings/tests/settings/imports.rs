use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use sfcdecomp_macros::{Globals, Template};
use sfcdecomp_settings::Firmware;

use super::*;

const CHILD: &str = r#"{"name": "Left", "inherits": "Workshop base", "printable_height": "200"}"#;
const PROCESS: &str = r#"{"type": "process", "line_width": "110%", "layer_height": "0.3", "wall_loops": "4",
    "brim_width": "5", "sparse_infill_density": "15%", "support_threshold_angle": "30"}"#;
const FILAMENT: &str = r#"{"type": "filament", "name": "Red", "nozzle_temperature": ["245"], "filament_z_hop": ["nil"],
    "hot_plate_temp": ["85"], "cool_plate_temp": ["35"], "filament_retraction_length": ["0.9"]}"#;

fn start_code(settings: &Settings) -> String {
    Template::parse(&settings.start_gcode)
        .unwrap()
        .expand(&settings.variables(), &mut Globals::default())
        .unwrap()
}

#[test]
fn an_ini_export_is_translated() {
    let it = from_files(&[file("upload", INI)]).unwrap();
    assert_eq!((it.walls, it.line_spacing, it.z_offset, it.max_height), (3, 0.41, -0.05, 160.0));
    assert_eq!((it.layer_height, it.first_layer_height), (0.2, 0.3));
    assert_eq!(
        [it.fill_speed, it.top_fill_speed, it.wall_speed, it.outer_wall_speed],
        [72.0, 36.0, 44.0, 22.0]
    );
    assert_eq!([it.first_layer_temperature, it.temperature, it.first_layer_bed_temperature], [235, 230, 75]);
    assert_eq!([it.retract_length, it.retract_speed, it.max_flow, it.acceleration], [1.3, 28.0, 7.0, 900.0]);
    assert_eq!([it.fan_speed, it.short_layer_fan_speed], [0.0, 60.0]);
    assert_eq!((it.thumbnails.as_slice(), it.custom_absolute_e), ([[220, 124]].as_slice(), true));
    assert_eq!(it.filament_name, "Workshop \"blue\"; dry");
    assert_eq!(it.filament_start_gcode, "; purge\nM900 K0.04");
    assert!(it.end_gcode.ends_with("F500 ; lift; then rest\n"));
}

#[test]
fn what_is_not_honoured_is_listed_and_no_secret_is_kept() {
    let settings = from_files(&[file("export.ini", INI)]).unwrap();
    assert_eq!(settings.warnings, ["post_process is not honoured: scripts are never run"]);
    assert_eq!(settings.ignored_settings, ["fill_angle", "post_process"]);
    let stored = serde_json::to_string(&settings).unwrap();
    assert!(!stored.contains("0123abcd") && !stored.contains("tidy"));
}

#[test]
fn macros_see_the_values_in_force() {
    let mut builder = SettingsBuilder::new();
    builder.profiles(&[file("export.ini", INI)]).unwrap().set("first_layer_temperature", "241").unwrap();
    assert_eq!(start_code(&builder.build().unwrap()), "M190 S75\nM109 S241\nG28\nG29");
}

#[test]
fn what_would_make_the_file_unsafe_is_refused_by_name() {
    for line in [
        "use_volumetric_e = 1",
        "gcode_flavor = sailfish",
        "printer_technology = SLA",
        "extrusion_axis = A",
        "extruder_offset = 20",
        "perimeter_extruder = 2",
        "z_offset = 0,2",
        "z_offset = low",
        "temperature = 0",
        "filament_diameter = 1,75",
        "use_relative_e_distances = maybe",
    ] {
        let key = line.split(' ').next().unwrap();
        assert_refused(from_files(&[file("a.ini", format!("perimeters = 2\n{line}"))]), key);
    }
    assert_refused(from_files(&[file("a.ini", "[printer:A]\nz_offset = 0")]), "Export Config");
    assert_refused(from_files(&[file("a.ini", "z_offset = 0\nz_offset = 1")]), "second value");
}

#[test]
fn orca_presets_inherit_in_any_order() {
    let mut files =
        [("c", CHILD), ("p", PROCESS), ("f", FILAMENT), ("m", MACHINE)].map(|(name, json)| file(name, json));
    for _ in 0..files.len() {
        files.rotate_left(1);
        let it = from_files(&files).unwrap();
        assert_eq!((it.firmware, it.walls, it.custom_absolute_e), (Firmware::Klipper, 4, false));
        assert_eq!(
            [it.max_height, it.line_spacing, it.brim_width, it.support_angle],
            [200.0, 0.6, 0.0, 60.0]
        );
        assert_eq!([it.retract_length, it.z_hop], [0.9, 0.3]);
        assert_eq!(start_code(&it), "BEGIN HOT=245 BED=85");
        assert!(it.warnings[0].contains("hot_plate_temp"), "{:?}", it.warnings);
    }
}

#[test]
fn the_named_plate_gives_the_bed_its_temperature() {
    let on = |plate: &str| {
        from_files(&[file("f", FILAMENT), file("p", format!(r#"{{"curr_bed_type": "{plate}"}}"#))])
    };
    assert_eq!(on("Cool Plate").unwrap().first_layer_bed_temperature, 35);
    assert_refused(on("Engineering Plate"), "eng_plate_temp");
    assert_refused(on("Glass"), "curr_bed_type");
}

#[test]
fn a_missing_or_circular_parent_is_named() {
    assert_refused(from_files(&[file("c", CHILD)]), "\"Workshop base\"");
    let circle = [file("a.json", r#"{"inherits": "b"}"#), file("b.json", r#"{"inherits": "a"}"#)];
    assert_refused(from_files(&circle), "inherits from itself");
}

#[test]
fn an_import_leaves_alone_what_it_does_not_state() {
    let files =
        [file("a.ini", INI), file("b.toml", "walls = 7\ntemperature = 200"), file("c.json", FILAMENT)];
    let settings = from_files(&files).unwrap();
    assert_eq!((settings.walls, settings.temperature), (7, 245));
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for sample in [INI, MACHINE, TOML] {
        let marked = format!("\u{feff}{sample}");
        let variants = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            sample.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            sample.replace('\n', "\r\n").into_bytes(),
            sample.replace('\n', "\r").into_bytes(),
        ];
        for bytes in variants {
            assert_eq!(from_files(&[file("a", bytes)]).unwrap(), from_files(&[file("a", sample)]).unwrap());
        }
    }
    assert_refused(from_files(&[file("a", b"walls = 2\n# D\xfcse")]), "line 2 is neither UTF-8");
}

#[test]
fn an_ini_may_have_comments_after_values_and_names_in_a_code_page() {
    let ini = b"# D\xfcse\nperimeters = 3 ; thick\nbed_shape = 0x0,90x0,0x90# small\ngcode_flavor = klipper ; new\n\
        filament_settings_id = Gr\xfcn #2\nend_gcode = M84 ; off";
    let it = from_files(&[file("upload", ini)]).unwrap();
    assert_eq!((it.walls, it.bed_shape.len(), it.firmware), (3, 3, Firmware::Klipper));
    assert_eq!([it.filament_name, it.end_gcode], ["Grün #2", "M84 ; off"]);
}

#[test]
fn json_may_have_comments() {
    for comment in ["// {ours}\n", "/* \"two\"\nlines */", "# ours\n"] {
        let json = format!(r#"{comment}{{"walls": 4, {comment} "end_gcode": "M117 \" // ; #"}}"#);
        let it = from_files(&[file("a", json)]).unwrap();
        assert_eq!((it.walls, it.end_gcode.as_str()), (4, "M117 \" // ; #"));
    }
    assert_refused(from_files(&[file("a", "// ours\n{\"walls\": }")]), "not JSON: expected value at line 2");
}

#[test]
fn a_key_counts_in_any_letter_case() {
    assert_eq!(from_files(&[file("a.ini", "Z_Offset = 0.3")]).unwrap().z_offset, 0.3);
    let shouted = from_files(&[file("a.ini", INI.replace("printer_notes = ", "PRINTER_NOTES = "))]).unwrap();
    assert!(start_code(&shouted).ends_with("G29"));
    assert_refused(from_files(&[file("a.ini", "USE_VOLUMETRIC_E = 1")]), "use_volumetric_e");
}

#[test]
fn oversized_and_deep_files_are_refused() {
    assert_refused(from_files(&[file("a", " ".repeat(2 << 20))]), "larger than");
    let link = |n: u32| format!(r#"{{"inherits": "{}", "key{n}": [{}0]}}"#, n + 1, "0,".repeat(9000));
    let chain: Vec<_> = (0..5).map(|n| file(&n.to_string(), link(n))).collect();
    assert_refused(from_files(&chain), "more than 20000 values");
    assert_refused(from_files(&[file("a", format!("{{\"a\":{}", "[".repeat(100_000)))]), "not JSON");
    assert_refused(from_files(&[file("a", format!("a = {}", "[".repeat(100_000)))]), "not TOML");
}

#[test]
fn mutated_profiles_are_read_or_refused() {
    let pieces =
        ["\"", "\\", "=", ",", "%", "x", "-", "\n", "[", "{", "nil", "1e999", "99999999999", "é", "\0", "0"];
    let mut random = StdRng::seed_from_u64(6);
    for sample in [INI, MACHINE, TOML, PROCESS, FILAMENT] {
        let mut read = 0;
        for _ in 0..400 {
            let mut bytes = sample.as_bytes().to_vec();
            for _ in 0..random.random_range(1..3) {
                let at = random.random_range(0..bytes.len() - 3);
                let piece = pieces[random.random_range(0..pieces.len())];
                bytes.splice(at..at + random.random_range(0..4), piece.bytes());
            }
            read += from_files(&[file("a", bytes)]).iter().map(Settings::variables).count();
        }
        assert!((1..400).contains(&read), "{read}");
    }
}

#[test]
fn a_value_that_custom_code_reads_by_another_name_is_part_of_the_machine() {
    let with = |start: &str, degrees: u32| {
        let machine =
            format!(r#"{{"machine_start_gcode": "G28\n{start}", "chamber_temperature": ["{degrees}"]}}"#);
        from_text("a.json", &machine)
    };
    let reads = "M141 S{overall_chamber_temperature}";
    assert_eq!(with(reads, 30).machine_difference(&with(reads, 90)).as_deref(), Some("chamber_temperature"));
    assert_eq!(with("M141 S0", 30).machine_difference(&with("M141 S0", 90)), None);
}

#[test]
fn a_width_in_percent_is_read_by_its_own_slicers_rule() {
    let widths = "layer_height = 0.2\nperimeter_extrusion_width = 150%\nfirst_layer_height = 75%\n";
    let read = |files: &[&str]| {
        let it = from_files(&files.iter().map(|text| file("a.ini", text)).collect::<Vec<_>>()).unwrap();
        (it.wall_width.unwrap(), it.first_layer_height)
    };
    let headed = format!("# generated by SuperSlicer 2.5.59 on 2026-01-01\n{widths}");
    assert_eq!(read(&[widths]), (0.3, 0.15));
    assert_eq!(read(&[&headed]), (0.6, 0.3));
    assert_eq!(
        read(&[&format!("{widths}gap_fill_last = 0"), "nozzle_diameter = 0.6\nperimeters = 2"]),
        (0.9, 0.45)
    );
    assert_eq!(read(&[&headed, widths]), (0.3, 0.15));

    let spaced = "perimeter_extrusion_width =\nperimeter_extrusion_spacing = 100%\nbridge_flow_ratio = 70%";
    let it = from_text("a.ini", spaced);
    assert_eq!((it.wall_width, it.bridge_flow_ratio), (Some(0.4429), 0.7));
}
