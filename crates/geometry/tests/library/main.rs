//! The same work on the sections of tumbled solids, by us and by the polygon library.

mod compare;

use std::f64::consts::TAU;
use std::io::Cursor;

use compare::*;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use sfcdecomp_geometry::{Bounds, Point, Region};
use sfcdecomp_model::{Placement, Plate, read};

/// A closed surface, as OBJ, over a grid that wraps round both ways.
fn ring(counts: [usize; 2], point: impl Fn(f64, f64) -> [f64; 3]) -> String {
    let grid = || (0..counts[0]).flat_map(|i| (0..counts[1]).map(move |j| [i, j]));
    let vertices = grid().map(|[i, j]| {
        let [x, y, z] = point(TAU * i as f64 / counts[0] as f64, TAU * j as f64 / counts[1] as f64);
        format!("v {x} {y} {z}\n")
    });
    let faces = grid().map(|[i, j]| {
        let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|[i, j]| {
            (i % counts[0] * counts[1] + j % counts[1]) as isize - (counts[0] * counts[1]) as isize
        });
        format!("f {a} {b} {c}\nf {a} {c} {d}\n")
    });
    vertices.chain(faces).collect()
}

fn solids() -> [String; 4] {
    let turned =
        |[x, y]: [f64; 2], u: f64, radius: f64, z: f64| [x + radius * u.cos(), y + radius * u.sin(), z];
    let side = |v: f64| [v + TAU / 8.0, v - TAU / 8.0].map(|angle| angle.cos().signum());
    let gear = ring([96, 4], |u, v| {
        let [out, up] = side(v);
        let tooth = (24.0 * u + TAU / 8.0).sin().signum();
        turned([0.0; 2], u + 0.1 * up, if out > 0.0 { 12.0 + tooth } else { 4.0 }, 3.0 * up)
    });
    let scan = ring([120, 40], |u, v| {
        let girth = 4.0 + 0.6 * (9.0 * u).sin() * (5.0 * v).cos() + 0.05 * (47.0 * u + 13.0 * v).sin();
        turned([0.0; 2], u, 9.0 + girth * v.cos(), girth * v.sin())
    });
    let tubes = |sides: usize, pitch: f64| -> String {
        let tube = |k: i32| {
            ring([sides, 4], |u, v| {
                let ([out, up], at) = (side(v), [k % 6, k / 6].map(|k| pitch * f64::from(k)));
                turned(at, u, 1.7 + 0.3 * out, 3.0 * up)
            })
        };
        (0..36).map(tube).collect()
    };
    [gear, scan, tubes(6, 3.3), tubes(24, 4.5)]
}

/// Each solid upright, and then tumbled.
fn plates(rng: &mut StdRng) -> Vec<Plate> {
    let bed = Bounds { min: Point::new(0, 0), max: Point::new(250_000, 210_000) };
    let mut placed = |(solid, pose): (&String, i32)| {
        let rotate_degrees = [(); 3].map(|()| if pose == 0 { 0.0 } else { rng.random_range(0.0..360.0) });
        let placement = Placement { scale: 1.0, rotate_degrees, copies: 1, bed, max_height: 220_000 };
        read(&mut Cursor::new(solid), None).unwrap().place(&placement).unwrap()
    };
    solids().iter().flat_map(|solid| (0..4).map(move |pose| (solid, pose))).map(&mut placed).collect()
}

fn section(plate: &Plate, z: i32) -> Region {
    Region::enclosed_by(plate.section(z).iter().flat_map(Region::contours))
}

#[test]
fn booleans_give_the_librarys_area_islands_and_holes() {
    let mut rng = StdRng::seed_from_u64(1);
    for plate in plates(&mut rng) {
        for _ in 0..6 {
            let z = rng.random_range(1..plate.height() - 200);
            let here = section(&plate, z);
            assert!(!here.is_empty());
            for other in [section(&plate, z + 200), here.offset(-450), here.offset(15), here.clone()] {
                for (boolean, rule) in BOOLEANS {
                    let [ours, theirs] = [boolean(&other, &here), library_boolean(&other, &here, rule)];
                    assert_same_area(&ours, &theirs);
                    assert_eq!(islands_and_holes(&ours), islands_and_holes(&theirs), "{rule:?} at {z}");
                }
            }
        }
    }
}

#[test]
fn an_offset_lies_between_two_round_ones() {
    let mut rng = StdRng::seed_from_u64(2);
    for plate in plates(&mut rng) {
        for _ in 0..3 {
            assert_offset(
                &section(&plate, rng.random_range(1..plate.height())),
                rng.random_range(-1_200..1_200),
            );
        }
    }
}

#[test]
fn with_blunt_corners_an_offset_is_the_librarys_mitred_one() {
    let mut rng = StdRng::seed_from_u64(3);
    let tubes = section(&plates(&mut rng)[12], 3_000);
    for distance in (-400..1_800).step_by(70) {
        let [ours, theirs] = [tubes.offset(distance), library_offset(&tubes, distance)];
        assert_same_area(&ours, &theirs);
        assert_eq!(islands_and_holes(&ours), islands_and_holes(&theirs), "by {distance}");
    }
}
