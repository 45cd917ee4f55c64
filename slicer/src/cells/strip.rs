use sfcdecomp_geometry::Span;
use sfcdecomp_proto::{Axis, Pixel};

/// Blocks in a row, printed as one loop: out along one line and back along the other.
#[derive(Debug, Clone, Copy)]
pub struct Strip {
    pub first: Pixel,
    pub last: Pixel,
    pub axis: Axis,
    /// Whether its first and last blocks have none beyond them.
    pub is_free: [bool; 2],
}

impl Strip {
    pub fn along_row(run: &Span) -> Self {
        let (first, last) = ([run.columns.start, run.row], [run.columns.end - 1, run.row]);
        Self { first, last, axis: Axis::X, is_free: [true; 2] }
    }

    /// With ends that stay within its blocks.
    pub fn between(first: Pixel, last: Pixel, axis: Axis) -> Self {
        Self { first, last, axis, is_free: [false; 2] }
    }

    /// Every pixel of its loop, in order.
    pub fn pixels(&self) -> Vec<Pixel> {
        let ([low, _, high, _], axis) = (self.corners(), self.axis);
        let out = (0..=high[axis as usize] - low[axis as usize]).map(|k| axis.step(low, k));
        out.clone().chain(out.rev().map(|pixel| axis.other().step(pixel, 1))).collect()
    }

    /// The pixels at which its loop turns.
    pub fn corners(&self) -> [Pixel; 4] {
        let (low, high) = (self.first.map(|k| 2 * k), self.last.map(|k| 2 * k + 1));
        [low, [high[0], low[1]], high, [low[0], high[1]]]
    }

    /// Its loop in the lattice's coordinates. A free end reaches on to just short of the next pixels' centres, and so
    /// past the outline that will cut it.
    pub fn outline(&self) -> [[f64; 2]; 4] {
        let [mut low, _, mut high, _] = self.corners().map(|pixel| pixel.map(|k| f64::from(k) + 0.5));
        low[self.axis as usize] -= 0.99 * f64::from(self.is_free[0]);
        high[self.axis as usize] += 0.99 * f64::from(self.is_free[1]);
        [low, [high[0], low[1]], high, [low[0], high[1]]]
    }
}
