use std::io::Cursor;

use sfcdecomp_proto::Report;
use sfcdecomp_slicer::settings::SettingsBuilder;
use sfcdecomp_slicer::{Extras, Order};

use crate::harness::{Prompt, distance, share_along, solve, try_slice};
use crate::shapes::{Prism, Xy, block, stl};

const SMALL_BED: &str = "bed_shape=0x0,80x0,80x80,0x80";

/// The report, and what is printed in the first layer under each label; the label is empty outside of objects.
type Printed = (Report, Vec<(String, Vec<Xy>)>);

type IsClear = fn(Xy) -> bool;

fn order(files: &[(&str, Vec<Prism>, u32)], settings: &str) -> Result<Printed, String> {
    let mut builder = SettingsBuilder::new();
    for (key, value) in
        format!("object_labels=comments {settings}").split(' ').filter_map(|pair| pair.split_once('='))
    {
        builder.set(key, &value.replace('~', " ").replace('|', "\n")).unwrap();
    }
    let mut sources: Vec<_> = files.iter().map(|(name, model, _)| (*name, Cursor::new(stl(model)))).collect();
    let quantities: Vec<u32> = files.iter().map(|file| file.2).collect();
    let ((name, model), more) = sources.split_first_mut().unwrap();
    let mut extras = Extras::default();
    extras.more_models = more.iter_mut().map(|(name, file)| (*name, file as _)).collect();
    extras.quantities = &quantities;
    let settings = &builder.build().unwrap();
    let order = Order { name, model, settings, direction_field: None, solver_version: "test" };
    let (mut gcode, mut scratch) = (Vec::new(), Cursor::new(Vec::new()));
    let report = sfcdecomp_slicer::slice_with(order, extras, &mut Prompt(solve), &mut scratch, &mut gcode)
        .map_err(|error| error.to_string())?;

    let (mut objects, mut label, mut at) =
        (std::collections::BTreeMap::<String, Vec<Xy>>::new(), "", [0.0; 2]);
    let mut layer = 0;
    for line in str::from_utf8(&gcode).unwrap().lines() {
        layer += u32::from(line == ";LAYER_CHANGE");
        label = if line.starts_with("; stop printing") {
            ""
        } else {
            line.strip_prefix("; printing object ").unwrap_or(label)
        };
        let word = |letter| {
            line.strip_prefix('G')?.split(' ').find_map(|word| word.strip_prefix(letter)?.parse::<f64>().ok())
        };
        let to = [word('X').unwrap_or(at[0]), word('Y').unwrap_or(at[1])];
        if layer == 1 && to != at && word('E').is_some_and(|fed| fed > 0.0) {
            let steps = distance(at, to).ceil();
            let along = |k: u32| [0, 1].map(|axis| at[axis] + (to[axis] - at[axis]) * f64::from(k) / steps);
            objects.entry(label.to_owned()).or_default().extend((0..=steps as u32).map(along));
        }
        at = to;
    }
    Ok((report, objects.into_iter().collect()))
}

fn slab(x: f64, y: f64) -> Vec<Prism> {
    vec![block([0.0; 3], [x, y, 0.4])]
}

fn corner(side: f64) -> Vec<Prism> {
    vec![block([0.0; 3], [side, 5.0, 0.4]), block([0.0; 3], [5.0, side, 0.4])]
}

fn least_gap((_, printed): &Printed) -> f64 {
    let objects: Vec<_> =
        printed.iter().filter(|(label, _)| !label.is_empty()).map(|(_, points)| points).collect();
    let pairs = (0..objects.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let gap = |(a, b): (usize, usize)| {
        objects[a]
            .iter()
            .flat_map(|&p| objects[b].iter().map(move |&q| distance(p, q)))
            .fold(f64::MAX, f64::min)
    };
    pairs.map(gap).fold(f64::MAX, f64::min)
}

#[test]
fn outlines_nest_where_their_boxes_would_not_fit() {
    let printed = order(&[("corner", corner(45.0), 3), ("tab", slab(11.0, 6.0), 2)], SMALL_BED).unwrap();
    let labels: Vec<&str> = printed.1.iter().map(|(label, _)| label.as_str()).collect();
    assert_eq!(labels, ["", "1_corner", "2_corner", "3_corner", "4_tab", "5_tab"]);
    assert_eq!((printed.0.plates.len(), &printed.0.warnings[..]), (1, &[][..]));
    assert!(least_gap(&printed) > 2.0);
}

#[test]
fn what_does_not_fit_goes_on_further_plates_and_each_part_is_printed_once() {
    let files = [("big", slab(50.0, 45.0), 2), ("small", slab(15.0, 15.0), 5)];
    let plates = [1, 2].map(|plate| order(&files, &format!("{SMALL_BED} plate={plate}")).unwrap());
    for (at, (report, printed)) in plates.iter().enumerate() {
        assert!(report.plates[at].printed && report.warnings[0].contains(&format!("plate {} of 2", at + 1)));
        assert_eq!(report.plates[at].objects.len(), printed.len() - 1);
        assert_eq!(report.plates[at].objects, plates[0].0.plates[at].objects);
    }
    let count =
        |name| plates.iter().flat_map(|plate| &plate.1).filter(|(label, _)| label.ends_with(name)).count();
    assert_eq!([count("big"), count("small")], [2, 5]);
    assert!(order(&files, &format!("{SMALL_BED} plate=3")).unwrap_err().contains("take 2"));
}

#[test]
fn a_full_plate_keeps_clear_of_brims_exclusions_and_priming_on_any_bed() {
    let start = "start_gcode=G28|M109~S210|G1~X70~Y10~Z0.3~F900|G1~Y70~E9";
    let cases: [(String, IsClear); 3] = [
        (format!("{SMALL_BED} exclude_area=0x0,18x0,18x28,0x28"), |[x, y]| x > 18.0 || y > 28.0),
        (format!("{SMALL_BED} {start}"), |[x, _]| x < 69.0),
        ("bed_shape=20x0,60x0,80x40,60x80,20x80,0x40".to_owned(), |[x, y]| {
            (x - 40.0).abs() + (y - 40.0).abs() / 2.0 < 40.0
        }),
    ];
    for (bed, is_clear) in cases {
        let printed = order(&[("tab", slab(11.0, 7.0), 40)], &format!("{bed} brim_width=2")).unwrap();
        assert!(printed.1.len() > 6 && printed.0.plates.len() > 1, "{bed}");
        assert!(printed.1.iter().flat_map(|(_, points)| points).all(|&point| is_clear(point)), "{bed}");
        assert!(!printed.0.warnings.iter().any(|warning| warning.contains("prime")), "{bed}");
        assert!(least_gap(&printed) > 2.0, "{bed}");
    }
}

#[test]
fn a_long_part_lies_across_and_one_that_fills_the_bed_lies_alone() {
    let (report, _) = order(&[("rod", slab(92.0, 3.0), 1), ("lid", slab(79.0, 79.0), 1)], SMALL_BED).unwrap();
    assert_eq!(report.plates.len(), 2);
    assert!((report.plates[0].objects[0].turn[2].abs() % 90.0 - 45.0).abs() < 10.0);
}

#[test]
fn a_fault_names_its_file() {
    for (model, cause) in [(slab(200.0, 200.0), "larger than the bed"), (slab(0.1, 0.1), "too small")] {
        let error = order(&[("good", slab(9.0, 9.0), 1), ("bad", model, 1)], SMALL_BED).unwrap_err();
        assert!(error.starts_with("\"bad\": ") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_field_follows_each_copy_as_it_is_turned() {
    let settings = "arrange=true copies=3 straight_skin=false walls=1 bed_shape=0x0,62x0,62x68,0x68";
    let sliced = try_slice(&slab(40.0, 14.0), settings, Some(b"20,7,0.2,1,0,0"), &mut Prompt(solve));
    let upright = try_slice(
        &slab(40.0, 14.0),
        &settings.replace("copies=3", "copies=4"),
        Some(b"20,7,0.2,1,0,0"),
        &mut Prompt(solve),
    );
    let mut turned = 0;
    for sliced in [sliced.unwrap(), upright.unwrap()] {
        let objects = &sliced.report.plates[0].objects;
        let across = objects.iter().filter(|object| object.turn[2].abs() == 90.0).count();
        let share = share_along(&sliced.layers[1], "Solid infill", 1);
        assert!((share - across as f64 / objects.len() as f64).abs() < 0.12, "{share} for {across}");
        turned += across;
    }
    assert!(turned > 0);
}

#[test]
fn a_table_is_laid_on_its_top_however_it_came_and_then_stays() {
    let table = || vec![block([6.0, 4.0, 0.0], [10.0, 8.0, 4.0]), block([0.0, 0.0, 4.0], [16.0, 12.0, 5.0])];
    let report =
        |settings: &str| order(&[("table", table(), 1)], &format!("supports=true {settings}")).unwrap().0;
    let best = report("rotate=180,0,0");
    for rotate in ["0,0,0", "37,-64,110"] {
        let oriented = report(&format!("orient=true rotate={rotate}"));
        assert_eq!(oriented.layers, best.layers);
        assert!((oriented.filament_mm / best.filament_mm - 1.0).abs() < 0.02);
    }
    let [x, y, z] = report("orient=true").plates[0].objects[0].turn;
    assert_eq!(report(&format!("rotate={x},{y},{z}")).per_layer[0].pixels, best.per_layer[0].pixels);
    assert_eq!(report("orient=true rotate=180,0,0"), best);
}

/// Two lines up the left side, and so a clear bed from x = 11 or so.
const PRIMED: &str = "start_gcode=G28|M109~S210|G1~X10~Y5~Z0.3~F900|G1~Y75~E9|G1~X10.4|G1~Y5~E18";

fn speaks_of_priming((report, _): &Printed) -> bool {
    report.warnings.iter().any(|warning| warning.contains("priming"))
}

fn leftmost((_, printed): &Printed) -> f64 {
    printed.iter().flat_map(|(_, points)| points).map(|[x, _]| *x).fold(f64::MAX, f64::min)
}

#[test]
fn a_print_moves_just_clear_of_the_priming_lines() {
    let apart = vec![block([0.0, 20.0, 0.0], [60.0, 25.0, 0.4])];
    for (files, settings) in [
        (vec![("strip", slab(60.0, 8.0), 1)], ""),
        (vec![("strip", slab(64.0, 8.0), 1)], ""),
        (vec![("strip", slab(64.0, 8.0), 1)], "skirt_loops=0 copies=3"),
        (vec![("strip", slab(52.0, 8.0), 1)], "skirt_loops=0 brim_width=6"),
        (vec![("strip", slab(40.0, 8.0), 1)], "skirt_distance=10 skirt_loops=3"),
        (vec![("strip", slab(60.0, 8.0), 1)], "orient=true"),
        (vec![("strip", slab(60.0, 8.0), 1), ("other", apart, 1)], "arrange=false"),
    ] {
        let printed = order(&files, &format!("{SMALL_BED} {PRIMED} {settings}")).unwrap();
        assert!((11.0..12.5).contains(&leftmost(&printed)), "{settings}: {}", leftmost(&printed));
        assert!(!speaks_of_priming(&printed), "{settings}");
    }
}

#[test]
fn copies_take_other_rows_to_clear_the_priming_lines() {
    // Two abreast leave the widest margin, but are 72 mm wide.
    let printed =
        order(&[("tab", slab(33.0, 35.0), 1)], &format!("{SMALL_BED} {PRIMED} skirt_loops=0 copies=2"));
    assert!(printed.is_ok_and(|printed| leftmost(&printed) > 11.0 && !speaks_of_priming(&printed)));
}

#[test]
fn a_print_that_is_clear_of_the_priming_lines_stays_in_the_middle() {
    let [primed, plain] = [PRIMED, ""]
        .map(|start| order(&[("tab", slab(30.0, 8.0), 1)], &format!("{SMALL_BED} {start}")).unwrap());
    assert_eq!((primed.1, primed.0.warnings), (plain.1, Vec::new()));
}

#[test]
fn only_a_print_that_runs_over_a_priming_line_is_warned_of_it() {
    let run =
        |model, settings| order(&[("part", model, 1)], &format!("{SMALL_BED} {PRIMED} {settings}")).unwrap();
    assert!(speaks_of_priming(&run(slab(76.0, 8.0), "skirt_loops=0")));
    assert!(speaks_of_priming(&run(slab(78.0, 78.0), "arrange=true")));
    // The lines pass under its arms.
    let tee = || vec![block([30.0, 0.0, 0.0], [46.0, 8.0, 2.0]), block([0.0, 0.0, 2.0], [76.0, 8.0, 2.4])];
    assert!(!speaks_of_priming(&run(tee(), "")));
    for settings in ["supports=true", "brim_width=24", "skirt_distance=24"] {
        assert!(speaks_of_priming(&run(tee(), settings)), "{settings}");
    }
}
