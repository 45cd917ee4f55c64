//! A hole in a bridge would be a circle printed on air. So its first layer is a slot from side to
//! side, its second a square across that slot, and its third an octagon.
//!
//! ```text
//!   ========        ||||||||
//!              =>   ||    ||   =>   a hole that has something to stand on
//!   ========        ||||||||
//! ```

use sfcdecomp_geometry::{Contour, Point, Region, Vector};
use sfcdecomp_support::{Rules, bridges};

/// The layers that are opened. The hole must go on above them, or the roof would be lost.
pub const OPENED_LAYERS: usize = 3;

/// What to take out of `layers[1]` and the next two. `layers[0]` lies below them, and the last above.
/// Spans of over `longest` micrometres are left alone.
pub fn openings(
    layers: [&Region; OPENED_LAYERS + 2],
    longest: f64,
    rules: &Rules,
) -> Vec<[Region; OPENED_LAYERS]> {
    let [below, here, .., above] = layers;
    if here == below {
        return Vec::new();
    }
    let clearance = f64::from(rules.line_spacing) / 2.0;
    let is_clear = |point: Point| {
        !below.contains(point) && below.edges().all(|edge| point.distance_to(edge) > clearance)
    };
    let holes = here.islands.iter().flat_map(|island| &island.contours[1..]);
    let hanging: Vec<&Contour> = holes.filter(|hole| hole.iter().all(|&point| is_clear(point))).collect();
    if hanging.is_empty() {
        return Vec::new();
    }
    let air = here.minus(below);
    let opening = |hole: &Contour| {
        let round_it = hole[0] + (hole[1] - hole[0]).unit().left() * 5.0 + (hole[1] - hole[0]) * 0.5;
        let patch = Region::from(air.islands.iter().find(|patch| patch.contains(round_it))?.clone());
        let bridge = bridges(&patch.union(&here.intersection(below)), below, rules).into_iter().next()?;
        let reach = patch.bounds().map(|bounds| bounds.min.distance(bounds.max))?;
        let cut = |from: &Region, heading: Vector| from.intersection(&slab(hole, heading, reach));
        let along = bridge.direction;
        let slot = cut(&patch, along);
        let square = cut(&slot, along.left());
        let octagon = cut(&cut(&square, (along + along.left()).unit()), (along + -along.left()).unit());
        let [from, to] = extent(slot.contours().flatten(), hole[0], along);
        // The slot's sides must be bridges, for the square to rest on.
        let sides = patch.intersection(&slab_grown(hole, along, reach, clearance)).minus(&slot);
        let is_sound = to - from <= longest
            && sides.intersection(&bridge.area).area() > 0.8 * sides.area()
            && sides.islands.len() >= 2
            && slot.minus(above).area() < slot.area() / 2.0;
        is_sound.then_some([slot, square, octagon])
    };
    hanging.into_iter().filter_map(opening).collect()
}

fn extent<'a>(points: impl Iterator<Item = &'a Point>, origin: Point, along: Vector) -> [f64; 2] {
    let places = points.map(|&point| along.dot(point - origin));
    places.fold([f64::MAX, f64::MIN], |[low, high], place| [low.min(place), high.max(place)])
}

/// The band that just holds `hole`, and runs `reach` each way along `heading`.
fn slab(hole: &[Point], heading: Vector, reach: f64) -> Region {
    slab_grown(hole, heading, reach, 0.0)
}

fn slab_grown(hole: &[Point], heading: Vector, reach: f64, margin: f64) -> Region {
    let [right, left] = extent(hole.iter(), hole[0], heading.left());
    let corners =
        [(-reach, right - margin), (reach, right - margin), (reach, left + margin), (-reach, left + margin)];
    Region::enclosed_by([&corners
        .map(|(on, aside)| hole[0] + (heading * on + heading.left() * aside))
        .to_vec()])
}
