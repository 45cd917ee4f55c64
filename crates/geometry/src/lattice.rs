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
        let mut crossings: Vec<[i32; 2]> = Vec::with_capacity(1024);
        region.edges().for_each(|[a, b]| {
            let (a, b) = (self.locate(a), self.locate(b));
            let (from, to, slope) =
                (first_centre_from(a.y), first_centre_from(b.y), (b.x - a.x) / (b.y - a.y));
            let rows = from.min(to)..from.max(to);
            crossings
                .extend(rows.map(|row| [row, first_centre_from(a.x + slope * (f64::from(row) + 0.5 - a.y))]));
        });
        // Rows are many, and each has few crossings.
        let (lowest, highest) = crossings
            .iter()
            .fold((i32::MAX, i32::MIN), |(low, high), &[row, _]| (low.min(row), high.max(row)));
        let mut ends = vec![0; (lowest..=highest).count() + 1];
        crossings.iter().for_each(|&[row, _]| ends[(row - lowest) as usize + 1] += 1);
        (1..ends.len()).for_each(|row| ends[row] += ends[row - 1]);
        let mut columns = vec![0; crossings.len()];
        for [row, column] in crossings {
            let end = &mut ends[(row - lowest) as usize];
            columns[*end] = column;
            *end += 1;
        }
        let (mut spans, mut start) = (Vec::with_capacity(columns.len() / 2), 0);
        for (row, end) in (lowest..=highest).zip(ends) {
            let columns = &mut columns[std::mem::replace(&mut start, end)..end];
            columns.sort_unstable();
            let pairs = columns.as_chunks().0.iter().filter(|[from, to]| from < to);
            spans.extend(pairs.map(|&[from, to]| Span { row, columns: from..to }));
        }
        spans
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
