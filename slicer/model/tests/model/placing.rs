use sfcdecomp_geometry::{Bounds, Point, Region, signed_area};
use sfcdecomp_model::Placement;

use crate::shapes::*;

#[test]
fn a_model_is_centred_and_rests_on_the_bed() {
    let plate = placed(ascii_stl(&block([-40.0, 7.0, 300.0], [12.0, 8.0, 4.0])));
    let bounds = Bounds { min: Point::new(119_000, 101_000), max: Point::new(131_000, 109_000) };
    assert_eq!((plate.bounds(), plate.height()), (bounds, 4_000));
    assert_eq!(plate.section(1)[0].bounds(), Some(bounds));
    assert_eq!(plate.triangles().flatten().min(), Some([119_000, 101_000, 0]));
}

#[test]
fn rotation_is_about_x_then_y_then_z() {
    let turned = |rotate_degrees| {
        size(
            &load(ascii_stl(&brick()), None, &Placement { rotate_degrees, scale: 2.0, ..PLACEMENT }).unwrap(),
        )
    };
    assert_eq!(turned([90.0, 0.0, 0.0]), [25.0, 8.0, 16.0]);
    assert_eq!(turned([90.0, 90.0, 0.0]), [16.0, 8.0, 25.0]);
    assert_eq!(turned([0.0, 90.0, 90.0]), [16.0, 8.0, 25.0]);
}

#[test]
fn rotation_is_anticlockwise() {
    let plate = load(L_OBJ, None, &Placement { rotate_degrees: [0.0, 0.0, 90.0], ..PLACEMENT }).unwrap();
    assert!(!plate.section(100)[0].contains(Point::new(122_000, 108_000)));
    assert_eq!(signed_area(&plate.objects()[0].hull), 82e6);
}

#[test]
fn copies_are_separate_objects_on_the_bed_until_it_is_full() {
    let file = ascii_stl(&block([0.0; 3], [50.0, 40.0, 1.0]));
    for copies in 1..=16 {
        let plate = load(&file, None, &Placement { copies, ..PLACEMENT }).unwrap();
        let sections = plate.section(500);
        let apart = sections.iter().fold(Region::default(), |all, copy| all.union(&copy.offset(2_000)));
        assert_eq!([plate.objects().len(), apart.islands.len()], [copies as usize; 2]);
        assert_eq!(plate.bounds().union(PLACEMENT.bed), PLACEMENT.bed);
        assert_eq!(plate.bounds().centre(), PLACEMENT.bed.centre());
    }
    assert_refused(load(&file, None, &Placement { copies: 17, ..PLACEMENT }), "room for 16");
}

#[test]
fn a_model_may_fill_the_bed_but_not_exceed_it() {
    assert_eq!(placed(ascii_stl(&block([0.0; 3], [250.0, 210.0, 220.0]))).bounds(), PLACEMENT.bed);
    assert_file_refused(ascii_stl(&block([0.0; 3], [500.0, 10.0, 10.0])), "would fit at scale=0.5");
    assert_file_refused(ascii_stl(&block([0.0; 3], [10.0, 10.0, 220.1])), "larger than the bed");
}

#[test]
fn other_units_get_a_hint() {
    assert_file_refused(ascii_stl(&cube([0.0; 3], 0.04)), "metres, set scale=1000");
    assert_file_refused(ascii_stl(&cube([0.0; 3], 40_000.0)), "micrometres, set scale=0.001");
    assert_warns(&placed(ascii_stl(&block([0.0; 3], [4.0, 2.0, 0.5]))), "inches, set scale=25.4");
    assert_refused(load(L_OBJ, None, &Placement { scale: 25.4, ..PLACEMENT }), "try scale=1");
}

#[test]
fn only_a_part_that_touches_nothing_is_floating() {
    let with = |more: Vec<Triangle>| {
        let foot_and_post = [block([0.0; 3], [20.0, 10.0, 2.0]), block([0.0; 3], [4.0, 10.0, 20.0])];
        placed(ascii_stl(&[foot_and_post.concat(), more].concat()))
    };
    assert_warns(&with(cube([10.0, 2.0, 8.0], 4.0)), "8.0 mm above the bed");
    assert_warns(
        &with([cube([10.0, 2.0, 8.0], 4.0), cube([12.0, 3.0, 9.0], 4.0)].concat()),
        "floating parts (2)",
    );
    assert!(with(cube([10.0, 2.0, 2.0], 4.0)).warnings().is_empty());
    assert!(with([cube([4.0, 2.0, 10.0], 4.0), cube([7.0, 3.0, 8.0], 4.0)].concat()).warnings().is_empty());
}

#[test]
fn a_placement_out_of_range_is_refused() {
    for placement in [
        Placement { scale: 0.0, ..PLACEMENT },
        Placement { copies: 0, ..PLACEMENT },
        Placement { rotate_degrees: [f64::NAN; 3], ..PLACEMENT },
    ] {
        assert_refused(load(L_OBJ, None, &placement), "must be");
    }
}
