use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::replay::{Motion, motions, seconds};
use super::*;

const FILAMENT_AREA: f64 = 2.405_281_875;

/// Random walks with steps from none to some millimetres, and widths from a hair's up.
fn scribbles(seed: u64) -> Vec<Layer> {
    let mut random = StdRng::seed_from_u64(seed);
    let mut walk = |_| {
        let mut walk = stroke(&[(random.random_range(100.0..110.0), 100.0)]);
        let (mut to, reach) = (walk.start, [1, 400, 3000][random.random_range(0..3)]);
        for _ in 0..60 {
            to = Point::new(
                to.x + random.random_range(-reach..=reach),
                to.y + random.random_range(-reach..=reach),
            );
            walk.moves.push(Move { to, width: random.random_range(10..900), feature: Feature::Fill });
        }
        walk
    };
    stack((0..6).map(|_| (0..8).map(&mut walk).collect()))
}

fn of_layers(text: &str) -> Vec<Motion> {
    motions(text).into_iter().filter(|motion| motion.layer > 0).collect()
}

#[test]
fn every_move_does_something_and_the_plastic_adds_up() {
    for seed in 0..10 {
        let layers = scribbles(seed);
        let (mut volume, mut count) = (0.0, 0);
        for stroke in layers.iter().flat_map(|layer| &layer.strokes) {
            let starts = [stroke.start].into_iter().chain(stroke.moves.iter().map(|next| next.to));
            for (from, next) in starts.zip(&stroke.moves).filter(|(from, next)| *from != next.to) {
                (volume, count) =
                    (volume + from.distance(next.to) * f64::from(next.width) * 200e-9, count + 1);
            }
        }
        let (text, totals) = write_scene(&settings(&[("max_flow", "4")]), scene(""), &layers).unwrap();
        let motions = of_layers(&text);
        assert!(motions.iter().all(|motion| motion.from != motion.to || motion.e != 0.0));
        let printed: Vec<_> = motions.into_iter().filter(Motion::prints).collect();
        let filament: f64 = printed.iter().map(|motion| motion.e).sum();
        assert!((count - 3..=count).contains(&printed.len()));
        assert!(
            (filament - volume / FILAMENT_AREA).abs() < 5e-5 && (filament - totals.filament_mm).abs() < 1e-7
        );
        assert!(printed.iter().all(|it| (it.e - 2e-5) * FILAMENT_AREA / it.length() * it.speed <= 4.001));
    }
}

#[test]
fn the_time_estimate_agrees_with_a_simulation() {
    for layers in [scribbles(1), scribbles(2), tower(3)] {
        let tuned = [
            ("wipe", "true"),
            ("retract_layer_change", "true"),
            ("first_layer_acceleration", "200"),
            ("fill_acceleration", "700"),
            ("travel_acceleration", "5000"),
        ];
        for pairs in [[("z_hop", "0.4")].as_slice(), &tuned] {
            let (text, totals) = write_scene(&settings(pairs), scene(""), &layers).unwrap();
            let ratio = totals.print_seconds / seconds(&of_layers(&text));
            assert!((0.99..1.01).contains(&ratio), "{ratio}");
        }
    }
}

#[test]
fn the_printer_is_heated_homed_primed_and_left_cold() {
    let pairs = [("first_layer_temperature", "220"), ("first_layer_bed_temperature", "65")];
    let text = write(&pairs, &tower(3)).unwrap();
    let (layer, prime) = (";LAYER_CHANGE\n", "G1 X62 E");
    assert_in_order(
        &text,
        &["G90\nM83\n", "M190 S65\n", "G28\n", "M109 S220\n", prime, "M204 S1500\n", layer],
    );
    assert_in_order(
        &text,
        &[layer, layer, "M104 S210\nM140 S60\n", "M106 S255\n", layer, "M107\nM104 S0\nM140 S0\n"],
    );
    assert_in_order(&text, &["M140 S0\nG1 Z10.6 ", "M84\n"]);
    assert_eq!(text.matches("M106").count(), 1);
    assert!(write(&[("firmware", "reprap")], &tower(1)).unwrap().contains("\nT0\n"));
}

#[test]
fn priming_keeps_clear_of_the_print() {
    let print = |x, y, side| {
        write_scene(&Settings::default(), scene(""), &stack([vec![square(x, y, side)]])).unwrap()
    };
    let primed =
        |text: &str| motions(text).into_iter().filter(|it| it.layer == 0 && it.prints()).collect::<Vec<_>>();
    let lines = primed(&print(1.0, 1.0, 100.0).0);
    assert!(lines.len() == 3 && lines.iter().all(|line| line.to[1] > 200.0));
    let (text, totals) =
        write_scene(&Settings::default(), scene(""), &stack([vec![stroke(&[(0.0, 0.0), (250.0, 210.0)])]]))
            .unwrap();
    assert!(primed(&text).is_empty() && totals.warnings[0].contains("prime"));
}

#[test]
fn a_round_bed_is_primed_and_parked_on_beside_a_print_that_fills_it() {
    let circle = |radius: f64| -> Vec<(f64, f64)> {
        let angles = (0..=72).map(|step| f64::from(5 * step).to_radians());
        angles.map(|angle| (radius * angle.cos(), radius * angle.sin())).collect()
    };
    let bed: Vec<String> = circle(100.0)[..72].iter().map(|(x, y)| format!("{x:.3}x{y:.3}")).collect();
    let settings = settings(&[("bed_shape", &bed.join(",")), ("max_height", "1")]);
    let print =
        |radius| write_scene(&settings, scene(""), &stack(vec![vec![stroke(&circle(radius))]; 5])).unwrap();
    let (text, totals) = print(90.0);
    let primed: Vec<_> = motions(&text).into_iter().filter(|it| it.layer == 0 && it.prints()).collect();
    assert!(totals.warnings.is_empty() && primed.len() == 3 && primed[0].length() > 40.0);
    for Motion { from, to, .. } in primed {
        assert!(to[0].hypot(to[1]) < 98.1 && from[0].midpoint(to[0]).hypot(from[1].midpoint(to[1])) > 91.8);
    }
    let (x, rest) = text.split_once("M140 S0\nG1 X").unwrap().1.split_once(" Y").unwrap();
    let y: f64 = rest.split([' ', '\n']).next().unwrap().parse().unwrap();
    assert!(y.hypot(x.parse().unwrap()) > 99.0);
    assert!(print(99.0).1.warnings[0].contains("prime"));
}

#[test]
fn only_a_long_travel_that_leaves_the_part_retracts() {
    let travel = |gap: f64, leaves_part| {
        let mut second = square(100.0 + gap, 100.0, 10.0);
        second.approach.leaves_part = leaves_part;
        let text = write(&[("z_hop", "0.5")], &stack([vec![square(100.0, 100.0, 10.0), second]])).unwrap();
        text.split_once("G1 Y100 E")
            .unwrap()
            .1
            .split_once('\n')
            .unwrap()
            .1
            .split_once("G1 Y110")
            .unwrap()
            .0
            .to_owned()
    };
    assert!(
        travel(20.0, true)
            .starts_with("G1 E-0.8 F2100\nG1 Z0.7 F720\nG1 X120 Y100 F9000\nG1 Z0.2 F720\nG1 E0.8 F2100\n")
    );
    assert!(travel(20.0, false).starts_with("G1 X120 Y100 F9000\nG1 X130 E"));
    assert!(travel(1.0, true).starts_with("G1 X101 Y100 F9000\nG1 X111 E"));
}

#[test]
fn a_stroke_that_starts_where_the_last_ended_needs_no_travel() {
    let motions = of_layers(&write(&[], &tower(3)).unwrap());
    assert!(motions.iter().all(|motion| motion.length() == 0.0 || motion.prints()));
    assert_eq!(motions.iter().filter(|motion| motion.e < 0.0).count(), 1, "at the end");
}

#[test]
fn collinear_moves_are_merged_and_reversals_are_not() {
    let line = stroke(&[(10.0, 50.0), (11.0, 52.0), (11.0, 52.0), (14.0, 58.0), (12.0, 54.0)]);
    let printed = of_layers(&write(&[], &stack([vec![line]])).unwrap()).into_iter().filter(Motion::prints);
    assert_eq!(printed.map(|motion| motion.to[0]).collect::<Vec<_>>(), [14.0, 12.0]);
}

#[test]
fn the_first_layer_and_bridges_have_their_own_speed_and_fan() {
    let mut layers = tower(2);
    layers[1].strokes[0].moves[1].feature = Feature::Bridge;
    let pairs = [
        ("first_layer_speed", "20"),
        ("bridge_speed", "25"),
        ("fan_speed", "40"),
        ("bridge_fan_speed", "80"),
    ];
    let parts = [
        "F1200\n",
        ";LAYER_CHANGE",
        "M106 S102\n",
        "F3600\n;TYPE:Bridge infill\nM106 S204\n",
        "F1500\n",
        "M106 S102\n",
    ];
    assert_in_order(write(&pairs, &layers).unwrap().split_once(";LAYER_CHANGE").unwrap().1, &parts);
}

#[test]
fn a_short_layer_is_slowed_and_cooled_but_not_below_min_speed() {
    let layers = stack([25.0, 25.0, 2.0].map(|side| vec![square(100.0, 100.0, side)]));
    let text = write(&[("fan_speed", "20"), ("short_layer_fan_speed", "100")], &layers).unwrap();
    let layer = |index| {
        of_layers(&text).into_iter().filter(|it| it.layer == index && it.prints()).collect::<Vec<_>>()
    };
    assert!((seconds(&layer(2)) - 5.0).abs() < 0.05 && text.contains("M106 S255"));
    assert!(layer(3).iter().all(|motion| motion.speed == 10.0));
}

#[test]
fn z_offset_shifts_every_height_and_lifts_stop_at_the_top() {
    let layers = stack(vec![vec![square(50.0, 50.0, 9.0), square(90.0, 50.0, 9.0)]; 5]);
    let text = write(&[("z_offset", "0.5"), ("max_height", "1.5"), ("z_hop", "2")], &layers).unwrap();
    let heights: Vec<_> =
        of_layers(&text).into_iter().filter(Motion::prints).map(|motion| motion.to[2]).collect();
    assert_eq!((heights[0], heights[heights.len() - 1]), (0.7, 1.5));
    assert_in_order(&text, &["M140 S0\nG1 X250 Y210"]);
}

#[test]
fn the_last_pass_refuses_what_could_harm_the_printer() {
    assert_refused(write(&[], &stack([vec![square(240.0, 100.0, 10.001)]])), "layer 1: \"G1 X250.001");
    let triangle = [("bed_shape", "0x0,300x0,0x300")];
    assert_refused(write(&triangle, &tower(1)), "leaves the bed");
    assert!(write(&triangle, &stack([vec![square(200.0, 10.0, 30.0)]])).is_ok());
    assert_refused(write(&[("max_height", "1")], &tower(6)), "above max_height");
    let mut fat = tower(1);
    fat[0].strokes[0].moves[2].width = 3300;
    assert_refused(write(&[], &fat), "max_cross_section");
    assert_refused(write(&[], &stack([vec![stroke(&[(9.0, 9.0), (9.0, 9.0)])]])), "nothing to print");
}

#[test]
fn the_last_pass_reads_the_text_and_not_the_writers_mind() {
    let (settings, mut scratch) = (Settings::default(), tempfile::NamedTempFile::new().unwrap());
    let path = scratch.path().to_owned();
    let mut program = Program::new(&settings, scene(""), &mut scratch).unwrap();
    let mut layer = tower(1).remove(0);
    layer.strokes[0].moves[0].width = 2000;
    program.add_layer(&layer).unwrap();
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replace("F1800", "F9800")).unwrap();
    assert_refused(program.finish(&mut Vec::new()).map(|_| String::new()), "over max_flow");
}
