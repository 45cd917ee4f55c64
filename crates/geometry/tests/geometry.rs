use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use sfcdecomp_geometry::{Contour, Point, Region, SegmentIndex, Vector, edges, segments_cross, signed_area};

fn polygon(centre: Point, radii: [f64; 2], sides: u32, tilt: f64) -> Contour {
    let (along, step) = (Vector::new(tilt.cos(), tilt.sin()), std::f64::consts::TAU / f64::from(sides));
    let angles = (0..sides).map(|k| (f64::from(k) + 0.5) * step);
    angles
        .map(|angle| centre + (along * (radii[0] * angle.cos()) + along.left() * (radii[1] * angle.sin())))
        .collect()
}

fn random_point(rng: &mut StdRng) -> Point {
    Point::new(rng.random_range(0..8_000), rng.random_range(0..8_000))
}

/// Blobs, bars and slots, some of them square to the axes.
fn random_region(rng: &mut StdRng) -> Region {
    (0..rng.random_range(1..9)).fold(Region::default(), |region, k| {
        let radii = [rng.random_range(100.0..4_000.0), rng.random_range(50.0..2_500.0)];
        let tilt = if rng.random_bool(0.4) { 0.0 } else { rng.random_range(0.0..3.0) };
        let shape = polygon(random_point(rng), radii, [3, 4, 4, 9, 70][rng.random_range(0..5)], tilt);
        if k % 3 == 2 {
            region.minus(&Region::enclosed_by([&shape]))
        } else {
            region.union(&Region::enclosed_by([&shape]))
        }
    })
}

/// How far inside the region the point lies; negative outside.
fn depth(region: &Region, point: Point) -> f64 {
    let distance = region.edges().map(|edge| point.distance_to(edge)).fold(1e9, f64::min);
    if region.contains(point) { distance } else { -distance }
}

#[test]
fn an_offset_lies_between_the_round_one_and_its_longest_mitre() {
    let mut rng = StdRng::seed_from_u64(1);
    for case in 0..1500 {
        let (region, distance) = (random_region(&mut rng), rng.random_range(-900..900));
        let (moved, reach) = (region.offset(distance), f64::from(distance));
        for island in &moved.islands {
            assert!(
                signed_area(&island.contours[0]) > 0.0
                    && island.contours[1..].iter().all(|hole| signed_area(hole) < 0.0)
            );
        }
        for point in (0..100).map(|_| random_point(&mut rng)) {
            let (depth, limits) = (depth(&region, point), [-reach, -1.6 * reach]);
            let is_clear = depth < limits[0].min(limits[1]) - 5.0 || depth > limits[0].max(limits[1]) + 5.0;
            assert!(
                !is_clear || moved.contains(point) == (depth > -reach),
                "case {case}, by {distance}: {point:?} at {depth}"
            );
        }
    }
}

#[test]
fn a_small_disc_shrinks_evenly_and_then_vanishes() {
    let disc = Region::enclosed_by([&polygon(Point::default(), [350.0; 2], 60, 0.0)]);
    for distance in (0..340).step_by(7) {
        let radius = (disc.offset(-distance).area() / std::f64::consts::PI).sqrt();
        assert!((radius - f64::from(350 - distance)).abs() < 3.0, "{radius} after {distance}");
    }
    assert_eq!(
        (352..900).map(|distance| (distance, disc.offset(-distance))).find(|(_, rest)| !rest.is_empty()),
        None
    );
}

#[test]
fn booleans_agree_with_each_point_whether_or_not_outlines_cross() {
    let mut rng = StdRng::seed_from_u64(2);
    for _ in 0..500 {
        let a = random_region(&mut rng);
        let b = if rng.random_bool(0.5) {
            a.offset(rng.random_range(-300..300))
        } else {
            random_region(&mut rng)
        };
        let results = [a.union(&b), a.intersection(&b), a.minus(&b)];
        for point in (0..50)
            .map(|_| random_point(&mut rng))
            .filter(|&at| depth(&a, at).abs().min(depth(&b, at).abs()) > 3.0)
        {
            let (a, b) = (a.contains(point), b.contains(point));
            assert_eq!(results.each_ref().map(|result| result.contains(point)), [a || b, a && b, a && !b]);
        }
    }
}

/// On a coarse grid, edges often touch, share points and run along each other.
#[test]
fn tangled_contours_enclose_what_they_wind_round() {
    let mut rng = StdRng::seed_from_u64(3);
    for case in 0..3000 {
        let grid = [1, 250, 1000][case % 3];
        let tangle = |rng: &mut StdRng| -> Contour {
            let points = (0..rng.random_range(3..12)).map(|_| random_point(rng));
            points.map(|point| Point::new(point.x / grid * grid, point.y / grid * grid)).collect()
        };
        let contours: Vec<Contour> = (0..rng.random_range(1..4)).map(|_| tangle(&mut rng)).collect();
        let lines = || contours.iter().flat_map(|contour| edges(contour));
        let [wound, odd] = [Region::enclosed_by(&contours), Region::oddly_enclosed_by(&contours)];
        for island in wound.islands.iter().chain(&odd.islands) {
            assert!(signed_area(&island.contours[0]) > 0.0, "case {case}");
            assert!(island.contours[1..].iter().all(|hole| signed_area(hole) < 0.0), "case {case}");
        }
        for point in (0..40)
            .map(|_| random_point(&mut rng))
            .filter(|at| lines().all(|line| at.distance_to(line) > 4.0))
        {
            let angle = |[a, b]: [Point; 2]| (a - point).cross(b - point).atan2((a - point).dot(b - point));
            let winding = (lines().map(angle).sum::<f64>() / std::f64::consts::TAU).round() as i32;
            assert_eq!(
                [wound.contains(point), odd.contains(point)],
                [winding != 0, winding % 2 != 0],
                "case {case}"
            );
        }
    }
}

#[test]
fn an_index_answers_as_a_search_of_every_edge_does() {
    let mut rng = StdRng::seed_from_u64(4);
    for case in 0..400 {
        let region = random_region(&mut rng);
        let index = SegmentIndex::new(region.edges(), rng.random_range(100.0..3_000.0));
        for _ in 0..40 {
            let (line, margin) = ([(); 2].map(|()| random_point(&mut rng)), rng.random_range(1.0..600.0));
            let near: Vec<usize> = index.near(line, margin).collect();
            let is_near = |edge: [Point; 2]| {
                let ends_near =
                    |ends: [Point; 2], other| ends.iter().any(|end| end.distance_to(other) < margin);
                segments_cross(edge, line) || ends_near(edge, line) || ends_near(line, edge)
            };
            assert!(
                region.edges().enumerate().all(|(id, edge)| !is_near(edge) || near.contains(&id)),
                "case {case}"
            );
            assert_eq!(index.comes_within(line, margin), region.edges().any(is_near), "case {case}");
            let wanted = depth(&region, line[0]).clamp(-margin, margin);
            assert!(
                wanted.abs() < 2.0 || (index.depth(line[0], margin) - wanted).abs() < 0.01,
                "case {case}"
            );
        }
    }
}

#[test]
fn a_small_piece_on_a_long_hair_is_kept() {
    let region = |points: &[[i32; 2]]| {
        Region::enclosed_by([&points.iter().map(|&[x, y]| Point::new(x, y)).collect::<Contour>()])
    };
    let notched =
        region(&[[0, 0], [150_000, 1], [150_000, 300], [150_300, 300], [150_300, 1], [160_000, -9_000]]);
    let below = region(&[[-1_000, 0], [-1_000, -20_000], [170_000, -20_000], [170_000, 0]]);
    assert!(notched.minus(&below).contains(Point::new(150_150, 150)));
}
