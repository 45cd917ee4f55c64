//! Properties of the plastic that is laid down, on random models.

use std::collections::HashSet;

use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::harness::{Step, cross, printed, slice, strokes};
use crate::shapes::{Placed, Xy, random_model};

/// `SFCDECOMP_TEST_MODELS` sets the number of models, for a longer search.
/// Returns the strokes and islands of all the models.
fn check(settings: &str, seed: u64) -> [u64; 2] {
    let models = std::env::var("SFCDECOMP_TEST_MODELS").map_or(12, |count| count.parse().unwrap());
    let mut totals = [0; 2];
    for seed in (0..models).map(|k| 1000 * seed + k) {
        let model = random_model(&mut StdRng::seed_from_u64(seed));
        let (sliced, placed) = (slice(&model, settings), Placed::new(&model));
        assert_eq!(sliced.layers.len(), 3);
        for (index, layer) in sliced.layers.iter().enumerate() {
            let (z, case) = (0.1 + 0.2 * index as f64, format!("seed {seed}, layer {index}"));
            let lines: Vec<&Step> = printed(layer).collect();
            let outside =
                lines.iter().flat_map(|step| step.points(0.1)).find(|&point| !placed.holds(point, z, 0.015));
            assert_eq!(outside, None, "{case}: extruded outside the section");

            let crossing = lines
                .iter()
                .enumerate()
                .find_map(|(k, a)| Some((a, lines[..k].iter().find(|b| cross(a, b))?)));
            assert!(crossing.is_none(), "{case}: lines cross: {crossing:?}");

            let samples = placed.samples(z);
            let ratio =
                lines.iter().map(|step| step.plastic).sum::<f64>() / (samples.len() as f64 * 0.04 * 0.2);
            assert!((0.97..1.03).contains(&ratio), "{case}: {ratio} of the volume");

            let square = |point: Xy| point.map(|v| (v / 0.25) as i32);
            let touched: HashSet<_> = lines.iter().flat_map(|step| step.points(0.1)).map(square).collect();
            let is_bare =
                |[x, y]: [i32; 2]| !(-1..=1).any(|i| (-1..=1).any(|j| touched.contains(&[x + i, y + j])));
            let bare = samples.iter().filter(|&&point| is_bare(square(point))).count();
            assert!(
                bare * 50 < samples.len(),
                "{case}: {bare} of {} samples are far from any line",
                samples.len()
            );

            assert_eq!(strokes(layer).len() as u64, sliced.report.per_layer[index].strokes, "{case}");
        }
        assert!(sliced.report.bound <= sliced.report.cost + 1e-6);
        totals = [totals[0] + sliced.report.strokes, totals[1] + sliced.report.islands];
    }
    totals
}

#[test]
fn paper_fills_the_section_once_and_stays_inside() {
    check("preset=paper corner_extra_flow=0", 1);
    check("preset=paper corner_extra_flow=0 curve=peano walls=1 overlap=min", 2);
}

#[test]
fn fast_fills_the_section_once_in_few_strokes() {
    let [strokes, islands] = check("", 3);
    assert!(strokes < 5 * islands, "{strokes} strokes for {islands} islands");
    check("straight_skin=false walls=0 max_cell_area=400", 4);
}

#[test]
fn weave_fills_the_section_once_in_few_strokes() {
    let [strokes, islands] = check("preset=weave straight_skin=false", 5);
    assert!(strokes < 5 * islands, "{strokes} strokes for {islands} islands");
    check("preset=weave straight_skin=false curve=moore overlap=max walls=3", 6);
}

#[test]
fn continuous_comes_close_to_one_stroke_an_island() {
    let [strokes, islands] = check("continuous=true straight_skin=false", 7);
    assert!(2 * strokes <= 3 * islands, "{strokes} strokes for {islands} islands");
}
