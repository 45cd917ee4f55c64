use crate::harness::{Sliced, Step, distance, plastic, printed, share_along, slice, strokes, warns};
use crate::shapes::{BULGE, Placed, block, disc, frame, oval};

const FILL: &str = "Solid infill";

#[test]
fn the_paper_prints_every_pixel_of_a_square_once() {
    let sliced = slice(&[block([0.0; 3], [6.4, 6.4, 0.2])], "preset=paper walls=0 corner_extra_flow=0");
    assert_eq!((sliced.report.pixels, sliced.report.cells, sliced.report.idle_moves), (256, 4, 0));
    assert!((printed(&sliced.layers[0]).map(Step::length).sum::<f64>() - 255.0 * 0.4).abs() < 1e-6);
    let is_level = |step: &Step| step.from[1] == step.to[1];
    let merged = strokes(&sliced.layers[0])[0].array_windows().all(|[a, b]| is_level(a) != is_level(b));
    assert!(merged, "two moves in a row lie in line");
}

#[test]
fn corners_get_the_extra_flow_that_is_set() {
    let [plain, extra] = ["0", "0.1"].map(|extra| {
        slice(
            &[block([0.0; 3], [12.8, 12.8, 0.2])],
            &format!("preset=paper walls=0 corner_extra_flow={extra}"),
        )
    });
    let corners = (printed(&plain.layers[0]).count() - 1) as f64;
    let added = plastic(&extra.layers[0]) - plastic(&plain.layers[0]);
    assert!((added / (corners * 0.1 * 0.4 * 0.4 * 0.2) - 1.0).abs() < 0.1, "{added}");
}

#[test]
fn overlap_can_be_sought_or_shunned() {
    for preset in ["paper", "weave", "fast"] {
        let [most, least] = ["max", "min"].map(|overlap| {
            slice(&disc(10.0, 1.2), &format!("preset={preset} straight_skin=false overlap={overlap}"))
                .report
                .overlap_ratio
        });
        assert!(most > least + 0.35, "{preset}: {most} against {least}");
    }
}

#[test]
fn alpha_trades_turns_for_edge_weights_and_the_seed_changes_them() {
    let run =
        |settings: &str| slice(&disc(8.0, 0.2), &format!("preset=paper edge_weights=random {settings}"));
    assert!(run("alpha=1").report.turns > 2 * run("alpha=0").report.turns);
    let [first, second] = ["seed=1", "seed=2"].map(run);
    assert!(first.report.cost != second.report.cost);
    // Two paths may well have equally many moves.
    let path = |sliced: &Sliced| Vec::from_iter(printed(&sliced.layers[0]).map(|step| step.to));
    assert!(path(&first) != path(&second));
    assert!(path(&first) == path(&run("seed=1")));
}

#[test]
fn fast_layers_cross_and_narrow_arms_run_lengthwise() {
    let layers = slice(&disc(12.0, 1.2), "").layers;
    assert!((0..6).all(|index| share_along(&layers[index], FILL, index % 2) > 0.7 || index == 5));
    let arm = slice(&[block([0.0; 3], [60.0, 6.0, 1.2])], "").layers;
    assert!(arm[1..5].iter().all(|layer| share_along(layer, FILL, 0) > 0.9));
}

#[test]
fn windows_remove_the_turns_that_tiles_add() {
    // Tiles agree on a disc, so there is nothing to mend; on arms of all widths they do not.
    let arms =
        (0..6).map(|k| oval([0.0; 2], [35.0, 2.0 + f64::from(k)], 4, 0.5 * f64::from(k), 0.4)).collect();
    for (model, tiles_agree) in [(disc(25.0, 0.4), true), (arms, false)] {
        let [whole, tiled] = [65536, 1600]
            .map(|area| slice(&model, &format!("straight_skin=false effort=1 max_cell_area={area}")).report);
        assert!(
            (whole.cost - whole.bound).abs() < 1e-6
                && tiled.bound <= whole.cost + 1e-6
                && tiled.cells > 8 * whole.cells
        );
        assert_eq!(tiled.cost - tiled.bound < 1e-6, tiles_agree);
        assert!(tiled.turns * 100 <= whole.turns * 105, "{} against {}", tiled.turns, whole.turns);
    }
}

#[test]
fn more_effort_gives_fewer_turns() {
    let model = [oval([0.0; 2], [25.0, 9.0], 4, 0.35, 0.8)];
    let [least, most] =
        [1, 5].map(|effort| slice(&model, &format!("straight_skin=false effort={effort}")).report);
    assert!(most.turns < least.turns && most.cells > least.cells);
}

#[test]
fn cbc_finds_the_same_cost_as_the_default_solvers() {
    for preset in ["paper", "fast"] {
        let [auto, cbc] = ["auto", "cbc"]
            .map(|solver| slice(&disc(5.0, 0.6), &format!("preset={preset} solver={solver}")).report);
        assert!(cbc.cells_by_solver["cbc"] > 0 && (auto.bound - cbc.bound).abs() < 1e-6, "{preset}");
    }
}

#[test]
fn weave_favours_no_direction_and_staggers_its_seams() {
    let woven = slice(&disc(20.0, 1.2), "preset=weave");
    assert!(
        woven.layers[1..5]
            .iter()
            .all(|layer| (share_along(layer, FILL, 0) - share_along(layer, FILL, 1)).abs() < 0.15)
    );
    assert!(woven.report.seam_overlap_ratio < 0.2, "{}", woven.report.seam_overlap_ratio);
    assert!(slice(&disc(20.0, 1.2), "preset=paper").report.seam_overlap_ratio > 0.99);
    assert!(
        share_along(&woven.layers[0], FILL, 0) > 0.85
            && share_along(&woven.layers[5], "Top solid infill", 1) > 0.85
    );
}

#[test]
fn outer_walls_are_closed_loops_whose_seams_line_up() {
    let layers = slice(&frame(2.0), "").layers;
    let seams = |layer: &[Step]| {
        let walls = layer.chunk_by(|a, b| (&a.kind, a.prints()) == (&b.kind, b.prints()));
        let walls = walls.filter(|run| run[0].prints() && run[0].kind == "External perimeter");
        walls.map(|wall| (wall[0].from, wall.last().unwrap().to)).collect::<Vec<_>>()
    };
    for layer in &layers {
        assert_eq!((strokes(layer).len(), seams(layer).len()), (3, 2));
        let travel: f64 = layer.iter().filter(|step| !step.prints()).skip(1).map(Step::length).sum();
        assert!(travel < 2.5, "{travel} mm of travel");
        for (start, end) in seams(layer) {
            assert_eq!(start, end);
            assert!(
                seams(&layers[0]).iter().any(|&(first, _)| distance(first, start) < 0.5),
                "{:?} over {:?}",
                seams(layer),
                seams(&layers[0])
            );
        }
    }
}

#[test]
fn a_continuous_print_never_stops_extruding() {
    for preset in ["fast", "weave"] {
        let layers = slice(&frame(2.0), &format!("continuous=true preset={preset}")).layers;
        assert_eq!(strokes(&layers.concat()).len(), 1, "{preset}");
    }
}

#[test]
fn thin_ribs_get_lines_as_wide_as_they_are_and_thinner_ones_are_reported() {
    for width in [0.15, 0.3, 0.45, 0.6, 1.0, 1.3, 1.9, 2.3] {
        let sliced = slice(&[block([0.0; 3], [40.0, width, 0.2])], "");
        let filled = if width > 0.4 { width - BULGE } else { width };
        assert!((plastic(&sliced.layers[0]) / (40.0 * filled * 0.2) - 1.0).abs() < 0.04, "{width} mm");
        assert!(!warns(&sliced, "too thin"));
    }
    let finned = slice(&[block([0.0; 3], [5.0, 5.0, 2.0]), block([0.0, 2.0, 0.0], [45.0, 2.05, 2.0])], "");
    assert!(
        warns(&finned, "too thin") && (finned.report.too_thin_mm3 - 4.0).abs() < 0.4,
        "{}",
        finned.report.too_thin_mm3
    );
}

#[test]
fn bridges_run_straight_from_pier_to_pier() {
    for (preset, pier) in [("fast", 4.0), ("weave", 4.0), ("fast", 1.2)] {
        let model = [
            block([0.0; 3], [20.0, pier, 0.6]),
            block([0.0, pier + 8.0, 0.0], [20.0, 2.0 * pier + 8.0, 0.6]),
            block([0.0, 0.0, 0.4], [20.0, 2.0 * pier + 8.0, 1.0]),
        ];
        let sliced = slice(&model, &format!("preset={preset}"));
        let over_air = |[_, y]: [f64; 2]| (y - 105.0).abs() < 4.0;
        let turn = printed(&sliced.layers[2]).find(|step| over_air(step.from) || over_air(step.to));
        assert!(turn.is_none(), "{preset} on {pier} mm turns in the air: {turn:?}");
        assert!(share_along(&sliced.layers[2], "Bridge infill", 1) > 0.9 && !warns(&sliced, "supports"));
    }
}

#[test]
fn with_supports_nothing_starts_in_mid_air() {
    let table = [
        block([0.0; 3], [6.0, 6.0, 4.0]),
        block([0.0, 0.0, 3.0], [24.0, 14.0, 4.0]),
        block([18.0, 4.0, 2.0], [22.0, 8.0, 4.0]),
    ];
    let hangs = |sliced: &Sliced| {
        let held = |index: usize, point| {
            sliced.layers[index.saturating_sub(2)..index]
                .iter()
                .flat_map(|layer| printed(layer))
                .any(|step| step.points(0.3).any(|below| distance(below, point) < 1.3))
        };
        (1..sliced.layers.len())
            .any(|index| strokes(&sliced.layers[index]).iter().any(|stroke| !held(index, stroke[0].from)))
    };
    let (bare, supported) = (slice(&table, ""), slice(&table, "supports=true"));
    assert!(hangs(&bare) && warns(&bare, "supports=true"));
    assert!(!hangs(&supported) && !warns(&supported, "supports=true"));

    let first = &slice(&table, "supports=true brim_width=3").layers[0];
    let points = |kind: &str| {
        printed(first).filter(|step| step.kind == kind).flat_map(|step| step.points(0.2)).collect::<Vec<_>>()
    };
    let (brim, supports) = (points("Skirt/Brim"), points("Support material"));
    assert!(!brim.is_empty() && !supports.is_empty());
    assert!(
        brim.iter().all(|&a| supports.iter().all(|&b| distance(a, b) > 0.35)),
        "the brim runs over a support"
    );
}

#[test]
fn skirt_brim_and_elephant_foot_shape_only_the_first_layer() {
    let sliced = slice(
        &[block([0.0; 3], [10.0, 10.0, 0.4])],
        "skirt_loops=2 skirt_distance=3 brim_width=2 elephant_foot=0.2",
    );
    let reaches = |layer: &[Step], kind: &str| {
        let mut reaches: Vec<_> = printed(layer)
            .filter(|step| step.kind == kind)
            .map(|step| ((step.to[0] - 125.0).abs().max((step.to[1] - 105.0).abs()) * 10.0).round() as i32)
            .collect();
        reaches.dedup();
        reaches
    };
    assert_eq!(reaches(&sliced.layers[0], "Skirt/Brim"), [104, 100, 66, 62, 58, 54, 50]);
    assert_eq!([0, 1].map(|index| reaches(&sliced.layers[index], "External perimeter")), [[46], [48]]);
    assert!(reaches(&sliced.layers[1], "Skirt/Brim").is_empty());
    assert!(warns(&slice(&[block([0.0; 3], [248.0, 5.0, 0.2])], "skirt_loops=1"), "leave the bed"));
}

#[test]
fn the_first_layer_has_its_own_height_and_may_be_a_zigzag() {
    let sliced = slice(
        &[block([0.0; 3], [20.0, 20.0, 0.7])],
        "preset=paper first_layer_height=0.3 zigzag_first_layer=true corner_extra_flow=0",
    );
    assert_eq!(sliced.report.per_layer.iter().map(|layer| layer.z).collect::<Vec<_>>(), [0.3, 0.5, 0.7]);
    assert!(
        (plastic(&sliced.layers[0]) / 120.0 - 1.0).abs() < 0.01
            && (plastic(&sliced.layers[1]) / 80.0 - 1.0).abs() < 0.01
    );
    assert!(share_along(&sliced.layers[0], FILL, 0) > 0.9 && share_along(&sliced.layers[1], FILL, 0) < 0.7);
}

#[test]
fn an_overhang_that_supports_cannot_reach_is_still_reported() {
    let clamp = [
        block([0.0; 3], [20.0, 10.0, 1.0]),
        block([0.0; 3], [4.0, 10.0, 4.0]),
        block([0.0, 0.0, 3.0], [20.0, 10.0, 4.0]),
    ];
    assert!(warns(&slice(&clamp, "supports=true support_placement=bed"), "no support can reach"));
    assert!(!warns(&slice(&clamp, "supports=true"), "hangs in the air"));
}

#[test]
fn a_support_gap_under_half_a_layer_is_still_a_gap() {
    let shelf = [block([0.0; 3], [4.0, 10.0, 3.0]), block([0.0, 0.0, 2.0], [20.0, 10.0, 3.0])];
    let layers = slice(&shelf, "supports=true support_z_gap=0.05").layers;
    assert_eq!(
        layers.iter().rposition(|layer| printed(layer).any(|step| step.kind.starts_with("Support"))),
        Some(8)
    );
}

#[test]
fn neighbouring_brims_do_not_lie_on_each_other() {
    let pair = [block([0.0; 3], [10.0, 10.0, 0.2]), block([12.05, 0.0, 0.0], [22.05, 10.0, 0.2])];
    let layers = slice(&pair, "brim_width=3").layers;
    let across_the_middle = printed(&layers[0]).filter(|step| (step.from[1] < 105.0) != (step.to[1] < 105.0));
    let mut places: Vec<f64> =
        across_the_middle.filter(|step| step.kind == "Skirt/Brim").map(|step| step.to[0]).collect();
    places.sort_by(f64::total_cmp);
    assert!(places.len() > 16 && places.array_windows().all(|[a, b]| b - a > 0.3), "{places:?}");
}

#[test]
fn widened_lines_keep_within_the_printers_cross_section() {
    let layers = slice(&[block([0.0; 3], [30.0, 1.3, 0.2])], "max_cross_section=0.1").layers;
    assert!(printed(&layers[0]).all(|step| step.plastic / step.length() <= 0.1));
}

#[test]
fn the_papers_bare_fill_keeps_limbs_that_hold_no_pixel() {
    let model = [block([0.0; 3], [10.0, 10.0, 0.2]), block([5.0, 4.05, 0.0], [30.0, 4.75, 0.2])];
    let sliced = slice(&model, "preset=paper walls=0 corner_extra_flow=0");
    assert!((plastic(&sliced.layers[0]) / (114.0 * 0.2) - 1.0).abs() < 0.01);
}

#[test]
fn a_setting_that_the_preset_ignores_is_named() {
    let square = [block([0.0; 3], [5.0, 5.0, 0.2])];
    assert!(warns(&slice(&square, "curve=peano"), "curve has no effect"));
    assert!(!warns(&slice(&square, "curve=peano preset=weave"), "no effect"));
}

#[test]
fn loops_start_on_the_layer_below_rather_than_on_an_overhang() {
    let ledge = [
        block([8.0, 0.0, 0.0], [20.0, 10.0, 0.6]),
        block([0.0, 0.0, 0.4], [20.0, 10.0, 0.6]),
        block([-9.0, 2.0, 0.0], [-3.0, 8.0, 0.6]),
    ];
    let (placed, layers) = (Placed::new(&ledge), slice(&ledge, "").layers);
    assert!(strokes(&layers[2]).iter().all(|stroke| placed.holds(stroke[0].from, 0.3, 0.3)));
}
