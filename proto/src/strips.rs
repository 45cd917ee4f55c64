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
        let mut pairs = Vec::with_capacity(2 * self.blocks.len());
        self.each_pair(|axis, earlier, later| pairs.push((axis, earlier, later)));
        pairs.sort_by_key(|&(.., later)| later);
        pairs
    }

    fn each_pair(&self, mut visit: impl FnMut(Axis, usize, usize)) {
        let mut in_rows: Vec<(i64, usize)> =
            self.blocks.iter().map(|block| place(block.at)).zip(0..).collect();
        // Blocks come row by row as a rule, and then this costs one pass.
        in_rows.sort_unstable();
        let (mut beneath, mut before) = (0, None);
        for &(own, later) in &in_rows {
            if let Some((_, earlier)) =
                before.replace((own, later)).filter(|&(other, _)| other.wrapping_add(1) == own)
            {
                visit(Axis::X, earlier, later);
            }
            let wanted = own.saturating_sub(ROW);
            while in_rows[beneath].0 < wanted {
                beneath += 1;
            }
            if in_rows[beneath].0 == wanted {
                visit(Axis::Y, in_rows[beneath].1, later);
            }
        }
    }

    /// The cost of `axes`, provided that there is one for each block.
    pub fn cost_of(&self, axes: &[Axis]) -> Result<f64, RouteError> {
        if axes.len() != self.blocks.len() {
            return Err(RouteError::Coverage);
        }
        let own: u64 =
            self.blocks.iter().zip(axes).map(|(block, &axis)| u64::from(block.costs[axis as usize])).sum();
        let mut starts = 0;
        self.each_pair(|axis, earlier, later| {
            starts += u64::from((axes[later] == axis) & (axes[earlier] != axis))
        });
        Ok(own as f64 + f64::from(self.strip_cost) * starts as f64)
    }
}

const ROW: i64 = 1 << 32;

/// Sorts row by row.
fn place([x, y]: Pixel) -> i64 {
    i64::from(y) * ROW + i64::from(x.wrapping_sub(i32::MIN).cast_unsigned())
}
