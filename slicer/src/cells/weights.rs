//! The user's weights for the edges of one grid: by a direction field, and by chance.
//!
//! Where a field turns, lines of the two axes would end against each other in the same place in every layer, and
//! the part would break there. So layers take the joint by turns, and run their own axis on past it:
//!
//! ```text
//!   ||||              ||||
//!   ||||              ||||
//!   ==========        ||||======
//!   ==========        ||||======
//! ```

use sfcdecomp_geometry::Lattice;
use sfcdecomp_proto::{Axis, Pixel};

use super::cutter::Cutter;
use super::path_cell::PathCell;
use crate::common::{Raster, SHUNNED};

/// Lines run on by this share of their length, and by at most so many micrometres.
const LAP: f64 = 0.25;
const LONGEST_LAP: f64 = 15_000.0;
/// The weight of an edge along a field. Those along and across it add up to 2.
const ALONG: f64 = 0.5;

pub struct Weights<'a> {
    cutter: &'a Cutter<'a>,
    lattice: Lattice,
    /// The layer's own, and the blocks in which it overrules the field.
    axis: Axis,
    laps: Raster<bool>,
}

impl<'a> Weights<'a> {
    pub fn of(cutter: &'a Cutter, lattice: Lattice, blocks: &Raster<bool>) -> Self {
        let mut weights =
            Self { cutter, lattice, axis: Axis::BOTH[cutter.recipe.phase % 2], laps: Raster::around([]) };
        if cutter.fields.direction.is_some() {
            weights.laps = weights.laps(blocks);
        }
        weights
    }

    /// A direction field takes the place of the `preferred` axis.
    pub fn of_block(&self, block: Pixel, axis: Axis, preferred: Option<Axis>) -> f64 {
        let own = if self.are_even() { 1.0 } else { self.of_edge(block.map(|k| 2 * k), axis) };
        if self.cutter.fields.direction.is_none() && preferred == Some(axis.other()) {
            SHUNNED * own
        } else {
            own
        }
    }

    pub fn put_on(&self, mut cell: PathCell) -> PathCell {
        if !self.are_even() {
            cell.weigh(|pixel, axis| self.of_edge(pixel, axis));
        }
        cell
    }

    fn are_even(&self) -> bool {
        self.cutter.fields.direction.is_none() && self.cutter.recipe.seed.is_none()
    }

    /// Of the edge that leaves `pixel` along `axis`.
    fn of_edge(&self, pixel: Pixel, axis: Axis) -> f64 {
        let by_field = match self.laps.get(pixel.map(|k| k >> 1)) {
            true if axis == self.axis => ALONG,
            true => 2.0 - ALONG,
            false => self.by_field(pixel, axis),
        };
        let recipe = &self.cutter.recipe;
        let by_chance = recipe.seed.map_or(1.0, |seed| {
            let parts = [seed, recipe.phase as u32, pixel[0] as u32, pixel[1] as u32, axis as u32];
            0.5 + (parts.into_iter().fold(0, scramble) % 17) as f64 / 16.0
        });
        by_field * by_chance
    }

    fn by_field(&self, pixel: Pixel, axis: Axis) -> f64 {
        let Cutter { recipe, fields } = self.cutter;
        fields.direction.as_ref().zip(recipe.in_fields).map_or(1.0, |(field, place)| {
            let [from, to] = [pixel, axis.step(pixel, 1)].map(|end| self.lattice.centre(end));
            field.weight(place, from.towards(to, 0.5), (to - from).unit())
        })
    }

    /// The blocks past each end of each run in which the field asks for the layer's axis.
    fn laps(&self, blocks: &Raster<bool>) -> Raster<bool> {
        let axis = self.axis;
        let is_asked =
            blocks.map(|block, is_there| is_there && self.by_field(block.map(|k| 2 * k), axis) < 1.0);
        let mut laps = Raster::new(blocks.min, blocks.size);
        for end in blocks.squares().filter(|&block| is_asked.get(block)) {
            for way in [-1, 1].into_iter().filter(|&way| !is_asked.get(axis.step(end, way))) {
                let run = (0..).take_while(|&back| is_asked.get(axis.step(end, -way * back))).count();
                let lap = (LAP * run as f64).min(LONGEST_LAP / (2.0 * self.lattice.pitch)).round() as i32;
                let ahead = (1..=lap).map(|step| axis.step(end, way * step));
                ahead.take_while(|&block| blocks.get(block)).for_each(|block| laps.set(block, true));
            }
        }
        laps
    }
}

/// A step of SplitMix64. A hash rather than a stream, so that no order of work can change a weight.
fn scramble(state: u64, value: u32) -> u64 {
    let z = state.wrapping_add(u64::from(value) + 0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}
