use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::point::{Point, Vector};
use crate::region::Region;

/// A square grid laid over the bed at any angle. Square `[x, y]` spans x to x + 1 and y to y + 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Lattice {
    pub origin: Point,
    /// The direction of the rows, of length 1.
    pub heading: Vector,
    /// A square's side, in micrometres.
    pub pitch: f64,
}

/// Consecutive squares of one row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Span {
    pub row: i32,
    pub columns: Range<i32>,
}

impl Span {
    pub fn squares(&self) -> impl Iterator<Item = [i32; 2]> + use<> {
        let row = self.row;
        self.columns.clone().map(move |column| [column, row])
    }
}

impl Lattice {
    /// From the bed to the lattice's coordinates.
    #[inline]
    pub fn locate(&self, point: Point) -> Vector {
        let offset = point - self.origin;
        Vector::new(self.heading.dot(offset), self.heading.cross(offset)) * (1.0 / self.pitch)
    }

    /// From the lattice's coordinates to the bed.
    #[inline]
    pub fn point(&self, x: f64, y: f64) -> Point {
        self.origin + (self.heading * x + self.heading.left() * y) * self.pitch
    }

    #[inline]
    pub fn centre(&self, [x, y]: [i32; 2]) -> Point {
        self.point(f64::from(x) + 0.5, f64::from(y) + 0.5)
    }

    /// Slid by `squares` along and across its rows.
    pub fn shifted(self, squares: [f64; 2]) -> Self {
        Self { origin: self.point(squares[0], squares[1]), ..self }
    }

    /// The squares whose centres lie in `region`, row by row.
    pub fn spans(&self, region: &Region) -> Vec<Span> {
        let first_centre_from = |v: f64| -floor(0.5 - v);
        let mut crossings = Vec::new();
        for [a, b] in region.edges() {
            let (a, b) = (self.locate(a), self.locate(b));
            let slope = (b.x - a.x) / (b.y - a.y);
            for row in first_centre_from(a.y.min(b.y))..first_centre_from(a.y.max(b.y)) {
                crossings.push((row, first_centre_from(a.x + slope * (f64::from(row) + 0.5 - a.y))));
            }
        }
        crossings.sort_unstable();
        let spans =
            crossings.as_chunks().0.iter().map(|&[(row, from), (_, to)]| Span { row, columns: from..to });
        spans.filter(|span| !span.columns.is_empty()).collect()
    }

    /// The squares that `segment` meets when each is grown by `margin` pitches, or shrunk.
    #[inline]
    pub fn touched(&self, segment: [Point; 2], margin: f64) -> impl Iterator<Item = Span> + use<> {
        let [a, b] = segment.map(|end| self.locate(end));
        let (low, high) = if a.y <= b.y { (a, b) } else { (b, a) };
        let is_level = high.y - low.y < 1e-9;
        let slope = (high.x - low.x) / (high.y - low.y);
        (floor(low.y - margin)..=floor(high.y + margin)).map(move |row| {
            let x_at = |y: f64| low.x + slope * (y.clamp(low.y, high.y) - low.y);
            let y = f64::from(row);
            let (p, q) = if is_level { (low.x, high.x) } else { (x_at(y - margin), x_at(y + 1.0 + margin)) };
            let (left, right) = if p < q { (p, q) } else { (q, p) };
            Span { row, columns: floor(left - margin)..floor(right + margin) + 1 }
        })
    }
}

/// `f64::floor` is a library call on baseline x86-64.
#[inline]
fn floor(value: f64) -> i32 {
    let truncated = value as i32;
    truncated - i32::from(value < f64::from(truncated))
}
