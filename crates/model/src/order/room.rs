//! The part of the bed that an arrangement may use. It is convex, so that skirt and travel stay in it too.

use sfcdecomp_geometry::{Contour, Microns, Point, Region, Vector, edges, signed_area};

use crate::placement::Printer;

/// Between the skirt and what it must keep clear of.
pub const CLEARANCE: f64 = 1_000.0;
/// Cuts are tried across every vector of whole numbers up to this.
const SLOPES: i32 = 4;

/// No straight line cuts off an exclude area that frames the bed, so the largest clear rectangle may leave more.
pub fn clear(printer: &Printer, priming: &[Contour], skirt: Microns) -> Contour {
    let whole = cut(printer.bed, printer.excluded, priming, skirt);
    let rectangle = printer.rooms.first().filter(|_| !printer.excluded.is_empty());
    let inner = rectangle.map(|it| it.grown(-skirt - CLEARANCE as Microns));
    let inner = inner.filter(|it| it.min.x < it.max.x && it.min.y < it.max.y);
    let inner = inner.map(|it| cut(&it.contour(), &Region::default(), priming, skirt));
    inner.filter(|inner| signed_area(inner) > signed_area(&whole)).unwrap_or(whole)
}

/// The `bed`, with each obstacle cut off by the straight line that leaves the most.
fn cut(bed: &[Point], excluded: &Region, priming: &[Contour], skirt: Microns) -> Contour {
    let slopes =
        (-SLOPES..=SLOPES).flat_map(|x| (-SLOPES..=SLOPES).map(move |y| Vector::new(x.into(), y.into())));
    let obstacles = excluded.islands.iter().map(|island| &island.contours[0]).chain(priming);
    obstacles.fold(bed.to_vec(), |room, obstacle| {
        let sides = edges(obstacle).map(|[a, b]| -(b - a).left());
        let without = |inward: Vector| {
            let reach =
                obstacle.iter().map(|&corner| inward.dot(corner - Point::default())).fold(f64::MIN, f64::max);
            beyond(&room, inward, reach + f64::from(skirt) + CLEARANCE)
        };
        let rests =
            slopes.clone().chain(sides).filter(|way| way.length() > 0.0).map(Vector::unit).map(without);
        rests.max_by(|a, b| signed_area(a).total_cmp(&signed_area(b))).unwrap_or_default()
    })
}

/// The part of a convex `room` that lies at least `least` along `inward`.
pub fn beyond(room: &[Point], inward: Vector, least: f64) -> Contour {
    let kept = |[a, b]: [Point; 2]| {
        let [from, to] = [a, b].map(|end| inward.dot(end - Point::default()) - least);
        [(from >= 0.0).then_some(a), ((from >= 0.0) != (to >= 0.0)).then(|| a.towards(b, from / (from - to)))]
    };
    edges(room).flat_map(kept).flatten().collect()
}
