//! Presets and projects that were made for one printer, on another.

use serde_json::json;
use sfcdecomp_presets::{Library, Source, Trust};

use crate::{build, file, library_of, names, system};

const BUNDLE: &str = r#"[vendor]
name = Acme
[printer:Slow]
nozzle_diameter = 0.4
nozzle_high_flow = 0
printer_notes = SLOW
[printer:Fast]
inherits = Slow
printer_notes = FAST
[printer:Fast HF]
inherits = Fast
nozzle_high_flow = 1
[print:0.20mm @SLOW]
layer_height = 0.2
perimeters = 2
default_acceleration = 1000
compatible_printers_condition = printer_notes=~/.*SLOW.*/
[print:0.20mm @FAST]
inherits = 0.20mm @SLOW
default_acceleration = 4000
compatible_printers_condition = printer_notes=~/.*FAST.*/
[filament:Generic PETG]
filament_type = PETG
temperature = 240
compatible_printers_condition = printer_notes=~/.*SLOW.*/
[filament:Generic PETG @FAST]
inherits = Generic PETG
temperature = 245
compatible_printers_condition = printer_notes=~/.*FAST.*/ and ! nozzle_high_flow[0]
[filament:Generic PETG @FAST HF]
inherits = Generic PETG
temperature = 250
compatible_printers_condition = printer_notes=~/.*FAST.*/ and nozzle_high_flow[0]
"#;

fn library() -> Library {
    let printer = |path: &str, nozzle: &str| system(path, json!({"nozzle_diameter": [nozzle]}));
    let process = |name: &str, printers: &[&str], height: &str, acceleration: &str| {
        let values = json!({"compatible_printers": printers, "layer_height": height, "wall_loops": "2",
                            "default_acceleration": acceleration});
        system(&format!("Bolt/process/{name}"), values)
    };
    let filament = |path: &str, printers: &[&str], degrees: &str| {
        let values = json!({"compatible_printers": printers, "filament_type": ["PETG"], "nozzle_temperature": [degrees]});
        system(path, values)
    };
    library_of(vec![
        ("Acme.ini".to_owned(), BUNDLE.into()),
        printer("Bolt/machine/Cube", "0.4"),
        printer("Bolt/machine/Cube Pro", "0.4"),
        printer("Bolt/machine/Slinger", "0.4"),
        printer("Bolt/machine/Slinger Wide", "0.8"),
        printer("Core/machine/Core One", "0.4"),
        process("Fine @Cube", &["Cube", "Cube Pro"], "0.12", "10000"),
        process("Standard @Slinger", &["Slinger"], "0.2", "7000"),
        process("Detail @Slinger", &["Slinger"], "0.1", "6000"),
        process("Standard @Slinger Wide", &["Slinger Wide"], "0.4", "5000"),
        filament("Bolt/filament/Generic PETG", &["Cube", "Cube Pro"], "255"),
        filament("Bolt/filament/Generic PETG @Slinger", &["Slinger"], "256"),
        filament("Core/filament/Core Generic PETG @One", &["Core One"], "257"),
        filament("OrcaFilamentLibrary/filament/Generic PETG @System", &[], "258"),
    ])
}

#[test]
fn a_name_means_the_variant_that_suits_the_printer() {
    let library = library();
    for (printer, degrees) in [
        ("Slow", 240),
        ("Fast", 245),
        ("Fast HF", 250),
        ("Cube", 255),
        ("Slinger", 256),
        ("Core One", 257),
        ("Slinger Wide", 258),
    ] {
        let selection = library.select(&names(&["generic petg", printer])).unwrap();
        assert_eq!(build(&selection.files).temperature, degrees, "{printer}");
        assert!(!selection.warnings.concat().contains("the filament"), "{:?}", selection.warnings);
    }
    assert_eq!(build(&library.select(&names(&["Fast", "0.20mm"])).unwrap().files).acceleration, 4000.0);
    let spelled_out = library.select(&names(&["Fast HF", "Generic PETG @FAST"])).unwrap();
    assert_eq!(build(&spelled_out.files).temperature, 245);
    assert!(spelled_out.warnings.concat().contains("does not suit the printer"));
}

#[test]
fn a_stub_stands_for_the_variant_too() {
    let stub =
        json!({"name": "Generic PETG", "inherits": "Generic PETG", "from": "system", "type": "filament"});
    let sources = [names(&["Slinger"]), vec![file("stub.json", stub.to_string(), Trust::Untrusted)]].concat();
    let settings = build(&library().select(&sources).unwrap().files);
    assert_eq!((settings.temperature, settings.filament_name.as_str()), (256, "Generic PETG @Slinger"));
}

fn orca_project() -> Source {
    let saved = json!({"name": "project_settings", "from": "project", "printer_settings_id": "Cube",
        "print_settings_id": "Mine", "filament_settings_id": ["Generic PETG"], "inherits_group": ["Fine @Cube", "", ""],
        "different_settings_to_system": ["wall_loops;line_width", "filament_flow_ratio", ""],
        "nozzle_diameter": ["0.4"], "layer_height": "0.12", "default_acceleration": "10000", "wall_loops": "5",
        "line_width": "0.5", "filament_type": ["PETG"], "nozzle_temperature": ["255"], "filament_flow_ratio": ["0.9"]});
    file("project_settings.json", saved.to_string(), Trust::Untrusted)
}

fn prusa_project() -> Source {
    let saved = "printer_settings_id = Slow\nprint_settings_id = 0.20mm @SLOW\nfilament_settings_id = \"Generic PETG\"\n\
        nozzle_diameter = 0.4\nprinter_notes = SLOW\nlayer_height = 0.2\nperimeters = 5\ndefault_acceleration = 1000.0\n\
        filament_type = PETG\ntemperature = 240";
    file("project_settings.ini", saved, Trust::Untrusted)
}

#[test]
fn a_project_takes_the_new_printers_nearest_presets_and_keeps_its_changes() {
    for (project, printer, expected, warnings) in [
        (orca_project(), "Cube Pro", "10000 0.12 5 255 0.9", 0),
        (orca_project(), "Slinger", "6000 0.12 5 256 0.9", 2),
        (orca_project(), "Slinger Wide", "5000 0.4 5 258 0.9", 2),
        (prusa_project(), "Slow", "1000 0.2 5 240 1", 0),
        (prusa_project(), "Fast HF", "4000 0.2 5 250 1", 2),
    ] {
        let selection = library().select(&[vec![project], names(&[printer])].concat()).unwrap();
        let it = build(&selection.files);
        let found = [it.acceleration, it.layer_height, it.walls.into(), it.temperature.into(), it.flow_ratio];
        assert_eq!(found.map(|value| value.to_string()).join(" "), expected);
        assert_eq!(selection.warnings.len(), warnings, "{:?}", selection.warnings);
        assert_eq!(build(&selection.trusted).walls, 2, "the changes are the project's word");
    }
}

#[test]
fn a_project_that_cannot_be_moved_to_the_new_printer_is_warned_of() {
    let lone = json!({"type": "machine", "name": "Mine", "nozzle_diameter": ["0.4"]}).to_string();
    let built_in = Source::File(sfcdecomp_settings::built_in_profile("klipper-300").unwrap(), Trust::BuiltIn);
    for (library, printer) in [
        (library(), names(&["Fast"]).remove(0)),
        (Library::default(), file("mine.json", lone, Trust::Trusted)),
        (Library::default(), built_in),
    ] {
        let warnings = library.select(&[orca_project(), printer]).unwrap().warnings;
        assert!(warnings[0].contains("saved for the printer \"Cube\""), "{warnings:?}");
    }
}

#[test]
fn a_projects_printer_tells_which_variant_a_name_means() {
    for (project, degrees) in [(prusa_project(), 240), (orca_project(), 255)] {
        let selection = library().select(&[vec![project], names(&["Generic PETG"])].concat()).unwrap();
        assert_eq!((build(&selection.files).temperature, selection.warnings.len()), (degrees, 0));
    }
}
