use sfcdecomp_gcode::check_for_printer;

use super::*;

const FIRMWARES: [&str; 3] = ["marlin", "klipper", "reprap"];
const OFF_THE_BED: [(&str, &str); 3] = [
    ("start_gcode", "G28\nM109 S200\nG1 X0 Y-4 Z0.2 F900\nG1 X9 E9"),
    ("layer_gcode", "G1 X255 Y9"),
    ("end_gcode", "G1 Z225\n; nozzle_diameter = 0.8\n; firmware = other"),
];

fn check(text: &str, printer: &[(&str, &str)]) -> Result<(), String> {
    check_for_printer(text.as_bytes(), &settings(printer)).map_err(|cause| cause.to_string())
}

#[test]
fn a_file_fits_its_own_printer_and_no_other_firmware() {
    for code in [[].as_slice(), &OFF_THE_BED] {
        for ours in FIRMWARES {
            let on = |firmware| [code, &[("firmware", firmware)]].concat();
            let text = write(&on(ours), &tower(3)).unwrap();
            let as_released = text.replace(&format!("; firmware = {ours}\n"), "");
            for (text, theirs) in
                [&text, &as_released].into_iter().flat_map(|text| FIRMWARES.map(|it| (text, it)))
            {
                let refusal =
                    format!("the G-code is for firmware {ours}, but the printer has firmware {theirs}");
                assert_eq!(check(text, &on(theirs)), if ours == theirs { Ok(()) } else { Err(refusal) });
            }
        }
    }
}

#[test]
fn the_limit_that_a_file_breaks_is_named() {
    let job = [("temperature", "280"), ("bed_temperature", "100"), ("layer_gcode", ";TYPE:Custom")];
    let text = write(&job, &tower(9)).unwrap();
    for (limit, cause) in [
        (("bed_shape", "0x0,165x0,165x165,0x165"), "leaves the bed"),
        (("max_height", "1.5"), "above max_height"),
        (("nozzle_diameter", "0.6"), "nozzle_diameter 0.4"),
        (("filament_diameter", "2.85"), "filament_diameter 1.75"),
        (("max_temperature", "250"), "max_temperature 250"),
        (("max_bed_temperature", "90"), "max_bed_temperature 90"),
    ] {
        let message = check(&text, &[limit]).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
    assert!(check(&text[..text.len() / 2], &[]).unwrap_err().contains("footer"));
    assert_eq!(
        check(&text, &[("max_flow", "1"), ("retract_length", "0"), ("max_acceleration", "500")]),
        Ok(())
    );
}
