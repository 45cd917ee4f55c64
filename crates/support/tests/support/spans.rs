use sfcdecomp_geometry::{Point, Region, Vector};
use sfcdecomp_support::{bridges, overhangs};

use crate::{RULES, disc, rectangle};

/// A deck 20 mm wide over a gap, and the two piers below it.
fn deck_and_piers(gap: f64) -> (Region, Region) {
    let deck = rectangle([-3.0, 0.0], [gap + 3.0, 20.0]);
    (deck.clone(), deck.minus(&rectangle([0.0, -1.0], [gap, 21.0])))
}

#[test]
fn a_bridge_runs_from_pier_to_pier_at_any_angle() {
    for degrees in [0.0f64, 23.0, 90.0, 137.0] {
        let along = Vector::new(degrees.to_radians().cos(), degrees.to_radians().sin());
        let turn = |point: Point| Point::default() + (along * point.x.into() + along.left() * point.y.into());
        let (deck, piers) = deck_and_piers(30.0);
        let found = bridges(&deck.mapped(turn), &piers.mapped(turn), &RULES);
        assert_eq!(found.len(), 1);
        assert!(found[0].direction.cross(along).abs() < 0.01, "{degrees}: {:?}", found[0].direction);
        assert!((found[0].area.area() / 600e6 - 1.0).abs() < 0.001);
    }
}

#[test]
fn a_lid_is_bridged_the_short_way() {
    let lid = rectangle([0.0, 0.0], [30.0, 12.0]);
    let found = bridges(&lid, &lid.minus(&lid.offset(-2_000)), &RULES);
    assert!(found[0].direction.x.abs() < 0.01);
}

#[test]
fn a_ledge_or_a_sliver_is_no_bridge() {
    let wall = rectangle([0.0, 0.0], [3.0, 20.0]);
    assert_eq!(bridges(&rectangle([0.0, 0.0], [9.0, 20.0]), &wall, &RULES), []);
    let (deck, piers) = deck_and_piers(0.6);
    assert_eq!(bridges(&deck, &piers, &RULES), []);
}

#[test]
fn only_a_long_bridge_is_an_overhang() {
    let hanging = |gap| {
        let (deck, piers) = deck_and_piers(gap);
        overhangs(&deck, &piers, &RULES).area() / 1e6
    };
    assert_eq!(hanging(10.0), 0.0);
    assert!(hanging(11.0) > 200.0);
}

#[test]
fn a_hole_in_a_bridge_leaves_the_lines_that_it_cuts_hanging() {
    let (deck, piers) = deck_and_piers(8.0);
    let hanging = overhangs(&deck.minus(&disc([4.0, 10.0], 2.0)), &piers, &RULES);
    assert!(hanging.contains(Point::new(1_500, 10_000)) && !hanging.contains(Point::new(4_000, 3_000)));
}

#[test]
fn a_slope_hangs_only_past_the_angle_and_a_tip_always() {
    let below = disc([0.0, 0.0], 10.0);
    assert!(overhangs(&disc([0.0, 0.0], 10.2), &below, &RULES).is_empty());
    assert!(!overhangs(&disc([0.0, 0.0], 10.27), &below, &RULES).is_empty());
    assert!(!overhangs(&disc([20.0, 0.0], 0.05), &below, &RULES).is_empty());
}
