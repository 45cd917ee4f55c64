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
