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
