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
        let (mut crossings, across) = (Vec::with_capacity(64), self.direction * (1.0 / self.pitch));
        // `f64::ceil` is a library call on baseline x86-64.
        let place = |point: Point| {
            let aside = across.cross(point - self.origin);
            (point, aside, aside as i32 + i32::from(f64::from(aside as i32) < aside))
        };
        for contour in region.contours() {
            let Some(mut last) = contour.last().copied().map(place) else { continue };
            for (b, b_aside, b_line) in contour.iter().copied().map(place) {
                let (a, a_aside, a_line) = std::mem::replace(&mut last, (b, b_aside, b_line));
                // Half open, so that a line through a vertex crosses one of its two edges.
                for line in a_line.min(b_line)..a_line.max(b_line) {
                    let share = (f64::from(line) - a_aside) / (b_aside - a_aside);
                    crossings.push((line, self.direction.dot((a - self.origin) + (b - a) * share)));
                }
            }
        }
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        crossings.as_chunks().0.iter().map(|&[(line, from), (_, to)]| Run { line, from, to }).collect()
    }

    pub fn point(&self, line: f64, along: f64) -> Point {
        self.origin + (self.direction * along + self.direction.left() * (line * self.pitch))
    }
}
