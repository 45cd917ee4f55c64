//! What lies over sparse infill has something to rest on.

use crate::harness::{Step, corners, ground, printed, slice};
use crate::shapes::{disc, oval, stacked, tube};

#[test]
fn the_lids_of_a_dome_end_on_a_line_however_thin_the_infill() {
    for radius in [22.0, 27.0] {
        let dome =
            stacked(30, |layer| oval([0.0; 2], [radius * (1.0 - layer / 30.0).sqrt(); 2], 60, 0.0, 0.0));
        for settings in ["fill_density=5", "fill_density=8", "fill_density=5 sparse_pattern=graded"] {
            let loose = |[below, layer]: &[Vec<Step>; 2]| {
                let rests = ground(below, 1.3);
                let is_lid = |step: &&Step| step.kind == "Bridge infill" && step.length() > 1.5;
                let ends = Vec::from_iter(printed(layer).filter(is_lid).map(|step| step.to));
                corners(layer).filter(|corner| ends.contains(corner) && !rests(*corner)).count()
            };
            let loose: usize = slice(&dome, settings).layers.array_windows().map(loose).sum();
            assert!(loose <= 3, "{loose} ends with {settings}, {radius} mm");
        }
    }
}

#[test]
fn no_trench_is_left_under_a_raised_stroke() {
    for width in [1.7, 2.1, 2.5, 3.0] {
        let model = [disc(16.0, 2.4), tube([0.0; 2], [8.0, 8.0 + width], [2.4, 3.4])].concat();
        for density in [0, 15] {
            let layers = slice(&model, &format!("fill_density={density}")).layers;
            let rests = ground(&layers[11], 0.4);
            let walls = printed(&layers[12]).filter(|step| step.kind.to_lowercase().contains("perimeter"));
            let loose = walls.flat_map(|step| step.points(0.1)).filter(|&point| !rests(point)).count();
            assert!(loose <= 50, "{loose} points under {width} mm at {density}%");
        }
    }
}

#[test]
fn a_lid_over_a_hollow_runs_the_short_way() {
    for (degrees, height) in [(45.0, 3.0), (45.0, 3.2), (135.0, 3.0), (20.0, 3.0), (0.0, 3.2)] {
        let bar = [oval([0.0; 2], [50.0, 8.0], 4, f64::to_radians(degrees), height)];
        let layers = slice(&bar, "fill_density=0").layers.concat();
        let lid = printed(&layers).filter(|step| step.kind == "Bridge infill");
        let longest = lid.map(Step::length).fold(0.0, f64::max);
        assert!((5.0..16.0).contains(&longest), "{longest} mm at {degrees} degrees");
    }
}
