use serde::{Deserialize, Serialize};

use crate::cell::{CellError, Pixel, RouteError, check_weight, distinct_squares};

const MAX_BLOCKS: usize = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Axis {
    X,
    Y,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::X, Self::Y];

    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }

    /// The square that lies `steps` along this axis from `square`.
    pub fn step(self, mut square: Pixel, steps: i32) -> Pixel {
        square[self as usize] += steps;
        square
    }
}

/// Two by two pixels, crossed by a pair of lines along one axis.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub at: Pixel,
    /// What it costs to run along X, and along Y.
    pub costs: [u32; 2],
}

/// The `fast` preset's problem: give each block an axis, at the least cost.
///
/// Neighbours in line with their shared axis form a strip, printed out and back. A strip pays
/// for its turns at its first block: here only where that block follows another block of the
/// problem. Whoever poses the problem adds the other starts to the blocks' own costs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Strips {
    pub blocks: Vec<Block>,
    pub strip_cost: u32,
}

impl Strips {
    pub fn check(&self) -> Result<(), CellError> {
        distinct_squares(self.blocks.iter().map(|block| block.at), MAX_BLOCKS)?;
        let costs = self.blocks.iter().flat_map(|block| block.costs);
        check_weight(costs.fold(self.strip_cost, u32::max).into())
    }

    /// Each pair of neighbours as `(axis, earlier block, later block)`. A strip starts at the
    /// later one when it runs along that axis and the earlier one does not.
    pub fn neighbours(&self) -> Vec<(Axis, usize, usize)> {
        let place = |number: usize| [self.blocks[number].at[1], self.blocks[number].at[0]];
        // Blocks come row by row, so this costs one pass.
        let mut in_rows: Vec<usize> = (0..self.blocks.len()).collect();
        in_rows.sort_unstable_by_key(|&number| place(number));
        let (mut earlier, mut beneath) = (vec![[None; 2]; in_rows.len()], 0);
        for (at, &later) in in_rows.iter().enumerate() {
            let [y, x] = place(later);
            while place(in_rows[beneath]) < [y.saturating_sub(1), x] {
                beneath += 1;
            }
            let beside = [
                (in_rows[at.saturating_sub(1)], [y, x.wrapping_sub(1)]),
                (in_rows[beneath], [y.wrapping_sub(1), x]),
            ];
            earlier[later] = beside.map(|(number, wanted)| (place(number) == wanted).then_some(number));
        }
        let mut pairs = Vec::with_capacity(2 * self.blocks.len());
        for (later, [along_x, along_y]) in earlier.into_iter().enumerate() {
            pairs.extend(along_x.map(|earlier| (Axis::X, earlier, later)));
            pairs.extend(along_y.map(|earlier| (Axis::Y, earlier, later)));
        }
        pairs
    }

    /// The cost of `axes`, provided that there is one for each block.
    pub fn cost_of(&self, axes: &[Axis]) -> Result<f64, RouteError> {
        if axes.len() != self.blocks.len() {
            return Err(RouteError::Coverage);
        }
        let own = self.blocks.iter().zip(axes).map(|(b, &axis)| f64::from(b.costs[axis as usize]));
        let starts = self
            .neighbours()
            .into_iter()
            .filter(|&(axis, earlier, later)| axes[later] == axis && axes[earlier] != axis);
        Ok(own.sum::<f64>() + f64::from(self.strip_cost) * starts.count() as f64)
    }
}
