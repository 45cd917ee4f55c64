use serde_json::json;
use sfcdecomp_presets::{Kind, Query, Trust};
use sfcdecomp_settings::SettingsBuilder;

use crate::{build, file, library_of, marks, names, orca_files, system};

const ACME: &str = "Acme One 0.4 nozzle";
const BOLT: &str = "Bolt One 0.4 nozzle";

#[test]
fn a_printer_brings_its_own_vendors_parents_and_defaults() {
    let library = library_of(orca_files());
    for name in [ACME, "acme one 0.4 NOZZLE", "Old Acme", "printer:Acme/Acme One 0.4 nozzle"] {
        let acme = library.select(&names(&[name])).unwrap();
        assert_eq!((marks(&acme).as_str(), acme.warnings.len()), ("111 3 212", 0));
    }
    let bolt = library.select(&names(&["Standard", BOLT])).unwrap();
    assert_eq!(marks(&bolt), "222 5 205");
    assert!(bolt.warnings[0].contains("\"Bolt PLA\" is missing") && bolt.warnings[0].contains("Generic PLA"));
}

#[test]
fn a_material_of_our_own_stands_in_for_the_default_filament() {
    let petg = file("petg.toml", "filament_type = \"PETG\"\ntemperature = 241", Trust::Trusted);
    let selection = library_of(orca_files()).select(&[vec![petg], names(&[ACME])].concat()).unwrap();
    assert_eq!(marks(&selection), "111 3 241");
}

#[test]
fn a_wrong_name_gets_the_nearest_and_an_ambiguous_one_its_spellings() {
    let library = library_of(orca_files());
    let refusal = |name| library.select(&names(&[name])).unwrap_err().to_string();
    assert!(refusal("Acme One 0.4 nozle").contains(&format!("the nearest are \"{ACME}\"")));
    assert!(refusal("Standard").ends_with("\"Acme/Standard\", \"Bolt/Standard\""));
    assert!(refusal("fdm_common").contains("there is no profile"));
    assert_eq!(build(&library.select(&names(&["Bolt/Standard"])).unwrap().files).walls, 5);
}

#[test]
fn what_does_not_suit_the_printer_is_warned_of_and_not_offered() {
    let library = library_of(orca_files());
    for (name, suits) in
        [("Fine @Acme", true), ("Coarse @Acme", false), ("Fine @Bolt", false), ("Bolt/Standard", false)]
    {
        let warnings = library.select(&names(&[ACME, name])).unwrap().warnings;
        assert_eq!(warnings.iter().any(|warning| warning.contains("does not suit")), !suits, "{name}");
    }
    let found = |query| -> Vec<_> {
        library
            .search(query)
            .unwrap()
            .iter()
            .map(|it| format!("{}{}", it.name, ["", "*"][usize::from(it.is_default)]))
            .collect()
    };
    let suiting = Query { printer: Some(ACME), ..Query::default() };
    assert_eq!(found(suiting), ["Fine @Acme", "Acme/Standard*", "Acme PLA*", "Generic ABS", "Generic PLA"]);
    assert_eq!(found(Query { words: "BOLT one", kind: Some(Kind::Printer), ..Query::default() }), [BOLT]);
}

#[test]
fn a_users_preset_inherits_from_a_vendors_in_a_folder_or_as_a_file() {
    let mine =
        json!({"name": "Mine", "from": "User", "inherits": ACME, "printable_height": "99"}).to_string();
    let tuned =
        json!({"name": "Tuned", "from": "User", "inherits": "Standard", "print_settings_id": "Tuned"});
    let mut files = orca_files();
    files.push(("user/default/machine/Mine.json".to_owned(), mine.clone().into()));
    let library = library_of(files);
    let tuned = file("tuned.json", tuned.to_string(), Trust::Trusted);
    for printer in [names(&["Mine"]).remove(0), file("export.json", mine, Trust::Trusted)] {
        let selection = library.select(&[tuned.clone(), printer]).unwrap();
        assert_eq!((marks(&selection).as_str(), selection.warnings.len()), ("99 3 212", 0));
    }
    assert!(library.select(&[tuned]).unwrap_err().to_string().contains("several vendors"));
}

#[test]
fn a_stub_resolves_and_only_what_it_adds_is_untrusted() {
    let mut files = orca_files();
    files.push(system("Acme/machine/Coded", json!({"inherits": ACME, "machine_start_gcode": "G28"})));
    let stub = |kind: &str, name: &str| {
        let stub = json!({"name": name, "inherits": name, "from": "system", "type": kind});
        file("stub.json", stub.to_string(), Trust::Untrusted)
    };
    let stubs = [
        stub("machine", "Coded"),
        stub("process", "Fine @Acme"),
        stub("filament", "Generic ABS"),
        stub("filament", "Generic ABS"),
    ];
    let selection = library_of(files).select(&stubs).unwrap();
    assert_eq!((marks(&selection).as_str(), selection.warnings.len()), ("111 3 245", 0));
    assert_eq!(build(&selection.trusted), build(&selection.files));
    assert_eq!(build(&selection.files).start_gcode, "G28");
    assert!(!SettingsBuilder::new().profiles(&selection.untrusted).unwrap().has_custom_gcode());
}

#[test]
fn a_trusted_preset_never_inherits_from_an_untrusted_one() {
    let stored = json!({"name": "Bay", "type": "machine", "inherits": ACME});
    let impostor = json!({"name": ACME, "type": "machine", "printable_height": "900"});
    let sources = [
        file("a.json", impostor.to_string(), Trust::Untrusted),
        file("b.json", stored.to_string(), Trust::Trusted),
    ];
    assert_eq!(build(&library_of(orca_files()).select(&sources).unwrap().trusted).max_height, 111.0);
}

#[test]
fn included_files_count_and_a_gap_in_a_list_is_the_parents() {
    let mut files = orca_files();
    files.extend([
        system(
            "Acme/machine/fdm_code",
            json!({"machine_start_gcode": "G28 X", "retraction_length": ["1.5", "2"]}),
        ),
        system(
            "Acme/machine/Two",
            json!({"inherits": ACME, "include": ["fdm_code"], "retraction_length": ["nil", "3"]}),
        ),
    ]);
    let settings = build(&library_of(files).select(&names(&["Two"])).unwrap().files);
    assert_eq!(settings.start_gcode, "G28 X");
    assert_eq!(settings.imported["retraction_length"], ["1.5", "3"]);
}

#[test]
fn a_circle_or_a_missing_parent_spoils_only_its_own_presets() {
    let mut files = orca_files();
    files.extend(
        [("A", "B"), ("B", "A"), ("Orphan", BOLT)]
            .map(|(name, parent)| system(&format!("Acme/machine/{name}"), json!({"inherits": parent}))),
    );
    let library = library_of(files);
    let refusal = |name| library.select(&names(&[name])).unwrap_err().to_string();
    assert!(refusal("A").contains("inherits from itself"));
    assert!(refusal("Orphan").contains("in no profile folder"));
    assert_eq!(library.search(Query { kind: Some(Kind::Printer), ..Query::default() }).unwrap().len(), 2);
}
