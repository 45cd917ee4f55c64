use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::shapes::*;

fn hollow_cube() -> Vec<Triangle> {
    [cube([0.0; 3], 10.0), reversed(cube([2.0; 3], 6.0))].concat()
}

#[track_caller]
fn assert_mended(triangles: &[Triangle], wanted: f64, warning: &str) {
    let plate = placed(ascii_stl(triangles));
    assert_eq!(volume(&plate), wanted);
    assert_warns(&plate, warning);
}

#[test]
fn a_face_on_the_plane_gives_the_section_just_below_it() {
    let plate = placed(ascii_stl(&[block([0.0; 3], [10.0, 10.0, 1.5]), cube([2.0, 2.0, 1.5], 4.0)].concat()));
    let areas = [0, 1, 1500, 1501, 5500, 5501].map(|z| plate.section(z)[0].area() / 1e6);
    assert_eq!(areas, [0.0, 100.0, 100.0, 16.0, 16.0, 0.0]);
}

#[test]
fn random_blocks_unite_however_they_touch_or_overlap() {
    let mut random = StdRng::seed_from_u64(1);
    for _ in 0..100 {
        let (mut triangles, mut filled) = (Vec::new(), std::collections::HashSet::new());
        for _ in 0..6 {
            let [low, size] = [0..4, 1..4].map(|range| [0; 3].map(|_| random.random_range(range.clone())));
            triangles.extend(block(low.map(f64::from), size.map(f64::from)));
            let inside = |cell: &[i32; 3]| {
                (0..3).all(|axis| (low[axis]..low[axis] + size[axis]).contains(&cell[axis]))
            };
            filled.extend((0..216).map(|at| [at % 6, at / 6 % 6, at / 36]).filter(inside));
        }
        assert_eq!(volume(&placed(ascii_stl(&triangles))), filled.len() as f64);
    }
}

#[test]
fn a_cavity_stays_empty_and_what_is_in_it_solid() {
    let plate = placed(ascii_stl(&hollow_cube()));
    assert_eq!((volume(&plate), plate.warnings()), (784.0, &[][..]));
    assert_eq!(volume(&placed(ascii_stl(&[hollow_cube(), cube([4.0, 4.0, 2.0], 2.0)].concat()))), 792.0);
}

#[test]
fn an_inside_out_model_is_turned_with_its_cavity() {
    assert_mended(&reversed(hollow_cube()), 784.0, "inside-out");
}

#[test]
fn an_inside_out_shell_that_sticks_out_of_another_is_no_cavity() {
    assert_mended(
        &[cube([0.0; 3], 10.0), reversed(cube([8.0, 2.0, 2.0], 4.0))].concat(),
        1032.0,
        "inside-out",
    );
}

#[test]
fn any_faces_of_the_outer_shell_may_be_flipped() {
    for flips in (1..4095).step_by(37) {
        let mut triangles = hollow_cube();
        (0..12).filter(|at| flips >> at & 1 == 1).for_each(|at| triangles[at].swap(0, 1));
        assert_mended(&triangles, 784.0, "flipped faces");
    }
}

#[test]
fn a_missing_face_is_closed() {
    for missing in 0..12 {
        let mut triangles = hollow_cube();
        triangles.drain(2 * missing..2 * missing + 2);
        assert_mended(&triangles, 784.0, "holes were closed");
    }
}

#[test]
fn faces_that_do_not_quite_meet_are_joined() {
    let shrunk = |[a, b, c]: Triangle| {
        [a, b, c].map(|corner| {
            [0, 1, 2].map(|axis| corner[axis] * 0.9985 + (a[axis] + b[axis] + c[axis]) * 0.0005)
        })
    };
    assert_mended(&hollow_cube().into_iter().map(shrunk).collect::<Vec<_>>(), 784.0, "open edges");
}

#[test]
fn repeated_and_two_sided_faces_count_once() {
    assert_eq!(volume(&placed(ascii_stl(&hollow_cube().repeat(2)))), 784.0);
    assert_eq!(volume(&placed(ascii_stl(&[&brick(), &brick()[5..6]].concat()))), 400.0);
    assert_mended(&[hollow_cube(), reversed(hollow_cube())].concat(), 784.0, "two-sided");
}

#[test]
fn a_sheet_has_no_volume_at_any_angle() {
    for rotate_degrees in [[0.0; 3], [31.0, 17.0, 5.0]] {
        let placement = sfcdecomp_model::Placement { rotate_degrees, ..PLACEMENT };
        assert_refused(load(ascii_stl(&brick()[..2]), None, &placement), "no volume");
    }
}
