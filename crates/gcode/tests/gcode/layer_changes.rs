use sfcdecomp_gcode::Interruption;

use super::replay::motions;
use super::*;

fn walls(layers: usize) -> Vec<Layer> {
    stack(vec![vec![typed(Feature::OuterWall, square(80.0, 60.0, 90.0))]; layers])
}

/// From the first layer's last line to the second's first, without comments.
fn first_change(text: &str) -> String {
    let rest = text.split_once("G1 Y60 E").unwrap().1.split_once("G1 X170 E").unwrap().0;
    let commands = rest.lines().skip(1).filter(|line| !line.starts_with(';') && !line.starts_with("M73"));
    commands.map(|line| line.split(" ;").next().unwrap()).collect::<Vec<_>>().join("|")
}

#[test]
fn the_nozzle_never_rises_from_an_outer_wall_under_pressure() {
    let change = |pairs: &[_], layers: Vec<Layer>| first_change(&write(pairs, &layers).unwrap());
    let retracted = "M486 S-1|G1 E-0.8 F2100|G1 Z0.4 F720|G1 E0.8 F2100|M486 S0|M106 S255";
    let straight_on = "M486 S-1|G1 Z0.4 F720|M486 S0|M106 S255";
    assert_eq!(change(&[], walls(2)), retracted);
    assert_eq!(change(&[], tower(2)), straight_on);
    assert_eq!(change(&[("retract_layer_change", "true")], tower(2)), retracted);
    assert_eq!(change(&[("continuous", "true")], walls(2)), straight_on);
    assert!(change(&[("retract_length", "0")], walls(2)).starts_with("M486 S-1|G1 X80 Y62 F7200|G1 Z0.4"));
}

#[test]
fn a_wipe_retracts_on_its_way_back_along_the_line() {
    let text = write(&[("wipe", "true"), ("retract_before_wipe", "25")], &walls(2)).unwrap();
    let wiped = "M486 S-1|G1 E-0.2 F2100|G1 X80 Y62 E-0.6 F7000|G1 Z0.4 F720|G1 X80 Y60 F9000|G1 E0.8 F2100|";
    assert!(first_change(&text).starts_with(wiped), "{}", first_change(&text));
}

#[test]
fn retractions_stay_balanced_whichever_object_is_cancelled() {
    let part = |object: usize| Stroke {
        object: Some(object),
        ..typed(Feature::OuterWall, square(50.0 + 40.0 * object as f64, 50.0, 0.3 + object as f64))
    };
    let layers = stack([vec![part(0), part(1)], vec![part(1), part(0)], vec![], vec![part(1), part(0)]]);
    let mut scene = scene("a");
    scene.objects.push(scene.objects[0].clone());
    let (text, _) = write_scene(&settings(&[("wipe", "true"), ("z_hop", "0.3")]), scene, &layers).unwrap();
    for cancelled in ["M486 S0", "M486 S1"] {
        let mut is_skipping = false;
        let runs = |line: &&str| {
            is_skipping = if line.starts_with("M486 S") { line.starts_with(cancelled) } else { is_skipping };
            !is_skipping
        };
        let mut drawn = 0.0;
        for motion in motions(&text.lines().filter(runs).collect::<Vec<_>>().join("\n")) {
            drawn -= if motion.prints() { 0.0 } else { motion.e };
            assert!((-1e-9..0.801).contains(&drawn) && (!motion.prints() || drawn < 1e-9), "{drawn}");
        }
    }
}

fn interrupted(pairs: &[(&str, &str)], interruption: Interruption) -> (String, Vec<String>) {
    let (settings, mut scratch, mut out) = (settings(pairs), Cursor::new(Vec::new()), Vec::new());
    let mut program = Program::new(&settings, scene(""), &mut scratch).unwrap();
    for layer in tower(3) {
        if layer.index == 1 {
            program.interrupt(interruption);
        }
        program.add_layer(&layer).unwrap();
    }
    let warnings = program.finish(&mut out).unwrap().warnings;
    (String::from_utf8(out).unwrap(), warnings)
}

#[test]
fn a_layer_begins_with_its_interruption_retracted_and_outside_any_label() {
    for (firmware, interruption, command) in [
        ("marlin", Interruption::Pause, "M0"),
        ("marlin", Interruption::ColourChange, "M600"),
        ("klipper", Interruption::Pause, "PAUSE"),
        ("klipper", Interruption::ColourChange, "PAUSE"),
        ("reprap", Interruption::Pause, "M226"),
        ("reprap", Interruption::ColourChange, "M600"),
    ] {
        let (text, warnings) =
            interrupted(&[("firmware", firmware), ("object_labels", "comments")], interruption);
        let line = format!("\n{command}\n");
        let back = ["G1 Z0.4 ", "G1 X80 Y60 ", "G1 E0.8 ", "; printing", ";Z:0.6"];
        assert_in_order(
            &text,
            &[&["; stop printing", "G1 E-0.8 ", ";Z:0.4", "G1 Z10.4", &line], back.as_slice()].concat(),
        );
        assert!(text.matches(&line).count() == 1 && warnings.len() == 1 && warnings[0].contains(command));
    }
    let (text, warnings) = interrupted(&[("pause_gcode", "M601 ; at [layer_z]")], Interruption::Pause);
    assert!(warnings.is_empty() && text.contains("M601 ; at 0.4\nG90\nM83\nG1 Z0.4 "));
}
