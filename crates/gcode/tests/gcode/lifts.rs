use super::*;

fn pins(layers: usize) -> Vec<Layer> {
    stack(vec![vec![square(50.0, 50.0, 9.0), square(90.0, 50.0, 9.0)]; layers])
}

#[test]
fn the_nozzle_hops_only_within_the_profiles_heights() {
    let prusa = |more: &str| imported("a.ini", &format!("retract_lift = 0.45\n{more}"));
    let orca = r#"{"z_hop": ["0.45"], "retract_lift_above": ["0.5"], "retract_lift_below": ["9"],
        "filament_retract_lift_above": ["nil"], "filament_retract_lift_below": ["0.8"]}"#;
    for (settings, hopping) in [
        (prusa("retract_lift_above = 0\nretract_lift_below = 0"), vec![1, 2, 3, 4, 5]),
        (prusa("retract_lift_above = 0.6"), vec![3, 4, 5]),
        (prusa("retract_lift_below = 0.6"), vec![1, 2, 3]),
        (prusa("retract_lift_above = 0.6\nfilament_retract_lift_above = 0"), vec![1, 2, 3, 4, 5]),
        (imported("a.json", orca), vec![3, 4]),
    ] {
        let (text, _) = write_scene(&settings, scene(""), &pins(5)).unwrap();
        let hops = |layer: &i32| {
            let height = format!("Z{}", f64::from(200 * layer + 450) / 1000.0);
            text.split_whitespace().any(|word| word == height)
        };
        assert_eq!((1..=5).filter(hops).collect::<Vec<_>>(), hopping);
        assert_eq!(settings.ignored_settings, [""; 0]);
    }
}

#[test]
fn time_is_estimated_within_the_limits_of_z_and_of_the_extruder() {
    let seconds = |limits: &[(&str, &str)]| {
        let pairs = [&[("z_hop", "0.2"), ("min_layer_time", "0")], limits].concat();
        let [few, more] = [2, 3].map(|layers| write_scene(&settings(&pairs), scene(""), &pins(layers)));
        more.unwrap().1.print_seconds - few.unwrap().1.print_seconds
    };
    // A layer has five moves of Z, each of 0.2 mm at 12 mm/s, and four of the extruder, of 0.8 mm at 35 mm/s.
    let (of_z, of_extruder) = (|each: f64| 5.0 * (each - 0.2 / 12.0), |each: f64| 4.0 * (each - 0.8 / 35.0));
    for (limits, added) in [
        ([("max_acceleration_z", "80")].as_slice(), of_z(0.1)),
        (&[("max_acceleration_z", "80"), ("max_jerk_z", "3")], of_z(0.05)),
        (&[("max_acceleration_z", "80"), ("max_speed_z", "2")], of_z(0.125)),
        (&[("max_acceleration_e", "5000"), ("max_retract_acceleration", "320")], of_extruder(0.1)),
    ] {
        assert!((seconds(limits) - seconds(&[]) - added).abs() < 1e-6, "{limits:?}");
    }
}
