//! How each preset cuts a zone into cells.

use std::ops::Range;

use sfcdecomp_geometry::{Lattice, Region, millimetres};
use sfcdecomp_proto::{Axis, Pixel};
use sfcdecomp_settings::{Corner, Preset};

use super::curve::Tree;
use super::join::{join, shorten_idle_moves};
use super::path_cell::PathCell;
use super::plan::{Fill, Plan};
use super::strip::Strip;
use super::strip_grid::StripGrid;
use super::weights::Weights;
use crate::common::{Pattern, Raster, Zone, block_runs};
use crate::plan::{FillRecipe, WEAVE_PERIOD};
use crate::sections::Fields;

/// How many blocks the seams of `weave` move from layer to layer.
const SEAM_STRIDE: usize = 5;
/// Its curve starts in each of these by turns.
const CORNERS: [Corner; 4] = [Corner::FrontLeft, Corner::FrontRight, Corner::BackLeft, Corner::BackRight];

/// Cuts the zones of one object in one layer, in the object's own frame.
pub struct Cutter<'a> {
    pub recipe: FillRecipe,
    pub fields: &'a Fields,
}

impl Cutter<'_> {
    pub fn cut(&self, zones: &[Zone]) -> Plan {
        let mut plan = Plan::default();
        for zone in zones {
            let fill = match &zone.pattern {
                Pattern::Straight(lattice) => Fill::Straight(
                    *lattice,
                    block_runs(&zone.area, lattice).iter().map(Strip::along_row).collect(),
                ),
                Pattern::Cells(placements) => self.cut_cells(&zone.area, placements, &mut plan),
                Pattern::Sparse(sparse) => {
                    Fill::Coarse(Box::new(self.cut_sparse(&zone.area, sparse, &mut plan)))
                }
            };
            plan.fills.push(fill);
        }
        plan
    }

    fn cut_cells(&self, area: &Region, placements: &[Lattice], plan: &mut Plan) -> Fill {
        let (recipe, first) = (self.recipe, [plan.paths.len(), plan.grids.len()]);
        match (recipe.preset, placements) {
            (Preset::Paper, &[lattice]) => {
                let leaves = self.tree(&lattice, 1, 0).leaves(&Raster::pixels_inside(area, &lattice));
                let mut joined = join(&leaves, recipe.max_cell_area);
                shorten_idle_moves(&mut joined);
                let weights = Weights::of(self, lattice, &Raster::blocks_over(area, &lattice));
                let cell = |leaves| weights.put_on(PathCell::path(leaves, self.alpha(&lattice)));
                plan.paths.extend(joined.into_iter().map(cell));
                Fill::Paths(lattice, first[0]..plan.paths.len())
            }
            (Preset::Weave, &[lattice]) => {
                Fill::Tours(lattice, self.tours(&Raster::blocks_over(area, &lattice), &lattice, plan))
            }
            _ => {
                plan.grids.extend(placements.iter().map(|&lattice| self.strip_grid(area, lattice)));
                Fill::Strips(first[1]..plan.grids.len())
            }
        }
    }

    pub(super) fn tours(&self, blocks: &Raster<bool>, lattice: &Lattice, plan: &mut Plan) -> Range<usize> {
        let (recipe, first) = (self.recipe, plan.paths.len());
        let start = CORNERS[(recipe.start_corner as usize + recipe.phase) % CORNERS.len()];
        let tree =
            Tree { start, ..self.tree(lattice, 2, (SEAM_STRIDE * recipe.phase % WEAVE_PERIOD) as i32) };
        // A slanted or widened grid has blocks before the object's corner, and past the other.
        let lead = (tree.origin[0] - blocks.min[0].min(blocks.min[1]))
            .max(0)
            .cast_unsigned()
            .next_multiple_of(WEAVE_PERIOD as u32) as i32;
        let far = (0..2).map(|k| blocks.min[k] + blocks.size[k] - tree.origin[k]).fold(tree.side, i32::max);
        let tree = Tree { origin: tree.origin.map(|k| k - lead), side: far + lead, ..tree };
        let joined = join(&tree.leaves(blocks), recipe.max_cell_area / 4);
        let weights = Weights::of(self, *lattice, blocks);
        plan.paths
            .extend(joined.iter().map(|blocks| weights.put_on(PathCell::tour(blocks, self.alpha(lattice)))));
        first..plan.paths.len()
    }

    /// A quadtree of squares `unit` pixels wide, whose root starts `lead` squares before the object.
    fn tree(&self, lattice: &Lattice, unit: i32, lead: i32) -> Tree {
        let (recipe, far) = (self.recipe, lattice.locate(self.recipe.far_corner));
        Tree {
            curve: recipe.curve,
            start: recipe.start_corner,
            origin: [-lead; 2],
            side: (far.x.max(far.y) / f64::from(unit)).ceil() as i32 + lead,
            max_leaf_area: recipe.max_leaf_area / unit.pow(2) as usize,
        }
    }

    fn strip_grid(&self, area: &Region, lattice: Lattice) -> StripGrid {
        let FillRecipe { preferred, max_cell_area, .. } = self.recipe;
        let blocks = Raster::blocks_over(area, &lattice);
        let weights = Weights::of(self, lattice, &blocks);
        let weight = |block: Pixel, axis: Axis| weights.of_block(block, axis, preferred);
        StripGrid::new(lattice, &blocks, self.alpha(&lattice), max_cell_area, weight)
    }

    pub(super) fn alpha(&self, lattice: &Lattice) -> f64 {
        self.recipe.turn_price.alpha(millimetres(lattice.pitch))
    }
}
