//! Where evenly spaced parallel lines run inside a region.

use sfcdecomp_geometry::{Point, Region, Vector};

/// Line `n` lies `n * pitch` to the left of `origin`.
pub struct Scan {
    pub origin: Point,
    pub direction: Vector,
    pub pitch: f64,
}

/// A stretch of one line, measured along it from the origin.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    pub line: i32,
    pub from: f64,
    pub to: f64,
}

impl Run {
    pub fn length(&self) -> f64 {
        self.to - self.from
    }
}

impl Scan {
    /// Sorted by line, and then along it.
    pub fn runs(&self, region: &Region) -> Vec<Run> {
        let mut crossings = Vec::new();
        for edge in region.edges() {
            let [a, b] = edge.map(|point| {
                let offset = point - self.origin;
                Vector::new(self.direction.dot(offset), self.direction.cross(offset) / self.pitch)
            });
            // Half open, so that a line through a vertex crosses one of its two edges.
            let lines = a.y.min(b.y).ceil() as i32..a.y.max(b.y).ceil() as i32;
            crossings
                .extend(lines.map(|line| (line, a.x + (b.x - a.x) * (f64::from(line) - a.y) / (b.y - a.y))));
        }
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        crossings.as_chunks().0.iter().map(|&[(line, from), (_, to)]| Run { line, from, to }).collect()
    }

    pub fn point(&self, line: f64, along: f64) -> Point {
        self.origin + (self.direction * along + self.direction.left() * (line * self.pitch))
    }
}
