//! Rotations made of square roots alone, which every processor computes alike.

use sfcdecomp_geometry::{Point, Vector, edges};

use crate::mesh::{Position, cross, dot};

/// An outline is turned square only if that leaves its box at most this share of its area.
const WORTH_SQUARING: f64 = 0.98;
/// Of a hull's edges, only the longest are tried as a side of its box.
const SIDES_TRIED: usize = 64;

/// The rows of a matrix.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Turn([Position; 3]);

impl Turn {
    pub const NONE: Self = Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);

    /// Takes the x axis to `heading`, a unit vector.
    pub fn about_z(Vector { x, y }: Vector) -> Self {
        Self([[x, -y, 0.0], [y, x, 0.0], [0.0, 0.0, 1.0]])
    }

    /// Makes the unit vector `down` point at the bed.
    pub fn laying(down: Position) -> Self {
        let up = down.map(|part| -part);
        let x = if up[1].abs() < 0.9 { cross([0.0, 1.0, 0.0], up) } else { cross([0.0, 0.0, -up[1]], up) };
        let x = unit(x);
        Self([x, cross(up, x), up])
    }

    /// Puts a convex `hull` in its smallest upright box, by the least angle.
    pub fn squaring(hull: &[Point]) -> Self {
        let area = |heading: Vector| width(hull, heading) * width(hull, heading.left());
        let mut sides: Vec<Vector> = edges(hull).filter(|[a, b]| a != b).map(|[a, b]| b - a).collect();
        sides.sort_by(|a, b| b.length().total_cmp(&a.length()));
        let headings = sides.into_iter().take(SIDES_TRIED).map(Vector::unit);
        let best = headings.map(|heading| (area(heading), heading)).min_by(|a, b| a.0.total_cmp(&b.0));
        best.filter(|best| best.0 < WORTH_SQUARING * area(Vector::new(1.0, 0.0))).map_or(
            Self::NONE,
            |(_, side)| {
                let nearest = |a: Vector, b: Vector| if b.x > a.x { b } else { a };
                Self::about_z([side.left(), -side, -side.left()].into_iter().fold(side, nearest)).inverse()
            },
        )
    }

    pub fn of(&self, position: Position) -> Position {
        self.0.map(|row| dot(row, position))
    }

    /// For a turn about z.
    pub fn of_point(&self, Point { x, y }: Point) -> Point {
        let [x, y, _] = self.of([x.into(), y.into(), 0.0]);
        Point::default() + Vector::new(x, y)
    }

    pub fn then(self, next: Self) -> Self {
        let columns = self.inverse();
        Self(next.0.map(|row| columns.of(row)))
    }

    pub fn inverse(self) -> Self {
        Self([0, 1, 2].map(|column| self.0.map(|row| row[column])))
    }

    /// About x, then y, then z, to a thousandth.
    pub fn degrees(self) -> [f64; 3] {
        let [a, b, c] = self.0;
        let level = c[1].hypot(c[2]);
        let [x, z] =
            if level > 1e-5 { [c[1].atan2(c[2]), b[0].atan2(a[0])] } else { [0.0, (-a[1]).atan2(b[1])] };
        [x, (-c[0]).atan2(level), z].map(|angle| (angle.to_degrees() * 1000.0).round() / 1000.0 + 0.0)
    }
}

pub fn unit(vector: Position) -> Position {
    let length = dot(vector, vector).sqrt().max(f64::MIN_POSITIVE);
    vector.map(|part| part / length)
}

pub fn width(hull: &[Point], heading: Vector) -> f64 {
    let along = hull.iter().map(|&corner| heading.dot(corner - hull[0]));
    along.clone().fold(0.0, f64::max) - along.fold(0.0, f64::min)
}
