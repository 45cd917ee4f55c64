use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

pub type Microns = i32;

#[inline]
pub fn microns(millimetres: f64) -> Microns {
    rounded(millimetres * 1000.0)
}

/// The cast truncates; `round` would be a library call on baseline x86-64.
#[inline]
fn rounded(length: f64) -> Microns {
    (length + 0.5f64.copysign(length)) as Microns
}

pub fn millimetres(microns: impl Into<f64>) -> f64 {
    microns.into() / 1000.0
}

/// A place on the bed. Polygon operations need coordinates within 2^30 of the origin.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default, Serialize, Deserialize)]
pub struct Point {
    pub x: Microns,
    pub y: Microns,
}

impl Point {
    pub const fn new(x: Microns, y: Microns) -> Self {
        Self { x, y }
    }

    #[inline]
    pub fn distance(self, other: Self) -> f64 {
        (self - other).length()
    }

    #[inline]
    pub fn distance_to(self, [a, b]: [Self; 2]) -> f64 {
        ((self - a) + (a - b) * nearest_on_segment(self, [a, b])).length()
    }

    /// The point at `share` of the way to `other`.
    #[inline]
    pub fn towards(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }
}

/// A displacement, in micrometres.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Vector {
    pub x: f64,
    pub y: f64,
}

impl Vector {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Positive when `other` points to the left of `self`.
    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    #[inline]
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// Of length 1, unless it has no length.
    #[inline]
    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(f64::EPSILON))
    }

    /// Turned a quarter anticlockwise.
    #[inline]
    pub fn left(self) -> Self {
        Self::new(-self.y, self.x)
    }
}

impl Sub for Point {
    type Output = Vector;
    #[inline]
    fn sub(self, other: Self) -> Vector {
        Vector::new(f64::from(self.x) - f64::from(other.x), f64::from(self.y) - f64::from(other.y))
    }
}

impl Add<Vector> for Point {
    type Output = Self;
    #[inline]
    fn add(self, by: Vector) -> Self {
        Self::new(self.x.saturating_add(rounded(by.x)), self.y.saturating_add(rounded(by.y)))
    }
}

impl Add for Vector {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Neg for Vector {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// How far from `a` to `b`, from 0 to 1, the segment comes nearest to `point`.
#[inline]
pub fn nearest_on_segment(point: Point, [a, b]: [Point; 2]) -> f64 {
    let along = b - a;
    ((point - a).dot(along) / along.dot(along).max(1.0)).clamp(0.0, 1.0)
}

/// Whether each segment has an end strictly on either side of the other.
#[inline]
pub fn segments_cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let splits = |p: Point, q: Point, r: Point, s: Point| (q - p).cross(r - p) * (q - p).cross(s - p) < 0.0;
    splits(a, b, c, d) & splits(c, d, a, b)
}

/// An axis-aligned box, its edges included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

    #[inline]
    pub(crate) fn between(a: Point, b: Point) -> Self {
        Self { min: Point::new(a.x.min(b.x), a.y.min(b.y)), max: Point::new(a.x.max(b.x), a.y.max(b.y)) }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: Point::new(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: Point::new(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    pub fn grown(self, margin: Microns) -> Self {
        Self {
            min: Point::new(self.min.x - margin, self.min.y - margin),
            max: Point::new(self.max.x + margin, self.max.y + margin),
        }
    }

    #[inline]
    pub fn centre(self) -> Point {
        self.min.towards(self.max, 0.5)
    }

    #[inline]
    pub fn contains(self, point: Point) -> bool {
        self.intersects(Self { min: point, max: point })
    }

    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }

    /// The corners, anticlockwise.
    pub fn contour(self) -> Vec<Point> {
        vec![self.min, Point::new(self.max.x, self.min.y), self.max, Point::new(self.min.x, self.max.y)]
    }
}

/// Of an open line, in micrometres.
pub fn length(line: &[Point]) -> f64 {
    line.array_windows().map(|[a, b]| a.distance(*b)).sum()
}

/// A closed polygon whose last point joins its first.
pub type Contour = Vec<Point>;

#[inline]
pub fn edges(contour: &[Point]) -> impl Iterator<Item = [Point; 2]> + '_ {
    let closing = contour.last().zip(contour.first()).map(|(&last, &first)| [last, first]);
    contour.array_windows().copied().chain(closing)
}

/// Once round, in micrometres.
pub fn girth(contour: &[Point]) -> f64 {
    edges(contour).map(|[a, b]| a.distance(b)).sum()
}

/// In square micrometres; positive when the contour runs anticlockwise.
pub fn signed_area(contour: &[Point]) -> f64 {
    edges(contour).map(|[a, b]| (a - contour[0]).cross(b - contour[0])).sum::<f64>() / 2.0
}

pub(crate) fn surrounds(contour: &[Point], point: Point) -> bool {
    let passes_right = |&[a, b]: &[Point; 2]| {
        (a.y <= point.y) != (b.y <= point.y) && ((b - a).cross(point - a) > 0.0) == (b.y > a.y)
    };
    edges(contour).filter(passes_right).count() % 2 == 1
}
