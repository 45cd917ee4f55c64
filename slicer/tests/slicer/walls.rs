//! What is seen of a print: its size, its seams and the marks of travel.

use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::harness::{Step, distance, plastic, printed, slice, warns};
use crate::shapes::{Placed, Prism, Xy, block, disc, frame, oval, pierced, random_model};

fn outer_loops(layer: &[Step]) -> impl Iterator<Item = &[Step]> {
    layer.split(|step| !step.is_outer_wall()).filter(|run| !run.is_empty())
}

/// How far along X from the bed's middle the outer walls' beads reach: the least and the most.
fn reach(layer: &[Step]) -> [f64; 2] {
    let upright = layer.iter().filter(|step| step.is_outer_wall() && step.from[0] == step.to[0]);
    let edges =
        upright.flat_map(|step| [-0.5, 0.5].map(|side| (step.to[0] - 125.0).abs() + side * step.width()));
    edges.fold([f64::MAX, 0.0], |[least, most], edge| [least.min(edge), most.max(edge)])
}

#[test]
fn parts_come_out_to_size_and_compensation_moves_outlines_and_holes() {
    for (settings, wanted) in [
        ("", [6.0, 15.0]),
        ("outer_wall_width=0.6", [6.0, 15.0]),
        ("xy_compensation=-0.2 hole_compensation=0.2", [6.2, 14.8]),
        ("hole_compensation=0.1", [6.1, 15.0]),
    ] {
        let found = reach(&slice(&frame(0.6), settings).layers[1]);
        assert!(distance(found, wanted) < 0.005, "{settings}: {found:?}");
    }
}

#[test]
fn each_feature_has_its_own_width() {
    let settings =
        "overlap=none outer_wall_width=0.42 wall_width=0.5 top_fill_width=0.36 first_layer_width=0.6";
    let layers = slice(&[block([0.0; 3], [20.0, 20.0, 0.6])], settings).layers;
    for (layer, kind, width) in [
        (0, "External perimeter", 0.6),
        (0, "Solid infill", 0.6),
        (1, "External perimeter", 0.42),
        (1, "Perimeter", 0.5),
        (2, "Top solid infill", 0.36),
    ] {
        let long: Vec<f64> = printed(&layers[layer])
            .filter(|step| step.kind == kind && step.length() > 8.0)
            .map(Step::width)
            .collect();
        let mean = long.iter().sum::<f64>() / long.len() as f64;
        assert!((mean / width - 1.0).abs() < 0.06, "{kind} in layer {layer}: {mean}");
    }
}

#[test]
fn outer_walls_and_top_faces_are_even_and_no_line_is_very_fat() {
    for seed in 0..8 {
        let layers = slice(&random_model(&mut StdRng::seed_from_u64(seed)), "").layers;
        for step in layers.iter().flat_map(|layer| printed(layer)).filter(|step| step.length() > 0.2) {
            let widths = match step.kind.as_str() {
                "External perimeter" => 0.33..0.66,
                "Top solid infill" => 0.40..0.49,
                _ => 0.0..0.77,
            };
            assert!(widths.contains(&step.width()), "seed {seed}: {} mm in {step:?}", step.width());
        }
        for [a, b] in layers.iter().flat_map(|layer| outer_loops(layer)).flat_map(|wall| wall.array_windows())
        {
            assert!((a.width() / b.width()).ln().abs() < 0.22, "seed {seed}: {a:?}, {b:?}");
        }
    }
}

#[test]
fn a_rib_gets_as_many_lines_as_fit() {
    for (thickness, lines) in [(0.5, 1), (0.65, 1), (0.8, 2), (1.0, 2), (1.25, 3), (1.7, 4)] {
        let layer = &slice(&[block([0.0; 3], [30.0, thickness, 0.2])], "").layers[0];
        let across = printed(layer).filter(|step| (step.from[0] < 125.1) != (step.to[0] < 125.1));
        assert_eq!(across.count(), lines, "{thickness} mm");
    }
}

#[test]
fn pins_get_their_volume() {
    for across in [0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8, 1.0, 1.3] {
        let ratio = plastic(&slice(&disc(across / 2.0, 3.0), "").layers[0]) / (0.785 * across * across * 0.2);
        assert!((0.7..1.3).contains(&ratio), "{across} mm: {ratio}");
    }
}

#[test]
fn the_elephants_foot_leaves_thin_walls_whole() {
    for wall in [0.6, 0.9, 1.2] {
        let layer = &slice(&pierced(12.0, 6.0 - wall, [0.0, 0.4]), "elephant_foot=0.3").layers[0];
        let loops: Vec<_> = outer_loops(layer).collect();
        assert!(
            loops.len() == 2 && loops.iter().all(|wall| wall[0].from == wall[wall.len() - 1].to),
            "{wall} mm"
        );
        // The corners are thick, and lose the whole foot.
        let corner = loops.concat().iter().map(|step| distance(step.to, [125.0, 105.0])).fold(0.0, f64::max);
        assert!(corner < 5.6 * 2f64.sqrt(), "{wall} mm: {corner}");
    }
}

fn seams(model: &[Prism], settings: &str) -> Vec<Vec<Xy>> {
    let layers = slice(model, settings).layers;
    layers.iter().map(|layer| outer_loops(layer).map(|wall| wall[0].from).collect()).collect()
}

#[test]
fn seams_sit_in_corners_and_stay_in_line_between_close_ribs() {
    let mut model = frame(2.0);
    model.extend((0..5).map(|k| f64::from(k) * 1.4).map(|x| block([x, 30.0, 0.0], [x + 0.9, 40.0, 2.0])));
    let (seams, placed) = (seams(&model, ""), Placed::new(&model));
    for seam in seams.concat() {
        assert!(seams[0].iter().any(|&first| distance(first, seam) < 0.1), "{seam:?}");
        let is_outside = |[dx, dy]: Xy| !placed.holds([seam[0] + dx, seam[1] + dy], 1.0, 0.0);
        let outside =
            [[0.3, 0.3], [0.3, -0.3], [-0.3, 0.3], [-0.3, -0.3]].into_iter().filter(|&by| is_outside(by));
        assert!(outside.count() % 2 == 1, "{seam:?} is in no corner");
    }
}

#[test]
fn seams_can_go_to_the_rear_or_be_scattered() {
    let post = [oval([0.0; 2], [8.0; 2], 60, 0.0, 2.0)];
    assert!(seams(&post, "seam_position=rear").concat().iter().all(|seam| seam[1] > 112.7));
    assert!(
        seams(&post, "seam_position=random").concat().array_windows().all(|[a, b]| distance(*a, *b) > 5.0)
    );
}

#[test]
fn travel_that_is_not_retracted_keeps_off_walls_and_holes() {
    let mut inner_travels = 0;
    for (seed, preset) in (0..8).zip(["paper", "fast"].into_iter().cycle()) {
        let model = if seed < 2 { frame(0.6) } else { random_model(&mut StdRng::seed_from_u64(seed)) };
        let (placed, layers) = (Placed::new(&model), slice(&model, &format!("preset={preset}")).layers);
        let walls: Vec<Xy> = outer_loops(&layers[1]).flatten().flat_map(|step| step.points(0.1)).collect();
        for travel in layers[1].split(Step::prints).filter(|travel| travel.iter().all(|step| !step.retracted))
        {
            let points: Vec<Xy> = travel.iter().flat_map(|step| step.points(0.1)).collect();
            if travel.iter().map(Step::length).sum::<f64>() < 2.0 {
                continue;
            }
            inner_travels += 1;
            assert!(points.iter().all(|&point| placed.holds(point, 0.3, 0.0)), "seed {seed}: {travel:?}");
            let is_midway = |point: &&Xy| {
                distance(**point, points[0]).min(distance(**point, points[points.len() - 1])) > 1.0
            };
            let grazes =
                points.iter().filter(is_midway).any(|&a| walls.iter().any(|&b| distance(a, b) < 0.25));
            assert!(!grazes, "seed {seed}: {travel:?}");
        }
    }
    assert!(inner_travels > 5);
}

#[test]
fn a_brim_is_cut_at_the_beds_edge() {
    let sliced = slice(&[block([0.0; 3], [249.0, 8.0, 0.2])], "brim_width=5");
    let brim = printed(&sliced.layers[0]).filter(|step| step.kind == "Skirt/Brim");
    assert!(brim.clone().all(|step| (0.0..=250.0).contains(&step.to[0])));
    assert_eq!(brim.filter(|step| step.length() > 240.0).count(), 2 * 13);
    assert!(warns(&sliced, "leave the bed"));
}

#[test]
fn a_part_that_stands_on_a_point_is_named() {
    let steps = |foot: f64| (0..10).map(move |k| (foot + f64::from(k), 0.2 * f64::from(k)));
    let pyramid = |foot| {
        steps(foot).map(|(half, z)| block([-half, -half, z], [half, half, z + 0.2])).collect::<Vec<_>>()
    };
    assert!(warns(&slice(&pyramid(0.3), ""), "first layer touches the bed"));
    assert!(
        !warns(&slice(&pyramid(4.0), ""), "first layer")
            && !warns(&slice(&disc(0.5, 2.0), ""), "first layer")
    );
}

#[test]
fn the_printed_overlap_counts_lines_that_share_no_grid() {
    let arm = slice(&[block([0.0; 3], [60.0, 1.7, 2.0])], "").report;
    assert!(arm.printed_overlap_ratio.unwrap() > 0.95 && arm.overlap_ratio == 0.0, "{arm:?}");
    assert!(slice(&disc(25.0, 0.8), "").report.printed_overlap_ratio.unwrap() < 0.1);
}

#[test]
fn skirt_brim_and_travel_keep_out_of_an_excluded_area() {
    let corner =
        slice(&[block([0.0; 3], [222.0, 200.0, 0.2])], "brim_width=8 exclude_area=0x0,12x0,12x30,0x30");
    assert!(corner.layers[0].iter().flat_map(|step| step.points(0.5)).all(|[x, y]| x >= 12.0 || y >= 30.0));
    assert!(
        printed(&corner.layers[0]).any(|step| step.kind == "Skirt/Brim") && warns(&corner, "excluded area")
    );
}
