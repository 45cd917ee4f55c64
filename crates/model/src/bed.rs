//! Finds room on a convex bed, outside its inner rectangle too. Lengths are in micrometres.

use sfcdecomp_geometry::{Bounds, Point, Vector, convex_hull, edges, millimetres, signed_area};

use crate::mesh::Position;

/// How many ways the rows of copies are shifted, within one pitch.
const PHASES: u32 = 64;
const BISECTIONS: usize = 32;
/// A footprint's hull is found on a grid with this many steps to its longest side.
const STEPS: f64 = 1e8;
/// Lost in rounding anyway.
const TOLERANCE: f64 = 0.5;

/// A bed, and the footprint that is to go on it.
pub struct Fitting {
    extent: Bounds,
    centre: Point,
    sides: Vec<Side>,
}

struct Side {
    outward: Vector,
    /// From the bed's centre.
    distance: f64,
    /// How far the footprint reaches this way from its own middle.
    reach: f64,
}

impl Fitting {
    /// `corners` are in millimetres from the footprint's middle, and within `longest` of each other on each
    /// axis. Places are measured from `centre`.
    pub fn new(bed: &[Point], centre: Point, corners: impl Iterator<Item = Position>, longest: f64) -> Self {
        let step = longest / STEPS;
        let hull = convex_hull(corners.map(|[x, y, _]| Point::default() + Vector::new(x / step, y / step)));
        let side = |[a, b]: [Point; 2]| {
            let outward = -(b - a).unit().left();
            let steps =
                hull.iter().map(|&corner| outward.dot(corner - Point::default())).fold(f64::MIN, f64::max);
            Side { outward, distance: outward.dot(a - centre), reach: steps * step * 1000.0 }
        };
        let sides = edges(&convex_hull(bed.iter().copied())).map(side).collect();
        let extent = Bounds::around(bed.iter().copied()).unwrap_or(Bounds { min: centre, max: centre });
        Self { extent, centre, sides }
    }

    /// The greatest factor, up to 1, at which the footprint fits.
    pub fn slack(&self) -> f64 {
        greatest(1.0, |factor| !self.room(factor, 0.0).is_empty())
    }

    /// Places for so many copies, `pitch` apart in rows, with the widest margin; or how many there is room for.
    pub fn arrange(&self, copies: usize, pitch: Vector) -> Result<Vec<Vector>, usize> {
        let most = self.places(0.0, pitch).len();
        if most < copies {
            return Err(most);
        }
        let widest = (self.extent.max - self.extent.min).length();
        let mut places =
            self.places(greatest(widest, |margin| self.places(margin, pitch).len() >= copies), pitch);
        places.truncate(copies);
        Ok(places)
    }

    /// The polygon of all places for the footprint, at `factor` of its size and `margin` from every side.
    fn room(&self, factor: f64, margin: f64) -> Vec<Vector> {
        let whole = self.extent.contour().into_iter().map(|corner| corner - self.centre).collect();
        self.sides.iter().fold(whole, |room: Vec<Vector>, side| {
            let limit = side.distance - side.reach * factor - margin + TOLERANCE;
            let beyond = |place: Vector| side.outward.dot(place) - limit;
            let kept = |(a, b)| [(beyond(a) <= 0.0).then_some(a), crossing(a, b, beyond)];
            around(&room).flat_map(kept).flatten().collect()
        })
    }

    /// As many as fit, each row in the middle of its width.
    fn places(&self, margin: f64, pitch: Vector) -> Vec<Vector> {
        let room = self.room(1.0, margin);
        let Some([front, back]) = span(room.iter().map(|corner| corner.y)) else { return Vec::new() };
        let row = |y: f64| {
            let crossings = around(&room).filter_map(|(a, b)| crossing(a, b, |place| place.y - y));
            let [left, right] = span(crossings.map(|place| place.x))?;
            Some((Vector::new((left + right) / 2.0, y), ((right - left) / pitch.x) as usize + 1))
        };
        let rows = |phase: u32| -> Vec<(Vector, usize)> {
            let through = (front + back) / 2.0 + pitch.y * f64::from(phase) / f64::from(PHASES);
            let first = front + (through - front) % pitch.y;
            (0..)
                .map(|at| first + f64::from(at) * pitch.y)
                .take_while(|&y| y <= back)
                .filter_map(row)
                .collect()
        };
        // Among equals the last wins, which has a row through the middle.
        let best = (0..PHASES).rev().map(rows).max_by_key(|rows| rows.iter().map(|row| row.1).sum::<usize>());
        let spread = |(middle, count): (Vector, usize)| {
            let x = move |at: usize| middle.x + (at as f64 - (count - 1) as f64 / 2.0) * pitch.x;
            (0..count).map(move |at| Vector::new(x(at).round(), middle.y.round()))
        };
        best.into_iter().flatten().flat_map(spread).collect()
    }
}

/// For a message, which goes on with "mm".
pub fn describe(bed: &[Point], max_height: f64) -> String {
    let size = Bounds::around(bed.iter().copied()).map_or(Vector::default(), |all| all.max - all.min);
    let roundness = signed_area(bed) / (std::f64::consts::FRAC_PI_4 * size.x * size.x);
    let [width, depth] = [size.x, size.y].map(millimetres);
    let shape = if bed.len() > 12 && (roundness - 1.0).abs() < 0.03 && (size.y / size.x - 1.0).abs() < 0.01 {
        format!("a round bed {width} mm across")
    } else {
        format!("a bed with {} corners, {width} x {depth} mm overall", bed.len())
    };
    format!("what fits on {shape}, up to a height of {max_height}")
}

fn around(polygon: &[Vector]) -> impl Iterator<Item = (Vector, Vector)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// Where `level` passes zero on the way from `a` to `b`.
fn crossing(a: Vector, b: Vector, level: impl Fn(Vector) -> f64) -> Option<Vector> {
    let (from, to) = (level(a), level(b));
    ((from <= 0.0) != (to <= 0.0)).then(|| a + (b + -a) * (from / (from - to)))
}

fn span(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.map(|value| [value; 2]).reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
}

/// From 0 to `most`; 0 if it holds for none.
fn greatest(most: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if holds(most) {
        return most;
    }
    let halve = |[low, high]: [f64; 2], _| {
        let middle = (low + high) / 2.0;
        if holds(middle) { [middle, high] } else { [low, middle] }
    };
    (0..BISECTIONS).fold([0.0, most], halve)[0]
}
