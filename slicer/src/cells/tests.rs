use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use sfcdecomp_proto::{Cell, Edge, Pixel};
use sfcdecomp_settings::{Corner, Curve};

use super::canonical::canonical;
use super::construct::through_leaf;
use super::curve::{Leaf, Tree};
use super::join::{join, shorten_idle_moves};
use super::path_cell::PathCell;
use crate::common::{Raster, distance};
use crate::common::{colour, rectangle};

const CURVES: [Curve; 3] = [Curve::Hilbert, Curve::Moore, Curve::Peano];
const CORNERS: [Corner; 4] = [Corner::FrontLeft, Corner::FrontRight, Corner::BackLeft, Corner::BackRight];

/// Discs added and taken away.
fn random_region(rng: &mut StdRng) -> Raster<bool> {
    let mut region = Raster::new([0, 0], [40, 40]);
    for disc in 0..rng.random_range(1..8) {
        let [x, y, radius] = [40, 40, 20].map(|most| rng.random_range(0..most));
        let is_near = |&[i, j]: &Pixel| (i - x) * (i - x) + (j - y) * (j - y) <= radius * radius;
        region.squares().filter(is_near).for_each(|pixel| region.set(pixel, disc % 3 < 2));
    }
    region
}

fn random_tree(rng: &mut StdRng) -> Tree {
    let (curve, start) = (*CURVES.choose(rng).unwrap(), *CORNERS.choose(rng).unwrap());
    Tree { curve, start, origin: [0, 0], side: 40, max_leaf_area: rng.random_range(1..300) }
}

fn is_a_path(route: &[Pixel], mut pixels: Vec<Pixel>) -> bool {
    let mut visited = route.to_vec();
    visited.sort_unstable();
    pixels.sort_unstable();
    visited == pixels && route.array_windows().all(|&[a, b]| distance(a, b) == 1)
}

fn idle_length(cells: &[Vec<Leaf>]) -> u32 {
    cells.array_windows().map(|[a, b]| distance(a.last().unwrap().exit, b[0].entry)).sum()
}

#[test]
fn cells_partition_the_region_and_each_has_a_path_between_its_ends() {
    let mut rng = StdRng::seed_from_u64(1);
    let mut saved = 0;
    for _ in 0..300 {
        let (region, tree) = (random_region(&mut rng), random_tree(&mut rng));
        let max_area = tree.max_leaf_area + rng.random_range(0..200);
        let mut cells = join(&tree.leaves(&region), max_area);
        let idle_before = idle_length(&cells);
        shorten_idle_moves(&mut cells);
        saved += idle_before.checked_sub(idle_length(&cells)).expect("idle moves grew");

        let mut unprinted = region.clone();
        for leaves in cells {
            assert!(leaves.iter().all(|leaf| leaf.area() <= tree.max_leaf_area));
            let ends = [leaves[0].entry, leaves.last().unwrap().exit];
            let cell = PathCell::path(leaves, 0.5);
            let route = cell.route();
            assert!(route.len() <= max_area && is_a_path(&route, cell.pixels().collect()), "{cell:?}");
            assert_eq!([route[0], *route.last().unwrap()], ends);
            for pixel in route {
                assert!(unprinted.get(pixel), "{pixel:?} is outside, or printed twice");
                unprinted.set(pixel, false);
            }
        }
        assert!(!unprinted.squares().any(|pixel| unprinted.get(pixel)));
    }
    assert!(saved > 0);
}

#[test]
fn joined_blocks_always_have_a_closed_tour() {
    let mut rng = StdRng::seed_from_u64(2);
    for _ in 0..100 {
        for blocks in join(&random_tree(&mut rng).leaves(&random_region(&mut rng)), 60) {
            let cell = PathCell::tour(&blocks, 0.5);
            let route = cell.route();
            assert!(is_a_path(&route, cell.pixels().collect()), "{cell:?}");
            assert_eq!(distance(route[0], *route.last().unwrap()), 1);
        }
    }
}

#[test]
fn each_curve_passes_through_a_full_square_without_a_jump() {
    for (curve, side) in CURVES.into_iter().zip([16, 16, 27]) {
        for (start, corner) in CORNERS.into_iter().zip([[0, 0], [1, 0], [0, 1], [1, 1]]) {
            let mut region = Raster::new([0, 0], [side; 2]);
            region.squares().for_each(|pixel| region.set(pixel, true));
            let leaves = Tree { curve, start, origin: [0, 0], side, max_leaf_area: 1 }.leaves(&region);
            let order: Vec<Pixel> = leaves.iter().map(|leaf| leaf.min).collect();
            assert!(is_a_path(&order, region.squares().collect()), "{curve:?} {start:?}");
            match curve {
                Curve::Moore => assert_eq!(distance(order[0], *order.last().unwrap()), 1),
                _ => assert_eq!(order[0], corner.map(|k| k * (side - 1))),
            }
        }
    }
}

#[test]
fn an_even_square_has_a_route_between_any_two_pixels_of_opposite_colours() {
    for side in [2, 4, 8] {
        let pixels = || rectangle([8, -8], [side; 2]);
        for (entry, exit) in
            pixels().flat_map(|a| pixels().map(move |b| (a, b))).filter(|&(a, b)| colour(a) != colour(b))
        {
            let route = through_leaf(&Leaf { min: [8, -8], side, entry, exit });
            assert!(is_a_path(&route, pixels().collect()), "{entry:?} to {exit:?}");
            assert_eq!((route[0], *route.last().unwrap()), (entry, exit));
        }
    }
}

#[test]
fn every_copy_of_a_cell_has_the_same_canonical_form() {
    let pixels: Vec<Pixel> = rectangle([0, 0], [4, 3]).chain([[0, 3], [1, 3]]).collect();
    let copy = |bits: i32| {
        let moved = |[x, y]: Pixel| {
            let [x, y] = [if bits & 1 == 0 { x } else { -x }, if bits & 2 == 0 { y } else { -y }];
            if bits & 4 == 0 { [x + bits, y - 7] } else { [y, x + 5 * bits] }
        };
        let [entry, exit] = if bits & 8 == 0 { [[0, 0], [0, 3]] } else { [[0, 3], [0, 0]] }.map(moved);
        let weights = vec![Edge::new([[1, 1], [2, 1]].map(moved), 0.5)];
        Cell { pixels: pixels.iter().copied().map(moved).collect(), entry, exit, alpha: 0.5, weights }
    };
    assert!((1..16).all(|bits| canonical(&copy(bits)).0 == canonical(&copy(0)).0));
    assert_ne!(canonical(&Cell { weights: vec![], ..copy(0) }).0, canonical(&copy(0)).0);
}
