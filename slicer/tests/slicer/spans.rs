//! Lines over air.

use sfcdecomp_slicer::SliceError;

use crate::harness::{
    Prompt, Sliced, Step, distance, ground, plastic, printed, share_along, slice, slice_with_profile, solve,
    try_slice, warns,
};
use crate::shapes::{Prism, Xy, block, pierced};

/// The length that is over 0.5 mm from the layer below, and not in a straight line that rests at both ends.
fn hanging(layers: &[Vec<Step>]) -> f64 {
    let heading = |step: &Step| [0, 1].map(|k| (step.to[k] - step.from[k]) / step.length());
    let in_layer = |[below, layer]: &[Vec<Step>; 2]| {
        let ground: Vec<Xy> = printed(below).flat_map(|step| step.points(0.2)).collect();
        let hangs = |point: &Xy| ground.iter().all(|&under| distance(under, *point) > 0.5);
        let lines =
            layer.chunk_by(|a, b| a.prints() == b.prints() && distance(heading(a), heading(b)) < 0.05);
        let loose_ends = |line: &[Step]| {
            let points: Vec<Xy> = line.iter().flat_map(|step| step.points(0.1)).collect();
            let ends = points.iter().take_while(|p| hangs(p)).count()
                + points.iter().rev().take_while(|p| hangs(p)).count();
            0.1 * ends.min(points.len()) as f64
        };
        lines.filter(|line| line[0].prints()).map(loose_ends).sum::<f64>()
    };
    layers.array_windows().map(in_layer).sum()
}

fn frame_on_posts(post: f64) -> Vec<Prism> {
    let (far, side) = (post + 10.0, 2.0 * post + 10.0);
    let posts = [[0.0, 0.0], [far, 0.0], [0.0, far], [far, far]]
        .map(|[x, y]| block([x, y, 0.0], [x + post, y + post, 0.6]));
    let bars = [0.0, far].map(|at| {
        [block([0.0, at, 0.4], [side, at + post, 0.8]), block([at, 0.0, 0.4], [at + post, side, 0.8])]
    });
    [&posts, bars.as_flattened()].concat()
}

#[test]
fn bridges_that_meet_on_a_post_all_reach_it() {
    for post in [2.5, 3.0, 4.0, 6.0] {
        let hangs = hanging(&slice(&frame_on_posts(post), "").layers);
        assert!(hangs <= 5.0, "{hangs} mm hang with posts of {post} mm");
    }
}

#[test]
fn a_hole_in_a_bridge_is_bridged_past_crosswise() {
    for [pocket, hole] in [[3.25, 1.7], [2.9, 1.6], [5.0, 2.6]] {
        let model = [pierced(16.0, pocket, [0.0, 0.4]), pierced(16.0, hole, [0.4, 1.4])].concat();
        let Sliced { layers, report, .. } = slice(&model, "");
        assert_eq!(report.warnings, [""; 0]);
        assert!(hanging(&layers) <= 5.0, "{} mm hang over a pocket of {pocket} mm", hanging(&layers));
        let walls = layers[5].iter().filter(|step| step.is_outer_wall());
        let radii: Vec<f64> =
            walls.map(|step| distance(step.to, [125.0, 105.0])).filter(|&radius| radius < 6.0).collect();
        assert!(
            radii.len() > 16 && radii.iter().all(|radius| (radius - hole - 0.22).abs() < 0.05),
            "{radii:?}"
        );
    }
}

#[test]
fn a_thin_roof_with_a_hole_is_not_cut_away() {
    let layers = slice(
        &[pierced(16.0, 4.0, [0.0, 0.4]), pierced(16.0, 1.5, [0.4, 0.6]), pierced(16.0, 6.0, [0.6, 1.6])]
            .concat(),
        "",
    )
    .layers;
    assert!((plastic(&layers[2]) / 0.2 / (256.0 - 7.0) - 1.0).abs() < 0.03);
}

#[test]
fn the_first_layer_over_supports_crosses_their_lines_in_any_layer() {
    for height in [2.0, 2.2] {
        let shelf = [block([0.0; 3], [4.0, 14.0, 3.0]), block([0.0, 0.0, height], [20.0, 14.0, 3.0])];
        let (layers, first) = (slice(&shelf, "supports=true").layers, (height / 0.2).round() as usize);
        assert!(share_along(&layers[first - 2], "Support material interface", 1) > 0.8);
        assert!(share_along(&layers[first], "Bridge infill", 0) > 0.85);
        let over_air = printed(&layers[first]).filter(|step| step.from[0].min(step.to[0]) > 120.5);
        assert!(over_air.clone().all(|step| step.kind != "Solid infill"));
    }
}

#[test]
fn an_island_that_starts_in_the_air_is_named_however_small() {
    let arch = [
        block([0.0; 3], [4.0, 6.0, 4.0]),
        block([12.0, 0.0, 0.0], [16.0, 6.0, 4.0]),
        block([0.0, 0.0, 3.4], [16.0, 6.0, 4.0]),
    ];
    assert_eq!(slice(&arch, "").report.warnings, [""; 0]);
    for side in [0.5, 1.0, 2.5] {
        let model = [&arch[..], &[block([7.0, 2.0, 1.6], [7.0 + side, 2.0 + side, 3.6])]].concat();
        assert!(warns(&slice(&model, ""), "an island starts in the air at z = 1.8 mm"), "{side} mm");
        assert_eq!(slice(&model, "supports=true").report.warnings, [""; 0], "{side} mm");
    }
}

#[test]
fn a_bridge_changes_a_thin_wall_only_near_itself() {
    for thickness in [1.3, 1.5, 1.8, 2.2] {
        let far = 30.0 - thickness;
        let model = [
            block([0.0; 3], [thickness, 30.0, 1.2]),
            block([far, 0.0, 0.0], [30.0, 30.0, 1.2]),
            block([0.0, far, 0.0], [30.0, 30.0, 1.2]),
            block([0.0; 3], [11.0, thickness, 1.2]),
            block([19.0, 0.0, 0.0], [30.0, thickness, 1.2]),
            block([0.0, 0.0, 0.6], [30.0, thickness, 1.2]),
        ];
        let layers = slice(&model, "").layers;
        let lintel = 8.0 * thickness * 0.2;
        assert!((plastic(&layers[3]) - plastic(&layers[2])) / lintel > 0.85, "{thickness} mm");
        for kind in ["Perimeter", "External perimeter"] {
            let [below, here] =
                [1, 3].map(|at| Vec::from_iter(layers[at].iter().filter(|step| step.kind == kind).cloned()));
            let is_kept = ground(&here, 0.1);
            let far_off = printed(&below).flat_map(|step| step.points(0.1)).filter(|&[_, y]| y > 97.0);
            assert!(far_off.filter(|&point| !is_kept(point)).count() < 30, "{kind}, {thickness} mm");
        }
    }
}

#[test]
fn supports_keep_a_profiles_gap_over_the_part_that_they_stand_on() {
    let clamp = [
        block([0.0; 3], [20.0, 8.0, 1.0]),
        block([0.0; 3], [4.0, 8.0, 5.0]),
        block([0.0, 0.0, 4.0], [20.0, 8.0, 5.0]),
    ];
    for (gap, layers) in [(0.0, 1), (0.4, 2), (0.6, 3)] {
        let ini = format!(
            "support_material = 1\nsupport_material_contact_distance = 0.2\nlayer_height = 0.2\n\
             first_layer_height = 0.2\nsupport_material_bottom_contact_distance = {gap}"
        );
        let stands = |layer: &Vec<Step>| {
            let supports = printed(layer).filter(|step| step.kind.starts_with("Support"));
            supports.flat_map(|step| step.points(0.5)).any(|point| distance(point, [128.0, 105.0]) < 3.0)
        };
        assert_eq!(slice_with_profile(&clamp, &ini).layers.iter().position(stands), Some(5 + layers));
    }
}

#[test]
fn supports_count_the_whole_box_against_the_limit() {
    let pins = [0.0, 990.0].map(|at| block([at, at, 0.0], [at + 4.0, at + 4.0, 0.4]));
    let run = |supports| {
        try_slice(
            &pins,
            &format!("bed_shape=0x0,1000x0,1000x1000,0x1000 supports={supports}"),
            None,
            &mut Prompt(solve),
        )
    };
    assert!(run(false).is_ok() && matches!(run(true), Err(SliceError::TooManyPixels)));
}
