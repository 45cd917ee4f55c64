use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use sfcdecomp_geometry::{Bounds, Point, Region};
use sfcdecomp_support::{Rules, SupportLayer, plan};

use crate::check::{Nearby, faults, samples, unheld};
use crate::{RULES, disc, rectangle};

fn stack(parts: &[(usize, &Region)]) -> Vec<Region> {
    parts.iter().flat_map(|&(layers, region)| vec![region.clone(); layers]).collect()
}

/// Each ball is its centre and its radius.
fn balls(balls: &[([f64; 3], f64)], layers: u32) -> Vec<Region> {
    let section = |z: f64| {
        let cut = balls.iter().filter(|([.., height], radius)| (z - height).abs() < *radius);
        let discs =
            cut.map(|&([x, y, height], radius)| disc([x, y], (radius.powi(2) - (z - height).powi(2)).sqrt()));
        discs.fold(Region::default(), |all, disc| all.union(&disc))
    };
    (0..layers).map(|layer| section(f64::from(layer) * 0.2 + 0.1)).collect()
}

#[track_caller]
fn checked_plan(sections: &[Region], rules: &Rules) -> Vec<SupportLayer> {
    let layers = plan(sections, rules);
    assert_eq!(layers.len(), sections.len());
    assert_eq!(faults(sections, &layers, rules), [""; 0], "{rules:?}");
    layers
}

fn points(layer: &SupportLayer) -> Vec<Point> {
    layer.lines.iter().flat_map(|line| samples(&line.points)).collect()
}

fn table() -> Vec<Region> {
    stack(&[(30, &rectangle([0.0, 0.0], [4.3, 20.0])), (3, &rectangle([0.0, 0.0], [24.0, 20.0]))])
}

#[test]
fn what_carries_itself_gets_no_support() {
    let cone: Vec<_> = (0..30).map(|layer| disc([0.0, 0.0], 3.0 + 0.19 * f64::from(layer))).collect();
    for sections in [cone, vec![Region::default(); 3], Vec::new()] {
        assert!(checked_plan(&sections, &RULES).iter().all(|layer| layer.lines.is_empty()));
    }
}

#[test]
fn a_table_top_lies_on_dense_interface_across_the_z_gap() {
    let layers = checked_plan(&table(), &RULES);
    let interface: Vec<_> =
        (0..33).filter(|&at| layers[at].lines.iter().any(|line| line.interface)).collect();
    assert_eq!(interface, [27, 28]);
    assert!(layers[29..].iter().all(|layer| layer.lines.is_empty()));
    let top = Nearby::lines(&layers[28]);
    for at in 0..3_600 {
        assert!(top.distance(Point::new(5_500 + at % 60 * 310, at / 60 * 335)) <= 300.0);
    }
}

#[test]
fn lines_are_few_and_sparse_on_a_dense_first_layer_and_keep_the_xy_gap() {
    let layers = checked_plan(&table(), &RULES);
    assert!(points(&layers[10]).len() * 2 < points(&layers[0]).len());
    let counts: Vec<_> = layers.iter().map(|layer| layer.lines.len()).collect();
    assert!(counts.iter().all(|&count| count <= 8), "{counts:?}");
    let room = Bounds { min: Point::new(4_300 + 600 + 200, -800), max: Point::new(24_800, 20_800) };
    assert_eq!(Bounds::around(layers.iter().flat_map(points)).unwrap().union(room), room);
}

#[test]
fn supports_stand_on_the_model_only_if_allowed() {
    let (floor, wall) = (rectangle([0.0, 0.0], [14.0, 20.0]), rectangle([0.0, 0.0], [3.0, 20.0]));
    let shelf = stack(&[(5, &floor), (20, &wall), (2, &rectangle([0.0, 0.0], [24.0, 20.0]))]);
    let over_floor = |everywhere, at: usize| {
        let layers = checked_plan(&shelf, &Rules { everywhere, ..RULES });
        assert!(!layers[at].lines.is_empty());
        points(&layers[at]).into_iter().any(|point| floor.contains(point))
    };
    assert_eq!([over_floor(true, 5), over_floor(true, 6), over_floor(false, 20)], [false, true, false]);
}

#[test]
fn a_hanging_tip_is_held_on_a_tower_wider_than_itself() {
    let mut sections = stack(&[(60, &rectangle([-12.0, -9.0], [-9.0, 9.0]))]);
    for (at, section) in sections.iter_mut().enumerate().skip(40) {
        *section = section.union(&disc([0.3, 0.7], 0.1 + 0.15 * (at - 40) as f64));
    }
    let layers = checked_plan(&sections, &RULES);
    assert_eq!(unheld(&sections, &layers, &RULES), []);
    let tower = Bounds::around(points(&layers[20])).unwrap();
    assert!(tower.max.x - tower.min.x >= 4_000 && tower.max.y - tower.min.y >= 4_000);
}

#[test]
fn a_ball_is_held_above_any_part_of_a_dome() {
    for x in 0..14 {
        let sections = balls(&[([0.0; 3], 10.0), ([f64::from(x), 0.4, 16.0], 4.0)], 80);
        assert_eq!(unheld(&sections, &checked_plan(&sections, &RULES), &RULES), [], "at {x}");
    }
}

#[test]
fn supports_for_random_shapes_and_rules_can_be_printed() {
    let mut random = StdRng::seed_from_u64(4);
    for _ in 0..20 {
        let ball = |_| ([0; 3].map(|_| random.random_range(0.0..16.0)), random.random_range(1.5..6.0));
        let sections = balls(&[0; 7].map(ball), 90);
        let rules = Rules {
            line_spacing: random.random_range(300..650),
            xy_gap: random.random_range(0..1_000),
            z_gap_layers: random.random_range(0..3),
            interface_layers: random.random_range(0..4),
            spacing: random.random_range(400..4_000),
            everywhere: random.random_bool(0.7),
            ..RULES
        };
        assert!(checked_plan(&sections, &rules).iter().any(|layer| !layer.lines.is_empty()));
    }
}

#[test]
fn the_check_finds_a_missing_layer_and_a_missing_support() {
    let mut layers = plan(&table(), &RULES);
    layers[12].lines.clear();
    assert!(faults(&table(), &layers, &RULES)[0].starts_with("layer 13: starts in the air"));
    let ball = balls(&[([0.0, 0.0, 5.0], 2.0)], 30);
    assert_eq!(unheld(&ball, &vec![SupportLayer::default(); 30], &RULES).len(), 1);
}
