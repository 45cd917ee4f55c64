use super::*;

const BAMBU: &str = "Bambu Lab Z9";

fn files(model: &str, plate: &str, [hot, cool]: [u32; 2]) -> Vec<ProfileFile> {
    let filament = format!(
        r#"{{"type": "filament", "hot_plate_temp": ["{hot}"], "textured_plate_temp": ["70"],
            "cool_plate_temp": ["{cool}"], "cool_plate_temp_initial_layer": ["{cool}"], "eng_plate_temp": ["0"]}}"#
    );
    let printer = format!(r#"{{"type": "machine", "printer_model": "{model}"{plate}}}"#);
    vec![file("filament", filament), file("printer", printer)]
}

fn bed(settings: &Settings) -> [u32; 2] {
    [settings.first_layer_bed_temperature, settings.bed_temperature]
}

#[test]
fn a_plate_that_the_filament_forbids_is_refused_unless_the_bed_gets_a_temperature() {
    let files = files(BAMBU, r#", "curr_bed_type": "Cool Plate""#, [75, 0]);
    assert_refused(from_files(&files), "Cool Plate; name the High Temp Plate or the Textured PEI Plate in");
    for degrees in [0, 45] {
        let mut builder = SettingsBuilder::new();
        builder.profiles(&files).unwrap().set("bed_temperature", &degrees.to_string()).unwrap();
        assert_eq!(bed(&builder.build().unwrap()), [degrees; 2]);
    }
}

#[test]
fn a_forbidden_plate_is_not_presumed() {
    for usual in ["", r#", "default_bed_type": "Cool Plate""#] {
        let mut files = files(BAMBU, usual, [0, 0]);
        for _ in 0..2 {
            files.reverse();
            let settings = from_files(&files).unwrap();
            assert_eq!(bed(&settings), [70; 2]);
            assert_eq!(settings.imported["curr_bed_type"], ["Textured PEI Plate"]);
            assert!(settings.warnings[0].contains("Textured PEI Plate"), "{:?}", settings.warnings);
        }
    }
}

#[test]
fn on_another_printer_a_cold_plate_gets_a_warning() {
    let settings = from_files(&files("Acme", r#", "curr_bed_type": "Cool Plate""#, [75, 0])).unwrap();
    assert_eq!(bed(&settings), [0; 2]);
    assert!(settings.warnings[0].starts_with("the bed stays cold"), "{:?}", settings.warnings);
}
