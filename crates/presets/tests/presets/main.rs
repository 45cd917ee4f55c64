mod bundles;
mod folders;
mod names;
mod printers;

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use sfcdecomp_presets::{Files, Folder, Library, Selection, Source, Trust};
use sfcdecomp_settings::{ProfileFile, Settings, SettingsBuilder};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// A vendor's preset, named after its file.
fn system(path: &str, mut values: Value) -> (String, Vec<u8>) {
    let parts: Vec<_> = path.split('/').collect();
    let name = parts[parts.len() - 1];
    for (key, value) in [("type", parts[1]), ("name", name), ("from", "system")] {
        values[key] = value.into();
    }
    values["instantiation"] = (!name.starts_with("fdm_")).to_string().into();
    (format!("{path}.json"), values.to_string().into_bytes())
}

/// Two vendors that use the same names.
fn orca_files() -> Files {
    let vendor = |vendor: &str, height: &str, walls: &str| {
        let printer = format!("{vendor} One 0.4 nozzle");
        let at = |path: &str, values| system(&format!("{vendor}/{path}"), values);
        [
            at("machine/fdm_common", json!({"printable_height": height, "nozzle_diameter": ["0.4"]})),
            at(
                &format!("machine/{printer}"),
                json!({"inherits": "fdm_common", "printer_notes": format!("one\nMODEL_{vendor}"), "renamed_from": format!("Old {vendor}"),
                       "default_print_profile": "Standard", "default_filament_profile": [format!("{vendor} PLA")]}),
            ),
            at("process/fdm_common", json!({"wall_loops": walls, "layer_height": "0.2"})),
            at("process/Standard", json!({"inherits": "fdm_common", "compatible_printers": [printer]})),
            at(
                &format!("process/Fine @{vendor}"),
                json!({"inherits": "fdm_common", "layer_height": "0.1",
                       "compatible_printers_condition": "printer_notes=~/.*MODEL_.*/ and nozzle_diameter[0]==0.4"}),
            ),
            at(
                &format!("process/Coarse @{vendor}"),
                json!({"inherits": "fdm_common", "compatible_printers_condition": "nozzle_diameter[0]>0.5"}),
            ),
        ]
    };
    let filament = |path, values| system(&format!("OrcaFilamentLibrary/filament/{path}"), values);
    let others = [
        filament("base/fdm_pla", json!({"filament_type": ["PLA"], "nozzle_temperature": ["205"]})),
        filament("Generic PLA", json!({"inherits": "fdm_pla"})),
        filament("Generic ABS", json!({"filament_type": ["ABS"], "nozzle_temperature": ["245"]})),
        system("Acme/filament/Acme PLA", json!({"inherits": "fdm_pla", "nozzle_temperature": ["212"]})),
    ];
    vendor("Acme", "111", "3").into_iter().chain(vendor("Bolt", "222", "5")).chain(others).collect()
}

fn library_of(files: Files) -> Library {
    let mut library = Library::default();
    library.add(Folder::of_files("profiles", files).unwrap().into());
    library
}

fn names(names: &[&str]) -> Vec<Source> {
    names.iter().map(|&name| Source::Name(name.to_owned())).collect()
}

fn file(name: &str, bytes: impl Into<Vec<u8>>, trust: Trust) -> Source {
    Source::File(ProfileFile { name: name.to_owned(), bytes: bytes.into() }, trust)
}

fn build(files: &[ProfileFile]) -> Settings {
    SettingsBuilder::new().profiles(files).unwrap().build().unwrap()
}

/// The printer's height, the process's walls and the filament's temperature.
fn marks(selection: &Selection) -> String {
    let settings = build(&selection.files);
    format!("{} {} {}", settings.max_height, settings.walls, settings.temperature)
}

fn zipped(files: &Files) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        archive.start_file(path.as_str(), SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
