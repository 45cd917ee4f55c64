use super::replay::{Motion, motions};
use super::*;

/// A move of each feature, 40 mm long, in each layer.
fn printed(pairs: &[(&str, &str)], features: &[Feature], layers: usize) -> Vec<Vec<Motion>> {
    let line =
        |(&feature, row): (&Feature, u8)| typed(feature, stroke(&[(20.0, row.into()), (60.0, row.into())]));
    let strokes: Vec<Stroke> = features.iter().zip(50..).map(line).collect();
    let text = write(pairs, &stack(vec![strokes; layers])).unwrap();
    let lines: Vec<Motion> = motions(&text).into_iter().filter(|it| it.layer > 0 && it.prints()).collect();
    lines.chunks(features.len()).map(<[Motion]>::to_vec).collect()
}

fn each<T>(lines: &[Motion], of: impl Fn(&Motion) -> T) -> Vec<T> {
    lines.iter().map(of).collect()
}

const HANGING: [Feature; 5] = [
    Feature::OuterWall,
    Feature::OuterOverhang(25),
    Feature::OuterOverhang(50),
    Feature::InnerOverhang(75),
    Feature::OuterOverhang(100),
];

#[test]
fn speed_and_fan_follow_how_much_of_a_wall_hangs() {
    let usual = [("min_layer_time", "0"), ("fan_speed", "20"), ("bridge_fan_speed", "80")];
    let lines = &printed(&usual, &HANGING, 2)[1];
    assert_eq!(each(lines, |it| it.speed), [60.0, 60.0, 45.0, 30.0, 30.0]);
    assert_eq!(each(lines, |it| it.fan), [51, 51, 204, 204, 204]);
    let own = [("overhang_speed_25", "900"), ("overhang_speed_100", "9"), ("overhang_fan_speed_50", "0")];
    let lines = &printed(&[usual, own].concat(), &HANGING, 2)[1];
    assert_eq!(each(lines, |it| it.speed), [60.0, 60.0, 45.0, 30.0, 9.0]);
    assert_eq!(each(lines, |it| it.fan), [51, 51, 51, 204, 204]);
    let text =
        write(&[], &stack([vec![typed(Feature::OuterOverhang(75), square(50.0, 50.0, 9.0))]])).unwrap();
    assert!(text.contains(";TYPE:Overhang perimeter\n"));
}

#[test]
fn a_hanging_wall_stays_slower_than_the_rest_in_a_slowed_layer() {
    let pairs =
        [("min_layer_time", "900"), ("min_speed", "20"), ("wall_speed", "170"), ("overhang_speed_100", "15")];
    let lines = &printed(&pairs, &HANGING, 2)[1];
    assert_eq!([lines[0].speed, lines[4].speed], [20.0, 6.0]);
}

#[test]
fn the_fan_stays_up_between_overhangs_that_are_close_in_time() {
    let (hanging, wall) = (Feature::OuterOverhang(100), Feature::OuterWall);
    let pairs = [("min_layer_time", "0"), ("fan_speed", "20"), ("bridge_fan_speed", "100")];
    let lines = &printed(&pairs, &[hanging, wall, hanging, wall, wall, wall, hanging], 2)[1];
    assert_eq!(each(lines, |it| it.fan), [255, 255, 255, 51, 51, 51, 255]);
}

#[test]
fn the_fan_rises_evenly_to_its_full_layer() {
    let layers = printed(&[("fan_off_layers", "1"), ("full_fan_layer", "4")], &[Feature::Bridge], 5);
    assert_eq!(each(&layers.concat(), |it| it.fan), [0, 85, 170, 255, 255]);
}

#[test]
fn each_feature_has_its_acceleration_within_the_machines_limit() {
    use Feature::*;
    let features = [InnerWall, OuterWall, Fill, TopFill, Bridge, OuterOverhang(100), Support];
    let pairs = [
        ("first_layer_acceleration", "300"),
        ("wall_acceleration", "900"),
        ("fill_acceleration", "9000"),
        ("top_fill_acceleration", "700"),
        ("bridge_acceleration", "500"),
        ("travel_acceleration", "8000"),
        ("max_acceleration", "2000"),
        ("max_travel_acceleration", "3000"),
    ];
    let layers = printed(&pairs, &features, 2);
    assert_eq!(each(&layers[0], |it| it.acceleration), [300.0; 7]);
    assert_eq!(each(&layers[1], |it| it.acceleration), [900.0, 900.0, 2000.0, 700.0, 500.0, 500.0, 1500.0]);
    let apart = stack([vec![square(50.0, 50.0, 9.0), square(90.0, 50.0, 9.0)]]);
    assert!(write(&pairs, &apart).unwrap().contains("M204 S3000\nG1 X90 Y50"));
    assert!(
        !write(&[pairs.as_slice(), &[("send_acceleration", "false")]].concat(), &apart)
            .unwrap()
            .contains("M204")
    );
}

#[test]
fn bridges_interfaces_and_thin_walls_have_their_own_flow_and_speed() {
    let pairs = [
        ("bridge_flow_ratio", "0.5"),
        ("support_interface_speed", "21"),
        ("thin_wall_speed", "17"),
        ("min_layer_time", "0"),
    ];
    let lines = &printed(&pairs, &[Feature::Bridge, Feature::SupportInterface, Feature::ThinWall], 2)[1];
    assert!((lines[0].e / lines[1].e - 0.5).abs() < 1e-4);
    assert_eq!(each(lines, |it| it.speed), [30.0, 21.0, 17.0]);
}

#[test]
fn only_a_small_closed_wall_is_slowed() {
    let wall = |stroke| typed(Feature::OuterWall, stroke);
    let open = stroke(&[(9.0, 50.0), (19.0, 50.0)]);
    let strokes = vec![
        wall(square(50.0, 50.0, 10.0)),
        wall(square(70.0, 50.0, 11.0)),
        wall(open),
        square(90.0, 50.0, 5.0),
    ];
    let text = write(&[("small_loop_speed", "12"), ("min_layer_time", "0")], &stack([strokes])).unwrap();
    let lines: Vec<Motion> = motions(&text).into_iter().filter(|it| it.layer > 0 && it.prints()).collect();
    assert_eq!(each(&lines, |it| it.speed), [[12.0; 4].as_slice(), &[30.0; 9]].concat());
}

#[test]
fn limits_and_pressure_advance_are_sent_in_each_firmwares_way() {
    for (firmware, limits, advance) in [
        ("marlin", "M201 Z90\nM203 X200\nM204 P2000 T2000\nM205 E2.5\n", "M900 K0.04\n"),
        ("reprap", "M201 Z90\nM203 X12000\nM204 P2000 T2000\nM566 E150\n", "M572 D0 S0.04\n"),
        ("klipper", "SET_VELOCITY_LIMIT VELOCITY=200 ACCEL=2000\n", "SET_PRESSURE_ADVANCE ADVANCE=0.04\n"),
    ] {
        let text = |send| {
            let pairs = [
                ("firmware", firmware),
                ("send_machine_limits", send),
                ("pressure_advance", "0.04"),
                ("max_speed_x", "200"),
                ("max_acceleration", "2000"),
                ("max_acceleration_z", "90"),
                ("max_jerk_e", "2.5"),
            ];
            write(&pairs, &tower(1)).unwrap()
        };
        assert_in_order(&text("true"), &[limits, "G28", advance, ";LAYER_CHANGE"]);
        assert_eq!(text("true").replace(limits, ""), text("false"));
    }
}

#[test]
fn time_is_estimated_within_the_axes_limits() {
    let seconds = |pairs: &[_]| write_scene(&settings(pairs), scene(""), &tower(2)).unwrap().1.print_seconds;
    let limited = seconds(&[("max_speed_x", "10"), ("max_speed_y", "10")]);
    assert!((limited - seconds(&[("fill_speed", "10")])).abs() < 1e-6 && limited > 72.0);
}
