//! The faces that people look at.

use crate::harness::{Step, distance, ground, printed, slice};
use crate::shapes::{Placed, Prism, Xy, block, pierced, stacked, tube};

/// Of the lines that `is_seen`, the shares that are top infill, and that run along one axis or diagonal.
fn top_and_straight(layer: &[Step], is_seen: impl Fn(Xy) -> bool) -> [f64; 2] {
    let piece = |step: &Step, [from, to]: [Xy; 2]| Step { from, to, ..step.clone() };
    let pieces = |step: &Step| {
        Vec::from_iter(Vec::from_iter(step.points(0.1)).array_windows().map(|&ends| piece(step, ends)))
    };
    let seen: Vec<Step> = printed(layer).flat_map(pieces).filter(|step| is_seen(step.to)).collect();
    let top: f64 = seen.iter().filter(|step| step.kind == "Top solid infill").map(Step::length).sum();
    let along = |eighths: i32| -> f64 {
        let (sin, cos) = (f64::from(eighths) * std::f64::consts::FRAC_PI_4).sin_cos();
        let aside = |step: &Step| (step.to[0] - step.from[0]) * sin - (step.to[1] - step.from[1]) * cos;
        seen.iter().filter(|step| aside(step).abs() < 0.1 * step.length()).map(Step::length).sum()
    };
    [top, (0..4).map(along).fold(0.0, f64::max)]
        .map(|length| length / seen.iter().map(Step::length).sum::<f64>())
}

#[test]
fn each_step_of_a_gentle_slope_is_a_top_face() {
    for tread in [1.8, 2.1, 2.6] {
        let ramp = stacked(10, |layer| block([0.0; 3], [30.0 - tread * layer, 20.0, 0.0]));
        let layers = slice(&ramp, "fill_density=15").layers;
        for (index, layer) in (0..).zip(&layers[..9]).skip(1) {
            let edge = 140.0 - tread * f64::from(index);
            let is_seen =
                |[x, y]: Xy| (edge - tread + 0.1..edge - 1.25).contains(&x) && (y - 105.0).abs() < 8.5;
            let [top, straight] = top_and_straight(layer, is_seen);
            assert!(top > 0.8 && straight > 0.7, "step {index} of {tread} mm: {top}, {straight}");
        }
    }
}

#[test]
fn a_top_face_runs_straight_through_the_inside_of_a_letter() {
    for inside in [1.2, 1.8, 3.0] {
        let letter = tube([0.0; 2], [inside, inside + 1.6], [2.0, 2.8]);
        let model = [vec![block([-12.0, -12.0, 0.0], [12.0, 12.0, 2.0])], letter].concat();
        let layer = slice(&model, "fill_density=15").layers.remove(9);
        let [top, straight] = top_and_straight(&layer, |point| distance(point, [125.0, 105.0]) < inside);
        assert!(top > 0.95 && straight > 0.95, "{inside} mm: {top}, {straight}");
    }
}

/// The area of the model's section at `z` that lies well clear of every bead, in mm².
fn pinholes(model: &[Prism], layer: &[Step], z: f64) -> f64 {
    let is_near_a_line = ground(layer, 0.2);
    let is_covered = |point: Xy| {
        is_near_a_line(point)
            || printed(layer).any(|step| {
                distance(step.to, point) < step.length() + 1.0
                    && step.points(0.05).any(|on| distance(on, point) < step.width() / 2.0 + 0.08)
            })
    };
    0.04 * Placed::new(model).samples(z).into_iter().filter(|&point| !is_covered(point)).count() as f64
}

#[test]
fn the_junctions_of_thin_walls_are_closed() {
    for wall in [1.1, 1.2, 1.3] {
        let rings =
            [0.0, 1.0, 2.0].map(|k| tube([k * (8.0 + wall), 0.0], [4.0, 4.0 + wall], [0.0, 0.6])).concat();
        let open = pinholes(&rings, &slice(&rings, "").layers[2], 0.5);
        assert!(open < 0.1, "{open} mm² in walls of {wall} mm");
    }
}

#[test]
fn the_first_layer_keeps_an_even_width() {
    for hole in [2.0, 4.3, 7.1] {
        let plate = pierced(20.0, hole, [0.0, 0.6]);
        let first = slice(&plate, "first_layer_width=0.5").layers.remove(0);
        let length = |keep: fn(&&Step) -> bool| printed(&first).filter(keep).map(Step::length).sum::<f64>();
        let uneven = length(|step| (step.width() / 0.5 - 1.0).abs() > 0.25) / length(|_| true);
        assert!(uneven < 0.015 && length(|step| step.width() > 0.75) == 0.0, "{uneven} round {hole} mm");
        assert!(pinholes(&plate, &first, 0.1) < 0.3);
    }
}

#[test]
fn a_vast_thin_frame_needs_no_samples_of_its_whole_box() {
    let bars = [[0.0, 0.0, 3000.0, 1.2], [0.0, 0.0, 1.2, 3000.0]]
        .map(|[x0, y0, x1, y1]| block([x0, y0, 0.0], [x1, y1, 0.4]));
    let layers = slice(&bars, "bed_shape=0x0,3100x0,3100x3100,0x3100 thumbnails=").layers;
    let plastic: f64 = printed(&layers[1]).map(|step| step.plastic).sum();
    assert!((plastic / (6000.0 * 1.16 * 0.2) - 1.0).abs() < 0.03, "{plastic} mm³");
}
