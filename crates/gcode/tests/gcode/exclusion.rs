use super::*;

const CORNER: (&str, &str) = ("exclude_area", "0x0,30x0,30x30,0x30");

#[test]
fn no_line_or_travel_enters_the_exclude_area() {
    let (left, front) = (stroke(&[(5.0, 60.0), (5.0, 40.0)]), stroke(&[(40.0, 5.0), (60.0, 5.0)]));
    for strokes in [
        vec![square(20.0, 20.0, 30.0)],
        vec![stroke(&[(5.0, 40.0), (40.0, 5.0)])],
        vec![left.clone(), front.clone()],
    ] {
        assert_refused(write(&[CORNER], &stack([strokes])), "enters exclude_area");
    }
    let around = Approach { via: vec![Point::new(31_000, 31_000)], leaves_part: true };
    write(&[CORNER], &stack([vec![left, Stroke { approach: around, ..front }]])).unwrap();
    write(&[CORNER], &stack([vec![square(30.0, 10.0, 30.0)]])).unwrap();
}

#[test]
fn priming_and_parking_keep_clear_of_it() {
    let text = write(&[CORNER], &tower(2)).unwrap();
    assert_in_order(&text, &["G28", "G1 X32 Y2 ", "M109", "G1 X92 E"]);
    let far = [("exclude_area", "220x180,250x180,250x210,220x210"), ("max_height", "1")];
    let text = write(&far, &stack(vec![vec![square(30.0, 30.0, 20.0)]; 4])).unwrap();
    assert_in_order(&text, &["M104 S0", "G1 X250 Y180 "]);
}

#[test]
fn start_code_may_purge_in_it() {
    write(&[CORNER, ("start_gcode", "G28\nG1 X5 Y5 Z0.3 F900\nG1 X20 E4")], &tower(2)).unwrap();
}

#[test]
fn the_extruders_offset_is_taken_from_every_point() {
    let offset = [("extruder_offset_x", "-1"), ("extruder_offset_y", "2"), ("firmware", "klipper")];
    let text = write(&offset, &stack([vec![square(100.0, 1.0, 20.0)]])).unwrap();
    assert_in_order(&text, &["CENTER=126,103", "G1 X101 Y-1 ", "G1 X121 E", "G1 Y19 E"]);
    assert_refused(write(&offset, &stack([vec![square(100.0, 191.0, 20.0)]])), "leaves the bed");
}
