//! Shells, and the promises of sparse infill: one stroke, no crossing, no corner in the air.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use sfcdecomp_proto::{Answer, CellJob};

use crate::harness::{
    Prompt, Step, corners, cross, ground, plastic, printed, slice, slice_with_densities, strokes, try_slice,
    warns,
};
use crate::shapes::{Placed, Prism, Xy, block, oval};

const SPARSE: &str = "Internal infill";

fn cube(side: f64, height: f64) -> [Prism; 1] {
    [block([0.0; 3], [side, side, height])]
}

fn has(layer: &[Step], kind: &str) -> bool {
    printed(layer).any(|step| step.kind == kind)
}

/// In percent, within the box from `low` to `high`, measured from the bed's middle.
fn density(layers: &[Vec<Step>], low: Xy, high: Xy) -> f64 {
    let is_within = |point: &Xy| (0..2).all(|k| (low[k]..high[k]).contains(&(point[k] - [125.0, 105.0][k])));
    let within = |step: &Step| {
        step.plastic * step.points(0.05).filter(is_within).count() as f64 / step.points(0.05).count() as f64
    };
    let volume = (high[0] - low[0]) * (high[1] - low[1]) * 0.2 * layers.len() as f64;
    100.0 * layers.iter().flat_map(|layer| printed(layer)).map(within).sum::<f64>() / volume
}

#[test]
fn random_parts_get_one_stroke_no_crossing_and_no_hanging_corner() {
    for seed in 0..36 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let pattern = ["sparse_pattern=lines", "sparse_pattern=graded", "preset=weave"][seed as usize % 3];
        let settings = format!(
            "{pattern} continuous=true top_layers=0 bottom_layers=1 fill_density={}",
            rng.random_range(8..70)
        );
        let blob = |_| {
            let (centre, radii) =
                ([(); 2].map(|()| rng.random_range(0.0..8.0)), [(); 2].map(|()| rng.random_range(9.0..20.0)));
            oval(centre, radii, [4, 7, 40][rng.random_range(0..3)], rng.random_range(0.0..3.0), 1.0)
        };
        let model: Vec<Prism> = (0..3).map(blob).collect();
        let (layers, placed) = (slice(&model, &settings).layers, Placed::new(&model));
        for (index, [below, layer]) in (1..).zip(layers.array_windows()) {
            let (case, lines) =
                (format!("seed {seed}, layer {index}, {settings}"), printed(layer).collect::<Vec<_>>());
            assert!(
                has(layer, SPARSE) && strokes(layer).len() == 1,
                "{case}: {} strokes",
                strokes(layer).len()
            );
            let crossing = lines
                .iter()
                .enumerate()
                .find_map(|(k, a)| Some((a, lines[..k].iter().find(|b| cross(a, b))?)));
            assert!(crossing.is_none(), "{case}: {crossing:?}");
            // Beside a wall, a corner is held by that; and the wall's bead is some 0.44 mm wide.
            let (rests, is_near_wall) = (ground(below, 0.36), ground(below, 0.75));
            let hangs =
                |&corner: &Xy| !rests(corner) && (placed.holds(corner, 0.5, -1.6) || !is_near_wall(corner));
            assert_eq!(corners(layer).find(hangs), None, "{case}");
        }
    }
}

/// Beside a wall that leans in, a corner is moved onto the bead below.
#[test]
fn infill_within_leaning_walls_does_not_cross_and_hardly_a_corner_hangs() {
    for seed in 0..24 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let pattern = ["lines", "graded"][seed as usize % 2];
        let settings = format!("sparse_pattern={pattern} fill_density={}", rng.random_range(10..50));
        let (radii, lean) = ([(); 2].map(|()| rng.random_range(12.0..20.0)), rng.random_range(0.08..0.2));
        let (sides, tilt) = ([4, 7, 40][rng.random_range(0..3)], rng.random_range(0.0..3.0));
        let step = |k: f64| oval([0.0; 2], radii.map(|radius| radius - lean * k), sides, tilt, 0.2 + 0.2 * k);
        let layers = slice(&(0..14).map(f64::from).map(step).collect::<Vec<_>>(), &settings).layers;
        let (mut all, mut hanging) = (0, 0);
        for [below, layer] in layers[4..10].array_windows() {
            let (rests, lines) = (ground(below, 0.36), printed(layer).collect::<Vec<_>>());
            all += corners(layer).count();
            hanging += corners(layer).filter(|&corner| !rests(corner)).count();
            assert!(strokes(layer).len() == 2 && has(layer, SPARSE), "seed {seed}");
            assert!(
                lines.iter().enumerate().all(|(k, a)| !lines[..k].iter().any(|b| cross(a, b))),
                "seed {seed}"
            );
        }
        assert!(hanging * 50 <= all, "seed {seed}, {settings}, by {lean}: {hanging} of {all}");
    }
}

#[test]
fn the_core_has_the_density_that_is_asked_for() {
    for preset in ["fast", "weave"] {
        for asked in [0.0, 5.0, 10.0, 20.0, 40.0, 80.0] {
            let layers = slice(&cube(56.0, 2.4), &format!("preset={preset} fill_density={asked}")).layers;
            let found = density(&layers[4..8], [-22.6; 2], [22.6; 2]);
            assert!((found - asked).abs() <= 0.075 * asked, "{preset}: {found} for {asked}");
        }
    }
}

#[test]
fn shells_have_their_layers_and_least_thicknesses() {
    for (settings, [bottom, top]) in [
        ("", [4, 4]),
        ("bottom_layers=2 top_layers=6", [2, 6]),
        ("bottom_layers=0 top_layers=0", [0, 0]),
        ("bottom_layers=1 bottom_thickness=0.5 top_layers=1 top_thickness=0.9", [3, 5]),
    ] {
        let layers = slice(&cube(20.0, 4.0), &format!("fill_density=20 {settings}")).layers;
        for (index, layer) in layers.iter().enumerate() {
            let is_solid = index < bottom || index >= 20 - top;
            assert_eq!(
                (plastic(layer) > 76.0, has(layer, SPARSE)),
                (is_solid, !is_solid),
                "{settings}: layer {index}"
            );
            assert_eq!(has(layer, "Bridge infill"), index == 20 - top, "{settings}: layer {index}");
        }
    }
}

#[test]
fn a_lid_within_the_infill_ends_on_its_lines_and_no_infill_shows_on_a_slope() {
    for pattern in ["lines", "graded"] {
        let settings = format!("fill_density=20 sparse_pattern={pattern}");
        let layers =
            slice(&[block([0.0; 3], [40.0, 30.0, 3.0]), block([0.0; 3], [15.0, 30.0, 5.0])], &settings)
                .layers;
        let lid: Vec<Step> = layers[11].iter().filter(|step| step.kind == "Bridge infill").cloned().collect();
        let rests = ground(&layers[10], 0.45);
        assert!(plastic(&lid) > 120.0 && has(&layers[11], SPARSE));
        let hanging: Vec<Xy> = corners(&lid).filter(|&corner| !rests(corner)).collect();
        assert!(hanging.len() * 20 < corners(&lid).count(), "{pattern}: {hanging:?}");

        let steps: Vec<Prism> =
            (0..20).map(f64::from).map(|k| block([0.0; 3], [40.0 - 1.5 * k, 20.0, 1.2 + 0.2 * k])).collect();
        let (layers, placed) = (slice(&steps, &settings).layers, Placed::new(&steps));
        for (z, layer) in (0..).map(|index| 0.1 + 0.2 * f64::from(index)).zip(&layers) {
            let mut infill =
                printed(layer).filter(|step| step.kind == SPARSE).flat_map(|step| step.points(0.5));
            assert!(infill.all(|point| placed.holds(point, z + 0.8, 0.2)), "{pattern} at {z}");
        }
    }
}

#[test]
fn graded_infill_thins_towards_the_core_by_cbc_or_by_the_fallback() {
    let (model, settings) = (cube(50.0, 8.0), "fill_density=20 sparse_pattern=graded");
    let solved = slice(&model, settings);
    assert!(solved.report.cells_by_solver["cbc"] > 0 && solved.report.bound <= solved.report.cost);
    let core = |layers: &[Vec<Step>]| density(layers, [-11.3; 2], [11.3; 2]);
    assert!((8.0..12.0).contains(&core(&solved.layers[6..10])) && core(&solved.layers[34..36]) > 18.0);
    let rim = [-23.6, 22.0].map(|at| [([-15.0, at], [15.0, at + 1.6]), ([at, -15.0], [at + 1.6, 15.0])]);
    let rim =
        rim.as_flattened().iter().map(|&(low, high)| density(&solved.layers[6..10], low, high)).sum::<f64>()
            / 4.0;
    assert!((17.0..23.0).contains(&rim), "{rim}");
    let free_edges = slice(&model, &format!("{settings} alpha=0"));
    assert!((8.0..12.0).contains(&core(&free_edges.layers[6..10])));
    let plain = try_slice(&model, settings, None, &mut Prompt(|_: &CellJob| Answer::crashed())).unwrap();
    assert!(plain.report.cost > solved.report.cost && core(&plain.layers[6..10]) > 8.0);
}

#[test]
fn a_density_field_sets_the_density() {
    let (model, field) = (cube(50.0, 4.0), b"x;y;z;density (%)\n10;25;2;40\n40;25;2;10\n");
    let layers = slice_with_densities(&model, "fill_density=20 sparse_pattern=graded", field).unwrap().layers;
    let [left, right] = [-22.0, 6.0].map(|x| density(&layers[6..10], [x, -20.0], [x + 16.0, 20.0]));
    assert!((36.0..44.0).contains(&left) && (8.0..14.0).contains(&right), "{left} and {right}");
    assert!(warns(&slice_with_densities(&model, "fill_density=20", field).unwrap(), "no effect without"));
    let clamped = slice_with_densities(&model, "sparse_pattern=graded", b"1,1,1,90").unwrap();
    assert!(warns(&clamped, "printed at 50") && clamped.report.fill_density == Some(50.0));
    let fractions = slice_with_densities(&model, "sparse_pattern=graded", b"1,1,1,0.4").unwrap_err();
    assert!(fractions.to_string().contains("in percent"));
}

#[test]
fn sparse_lines_follow_a_direction_field_and_have_their_own_width() {
    let settings = "fill_density=20 sparse_width=0.6";
    let layers =
        try_slice(&cube(40.0, 3.0), settings, Some(b"20,20,1,0,1,0"), &mut Prompt(crate::harness::solve))
            .unwrap()
            .layers;
    for layer in &layers[5..9] {
        assert!(crate::harness::share_along(layer, SPARSE, 1) > 0.85);
        assert!(
            printed(layer).filter(|step| step.kind == SPARSE).all(|step| (step.width() - 0.6).abs() < 0.01)
        );
    }
}

#[test]
fn no_lid_is_laid_on_solid_or_on_the_bed() {
    for (height, settings) in [(1.6, ""), (3.0, "bottom_layers=0 top_layers=15")] {
        let layers = slice(&cube(20.0, height), &format!("fill_density=20 {settings}")).layers;
        assert!(!has(&layers.concat(), "Bridge infill"), "{settings}");
    }
}

#[test]
fn wide_infill_stays_behind_a_thin_wall_and_none_at_all_is_quick() {
    let layer = &slice(&cube(20.0, 3.0), "fill_density=20 walls=1 sparse_width=1.6").layers[6];
    let infill = printed(layer).filter(|step| step.kind == SPARSE && step.length() > 3.0);
    assert!(infill.clone().count() > 2);
    assert!(
        infill.flat_map(|step| step.points(0.5).skip(3).take(1)).all(|[x, _]| (x - 125.0).abs() + 0.8 < 9.8)
    );
    assert!(!has(&slice(&cube(20.0, 3.0), "fill_density=0 preset=weave max_cell_area=4").layers[6], SPARSE));
}
