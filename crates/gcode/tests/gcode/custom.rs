use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

const START: &str =
    "M190 S[first_layer_bed_temperature]\nM109 S{temperature}\nG28\nG1 X9 Y-3 Z0.3 F900\nG1 X70 E8";

fn start_sequence(pairs: &[(&str, &str)]) -> String {
    let text = write(pairs, &tower(2)).unwrap();
    text.split_once(";TYPE:Custom\n").unwrap().1.split_once("G21\n").unwrap().0.to_owned()
}

#[test]
fn start_code_that_heats_is_left_as_it_is() {
    let expanded = "M190 S60\nM109 S210\nG28\nG1 X9 Y-3 Z0.3 F900\nG1 X70 E8\n";
    assert_eq!(start_sequence(&[("start_gcode", START)]), format!("M83\n{expanded}"));
    let absolute = [("start_gcode", START), ("custom_absolute_e", "true")];
    assert_eq!(start_sequence(&absolute), format!("M82\nG92 E0\n{expanded}"));
}

#[test]
fn whatever_the_start_code_the_first_layer_waits_for_its_temperatures() {
    for (code, sequence) in [
        ("G28", "M190 S60\nM104 S210\nG28\nM109 S210\n"),
        ("G1 Z3\nG28", "M190 S60\nM104 S210\nG1 Z3\nG28\nM109 S210\n"),
        ("G28\nG1 E5", "M190 S60\nM104 S210\nM109 S210\nM83\nG28\nG1 E5\n"),
        ("M140 S60\nM109 S180\nG28", "M140 S60\nM109 S180\nG28\nM190 S60\nM109 S210\n"),
        ("M190 S60\nM109 S210\nBEGIN", "M190 S60\nM109 S210\nBEGIN\nM190 S60\nM109 S210\n"),
    ] {
        assert_eq!(start_sequence(&[("start_gcode", code)]), sequence);
    }
    let by_macro = [("start_gcode", "BEGIN"), ("heat_before_start", "false")];
    assert_eq!(start_sequence(&by_macro), "BEGIN\nM190 S60\nM109 S210\n");
}

#[test]
fn macros_know_the_print() {
    let start = "G28 ; {first_layer_print_min[0]} {first_layer_print_size[1]} {print_bed_max[1]} [total_layer_count] [input_filename_base]";
    let pairs = [
        ("start_gcode", start),
        ("layer_gcode", "; now [layer_num] at [layer_z]"),
        ("end_gcode", "G1 Z{max_layer_z + 5}"),
    ];
    let parts = [
        "G28 ; 80 90 210 3 part\n",
        "G1 Z0.2 F720\n; now 0 at 0.2\n",
        "; now 2 at 0.6\n",
        "G1 Z5.6\nM104 S0\nM140 S0\n",
    ];
    assert_in_order(&write(&pairs, &tower(3)).unwrap(), &parts);
}

#[test]
fn the_nozzle_returns_from_layer_code_that_moves() {
    let text = write(&[("before_layer_gcode", "G1 X0 Y215 F99\nG91\nG1 Z1")], &tower(2)).unwrap();
    assert_in_order(&text, &["G1 Z1\nG90\nM83\nG1 Z0.4 F720\nG1 X80 Y60 F9000\n"]);
}

#[test]
fn unsafe_custom_gcode_is_refused_with_its_key() {
    for (key, code, cause) in [
        ("start_gcode", "G1 Z5", "moves Z, which start_gcode has not homed"),
        ("start_gcode", "G28 X Y", "has not homed"),
        ("start_gcode", "G28\nM104 S210\nG1 E5", "without having waited"),
        ("start_gcode", "G28\ng1y-16", "start_gcode: \"g1y-16\" takes Y outside -15 to 225"),
        ("start_gcode", "G28\nn7G1 X300", "takes X outside"),
        ("start_gcode", "G28\nG20", "inches"),
        ("start_gcode", "G28 ; [nonsense]", "start_gcode, line 1: unknown variable nonsense"),
        ("filament_start_gcode", "M200 D1.75", "volumetric"),
        ("filament_start_gcode", "M104 S0", "without having waited"),
        ("layer_gcode", "M104 S{200 + 200 * layer_num}", "max_temperature 300"),
        ("layer_gcode", "M104 T1 S400", "max_temperature"),
        ("layer_gcode", "M140 S130", "max_bed_temperature"),
        ("layer_gcode", "G10 P0 S200 R450", "max_temperature"),
        ("layer_gcode", "M568 P0 R450", "max_temperature"),
        ("layer_gcode", "M109 S200 R450", "max_temperature"),
        ("layer_gcode", "SET_HEATER_TEMPERATURE HEATER=extruder TARGET=450", "max_temperature"),
        ("layer_gcode", "set_heater_temperature target=130 heater=heater_bed ; hot", "max_bed_temperature"),
        ("layer_gcode", "\u{a0}M104 S450", "max_temperature"),
        ("layer_gcode", "\u{a0}G10 P0 S200 R450", "max_temperature"),
        ("start_gcode", "\u{1}", "has not homed"),
        ("start_gcode", "\u{a0}G28", "has not homed"),
        ("layer_gcode", "M104 S100", "without having waited"),
        ("end_gcode", "G91\nG1 Z240", "takes Z outside"),
    ] {
        assert_refused(write(&[(key, code)], &tower(2)), cause);
    }
}

#[test]
fn end_code_with_no_command_leaves_the_ending_to_us() {
    for code in ["; done", "\u{1}", "{if false}G28{endif}"] {
        let text = write(&[("end_gcode", code)], &tower(2)).unwrap();
        assert_in_order(
            text.rsplit_once(";TYPE:Custom").unwrap().1,
            &["M104 S0\nM140 S0\nG1 Z10.4", "M84\n"],
        );
    }
}

#[test]
fn a_garbled_line_may_do_anything_and_is_trusted_with_nothing() {
    for code in ["\u{a0}G91", "@pause"] {
        let text = write(&[("before_layer_gcode", code)], &tower(2)).unwrap();
        assert_in_order(&text, &[&format!("{code}\nG90\nM83\n")]);
    }
    let text = write(&[("end_gcode", "\u{a0}PRINT_END")], &tower(2)).unwrap();
    let ending = text.split_once("PRINT_END\n").unwrap().1;
    assert!(ending.starts_with("M104 S0\nM140 S0\n") && !ending.contains("G1 "));
}

#[test]
fn heating_within_the_limits_passes_in_every_dialect() {
    for code in ["G10", "G10 P0 S200 R150", "M568 P0 R0", "SET_HEATER_TEMPERATURE HEATER=extruder TARGET=220"]
    {
        assert!(write(&[("layer_gcode", code)], &tower(2)).unwrap().contains(code));
    }
}

#[test]
fn mutated_custom_gcode_is_written_or_refused() {
    let pieces =
        ["G", "M", "N", "E", "X", "-", ".", "9", "99999999999999999999", "\n", "\r", " ", ";", "é", "G91\n"];
    let (mut random, mut written) = (StdRng::seed_from_u64(6), 0);
    for key in ["start_gcode", "layer_gcode", "end_gcode"].into_iter().cycle().take(1500) {
        let mut code = START.replace(['[', ']', '{', '}'], "");
        let mut at = code.len();
        for _ in 0..3 {
            at = random.random_range(0..=at);
            code.insert_str(at, pieces[random.random_range(0..pieces.len())]);
        }
        written += usize::from(write(&[(key, &code.replace("temperature", "200"))], &tower(2)).is_ok());
    }
    assert!((1..1500).contains(&written), "{written}");
}
