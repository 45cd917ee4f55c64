//! Compensation of holes that some layers cut open.

use crate::harness::{distance, slice};
use crate::shapes::{Prism, tube};

#[test]
fn a_bore_is_as_wide_beside_a_window_as_elsewhere() {
    // The window opens to the right: in the middle, at the top, and at the bottom.
    for window in [[0.8, 1.6], [1.6, 2.4], [0.0, 1.6]] {
        let wedges = |z: [f64; 2]| {
            let is_left = |wedge: &Prism| z != window || wedge.outline[0][0] < 7.0;
            tube([0.0; 2], [8.0, 12.0], z).into_iter().filter(is_left).collect::<Vec<_>>()
        };
        let model =
            [[0.0, window[0]], window, [window[1], 2.4]].into_iter().filter(|z| z[0] < z[1]).flat_map(wedges);
        let model: Vec<Prism> = model.collect();
        for (settings, right) in
            [("hole_compensation=0.2", 8.41), ("xy_compensation=0.3", 8.21), ("hole_compensation=-0.3", 7.91)]
        {
            for (index, layer) in slice(&model, settings).layers.iter().enumerate() {
                let left = layer.iter().filter(|step| step.is_outer_wall() && step.to[0] < 125.0);
                let bore = left.map(|step| distance(step.to, [125.0, 105.0])).filter(|&radius| radius < 10.0);
                let errors: Vec<f64> = bore.map(|radius| (radius - right).abs()).collect();
                assert!(
                    errors.len() > 8 && errors.iter().all(|&error| error < 0.05),
                    "{settings}, layer {index}: {errors:?}"
                );
            }
        }
    }
}
