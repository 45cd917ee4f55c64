//! Our booleans and offsets beside the polygon library's. The benchmark and the fuzz target use this too.

use std::f64::consts::TAU;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::angle::Angle;
use i_overlay::i_float::int::point::IntPoint;
use i_overlay::mesh::int::outline::offset::IntOutlineOffset;
use i_overlay::mesh::int::style::{IntLineJoin, IntOutlineStyle};
use i_overlay::mesh::math::MathMode;
use sfcdecomp_geometry::{
    Contour, Island, Microns, Point, Region, SegmentIndex, Vector, convex_hull, girth, segments_cross,
    signed_area,
};

/// In micrometres. Each side rounds its crossings, may move a point that touches an edge, and drops slivers.
const ROUNDING: f64 = 5.0;
/// An offset leaves out edges of a few micrometres, and a round one has chords for arcs.
const OFFSET_SLACK: Microns = 8;
const HAIR: Microns = 2;
/// No corner reaches further than so many times the distance.
const LONGEST_MITRE: f64 = 1.6;

type Boolean = fn(&Region, &Region) -> Region;
pub const BOOLEANS: [(Boolean, OverlayRule); 3] = [
    (Region::union, OverlayRule::Union),
    (Region::intersection, OverlayRule::Intersect),
    (Region::minus, OverlayRule::Difference),
];

fn foreign(contour: &Contour) -> Vec<IntPoint> {
    contour.iter().map(|point| IntPoint::new(point.x, point.y)).collect()
}

fn native(shapes: Vec<Vec<Vec<IntPoint>>>) -> Region {
    let contour =
        |points: Vec<IntPoint>| points.into_iter().map(|point| Point::new(point.x, point.y)).collect();
    let island = |shape: Vec<_>| Island { contours: shape.into_iter().map(contour).collect() };
    Region { islands: shapes.into_iter().map(island).collect() }
}

pub fn library_boolean(subject: &Region, clip: &Region, rule: OverlayRule) -> Region {
    let mut overlay = Overlay::new(0);
    for (region, kind) in [(subject, ShapeType::Subject), (clip, ShapeType::Clip)] {
        region.contours().for_each(|contour| overlay.add_contour(&foreign(contour), kind));
    }
    native(overlay.overlay(rule, FillRule::NonZero))
}

pub fn library_offset(region: &Region, distance: Microns) -> Region {
    // Corners of 45 degrees or more keep their points.
    let join = IntLineJoin::Miter(Angle::from_bits(1 << 29));
    let contours: Vec<_> = region.contours().map(foreign).collect();
    native(contours.outline(&IntOutlineStyle::new(distance).line_join(join).math(MathMode::Float)).unwrap())
}

/// The parts whose mean width is more than rounding.
fn thick(region: &Region) -> Vec<&Island> {
    let rim = |island: &Island| island.contours.iter().map(|contour| girth(contour)).sum::<f64>();
    region.islands.iter().filter(|island| island.area() > ROUNDING * rim(island) / 2.0).collect()
}

#[track_caller]
fn assert_within(inner: &Region, outer: &Region, what: &str) {
    let beyond = library_boolean(inner, outer, OverlayRule::Difference);
    assert!(thick(&beyond).is_empty(), "{what}: {:?}", thick(&beyond)[0]);
}

/// Outlines run anticlockwise with their holes inside, and no edges cross by more than rounding.
#[track_caller]
fn assert_simple(region: &Region) {
    for Island { contours } in &region.islands {
        assert!(signed_area(&contours[0]) > 0.0 && contours[1..].iter().all(|hole| signed_area(hole) < 0.0));
        let [outline, holes] = [&contours[..1], &contours[1..]]
            .map(|contours| Region::from(Island { contours: contours.to_vec() }));
        assert_within(&holes, &outline, "a hole outside its island");
    }
    let index = SegmentIndex::new(region.edges(), 2_000.0);
    let is_clear = |ends: [Point; 2], of: [Point; 2]| {
        ends.iter().all(|&end| (of[1] - of[0]).unit().cross(end - of[0]).abs() > ROUNDING)
    };
    for &edge in index.segments() {
        for other in index.near(edge, 1.0).map(|id| index.segments()[id]) {
            let crosses = segments_cross(edge, other) && is_clear(edge, other) && is_clear(other, edge);
            assert!(!crosses, "{edge:?} crosses {other:?}");
        }
    }
}

/// How many islands and holes there are, without the slivers that rounding makes or unmakes.
pub fn islands_and_holes(region: &Region) -> [usize; 2] {
    let is_thick = |contour: &&Contour| signed_area(contour).abs() > 2.0 * ROUNDING * girth(contour);
    let holes = region.contours().filter(is_thick).filter(|contour| signed_area(contour) < 0.0).count();
    [region.contours().filter(is_thick).count() - holes, holes]
}

#[track_caller]
pub fn assert_same_area(ours: &Region, theirs: &Region) {
    assert_simple(ours);
    assert_within(ours, theirs, "only ours");
    assert_within(theirs, ours, "only the library's");
}

/// All within `distance` of the region, or what is left when all that near its outline is taken away.
/// The library's own round offset leaves notches at the tips of needles, so only its booleans are used.
fn round_offset(region: &Region, distance: Microns) -> Region {
    let spokes = (0..64).map(|k| (f64::from(k) * TAU / 64.0).sin_cos());
    let spokes: Vec<Vector> = spokes.map(|(sin, cos)| Vector::new(cos, sin) * f64::from(distance)).collect();
    let band = |ends: [Point; 2]| convex_hull(spokes.iter().flat_map(|&spoke| ends.map(|end| end + spoke)));
    let bands = Region::from(Island { contours: region.edges().map(band).collect() });
    library_boolean(region, &bands, if distance > 0 { OverlayRule::Union } else { OverlayRule::Difference })
}

/// Corners are mitred or cut square, so an offset must lie between two round ones.
#[track_caller]
pub fn assert_offset(region: &Region, distance: Microns) {
    let ours = region.offset(distance);
    assert_simple(&ours);
    let furthest = (LONGEST_MITRE * f64::from(distance)) as Microns;
    let [least, most] = [distance.min(furthest) - OFFSET_SLACK, distance.max(furthest) + OFFSET_SLACK];
    // A hair that is thinner than rounding may be inside out, and has no tip to go round.
    let [thinner, fatter] = [-HAIR, HAIR].map(|by| round_offset(region, by));
    assert_within(&round_offset(&thinner, least), &ours, &format!("lost by {distance}"));
    assert_within(&ours, &round_offset(&fatter, most), &format!("gained by {distance}"));
}
