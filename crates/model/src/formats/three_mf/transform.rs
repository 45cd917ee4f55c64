use std::array::from_fn;

use crate::formats::words::parse_number;
use crate::mesh::{Position, cross, dot};

/// Where the three axes go, and then the origin.
#[derive(Clone, Copy)]
pub struct Transform([Position; 4]);

impl Transform {
    pub const IDENTITY: Self = Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]]);

    /// `unit` is the millimetres in one of the file's units, which the translation is in.
    pub fn parse(text: &str, unit: f64) -> Option<Self> {
        let numbers: Vec<f64> = text.split_whitespace().take(13).map(parse_number).collect::<Option<_>>()?;
        match *numbers.as_chunks().0 {
            [x, y, z, origin] if numbers.len() == 12 => {
                Some(Self([x, y, z, origin.map(|length| length * unit)]))
            }
            _ => numbers.is_empty().then_some(Self::IDENTITY),
        }
    }

    pub fn apply(&self, position: Position) -> Position {
        let turned = self.turn(position);
        from_fn(|axis| turned[axis] + self.0[3][axis])
    }

    /// This, and then `outer`.
    pub fn within(&self, outer: &Self) -> Self {
        let [x, y, z, origin] = self.0;
        Self([outer.turn(x), outer.turn(y), outer.turn(z), outer.apply(origin)])
    }

    pub fn mirrors(&self) -> bool {
        dot(cross(self.0[0], self.0[1]), self.0[2]) < 0.0
    }

    fn turn(&self, direction: Position) -> Position {
        from_fn(|axis| dot(direction, from_fn(|row| self.0[row][axis])))
    }
}
