use sfcdecomp_geometry::Point;

use crate::mesh::{Position, dot, minus};
use crate::turn::Turn;

/// Polygon operations need coordinates within 2^30 micrometres, which a negative volume may exceed.
pub const FARTHEST: f64 = 5e8;

/// The way from a file's coordinates to the bed's.
#[derive(Debug, Clone, PartialEq)]
pub struct Motion {
    pub scale: f64,
    /// The sine and cosine of the angle about each axis.
    turns: [(f64, f64); 3],
    /// After those, by orienting and arranging.
    pub added: Turn,
    /// The point of the scaled and turned model that goes to the bed's centre.
    pub origin: Position,
    centre: Point,
}

impl Motion {
    pub fn new(scale: f64, rotate_degrees: [f64; 3], centre: Point) -> Self {
        let turns = rotate_degrees.map(|degrees| degrees.to_radians().sin_cos());
        Self { scale, turns, added: Turn::NONE, origin: [0.0; 3], centre }
    }

    /// Whether what was upright is no longer.
    pub fn tilts(&self) -> bool {
        self.scaled_and_turned([0.0, 0.0, 1.0])[2] < self.scale * (1.0 - 1e-12)
    }

    pub fn scaled_and_turned(&self, position: Position) -> Position {
        let mut position = position.map(|coordinate| coordinate * self.scale);
        for (axis, (sin, cos)) in self.turns.into_iter().enumerate() {
            let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
            (position[u], position[v]) =
                (position[u] * cos - position[v] * sin, position[u] * sin + position[v] * cos);
        }
        if self.added == Turn::NONE { position } else { self.added.of(position) }
    }

    /// From micrometres on the bed back to the file's coordinates.
    pub fn in_file(&self, [x, y, z]: [f64; 3]) -> Position {
        let from_origin = [x - f64::from(self.centre.x), y - f64::from(self.centre.y), z];
        let turned = [0, 1, 2].map(|axis| self.origin[axis] + from_origin[axis] / 1000.0);
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        axes.map(|axis| dot(self.scaled_and_turned(axis), turned) / (self.scale * self.scale))
    }

    /// From scaled and turned millimetres to whole micrometres on the bed.
    pub fn on_bed(&self, position: Position) -> [f64; 3] {
        let [x, y, z] =
            minus(position, self.origin).map(|length| (length * 1000.0).clamp(-FARTHEST, FARTHEST).round());
        [x + f64::from(self.centre.x), y + f64::from(self.centre.y), z]
    }
}
