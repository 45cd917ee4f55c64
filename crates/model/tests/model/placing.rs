use std::io::Cursor;

use sfcdecomp_geometry::{Bounds, Point, Region, signed_area};
use sfcdecomp_model::{Placement, read};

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

#[test]
fn a_convex_bed_is_used_to_its_corners() {
    let bed = [Point::new(0, 0), Point::new(200_000, 0), Point::new(0, 200_000)];
    let inner = Bounds { min: Point::new(0, 0), max: Point::new(100_000, 100_000) };
    let place = |[width, depth]: [f64; 2], copies| {
        let model = read(&mut Cursor::new(ascii_stl(&block([0.0; 3], [width, depth, 1.0]))), None).unwrap();
        model.place_on(&bed, &Placement { bed: inner, copies, ..PLACEMENT }, &mut || true)
    };
    assert_eq!(place([90.0, 20.0], 1).unwrap().bounds().centre(), inner.centre());
    for (size, copies) in [([180.0, 19.9], 1), ([10.0, 150.0], 3), ([40.0, 40.0], 6)] {
        let plate = place(size, copies).unwrap();
        let corners = plate.objects().into_iter().flat_map(|object| object.hull);
        assert!(corners.into_iter().all(|Point { x, y }| x >= 0 && y >= 0 && x + y <= 200_000));
        let apart =
            plate.section(500).iter().fold(Region::default(), |all, copy| all.union(&copy.offset(2_900)));
        assert_eq!(apart.islands.len(), copies as usize);
    }
    assert_refused(place([40.0, 40.0], 7), "room for 6");
    assert_refused(
        place([200.0, 50.0], 1),
        "3 corners, 200 x 200 mm overall, up to a height of 220 mm; it would fit at scale=0.8",
    );
}

#[test]
fn what_would_reach_into_an_excluded_area_goes_to_a_clear_room() {
    let square = |x, y, side| Bounds { min: Point::new(x, y), max: Point::new(side, side) };
    let (bed, excluded) = (square(0, 0, 100_000), Region::enclosed_by([&square(0, 0, 20_000).contour()]));
    let rooms = [square(20_000, 0, 100_000), square(0, 20_000, 100_000)];
    let place = |[width, depth]: [f64; 2], copies| {
        let model = read(&mut Cursor::new(ascii_stl(&block([0.0; 3], [width, depth, 1.0]))), None).unwrap();
        model.place_clear_of(
            &excluded,
            &rooms,
            &bed.contour(),
            &Placement { bed, copies, ..PLACEMENT },
            &mut || true,
        )
    };
    assert_eq!(place([98.0, 50.0], 1).unwrap().bounds().centre(), bed.centre());
    assert_eq!(place([98.0, 70.0], 1).unwrap().bounds().centre(), rooms[1].centre());
    assert_eq!(place([35.0, 35.0], 4).unwrap().bounds().centre(), rooms[0].centre());
    assert_refused(place([90.0, 90.0], 1), "clear of its exclude area");
    assert_refused(place([45.0, 45.0], 4), "room for 2");
}

#[test]
fn one_mesh_can_be_stopped_while_it_is_mended() {
    let stopped_after = |checks: usize| {
        // A flat sheet is found to have no volume only once it is mended.
        let sheet = ascii_stl(&[[[0.0; 3], [9.0, 0.0, 0.0], [0.0, 9.0, 0.06]]]);
        let mut left = 0..checks;
        read(&mut Cursor::new(sheet), None).unwrap().place_while(&PLACEMENT, &mut || left.next().is_some())
    };
    assert_refused(stopped_after(6), "stopped");
    assert_refused(stopped_after(100), "no volume");
}
